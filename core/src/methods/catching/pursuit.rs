//! Flies straight at a point, gently enough to keep it in view: the paper's cat and mouse.
//!
//! Tan, Dasgupta, Agrawal and Srigrarom, "Trajectory Prediction & Path Planning for an Object Intercepting UAV
//! with a Mounted Depth Camera", 2021 (<https://doi.org/10.23919/ICCAS52745.2021.9649912>), section III-A.3.

use super::reachability::Reachability;
use super::rollout::{check_rollout, out_of_bounds};
use crate::geometry::{G, Kinematics, Vec3, horizontal, nearest_on_segment};
use crate::methods::method::PlanningContext;
use crate::types::Rejection;
use alloc::vec::Vec;

/// Acceleration for each m/s of velocity error, 1/s.
const GAIN: f64 = 3.0;
/// The vehicle must be able to go on for this long and still stop, s.
const CHECKED_TIME: f64 = 0.3;
/// It flies at least this many times as fast as the ball.
const OVERTAKING: f64 = 1.6;

/// The acceleration towards `ball`, and the seconds until it is reached; or why it must not be flown.
/// With `leads` it heads for where a ball that kept its velocity would be met.
pub(super) fn pursue(
    now: &PlanningContext,
    reachability: &Reachability,
    ball: &Kinematics,
    leads: bool,
    way: &mut Vec<Vec3>,
) -> Result<(Vec3, f64), Rejection> {
    let (flight, environment) = (&now.settings.flight, &now.environment);
    let speed =
        (OVERTAKING * ball.velocity.norm()).min(flight.dodge_speed).max(flight.cruise_speed);
    let after = (ball.position - now.state.position).norm() / speed;
    let aim = ball.position + ball.velocity * if leads { after } else { 0.0 };
    let allowed = environment.bounds.nearest(aim);
    if (allowed - aim).norm() > now.settings.catch.net && ball.velocity.z.abs() < 0.5 {
        return Err(out_of_bounds(aim, now));
    }
    let sideways = G * libm::tan(now.settings.catch.view_tilt.to_radians());
    let command = |state: &Kinematics, _| {
        let wanted = (allowed - state.position).try_normalize(1e-6).unwrap_or_default() * speed;
        let change = (wanted - state.velocity) * GAIN;
        reachability
            .envelope
            .clamp(horizontal(change).cap_magnitude(sideways) + Vec3::z() * change.z)
    };
    check_rollout(now, reachability, CHECKED_TIME.min(after), command, way)?;
    way.push(allowed);
    Ok((command(&now.state, 0.0), after))
}

/// Whether a carried ball at `point` is in the open, with something between it and the vehicle.
pub(super) fn is_behind_something(point: Vec3, now: &PlanningContext) -> bool {
    let (from, environment) = (now.state.position, &now.environment);
    let mut people = environment.people().map(|person| person.zone(0.0));
    let is_open =
        environment.is_free(point, 0.0) && people.clone().all(|zone| zone.gap(point) > 0.0);
    is_open
        && (!environment.map.is_segment_clear(from, point, 0.9 * environment.clearance)
            || people
                .any(|zone| zone.gap(nearest_on_segment(from, point - from, zone.centre)) < 0.1))
}
