//! What the methods that plan only a short way ahead have in common.

use super::destination::Destination;
use super::method::{MethodStatus, PlanningContext};
use crate::geometry::{Kinematics, Vec3, sqrt};
use crate::types::Warning;

/// Getting no nearer the goal for this long is worth a warning, s.
const STALL_TIME: f64 = 10.0;
/// How far a plan may run ahead of the vehicle, in m and m/s.
const MAX_LEAD: (f64, f64) = (0.08, 0.3);

/// The point to fly to, and a watch on whether the vehicle is getting there.
#[derive(Clone, Default)]
pub(super) struct Course {
    destination: Destination,
    /// The least distance so far, and when it was reached.
    record: Option<(f64, f64)>,
}

impl Course {
    /// The goal, or a free point beside it. It keeps the warning up to date.
    pub fn target(&mut self, now: &PlanningContext, status: &mut MethodStatus) -> Vec3 {
        if self.destination.note_goal(now.goal) {
            self.record = None;
        }
        let (target, warning) =
            self.destination.choose(now.goal, now.state.position, &now.environment);
        let distance = (target - now.state.position).norm();
        let standing = self.record.filter(|&(least, _)| distance > (least - 0.3).max(0.5));
        let (_, since) = *self.record.insert(standing.unwrap_or((distance, now.time)));
        status.warning = warning.or((now.time - since > STALL_TIME).then_some(Warning::NoProgress));
        target
    }
}

/// The speed at which to head for something `distance` away, so as to stop there within `deceleration`.
pub(super) fn approach_speed(distance: f64, cruise_speed: f64, deceleration: f64) -> f64 {
    cruise_speed.min(1.8 * distance).min(sqrt(0.8 * deceleration * distance))
}

/// Where the next plan starts. Going on from the last one keeps the setpoints smooth and the feedback
/// working, as long as the `actual` vehicle is near it.
pub(super) fn start_near(planned: Option<Kinematics>, actual: &Kinematics) -> Kinematics {
    planned.map_or(*actual, |planned| Kinematics {
        position: actual.position + (planned.position - actual.position).cap_magnitude(MAX_LEAD.0),
        velocity: actual.velocity + (planned.velocity - actual.velocity).cap_magnitude(MAX_LEAD.1),
        acceleration: planned.acceleration,
    })
}
