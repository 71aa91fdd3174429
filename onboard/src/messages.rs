//! What the threads send to one another.

use jink_core::{CameraCalibration, Odometry, Setpoint, Vec3};
use jink_telemetry::{Capture, Detections};
use std::sync::Arc;

/// What the pilot's thread is sent.
#[derive(Clone, Debug)]
pub enum PilotMessage {
    /// The request comes with every odometry, so that none is lost with a full queue.
    Odometry(Odometry, TaskRequest),
    HeadAngle {
        time: f64,
        angle: f64,
    },
    Frame(DetectedFrame),
    /// What the network found in the crops with this number.
    Boxes {
        crops: u32,
        found: Detections,
    },
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct TaskRequest {
    /// Each change asks for a new pilot.
    pub generation: u32,
    pub goal: Option<Vec3>,
}

#[derive(Clone, Debug)]
pub struct DetectedFrame {
    pub capture: Arc<Capture>,
    pub arrived: f64,
    /// What the network took.
    pub detect_ms: f64,
}

/// What comes of one cycle.
#[derive(Clone, Copy, Debug, Default)]
pub struct PilotOutput {
    pub generation: u32,
    pub time: f64,
    /// Always of the position kind.
    pub setpoint: Option<Setpoint>,
    pub head: f64,
    pub is_busy: bool,
    pub is_alert: bool,
    /// The goal that the pilot has stopped short of for good.
    pub blocked_goal: Option<Vec3>,
    pub seen_at: Option<f64>,
    pub calibration: Option<CameraCalibration>,
    /// The stamp and the arrival of camera 0's depth frame, if that set it off.
    pub frame: Option<(f64, f64)>,
}

/// What the control thread is sent.
#[derive(Clone, Debug)]
pub enum Event {
    /// With the time of its arrival.
    Link(f64, jink_link::Event),
    PilotOutput(PilotOutput),
}
