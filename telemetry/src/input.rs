//! All that a pilot is given. The same inputs in the same order give the same setpoints.

use crate::detections::{Detections, PrecomputedDetector};
use jink_core::{
    ColourFrame, Detection, Frame, Intrinsics, LidarScan, Observation, Odometry, Pilot, Pose,
    Setpoint, Vec3,
};
use jink_formats::config::Mission;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// A policy's outputs, or why it failed.
pub type PolicyOutput = Result<Vec<f32>, String>;

#[derive(Clone, Debug, PartialEq)]
pub enum Input {
    /// A new pilot takes the place of any before.
    Start(Arc<Mission>, Pipeline),
    Goal(Vec3),
    Odometry(Odometry),
    HeadAngle {
        time: f64,
        angle: f64,
    },
    Frame(Arc<Capture>),
    Scan(Arc<Sweep>),
    /// What a network found in the crops with this number. Networks differ from one machine to the next, so this is an input.
    Boxes {
        crops: u32,
        found: Detections,
    },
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

/// How a pilot's work on frames is divided up. It bears on the setpoints, so a record keeps it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Pipeline {
    /// Whether it maps each frame only after the next step.
    pub defers: bool,
    pub hands_out_crops: bool,
}

impl Pipeline {
    /// That of every new flight.
    pub fn deferring(hands_out_crops: bool) -> Self {
        Self { defers: true, hands_out_crops }
    }

    /// A pilot for `mission`, whose network on whole frames is `detector`.
    pub fn pilot(self, mission: &Mission, detector: &PrecomputedDetector) -> Pilot {
        let pilot = Pilot::new(mission.pilot.clone()).expect("a mission is checked as it is read");
        let pilot = if self.defers { pilot.deferring() } else { pilot };
        if self.hands_out_crops {
            pilot.handing_out_crops()
        } else {
            pilot.with_detector(Box::new(detector.clone()))
        }
    }
}

impl Input {
    /// Gives a goal or an observation to `pilot`, whose detector is `detector`. A flight and its replay
    /// both go through this, so that they agree. A start and a step are left to the caller.
    pub fn apply(&self, pilot: &mut Pilot, detector: &PrecomputedDetector) {
        match self {
            // A goal that is refused leaves the task as it was.
            Self::Goal(goal) => _ = pilot.set_goal(*goal),
            Self::Frame(capture) if !capture.is_colour_only => detector.set(&capture.detections),
            _ => {}
        }
        if let Some(observation) = self.observation() {
            pilot.observe(observation);
        }
    }

    /// `None` for a start, a goal and a step.
    pub fn observation(&self) -> Option<Observation<'_>> {
        Some(match self {
            Self::Odometry(state) => Observation::Odometry(*state),
            &Self::HeadAngle { time, angle } => Observation::HeadAngle { time, angle },
            Self::Scan(sweep) => Observation::Scan(sweep.scan()),
            Self::Boxes { crops, found } => Observation::Boxes {
                crops: *crops,
                found: found.as_deref().map_err(String::as_str),
            },
            Self::Frame(capture) if capture.is_colour_only => {
                Observation::Colour(capture.colour_frame())
            }
            Self::Frame(capture) => Observation::Frame(capture.frame()),
            Self::Objects { time, detections } => Observation::Objects { time: *time, detections },
            Self::Obstacles { time, points } => Observation::Obstacles { time: *time, points },
            Self::Start(..) | Self::Goal(_) | Self::Step { .. } => return None,
        })
    }

    /// Whether it is a frame that was recorded without its images.
    pub fn lacks_images(&self) -> bool {
        matches!(self, Self::Frame(capture) if capture.depth.is_empty() && capture.colour.is_empty())
    }
}

/// A [`Frame`] or a [`ColourFrame`] that owns its images. In a record that was made without images, they are empty.
#[derive(Clone, Debug, PartialEq)]
pub struct Capture {
    pub time: f64,
    pub camera: usize,
    pub is_colour_only: bool,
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
    /// With no detections.
    pub fn of_frame(frame: &Frame) -> Self {
        let Frame { time, camera, intrinsics, body_from_camera, depth_scale, depth_noise, .. } =
            *frame;
        let (depth, colour, detections) = (frame.depth.into(), frame.colour.into(), Ok(Vec::new()));
        Self {
            time,
            camera,
            is_colour_only: false,
            intrinsics,
            body_from_camera,
            depth,
            depth_scale,
            depth_noise,
            colour,
            detections,
        }
    }

    pub fn of_colour(
        &ColourFrame { time, camera, intrinsics, body_from_camera, colour, .. }: &ColourFrame,
    ) -> Self {
        let frame = Frame::new(time, intrinsics, &[], colour);
        Self { camera, body_from_camera, is_colour_only: true, ..Self::of_frame(&frame) }
    }

    pub fn frame(&self) -> Frame<'_> {
        let mut frame = Frame::new(self.time, self.intrinsics, &self.depth, &self.colour);
        (frame.camera, frame.body_from_camera) = (self.camera, self.body_from_camera);
        (frame.depth_scale, frame.depth_noise) = (self.depth_scale, self.depth_noise);
        frame
    }

    fn colour_frame(&self) -> ColourFrame<'_> {
        let mut frame =
            ColourFrame::new(self.time, self.intrinsics, self.body_from_camera, &self.colour);
        frame.camera = self.camera;
        frame
    }
}

/// A [`LidarScan`] that owns its points.
#[derive(Clone, Debug, PartialEq)]
pub struct Sweep {
    pub time: f64,
    pub body_from_lidar: Pose,
    pub points: Vec<[f32; 4]>,
    pub rays: u32,
    pub elevations: [f64; 2],
    pub range: f64,
}

impl Sweep {
    pub fn of(
        &LidarScan { time, body_from_lidar, points, rays, elevations, range, .. }: &LidarScan,
    ) -> Self {
        Self { time, body_from_lidar, points: points.into(), rays, elevations, range }
    }

    pub fn scan(&self) -> LidarScan<'_> {
        let mut scan = LidarScan::new(self.time, &self.points);
        (scan.body_from_lidar, scan.rays) = (self.body_from_lidar, self.rays);
        (scan.elevations, scan.range) = (self.elevations, self.range);
        scan
    }
}
