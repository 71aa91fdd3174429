//! Weighs one ball: whether to go for it, and how.

use super::intercept::{Interceptor, Preference};
use super::pursuit;
use super::quarry::Quarry;
use super::reach::Reach;
use crate::decision::Rejection;
use crate::math::Vec3;
use crate::methods::Situation;
use crate::planning::Kinematics;

/// A ball that is carried could go anywhere, so it is given up this long after it was last seen, s.
const CARRIED_MEMORY: f64 = 0.4;
/// A flight whose velocity is more uncertain than this is only watched, while it can be, m/s.
const VAGUE: f64 = 1.5;
/// The height under which things may be lying on the ground, m.
const LITTER: f64 = 0.4;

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
pub(super) fn weigh(
    quarry: &mut Quarry,
    now: &Situation,
    reach: &Reach,
    preference: Option<Preference>,
    interceptor: &mut Interceptor,
) -> Option<Attempt> {
    let (track, unseen_for) = (quarry.track, now.time - quarry.seen_at);
    // To a camera, much that lies on the ground looks like a ball.
    if now.config.has_camera && quarry.highest() < LITTER {
        return None;
    }
    if let Some(ball) = quarry.carried(now.time) {
        let plan = pursuit::pursue(now, reach, &ball, preference.is_some(), &mut interceptor.way)
            .map_err(Some);
        let is_there = unseen_for < CARRIED_MEMORY;
        return is_there.then_some(Attempt { track, ball, is_carried: true, plan });
    }
    let flight = quarry.flight(now.config.predictor)?;
    let ball = flight.advanced_to(now.time).state();
    // A bounce is too uncertain to be flown blind.
    let has_landed = ball.position.z < 0.0 || ball.velocity.z > flight.state().velocity.z.max(0.0);
    if has_landed && unseen_for > CARRIED_MEMORY / 2.0 {
        return None;
    }
    let meeting =
        interceptor.choose(now, reach, &flight, preference.unwrap_or(Preference::Nearest));
    let plan = match (meeting, preference) {
        _ if quarry.velocity_error() > VAGUE && unseen_for < CARRIED_MEMORY / 2.0 => Err(None),
        // A ball that was let go is soon out of reach as well, which is not why.
        (Err(reason @ Rejection::OutOfReach { .. }), _) => Err(quarry.hindrance.or(Some(reason))),
        (Err(reason), _) => Err(Some(*quarry.hindrance.get_or_insert(reason))),
        (Ok(meeting), Some(_)) => Ok((meeting.command(reach, &now.state, 0.0), meeting.after)),
        (Ok(_), None) => {
            pursuit::pursue(now, reach, &ball, false, &mut interceptor.way).map_err(Some)
        }
    };
    quarry.hindrance = quarry.hindrance.filter(|_| plan.is_err());
    Some(Attempt { track, ball, is_carried: false, plan })
}
