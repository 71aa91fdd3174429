//! The supervisor's input, and the faults that can be read from it.

use super::output::{Reason, Request};
use super::settings::SafetySettings;
use crate::types::{Odometry, Setpoint};

/// Two heartbeats may be lost in a row, s.
const HEARTBEAT_LIFE: f64 = 3.5;

/// The autopilot's flight mode, as far as it matters here.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mode {
    /// It follows our setpoints.
    Offboard,
    /// It lands by itself.
    Land,
    /// Anything else.
    #[default]
    Other,
}

/// The autopilot's own word on its state, which comes about once a second.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Heartbeat {
    /// When it arrived, s.
    pub time: f64,
    /// The flight mode.
    pub mode: Mode,
    /// Whether the motors may turn.
    pub is_armed: bool,
    /// Whether a failsafe is acting.
    pub is_failsafe: bool,
}

/// The latest of everything. Start from the default, which knows nothing, and keep it up to date.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct SupervisorInput {
    /// The latest heartbeat.
    pub heartbeat: Option<Heartbeat>,
    /// The latest request that the autopilot accepted, and when.
    pub accepted: Option<(Request, f64)>,
    /// Whether the autopilot says that it is in the air.
    pub is_airborne: bool,
    /// Whether it flies on GPS and a compass. A take-off then climbs high enough for it to align its heading.
    pub has_compass_and_gps: bool,
    /// The charge that is left, %.
    pub battery: Option<f64>,
    /// The latest odometry, with the time at which it held and not that of its arrival.
    pub odometry: Option<Odometry>,
    /// Whether the estimate is marked invalid, or cannot be true.
    pub is_estimate_bad: bool,
    /// When the estimate last jumped.
    pub reset_at: Option<f64>,
    /// The stamp of the last frame that showed anything.
    pub seen_at: Option<f64>,
    /// When the pilot last ran a cycle.
    pub planned_at: Option<f64>,
    /// What it asked for then.
    pub proposal: Option<Setpoint>,
    /// Whether the pilot can guard the vehicle outside its task. It must then be given each
    /// [`SupervisorOutput::goal`](super::SupervisorOutput::goal).
    /// A landing starts with a descent in Offboard, so that it is guarded too.
    pub can_guard: bool,
    /// Whether the pilot [is alert](crate::Pilot::is_alert), and so should fly if the fault allows.
    pub is_alert: bool,
    /// Whether there is nothing more to fly.
    pub is_task_done: bool,
    /// Whether the program has been told to stop.
    pub is_stopping: bool,
}

impl SupervisorInput {
    /// Whether the pilot's proposal is fresh and finite.
    pub(super) fn is_planning(&self, time: f64, settings: &SafetySettings) -> bool {
        self.planned_at.is_some_and(|stamp| (time - stamp).abs() <= settings.setpoint_life)
            && self.proposal.is_none_or(|setpoint| setpoint.is_finite())
    }

    /// The gravest thing that is wrong with the inputs at `time`.
    pub(super) fn fault(&self, time: f64, settings: &SafetySettings) -> Option<Reason> {
        /// An estimator is given this long to settle, s.
        const SETTLING: f64 = 0.1;
        let is_within =
            |stamp: Option<f64>, age: f64| stamp.is_some_and(|stamp| (time - stamp).abs() <= age);
        let odometry = self.odometry.filter(Odometry::is_finite);
        let checks = [
            (Reason::NoAutopilot, !is_within(self.heartbeat.map(|beat| beat.time), HEARTBEAT_LIFE)),
            (Reason::BadEstimate, self.is_estimate_bad),
            (
                Reason::StaleOdometry,
                !is_within(odometry.map(|state| state.time), settings.odometry_age),
            ),
            (Reason::EstimatorReset, is_within(self.reset_at, SETTLING)),
            (Reason::LowBattery, self.battery.is_some_and(|left| left < settings.min_battery)),
            // A stalled pilot takes in no frames either, so this comes first.
            (Reason::StalledPlanner, !self.is_planning(time, settings)),
            (Reason::Blind, !is_within(self.seen_at, settings.frame_age)),
        ];
        checks.into_iter().find(|check| check.1).map(|check| check.0)
    }
}
