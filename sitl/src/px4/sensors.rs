//! What the autopilot's sensors read, with their noise, their biases and their delays. Each figure for
//! noise is a standard deviation.

use crate::autopilot::{Motion, STEP, SYSTEM, TICKS_PER_STEP};
use crate::geodesy::Place;
use crate::options::Positioning;
use jink_core::{GRAVITY, Odometry, Quat, Vec3};
use jink_link::mav::{self, HilSensorUpdatedFlags, MavFrame, MavMessage};
use jink_link::ned;
use jink_sim::Scenario;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use std::collections::VecDeque;

/// Where PX4's own simulators stand, near Zurich, and the magnetic field there: east, north and up, in gauss.
const HOME: Place = Place([473_977_420, 85_455_940, 488_000]);
const MAGNETIC_FIELD: Vec3 = Vec3::new(0.0125, 0.2150, -0.4300);
/// Noise at rest, what the rotors' vibration adds at full throttle, and the bias: rad/s, and m/s².
const GYROSCOPE: [f64; 3] = [0.002, 0.03, 0.002];
const ACCELEROMETER: [f64; 3] = [0.03, 0.8, 0.03];
/// Gauss, and metres of height.
const COMPASS_NOISE: f64 = 0.003;
const BAROMETER_NOISE: f64 = 0.15;
/// The GPS's error wanders by this much (m) in this time (s). Its velocity has white noise, m/s.
const GPS_DRIFT: (Vec3, f64) = (Vec3::new(0.3, 0.3, 0.5), 100.0);
const GPS_VELOCITY_NOISE: f64 = 0.05;
/// m, and rad.
const MOCAP_NOISE: (f64, f64) = (0.002, 0.003);
/// The steps between readings, and the steps by which each is late.
pub const GPS_TIMING: (usize, usize) = (25, 27);
pub const MOCAP_TIMING: (usize, usize) = (5, 3);
const COMPASS_AND_BAROMETER_PERIOD: usize = 5;

/// Tells PX4 where on the Earth its local frame begins.
#[expect(deprecated, reason = "PX4 v1.15 has only this message for it")]
pub fn origin() -> MavMessage {
    let Place([latitude, longitude, altitude]) = HOME;
    MavMessage::SET_GPS_GLOBAL_ORIGIN(mav::SET_GPS_GLOBAL_ORIGIN_DATA {
        latitude,
        longitude,
        altitude,
        target_system: SYSTEM,
        time_usec: 0,
    })
}

struct Noise(Xoshiro256PlusPlus);

impl Noise {
    /// Three normal numbers, by the method of Box and Muller.
    fn vector(&mut self, deviation: f64) -> Vec3 {
        Vec3::from_fn(|_, _| {
            let [radius, turn]: [f64; 2] = self.0.random();
            deviation
                * (-2.0 * libm::log(1.0 - radius)).sqrt()
                * libm::cos(std::f64::consts::TAU * turn)
        })
    }
}

pub struct Sensors {
    positioning: Positioning,
    noise: Noise,
    /// The gyroscope's and the accelerometer's.
    biases: [Vec3; 2],
    gps_error: Vec3,
    stand: Vec3,
    /// The state at the end of each recent step, the newest first.
    history: VecDeque<Odometry>,
    steps: usize,
}

impl Sensors {
    pub fn new(scenario: &Scenario, positioning: Positioning) -> Self {
        let mut noise = Noise(Xoshiro256PlusPlus::seed_from_u64(scenario.seed));
        let biases = [GYROSCOPE, ACCELEROMETER].map(|[.., bias]| noise.vector(bias));
        let stand = scenario.ground_state().position;
        Self {
            positioning,
            noise,
            biases,
            gps_error: Vec3::zeros(),
            stand,
            history: VecDeque::new(),
            steps: 0,
        }
    }

    /// The readings at the end of a step. The inertial one is last, because PX4 starts work on it.
    pub fn read(&mut self, motion: &Motion, throttle: f64) -> Vec<MavMessage> {
        self.steps += 1;
        self.history.push_front(motion[TICKS_PER_STEP - 1]);
        let (period, delay) =
            if self.positioning == Positioning::Gps { GPS_TIMING } else { MOCAP_TIMING };
        self.history.truncate(delay + 1);
        let late = self.history.get(delay).copied().filter(|_| self.steps.is_multiple_of(period));
        let position = late.map(|state| match self.positioning {
            Positioning::Gps => self.gps(&state),
            Positioning::Mocap => self.mocap(&state),
        });
        position.into_iter().chain([self.inertial(motion, throttle)]).collect()
    }

    fn microseconds(&self) -> u64 {
        self.steps as u64 * (STEP * 1e6).round() as u64
    }

    fn inertial(&mut self, motion: &Motion, throttle: f64) -> MavMessage {
        let mean =
            |of: fn(&Odometry) -> Vec3| motion.iter().map(of).sum::<Vec3>() / TICKS_PER_STEP as f64;
        let mut measure = |truth: Vec3, [at_rest, vibration, _]: [f64; 3], bias: Vec3| {
            ned::from_body(truth + bias + self.noise.vector(at_rest + vibration * throttle))
        };
        let [xgyro, ygyro, zgyro] =
            measure(mean(|state| state.body_rates), GYROSCOPE, self.biases[0]);
        let force = mean(|state| state.world_from_body.inverse() * (state.acceleration - GRAVITY));
        let [xacc, yacc, zacc] = measure(force, ACCELEROMETER, self.biases[1]);

        let state = &motion[TICKS_PER_STEP - 1];
        let [xmag, ymag, zmag] = ned::from_body(
            state.world_from_body.inverse() * MAGNETIC_FIELD + self.noise.vector(COMPASS_NOISE),
        );
        let altitude = f64::from(HOME.0[2]) / 1e3 + state.position.z - self.stand.z
            + self.noise.vector(BAROMETER_NOISE).z;
        // One bit for each field: six inertial, three of the compass, and four of the barometers.
        let fields = if self.steps.is_multiple_of(COMPASS_AND_BAROMETER_PERIOD) {
            0b1_1011_1111_1111
        } else {
            0b11_1111
        };
        MavMessage::HIL_SENSOR(mav::HIL_SENSOR_DATA {
            time_usec: self.microseconds(),
            xacc,
            yacc,
            zacc,
            xgyro,
            ygyro,
            zgyro,
            xmag,
            ymag,
            zmag,
            // The standard atmosphere, hPa.
            abs_pressure: (1013.25 * libm::pow(1.0 - altitude / 44_330.8, 5.255_88)) as f32,
            pressure_alt: altitude as f32,
            temperature: 20.0,
            fields_updated: HilSensorUpdatedFlags::from_bits_retain(fields),
            diff_pressure: 0.0,
            id: 0,
        })
    }

    fn gps(&mut self, state: &Odometry) -> MavMessage {
        let kept = libm::exp(-(GPS_TIMING.0 as f64) * STEP / GPS_DRIFT.1);
        self.gps_error = self.gps_error * kept
            + self.noise.vector((1.0 - kept * kept).sqrt()).component_mul(&GPS_DRIFT.0);
        let Place([lat, lon, alt]) = HOME.moved_by(state.position - self.stand + self.gps_error);
        let velocity = state.velocity + self.noise.vector(GPS_VELOCITY_NOISE);
        let [vn, ve, vd] = ned::from_world(velocity * 100.0).map(|part| part.round() as i16);
        MavMessage::HIL_GPS(mav::HIL_GPS_DATA {
            time_usec: self.microseconds(),
            lat,
            lon,
            alt,
            vn,
            ve,
            vd,
            vel: (velocity.xy().norm() * 100.0) as u16,
            cog: u16::MAX,
            // PX4 reads these two as accuracies, cm.
            eph: 50,
            epv: 80,
            fix_type: 3,
            satellites_visible: 14,
            ..Default::default()
        })
    }

    fn mocap(&mut self, state: &Odometry) -> MavMessage {
        let [x, y, z] =
            ned::from_world(state.position - self.stand + self.noise.vector(MOCAP_NOISE.0));
        let attitude =
            state.world_from_body * Quat::from_scaled_axis(self.noise.vector(MOCAP_NOISE.1));
        MavMessage::ODOMETRY(mav::ODOMETRY_DATA {
            time_usec: self.microseconds(),
            x,
            y,
            z,
            q: ned::from_attitude(attitude),
            vx: f32::NAN,
            vy: f32::NAN,
            vz: f32::NAN,
            rollspeed: f32::NAN,
            pitchspeed: f32::NAN,
            yawspeed: f32::NAN,
            frame_id: MavFrame::MAV_FRAME_LOCAL_NED,
            child_frame_id: MavFrame::MAV_FRAME_BODY_FRD,
            // PX4's estimator does not read what is marked as motion capture.
            estimator_type: mav::MavEstimatorType::MAV_ESTIMATOR_TYPE_VISION,
            quality: 100,
            ..Default::default()
        })
    }
}
