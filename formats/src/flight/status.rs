//! How the onboard program and the autopilot are doing.

use jink_core::{Phase, Reason};
use serde::Serialize;

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
pub struct Status {
    pub time: f64,
    pub phase: Phase,
    pub reason: Option<Reason>,
    /// The autopilot's flight mode, if it is known.
    pub mode: Option<&'static str>,
    pub is_armed: bool,
    pub is_failsafe: bool,
    /// %.
    pub battery: Option<f64>,
    pub heartbeats: Pulse,
    pub odometry: Pulse,
    pub frames: Pulse,
    pub setpoints: Pulse,
    /// From the latest frame's arrival to the setpoint that followed from it.
    pub latency_ms: Option<f64>,
    /// The quickest recent TIMESYNC.
    pub round_trip_ms: Option<f64>,
    /// How many messages could not be parsed.
    pub garbled: u32,
    pub estimator_resets: u32,
}

/// How something that should keep coming is doing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
pub struct Pulse {
    /// Hz.
    pub rate: f64,
    /// Since the latest one's own stamp, s.
    pub age: Option<f64>,
}
