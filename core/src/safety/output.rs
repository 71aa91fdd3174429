//! The supervisor's output: its commands, its requests, its phase and the reason for that.

use crate::geometry::Vec3;
use crate::types::Setpoint;
use core::fmt;

/// What to do in one cycle.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct SupervisorOutput {
    /// What to stream. With none, the stream stops, and the autopilot's own failsafe is all that is left.
    pub command: Option<Command>,
    /// What to ask the autopilot for, once.
    pub request: Option<Request>,
    /// Whether the task begins here. It needs a new pilot, and the old one's proposal must be dropped.
    pub begins_task: bool,
    /// Where a pilot that guards a take-off, a hold or a landing should want to be, in place of its task's goal.
    pub goal: Option<Vec3>,
}

/// One message of the stream.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Command {
    /// Follow this.
    Follow(Setpoint),
    /// Zero velocity. It needs no idea of where the vehicle is.
    Brake,
}

/// A change of the autopilot's state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Request {
    /// Follow the stream.
    Offboard,
    /// Start the motors.
    Arm,
    /// Land here.
    Land,
    /// Hover here.
    Hold,
}

/// Where a flight has got to. It prints as a few words.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub enum Phase {
    /// Not fit to fly. Nothing is streamed, so Offboard cannot be chosen.
    #[default]
    Waiting,
    /// Streaming the present pose, so that it can.
    Standby,
    /// Asking for Offboard.
    Engaging,
    /// Asking to arm.
    Arming,
    /// Climbing to the start.
    TakingOff,
    /// The pilot flies.
    Flying,
    /// Standing still until a fault clears.
    Holding,
    /// Braking, and then asking the autopilot to land or hold.
    Stopping,
    /// The autopilot lands. Nothing is sent.
    Landing,
    /// Someone or something else flies. Nothing is sent.
    Released,
    /// Disarmed, and done.
    Finished,
    /// Watching, with no right to send anything.
    Shadowing,
    /// Coming down in Offboard, so that the pilot can still dodge, until the autopilot lands from near the ground.
    Descending,
}

/// Why a supervisor is in its phase.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub enum Reason {
    /// No heartbeat.
    NoAutopilot,
    /// The odometry is too old.
    StaleOdometry,
    /// The estimate is marked invalid, or cannot be true.
    BadEstimate,
    /// The estimate jumped.
    EstimatorReset,
    /// The camera gives no usable frames.
    Blind,
    /// The pilot's setpoint has expired, or is not finite.
    StalledPlanner,
    /// The vehicle is outside the geofence, or would be by the time it had stopped.
    Geofence,
    /// The battery is low.
    LowBattery,
    /// The program was told to stop.
    Stopped,
    /// The mode was changed by someone else.
    TakenOver,
    /// One of the autopilot's failsafes is acting.
    Failsafe,
    /// The vehicle was flying in Offboard before anything was streamed to it.
    AlreadyOffboard,
    /// The autopilot would not enter Offboard, or arm.
    Refused,
    /// The vehicle did not get to the start in time.
    NoTakeOff,
    /// The task is done.
    TaskDone,
    /// The autopilot is in Offboard from an earlier flight, where arming alone would start a new one.
    StaleOffboard,
}

impl fmt::Display for Phase {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Waiting => "waiting",
            Self::Standby => "ready for Offboard",
            Self::Engaging => "asking for Offboard",
            Self::Arming => "arming",
            Self::TakingOff => "taking off",
            Self::Flying => "flying the task",
            Self::Holding => "holding",
            Self::Stopping => "stopping",
            Self::Landing => "landing",
            Self::Released => "no longer in control",
            Self::Finished => "finished",
            Self::Descending => "descending",
            Self::Shadowing => "shadowing",
        })
    }
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::NoAutopilot => "no heartbeat from the autopilot",
            Self::StaleOdometry => "no fresh odometry",
            Self::BadEstimate => "the position estimate cannot be trusted",
            Self::EstimatorReset => "the position estimate jumped",
            Self::Blind => "no usable frames from the camera",
            Self::StalledPlanner => "no fresh setpoint from the planner",
            Self::Geofence => "the geofence is too near",
            Self::LowBattery => "the battery is low",
            Self::Stopped => "told to stop",
            Self::TakenOver => "someone else changed the mode",
            Self::Failsafe => "the autopilot is in a failsafe",
            Self::AlreadyOffboard => "something else has the vehicle in Offboard",
            Self::Refused => "the autopilot refused",
            Self::NoTakeOff => "the vehicle did not reach its starting height",
            Self::StaleOffboard => {
                "the autopilot is still in Offboard; choose another mode, and then Offboard again"
            }
            Self::TaskDone => "the task is done",
        })
    }
}
