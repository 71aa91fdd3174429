//! All that a pilot is given. The same inputs in the same order give the same setpoints.

use crate::detections::{Detections, PrecomputedDetector};
use jink_core::{Detection, Frame, Intrinsics, Observation, Odometry, Pilot, Pose, Setpoint, Vec3};
use jink_formats::config::Mission;
use std::sync::Arc;

/// A policy's outputs, or why it failed.
pub type PolicyOutput = Result<Vec<f32>, String>;

#[derive(Clone, Debug, PartialEq)]
pub enum Input {
    /// A new pilot takes the place of any before.
    Start(Arc<Mission>),
    Goal(Vec3),
    Odometry(Odometry),
    HeadAngle {
        time: f64,
        angle: f64,
    },
    Frame(Arc<Capture>),
    Objects {
        time: f64,
        detections: Vec<Detection>,
    },
    Obstacles {
        time: f64,
        points: Vec<Vec3>,
    },
    /// A cycle, with what came of it.
    Step {
        time: f64,
        setpoint: Option<Setpoint>,
        /// What a policy said in it. Networks differ from one machine to the next, so this is an input.
        answer: Option<PolicyOutput>,
    },
}

impl Input {
    /// Gives a goal or an observation to `pilot`, whose detector is `detector`. A flight and its replay
    /// both go through this, so that they agree. A start and a step are left to the caller.
    pub fn apply(&self, pilot: &mut Pilot, detector: &PrecomputedDetector) {
        let observation = match self {
            // A goal that is refused leaves the task as it was.
            Self::Goal(goal) => {
                _ = pilot.set_goal(*goal);
                return;
            }
            Self::Odometry(state) => Observation::Odometry(*state),
            &Self::HeadAngle { time, angle } => Observation::HeadAngle { time, angle },
            Self::Frame(capture) => {
                detector.set(&capture.detections);
                Observation::Frame(capture.frame())
            }
            Self::Objects { time, detections } => Observation::Objects { time: *time, detections },
            Self::Obstacles { time, points } => Observation::Obstacles { time: *time, points },
            Self::Start(_) | Self::Step { .. } => return,
        };
        pilot.observe(observation);
    }

    /// Whether it is a frame that was recorded without its images.
    pub fn lacks_images(&self) -> bool {
        matches!(self, Self::Frame(capture) if capture.depth.is_empty())
    }
}

/// A [`Frame`] that owns its images. In a record that was made without images, they are empty.
#[derive(Clone, Debug, PartialEq)]
pub struct Capture {
    pub time: f64,
    pub intrinsics: Intrinsics,
    pub body_from_camera: Pose,
    pub depth: Vec<u16>,
    pub depth_scale: f64,
    pub depth_noise: f64,
    pub colour: Vec<u8>,
    /// What a network found, or why it failed. Networks differ from one machine to the next, so this is an input.
    pub detections: Detections,
}

impl Capture {
    pub fn frame(&self) -> Frame<'_> {
        let mut frame = Frame::new(self.time, self.intrinsics, &self.depth, &self.colour);
        (frame.body_from_camera, frame.depth_scale, frame.depth_noise) =
            (self.body_from_camera, self.depth_scale, self.depth_noise);
        frame
    }
}
