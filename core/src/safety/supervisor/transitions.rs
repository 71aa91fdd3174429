//! Which phase comes next, and why.

use super::{Authority, CycleInput, EFFECT, LOWEST_DODGE, Supervisor};
use crate::safety::input::{Heartbeat, Mode};
use crate::safety::output::{Phase, Reason};

/// The stream runs for this long before Offboard is asked for, s.
const STREAM_LEAD: f64 = 1.0;
/// The right to arm lapses this long after the first cycle, s. Whoever then clears the fault, or plugs
/// in the battery, has their hands on the vehicle.
const ARMING_WINDOW: f64 = 15.0;
/// A fault must have been gone for this long before the flight goes on, s.
const RECOVERY_TIME: f64 = 0.5;
/// The third hold within this time ends the flight, s.
const REPEATED_HOLD_WINDOW: f64 = 20.0;
/// Braking, and asking for a landing or a hold, are given this long, s.
const STOPPING_TIMEOUT: f64 = 4.5;

impl Supervisor {
    pub(super) fn is_surely_disarmed(&self, now: &CycleInput) -> bool {
        !now.beat.is_armed && now.beat.time > self.asked_to_arm_at + EFFECT
    }

    pub(super) fn next_before_control(&self, now: &CycleInput) -> (Phase, Option<Reason>) {
        let Heartbeat { is_armed, is_failsafe, mode, .. } = now.beat;
        let is_offboard = mode == Mode::Offboard;
        // A new stream could end a failsafe, and so put the vehicle back in Offboard unasked.
        let unfit = now.fault.or(is_failsafe.then_some(Reason::Failsafe));
        let has_lapsed = self.started_at.is_some_and(|start| now.time - start > ARMING_WINDOW);
        let is_asking = matches!(self.phase, Phase::Engaging | Phase::Arming);
        let may_have_armed = self.phase == Phase::Arming && !self.is_surely_disarmed(now);
        // The stream needs neither the camera nor the pilot, so only the requests wait for those.
        let may_pass =
            matches!(unfit, Some(Reason::Blind | Reason::StalledPlanner)) && !is_failsafe;
        match self.phase {
            _ if now.input.is_stopping && !may_have_armed => {
                (Phase::Finished, Some(Reason::Stopped))
            }
            Phase::Waiting if has_lapsed && self.authority == Authority::Arm => {
                (Phase::Finished, self.reason)
            }
            Phase::Waiting if is_armed && is_offboard => {
                (Phase::Waiting, Some(Reason::AlreadyOffboard))
            }
            Phase::Waiting | Phase::Standby
                if is_offboard
                    && self.authority != Authority::Arm
                    && !self.offboard_consent.is_given() =>
            {
                (Phase::Waiting, Some(Reason::StaleOffboard))
            }
            _ if is_armed && is_offboard && now.input.is_stopping => {
                (Phase::Stopping, Some(Reason::Stopped))
            }
            Phase::Arming if is_armed && is_offboard => (Phase::TakingOff, None),
            _ if is_armed && is_offboard && !now.input.is_airborne => (Phase::TakingOff, None),
            _ if is_armed && is_offboard => (Phase::Flying, None),
            _ if is_asking && unfit.is_some() && (has_lapsed || !may_pass) => {
                (if may_have_armed || is_armed { Phase::Released } else { Phase::Finished }, unfit)
            }
            Phase::Engaging if is_armed => (Phase::Standby, unfit),
            Phase::Engaging if is_offboard => (Phase::Arming, unfit),
            Phase::Arming if !is_offboard => (Phase::Released, Some(Reason::TakenOver)),
            _ if is_asking && may_pass => (self.phase, unfit),
            _ if unfit.is_some() => (Phase::Waiting, unfit),
            Phase::Standby
                if self.authority == Authority::Arm && now.time - self.since >= STREAM_LEAD =>
            {
                (Phase::Engaging, None)
            }
            _ if is_asking && self.has_request_failed(now) => {
                (Phase::Finished, Some(Reason::Refused))
            }
            Phase::Waiting => (Phase::Standby, None),
            phase => (phase, None),
        }
    }

    pub(super) fn next_in_control(&mut self, now: &CycleInput) -> (Phase, Option<Reason>) {
        let (beat, elapsed) = (now.beat, now.time - self.since);
        if !beat.is_armed || beat.mode != Mode::Offboard {
            let was_asked = self.phase == Phase::Stopping && self.tries.0 > 0;
            return match beat.mode {
                _ if beat.is_failsafe => (Phase::Released, Some(Reason::Failsafe)),
                Mode::Land if was_asked => (Phase::Landing, self.reason),
                _ if was_asked && self.reason == Some(Reason::Stopped) => {
                    (Phase::Released, self.reason)
                }
                _ => (Phase::Released, Some(Reason::TakenOver)),
            };
        }
        if now.fault.is_some() {
            self.last_fault_at = now.time;
        }
        let is_out_of_retries = match self.phase {
            Phase::Holding => elapsed > self.settings.patience,
            _ => now.time - self.holds[0] < REPEATED_HOLD_WINDOW,
        };
        match (self.phase, now.fault) {
            // With no estimate no setpoint is safe, and with no heartbeat no request is.
            (_, Some(Reason::NoAutopilot | Reason::BadEstimate)) => (Phase::Released, now.fault),
            (Phase::Stopping, _) if elapsed > STOPPING_TIMEOUT => (Phase::Released, self.reason),
            (Phase::Stopping, _) => (Phase::Stopping, self.reason),
            _ if now.input.is_stopping => (Phase::Stopping, Some(Reason::Stopped)),
            (Phase::Descending, None | Some(Reason::LowBattery)) if self.is_descending(now) => {
                (Phase::Descending, self.reason)
            }
            (Phase::Descending, _) => (Phase::Stopping, self.reason),
            (_, Some(Reason::LowBattery)) => (self.way_down(now), now.fault),
            (_, Some(Reason::StaleOdometry | Reason::EstimatorReset)) if is_out_of_retries => {
                (Phase::Released, now.fault)
            }
            (_, Some(_)) if is_out_of_retries => (Phase::Stopping, now.fault),
            (_, Some(_)) => (Phase::Holding, now.fault),
            (Phase::Holding, _) if now.time - self.last_fault_at < RECOVERY_TIME => {
                (Phase::Holding, self.reason)
            }
            (Phase::Holding, _) if !self.has_begun && self.climb.is_some() => {
                (Phase::TakingOff, None)
            }
            (Phase::TakingOff, _) if elapsed > self.take_off_time() => {
                (Phase::Stopping, Some(Reason::NoTakeOff))
            }
            (Phase::TakingOff, _) if !self.has_taken_off(now) => (Phase::TakingOff, None),
            _ if now.input.is_task_done => (self.way_down(now), Some(Reason::TaskDone)),
            _ => (Phase::Flying, None),
        }
    }

    /// Whether the task can begin.
    fn has_taken_off(&self, now: &CycleInput) -> bool {
        let is_faced = self.take_off_heading.is_none()
            || self.climb.is_none_or(|climb| climb.is_faced(&now.state));
        let has_full_tilt = now.time - self.grounded_at >= self.ramp_time;
        // The task gets a new pilot, which would know nothing of a ball that is on its way.
        let is_busy = now.is_guarded && now.time - self.since < self.take_off_time() - 2.0;
        let is_aligned = self.climb.is_none_or(|climb| climb.end.z == self.start_height);
        now.is_resting_at(self.start_height) && is_aligned && is_faced && has_full_tilt && !is_busy
    }

    /// The longest that a take-off may last, s.
    fn take_off_time(&self) -> f64 {
        10.0 + 2.0 * self.start_height + self.ramp_time
    }

    /// The phase that a landing begins with.
    fn way_down(&self, now: &CycleInput) -> Phase {
        if now.input.can_guard { Phase::Descending } else { Phase::Stopping }
    }

    /// A descent that takes too long has met something, or is held up by a pilot that is always alert.
    fn is_descending(&self, now: &CycleInput) -> bool {
        let is_high = now.state.position.z > self.ground + LOWEST_DODGE + 0.1;
        let has_time = now.time - self.since < 6.0 + 2.0 * (self.station.end.z - self.ground);
        (is_high || now.is_guarded) && now.input.is_airborne && has_time
    }
}
