//! A recording of any kind: when its frames were taken, where the sensor was, and a way to read each frame.

use crate::floor::Level;
use anyhow::Result;
use jink_core::{ColourFrame, Frame, Intrinsics, Odometry, Pose, Vec3, camera_mounting};
use jink_telemetry::Sweep;

/// The standard deviation of a depth at 1 m, unless the user knows better, m.
pub const DEPTH_NOISE: f64 = 0.007;
/// A colour image belongs to a depth image that is stamped this near it, s.
pub const SAME_FRAME: f64 = 0.04;
/// Velocities are differences between poses that are at least this long before and after, s.
const HALF_SPAN: f64 = 0.015;

/// The camera's poses, each with its time, in order of that.
pub type Poses = Vec<(f64, Pose)>;

/// Where the camera is on the imagined vehicle. It is a [`Frame`]'s default.
pub fn mounting() -> Pose {
    camera_mounting(Vec3::zeros(), 0.0, 0.0)
}

/// The entry that is nearest to `time`, if it is near enough to be of the same frame.
pub fn nearest_frame<T>(sorted: &[(f64, T)], time: f64) -> Option<&(f64, T)> {
    let (later, gap) =
        (sorted.partition_point(|entry| entry.0 < time), |at: f64| (at - time).abs());
    let around = sorted[later.saturating_sub(1)..sorted.len().min(later + 1)].iter();
    around.filter(|entry| gap(entry.0) <= SAME_FRAME).min_by(|a, b| gap(a.0).total_cmp(&gap(b.0)))
}

/// Where the frames are kept.
pub trait Frames: Send + Sync {
    /// The file, or the topic and the message, for errors and for output.
    fn name(&self, frame: usize) -> String;

    fn read(&self, frame: usize) -> Result<Capture>;
}

pub struct Recording {
    pub frames: Box<dyn Frames>,
    /// The whole second before the first frame. Every other time here counts from it, s.
    pub origin: f64,
    /// Of each frame.
    pub times: Vec<f64>,
    /// There may be many between two frames.
    poses: Poses,
    /// What was skipped or had to be assumed, in sentences.
    pub warnings: Vec<String>,
}

impl Recording {
    /// `stamps` has one for each frame, on the same clock as `poses`.
    pub fn new(frames: Box<dyn Frames>, stamps: Vec<f64>, mut poses: Poses) -> Self {
        let origin = stamps.iter().copied().reduce(f64::min).unwrap_or(0.0).floor();
        poses.iter_mut().for_each(|pose| pose.0 -= origin);
        let times = stamps.into_iter().map(|stamp| stamp - origin).collect();
        Self { frames, origin, times, poses, warnings: Vec::new() }
    }

    /// The odometry of a vehicle that has the camera on its nose, in the level frame.
    pub fn odometry(&self, level: &Level) -> Vec<Odometry> {
        let poses = &self.poses;
        let body = |at: usize| level.level_from_world * poses[at].1 * mounting().inverse();
        let state = |at: usize| {
            let (time, pose) = (poses[at].0, body(at));
            let before = poses.partition_point(|pose| pose.0 <= time - HALF_SPAN).saturating_sub(1);
            let after =
                poses.partition_point(|pose| pose.0 < time + HALF_SPAN).min(poses.len() - 1);
            let span = (poses[after].0 - poses[before].0).max(HALF_SPAN);
            let (before, after) = (body(before), body(after));
            let mut state = Odometry::at_rest(time, pose.translation.vector);
            state.world_from_body = pose.rotation;
            state.velocity = (after.translation.vector - before.translation.vector) / span;
            state.body_rates = (before.rotation.inverse() * after.rotation).scaled_axis() / span;
            state
        };
        (0..poses.len()).map(state).collect()
    }
}

/// One frame, read.
pub struct Capture {
    /// A lidar stands in the middle of the imagined vehicle, and this is where that vehicle's camera would be.
    pub world_from_camera: Pose,
    pub reading: Reading,
    /// Why it has no colour, if it should have.
    pub trouble: Option<String>,
}

pub enum Reading {
    Rgbd(Rgbd),
    /// Its time counts from the frame's.
    Scan(Sweep),
}

impl Capture {
    /// `None` for a lidar's scan.
    pub fn frame(&self, time: f64) -> Option<Frame<'_>> {
        let Reading::Rgbd(images) = &self.reading else { return None };
        Some(images.frame(time))
    }
}

pub struct Rgbd {
    pub intrinsics: Intrinsics,
    pub depth: Vec<u16>,
    pub depth_scale: f64,
    pub depth_noise: f64,
    /// Empty unless it is aligned to the depth.
    pub colour: Vec<u8>,
    pub separate_colour: Option<SeparateColour>,
}

impl Rgbd {
    pub fn frame(&self, time: f64) -> Frame<'_> {
        let mut frame = Frame::new(time, self.intrinsics, &self.depth, &self.colour);
        (frame.depth_scale, frame.depth_noise) = (self.depth_scale, self.depth_noise);
        frame
    }
}

/// A colour image that has a lens and a time of its own.
pub struct SeparateColour {
    /// After the depth image, s.
    pub delay: f64,
    pub intrinsics: Intrinsics,
    pub depth_from_colour: Pose,
    pub rgb: Vec<u8>,
}

impl SeparateColour {
    /// `time` is the depth image's.
    pub fn frame(&self, time: f64) -> ColourFrame<'_> {
        let body_from_camera = mounting() * self.depth_from_colour;
        ColourFrame::new(time + self.delay, self.intrinsics, body_from_camera, &self.rgb)
    }
}

pub fn check_size([width, height]: [usize; 2], camera: &Intrinsics) -> Result<()> {
    anyhow::ensure!(
        [width, height] == [camera.width, camera.height],
        "this image has the wrong size: {width}x{height}, where the recording's is {}x{}",
        camera.width,
        camera.height
    );
    Ok(())
}

/// The size that most of a few images have, so that one bad image does not set it. There must be one.
pub fn commonest(sizes: Vec<[usize; 2]>) -> [usize; 2] {
    let count = |size: &&[usize; 2]| sizes.iter().filter(|other| other == size).count();
    *sizes.iter().rev().max_by_key(count).expect("there is a size")
}
