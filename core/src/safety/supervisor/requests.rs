//! When the autopilot is asked to arm or to change its mode, and how often.

use super::{CycleInput, EFFECT, Supervisor};
use crate::safety::braking::AT_REST;
use crate::safety::output::{Phase, Reason, Request};

/// A request goes out only this soon after a heartbeat, s. Later, someone may have changed the mode.
const FRESH: f64 = 0.05;
const MAX_TRIES: u32 = 5;
/// Braking is given this long before a landing or a hold is asked for, s.
const BRAKING: f64 = 1.5;
/// A dodge puts off the request for a landing or a hold until this at most, s.
const LAST_DODGE: f64 = 3.0;

impl Supervisor {
    /// What this phase is waiting for the autopilot to do.
    fn wanted_request(&self, now: &CycleInput) -> Option<Request> {
        // The autopilot's landing can take over from our descent as it is.
        let is_coming_down = self.was_descending && now.state.velocity.xy().norm() < AT_REST;
        let has_braked = now.state.velocity.norm() < AT_REST
            || is_coming_down
            || now.time - self.since > BRAKING;
        match self.phase {
            Phase::Engaging => Some(Request::Offboard),
            Phase::Arming => Some(Request::Arm),
            Phase::Stopping if !has_braked => None,
            Phase::Stopping if now.is_guarded && now.time - self.since < LAST_DODGE => None,
            Phase::Stopping if self.reason == Some(Reason::Stopped) && now.input.is_airborne => {
                Some(Request::Hold)
            }
            Phase::Stopping => Some(Request::Land),
            _ => None,
        }
    }

    fn accepted_at(&self, now: &CycleInput) -> Option<f64> {
        let accepted = now
            .input
            .accepted
            .filter(|&(request, at)| Some(request) == self.wanted_request(now) && at >= self.since);
        accepted.map(|(_, at)| at)
    }

    /// A request that was accepted and shows no effect may have been undone by hand, so it is not repeated.
    pub(super) fn has_request_failed(&self, now: &CycleInput) -> bool {
        match self.accepted_at(now) {
            Some(at) => now.beat.time > at + EFFECT,
            None => self.tries.0 == MAX_TRIES && now.beat.time > self.tries.1,
        }
    }

    pub(super) fn request(&mut self, now: &CycleInput) -> Option<Request> {
        let is_fresh = now.time - now.beat.time < FRESH && now.beat.time > self.tries.1 + EFFECT;
        let is_due = is_fresh && self.tries.0 < MAX_TRIES && self.accepted_at(now).is_none();
        let is_fit = match self.phase {
            // A heartbeat that comes with stale odometry is as stale as that.
            Phase::Stopping => now.fault != Some(Reason::StaleOdometry),
            _ => now.fault.is_none() && !now.input.is_stopping,
        };
        let request = self.wanted_request(now).filter(|_| is_due && is_fit)?;
        if request == Request::Arm {
            self.asked_to_arm_at = now.time;
        }
        self.tries = (self.tries.0 + 1, now.beat.time);
        Some(request)
    }
}
