//! Follows a trajectory through an autopilot that lags.
//!
//! PX4's position loop is far too soft to dodge with, so the acceleration that is fed forward does the
//! work. Its direction is read ahead by the attitude's lag and its size by the motors' lag, so that
//! both arrive on time. Feedback as stiff as those lags allow is added to it.

use crate::geometry::{GRAVITY, Kinematics, Vec3};
use crate::types::{Airframe, Setpoint};

/// The setpoint for a `plan`, which gives its state any number of seconds from now. The vehicle is
/// expected to be at `expected`.
pub(crate) fn follow(
    plan: impl Fn(f64) -> Kinematics,
    expected: &Kinematics,
    airframe: &Airframe,
    yaw: f64,
) -> Setpoint {
    let thrust_after = |lag: f64| {
        let state = plan(lag);
        state.acceleration - GRAVITY + state.velocity * airframe.drag
    };
    let direction = thrust_after(airframe.attitude_lag).try_normalize(1e-6).unwrap_or(Vec3::z());
    let thrust = direction * thrust_after(airframe.motor_lag).norm();

    let reference = plan(0.0);
    let bandwidth = 0.3 / (airframe.lag() + airframe.command_latency);
    let feedback = (reference.position - expected.position) * (bandwidth * bandwidth)
        + (reference.velocity - expected.velocity) * (1.4 * bandwidth);
    Setpoint::feeding_forward(thrust + feedback, &reference, expected.acceleration, yaw)
}
