//! Checks the present plan, in every cycle, against what is known now.

use super::{Ending, FlightState, MincoMethod};
use crate::methods::method::PlanningContext;
use crate::planning::{first_threat, keeps_clearance};
use crate::types::Trigger;

/// A threat sooner than this calls for action now; a later one leaves time to try again, s.
const URGENT: f64 = 0.8;

/// What is wrong with the present plan.
#[derive(Clone, Copy)]
pub(super) struct Review {
    pub trigger: Trigger,
    /// Seconds until the first threat.
    pub threat_after: Option<f64>,
    /// Whether the vehicle is on it and it is clear of the static points.
    pub is_flyable: bool,
}

impl Review {
    pub fn is_urgent(&self) -> bool {
        self.threat_after.is_some_and(|after| after < URGENT)
    }
}

impl MincoMethod {
    /// Why a new plan is needed, if one is.
    pub(super) fn review(&mut self, now: &PlanningContext) -> Option<Review> {
        // A follower's goal moves on by itself.
        let has_come_free = now.map_is_new
            && now.followed.is_none()
            && self.destination.has_come_free(&now.environment);
        let (elapsed, fault) = if let FlightState::Following(plan) = &mut self.mode {
            let elapsed = now.time - plan.start_time;
            if let Ending::DeadEnd { has_changed } = &mut plan.ending {
                *has_changed |= now.map_is_new || !now.environment.forecasts.is_empty();
            }
            let lasts = match plan.ending {
                Ending::Horizon { lasts } => lasts,
                Ending::DeadEnd { has_changed: true } => 1.0,
                Ending::Destination if has_come_free => 0.0,
                _ => f64::INFINITY,
            };
            let error = (self.trajectory.at(elapsed).position - now.state.position).norm();
            // An obstacle that was found goes on being found until a plan gets round it.
            let recheck = now.map_is_new || self.failures > 0;
            let fault = if recheck
                && !keeps_clearance(&self.trajectory, elapsed, now.environment.map, plan.clearance)
            {
                Some(Trigger::Obstacle)
            } else if error > (0.5 * now.settings.flight.clearance).max(0.1) {
                Some(Trigger::OffCourse)
            } else {
                (elapsed >= lasts || self.failures > 0).then_some(Trigger::Extend)
            };
            (elapsed, fault)
        } else {
            self.trajectory.coast(&now.state);
            (0.0, Some(Trigger::NoPlan))
        };

        let threat = first_threat(&self.trajectory, elapsed, now.environment.forecasts);
        Some(Review {
            trigger: threat.map(|(track, after)| Trigger::Threat { track, after }).or(fault)?,
            threat_after: threat.map(|(_, after)| after),
            is_flyable: matches!(fault, None | Some(Trigger::Extend)),
        })
    }
}
