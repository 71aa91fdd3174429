//! Decides whether to go for one ball, and how.

use super::intercept::{Interceptor, Preference};
use super::pursuit;
use super::reachability::Reachability;
use super::targets::Target;
use crate::geometry::{Kinematics, Vec3};
use crate::methods::method::PlanningContext;
use crate::types::Rejection;

/// A ball that is carried could go anywhere, so it is given up this long after it was last seen, s.
const CARRIED_MEMORY: f64 = 0.4;
/// A flight whose velocity is more uncertain than this is only watched, while it can be, m/s.
const MAX_VELOCITY_ERROR: f64 = 1.5;
/// The height under which things may be lying on the ground, m.
const GROUND_CLUTTER: f64 = 0.4;

/// What is to be done about one ball.
#[derive(Clone, Copy)]
pub(super) struct Attempt {
    pub track: u32,
    pub ball: Kinematics,
    pub is_carried: bool,
    /// The acceleration to ask for and the seconds until they meet; or the reason not to, if that is sure.
    pub plan: Result<(Vec3, f64), Option<Rejection>>,
}

/// `None` for a ball that has gone: out of sight for too long, or down on the ground.
pub(super) fn evaluate(
    target: &mut Target,
    now: &PlanningContext,
    reachability: &Reachability,
    preference: Option<Preference>,
    interceptor: &mut Interceptor,
) -> Option<Attempt> {
    let (track, unseen_for) = (target.track, now.time - target.seen_at);
    // To a camera, much that lies on the ground looks like a ball.
    if now.settings.has_camera && target.highest() < GROUND_CLUTTER {
        return None;
    }
    if let Some(ball) = target.carried(now.time) {
        let plan =
            pursuit::pursue(now, reachability, &ball, preference.is_some(), &mut interceptor.way)
                .map_err(Some);
        let is_there = unseen_for < CARRIED_MEMORY;
        return is_there.then_some(Attempt { track, ball, is_carried: true, plan });
    }
    let flight = target.flight(now.settings.predictor)?;
    let ball = flight.advanced_to(now.time).state();
    // A bounce is too uncertain to be flown blind.
    let has_landed = ball.position.z < 0.0 || ball.velocity.z > flight.state().velocity.z.max(0.0);
    if has_landed && unseen_for > CARRIED_MEMORY / 2.0 {
        return None;
    }
    let interception =
        interceptor.choose(now, reachability, &flight, preference.unwrap_or(Preference::Nearest));
    let plan = match (interception, preference) {
        _ if target.velocity_error() > MAX_VELOCITY_ERROR && unseen_for < CARRIED_MEMORY / 2.0 => {
            Err(None)
        }
        // A ball that was let go is soon out of reach as well, which is not why.
        (Err(reason @ Rejection::OutOfReach { .. }), _) => {
            Err(target.first_rejection.or(Some(reason)))
        }
        (Err(reason), _) => Err(Some(*target.first_rejection.get_or_insert(reason))),
        (Ok(interception), Some(_)) => {
            Ok((interception.command(reachability, &now.state, 0.0), interception.after))
        }
        (Ok(_), None) => {
            pursuit::pursue(now, reachability, &ball, false, &mut interceptor.way).map_err(Some)
        }
    };
    target.first_rejection = target.first_rejection.filter(|_| plan.is_err());
    Some(Attempt { track, ball, is_carried: false, plan })
}
