//! The ways in which the truth differs from what the pilot is told.
//!
//! An error that stays the same through a flight is drawn once from the scenario's seed.

mod odometry;
#[cfg(test)]
mod tests;

pub(crate) use odometry::{EstimateError, Estimator};

use crate::random::{Random, Stream};
use crate::scenario::Scenario;
use jink_core::{Airframe, Quat, Vec3};
use nalgebra::Quaternion;

jink_core::settings! {
    /// What the pilot is not told. The default is the `none` preset.
    pub struct ErrorSettings {
        /// The share by which each of the vehicle's lags, its drag and its greatest thrust differ from `[vehicle]` (1 σ). Its hover thrust differs by half of that.
        vehicle: f64 = 0.0, "", 0.0..=0.4;
        /// The share by which each ball's drag differs from that of its kind (1 σ).
        ball: f64 = 0.0, "", 0.0..=1.0;
        /// The error of the odometry's velocity along each axis (1 σ). It lasts about 0.5 s, and makes the position drift.
        velocity_drift: f64 = 0.0, "m/s", 0.0..=1.0;
        /// The error of the odometry's attitude about each axis (1 σ). It lasts about 5 s.
        attitude_drift: f64 = 0.0, "°", 0.0..=10.0;
        /// Noise on each of its positions (1 σ). Its velocities have this in each 0.1 s, and its accelerations that again.
        odometry_noise: f64 = 0.0, "m", 0.0..=0.1;
        /// How often the pilot gets odometry.
        odometry_rate: f64 = 100.0, "Hz", 5.0..=100.0;
        /// How late it gets it.
        odometry_delay: f64 = 0.0, "s", 0.0..=0.2;
        /// The steady error of the frames' stamps (1 σ).
        stamp_offset: f64 = 0.0, "s", 0.0..=0.1;
        /// The error of each stamp on top of that (1 σ).
        stamp_jitter: f64 = 0.0, "s", 0.0..=0.005;
        /// The error of the camera's mounting about each axis (1 σ).
        mounting: f64 = 0.0, "°", 0.0..=10.0;
        /// Screens, shelves, cables and lamps on each 10 m² of wall. They stand out by up to 0.2 m, and are only in the images.
        clutter: f64 = 0.0, "", 0.0..=30.0;
        /// The share of the clutter and of the furniture that is black, and gives depth only in flickering patches.
        dark: f64 = 0.0, "", 0.0..=1.0;
        /// The share of them that is shiny, with patches that give no depth or too much.
        shiny: f64 = 0.0, "", 0.0..=1.0;
        /// The share of the clutter that is glass, which the camera mostly sees through.
        glass: f64 = 0.0, "", 0.0..=1.0;
        /// Time from the colour image's top row to its bottom one, which skews it in a turn. Depth has a global shutter.
        rolling_shutter: f64 = 0.0, "s", 0.0..=0.05;
        /// 1 has the exposure follow the scene's brightness, so that a dim scene is blurred and noisy; 0 does not.
        auto_exposure: u32 = 0, "", 0..=1;
    }
}

impl ErrorSettings {
    /// The presets' names in files.
    pub const PRESETS: &'static [&'static str] = &["none", "realistic"];

    /// The preset called `name`. The simulator's page in the manual gives the source of each realistic amount.
    pub fn preset(name: &str) -> Option<Self> {
        match name {
            "none" => Some(Self::default()),
            "realistic" => Some(Self {
                vehicle: 0.1,
                ball: 0.2,
                velocity_drift: 0.045,
                attitude_drift: 0.25,
                odometry_noise: 0.0015,
                odometry_rate: 50.0,
                odometry_delay: 0.01,
                stamp_offset: 0.018,
                stamp_jitter: 0.001,
                mounting: 1.0,
                clutter: 4.0,
                dark: 0.25,
                shiny: 0.15,
                glass: 0.1,
                rolling_shutter: 0.015,
                auto_exposure: 1,
            }),
            _ => None,
        }
    }
}

/// The errors that stay the same through one flight.
pub(crate) struct SteadyErrors {
    /// The vehicle as it truly is.
    pub airframe: Airframe,
    /// The share by which its motors give more than they are asked for.
    pub thrust: f64,
    /// Those of camera 0.
    pub camera: SensorErrors,
}

/// The steady errors of one camera or lidar.
#[derive(Clone, Copy)]
pub(crate) struct SensorErrors {
    /// The time of an exposure, less its stamp, s.
    pub time_offset: f64,
    /// From the sensor's true axes to those that the pilot is told of.
    pub mounting: Quat,
}

impl SensorErrors {
    /// The lidar comes after the cameras.
    pub fn of(scenario: &Scenario, sensor: usize) -> Self {
        match sensor {
            0 => SteadyErrors::of(scenario).camera,
            _ => Self::drawn(
                &scenario.errors,
                &mut Random::new(scenario.seed, Stream::Mounting(sensor)),
            ),
        }
    }

    fn drawn(errors: &ErrorSettings, random: &mut Random) -> Self {
        Self {
            time_offset: errors.stamp_offset * bounded(random),
            mounting: small_turn(Vec3::from_fn(|_, _| {
                errors.mounting.to_radians() * bounded(random)
            })),
        }
    }
}

impl SteadyErrors {
    pub fn of(scenario: &Scenario) -> Self {
        let (errors, random) = (&scenario.errors, &mut Random::new(scenario.seed, Stream::Errors));
        let mut airframe = scenario.pilot.airframe;
        let Airframe {
            max_thrust, attitude_lag, rate_lag, motor_lag, command_latency, drag, ..
        } = &mut airframe;
        for value in [max_thrust, attitude_lag, rate_lag, motor_lag, command_latency, drag] {
            *value *= libm::exp(errors.vehicle * bounded(random));
        }
        airframe.max_thrust = airframe.max_thrust.max(11.0);
        Self {
            airframe,
            thrust: (scenario.thrust_error + errors.vehicle / 2.0 * bounded(random))
                .clamp(-0.5, 0.5),
            camera: SensorErrors::drawn(errors, random),
        }
    }
}

/// The drag of the ball with this number, over that of its kind.
pub(crate) fn drag_factor(scenario: &Scenario, number: usize) -> f64 {
    libm::exp(scenario.errors.ball * bounded(&mut Random::new(scenario.seed, Stream::Drag(number))))
}

/// A standard normal value, cut off at three.
pub(crate) fn bounded(random: &mut Random) -> f64 {
    random.normal().clamp(-3.0, 3.0)
}

/// About the same as a turn by this rotation vector, with no trigonometry.
fn small_turn(turn: Vec3) -> Quat {
    Quat::new_normalize(Quaternion::from_parts(1.0, turn / 2.0))
}
