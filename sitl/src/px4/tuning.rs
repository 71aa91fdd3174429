//! The parameters that its owner would give PX4 for our quadrotor: its limits, its geometry, gains to suit
//! its inertia, and its sensors.

use super::quadrotor::{DEFAULT_CURVE, ROTORS, TORQUE_RATIO, YAW_INERTIA};
use super::sensors::{GPS_TIMING, MOCAP_TIMING};
use crate::autopilot::STEP;
use crate::options::{Positioning, RigidBody};
use crate::stand_in::limits;
use jink_core::Airframe;

/// The fastest that a rate loop which runs at 250 Hz can be made, and the speed of that for yaw, rad/s.
const FASTEST_RATE_LOOP: f64 = 50.0;
const YAW_RATE_LOOP: f64 = 12.0;
/// Twice the damping ratio of the rate loop.
const DAMPING: f64 = 1.4;

pub fn parameters(
    airframe: &Airframe,
    frame: RigidBody,
    positioning: Positioning,
) -> Vec<(String, f64)> {
    // The angular acceleration for a torque command of 1, which moves each throttle by 0.7 in roll and 1 in yaw.
    let lever = airframe.max_thrust * frame.mass * frame.arm_length / frame.inertia;
    let (authority, yaw_authority) = (lever / 2.0, lever * TORQUE_RATIO / YAW_INERTIA);
    // With the motors' lag the rate loop is of second order. These gains place its poles.
    let (speed, lag) = ((DAMPING / airframe.rate_lag).min(FASTEST_RATE_LOOP), airframe.motor_lag);
    let (proportional, derivative) =
        (speed * speed * lag / authority, (DAMPING * speed * lag - 1.0).max(0.0) / authority);

    let mut all = limits(airframe);
    all.extend([
        ("MPC_THR_MIN", airframe.throttle_for(airframe.min_thrust)),
        ("THR_MDL_FAC", if airframe.thrust_curve == 0.0 { DEFAULT_CURVE } else { 0.0 }),
        ("MC_ROLLRATE_P", proportional),
        ("MC_PITCHRATE_P", proportional),
        ("MC_ROLLRATE_I", proportional),
        ("MC_PITCHRATE_I", proportional),
        ("MC_ROLLRATE_D", derivative),
        ("MC_PITCHRATE_D", derivative),
        ("MC_YAWRATE_P", YAW_RATE_LOOP / yaw_authority),
        // Otherwise PX4 gives up roll for pitch whenever a motor is at its limit.
        ("MC_AIRMODE", 1.0),
        ("IMU_GYRO_CUTOFF", 90.0),
        ("IMU_DGYRO_CUTOFF", 60.0),
        ("IMU_INTEG_RATE", 1.0 / STEP),
        // There is one inertial sensor, and so one estimator.
        ("SENS_IMU_MODE", 1.0),
        ("EKF2_MULTI_IMU", 0.0),
        ("CAL_ACC1_ID", 0.0),
        ("CAL_ACC2_ID", 0.0),
        ("CAL_GYRO1_ID", 0.0),
        ("CAL_GYRO2_ID", 0.0),
        ("CAL_MAG1_ID", 0.0),
    ]);
    let milliseconds = |(_, delay): (usize, usize)| delay as f64 * STEP * 1e3;
    match positioning {
        Positioning::Gps => all.push(("EKF2_GPS_DELAY", milliseconds(GPS_TIMING))),
        Positioning::Mocap => all.extend([
            // Position, height and heading all come from motion capture.
            ("EKF2_EV_CTRL", 11.0),
            ("EKF2_HGT_REF", 3.0),
            ("EKF2_EV_DELAY", milliseconds(MOCAP_TIMING)),
            ("EKF2_EV_NOISE_MD", 1.0),
            ("EKF2_EVP_NOISE", 0.02),
            ("EKF2_EVA_NOISE", 0.05),
            ("EKF2_GPS_CTRL", 0.0),
            ("EKF2_BARO_CTRL", 0.0),
            ("EKF2_MAG_TYPE", 5.0),
            ("SYS_HAS_GPS", 0.0),
            ("SYS_HAS_MAG", 0.0),
        ]),
    }
    let reach = frame.arm_length * std::f64::consts::FRAC_1_SQRT_2;
    let geometry = ROTORS.iter().enumerate().flat_map(|(rotor, [ahead, left, _])| {
        [
            (format!("CA_ROTOR{rotor}_PX"), ahead * reach),
            (format!("CA_ROTOR{rotor}_PY"), -left * reach),
        ]
    });
    all.into_iter().map(|(name, value)| (name.to_string(), value)).chain(geometry).collect()
}
