//! What the threads send to one another.

#![cfg_attr(
    not(feature = "ros2"),
    expect(dead_code, reason = "only ROS 2 sends or reads some of them")
)]

use jink_core::{CameraCalibration, Command, Odometry, Pose, Setpoint, Vec3};
use jink_telemetry::{Capture, Detections, Sweep};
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
    Scan(Arc<Sweep>),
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
    /// With the time of its arrival.
    Odometry(f64, ExternalOdometry),
    /// One from the network, in the world frame, with the time of its arrival.
    Goal(f64, Vec3),
}

/// Odometry from ROS 2.
#[derive(Clone, Copy, Debug)]
pub struct ExternalOdometry {
    /// Of the vehicle's body, on our clock, and in the odometry's own fixed frame.
    pub state: Odometry,
    /// Of x, y and z, and of the rotations about them.
    pub pose_variances: [f64; 6],
    /// The same for their rates, in the body frame.
    pub twist_variances: [f64; 6],
}

/// What comes of one control cycle, for ROS 2.
#[derive(Clone, Copy, Debug)]
pub struct ControlOutput {
    /// With the time for which it was worked out.
    pub command: Option<(f64, Command)>,
    pub vehicle: Option<Odometry>,
    /// From the world frame to that of the odometry which is flown by.
    pub local_from_world: Pose,
}

/// How one of the ROS 2 topics that it takes in is doing.
#[derive(Clone, Debug)]
pub struct TopicHealth {
    pub topic: String,
    /// Of the messages that could be used, Hz.
    pub rate: f64,
    pub problem: Option<String>,
}
