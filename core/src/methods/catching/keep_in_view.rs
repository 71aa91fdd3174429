//! Keeps a lob in view for longer, by leaning back.
//!
//! A lob leaves the top of a level camera's image after a quarter of a second, too soon for its speed
//! to be known well, and comes down too steeply to be seen again. Each further frame is worth more than
//! an early start.

use super::reachability::Reachability;
use super::rollout::check_rollout;
use crate::geometry::{G, Kinematics, Vec3, forward_and_left, horizontal};
use crate::methods::method::PlanningContext;
use alloc::vec::Vec;

/// How far inside the image's edge the ball is kept, and the most that the vehicle leans for that, rad.
const INSIDE: f64 = 0.06;
const STEEPEST: f64 = 0.5;
/// It leans only with this long to go, beyond its lags (s), and while the catch needs under this share
/// of its spare thrust.
const TO_RECOVER: f64 = 0.3;
const EASY: f64 = 0.3;

/// The acceleration that keeps `ball` in view, in place of the one that meets it `after` seconds from now.
/// `None` if that needs no lean, or there is no time or no room for one.
pub(super) fn lean(
    ball: &Kinematics,
    (acceleration, after): (Vec3, f64),
    now: &PlanningContext,
    reachability: &Reachability,
    way: &mut Vec<Vec3>,
) -> Option<Vec3> {
    let lag = now.settings.airframe.attitude_lag;
    let offset = ball.position - now.state.position + (ball.velocity - now.state.velocity) * lag;
    let pitch = libm::atan2(offset.z, horizontal(offset).norm()) + INSIDE - now.view_top?;
    let has_time = after > TO_RECOVER + 3.0 * lag
        && acceleration.norm() < EASY * (reachability.envelope.max_thrust - G);
    if !has_time || pitch > STEEPEST {
        return None;
    }
    let (towards, _) = forward_and_left(offset);
    let excess = acceleration.dot(&towards) + libm::tan(pitch) * (G + acceleration.z);
    let leaning = reachability.envelope.clamp(acceleration - towards * excess);
    (excess > 0.0 && check_rollout(now, reachability, 0.1, |_, _| leaning, way).is_ok())
        .then_some(leaning)
}
