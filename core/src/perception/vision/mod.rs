//! Runs detection, tracking, clustering and mapping on what each sensor gives.
//!
//! A frame's work has two parts. The first finds and tracks balls, which cannot wait. The rest maps the frame, tracks
//! people, and has the detector look at crops. A caller that is in a hurry acts between the two.

mod camera_stream;
mod classification;
mod frames;
mod lidar_stream;
mod stamp_order;

use super::calibration::Calibrator;
use super::clustering::CloudPipeline;
use super::detection::{ColourDetector, Detector};
use super::mapping::Mapper;
use super::people::PeopleTracker;
use super::settings::{BallSettings, DetectorKind, VisionSettings};
use super::tracking::{BallMeasurement, Sort3d, Track, TrackIds};
use crate::geometry::{Pose, Vec3};
use crate::types::{
    Clock, Frame, IN_TURN, Intrinsics, Join, MAX_CAMERAS, MovingThing, Odometry, STOPPED, Sight,
    Task, Warning,
};
use alloc::boxed::Box;
use alloc::vec::Vec;
use camera_stream::CameraStream;
use classification::Requests;
use lidar_stream::LidarStream;

/// The perception of RGB-D cameras: detection, tracking and clustering. It can also be used alone,
/// as the papers have it. It then goes by [`BallSettings`] and
/// [`CloudSettings`](crate::CloudSettings) alone, and not by a method's own settings.
///
/// The world's z must point up, with the ground at zero.
pub struct Vision {
    settings: VisionSettings,
    network: Option<Box<dyn Detector>>,
    colour: ColourDetector,
    /// Whether the caller runs the network, on the crops that it takes.
    pub(crate) hands_out_crops: bool,
    requests: Requests,
    cameras: [CameraStream; MAX_CAMERAS],
    lidar: LidarStream,
    balls: Sort3d,
    cloud: CloudPipeline,
    people: PeopleTracker,
    /// If the map tells free from unknown space.
    pub(crate) mapper: Option<Mapper>,
    clock: Clock,
    pub(crate) join: Join,
    ids: TrackIds,
    /// How many frames and scans have been used, and the stamp of the last.
    pub(crate) used: (u64, f64),
    /// Of camera 0, or of the lidar while there is no such camera.
    sight: Sight,
    sight_from: Option<(Intrinsics, Pose)>,
    tracks: Vec<Track>,
    /// Those that have not been taken yet.
    measurements: Vec<BallMeasurement>,
}

impl Vision {
    /// The `settings` must have been checked.
    pub(crate) fn with_settings(settings: &VisionSettings) -> Self {
        let by_depth =
            if settings.detector == DetectorKind::Cloud { 0 } else { settings.balls.by_depth };
        Self {
            settings: *settings,
            network: None,
            colour: ColourDetector::new(settings.balls),
            hands_out_crops: false,
            requests: Requests::default(),
            cameras: Default::default(),
            lidar: LidarStream::default(),
            balls: Sort3d::new(BallSettings { by_depth, ..settings.balls }, settings.tracker),
            cloud: CloudPipeline::new(settings.cloud),
            people: PeopleTracker::default(),
            mapper: settings
                .maps_free_space
                .then(|| Mapper::new(settings.cloud, settings.task == Task::Follow)),
            clock: STOPPED,
            join: IN_TURN,
            ids: TrackIds::default(),
            used: (0, 0.0),
            sight: Sight::default(),
            sight_from: None,
            tracks: Vec::new(),
            measurements: Vec::new(),
        }
    }

    /// Sets the network for [`DetectorKind::Yolo`].
    pub fn with_detector(self, detector: Box<dyn Detector>) -> Self {
        Self { network: Some(detector), ..self }
    }

    /// A copy that has no network.
    pub(crate) fn without_network(&self) -> Self {
        Self {
            network: None,
            colour: self.colour.clone(),
            requests: self.requests.clone(),
            cameras: self.cameras.clone(),
            lidar: self.lidar.clone(),
            balls: self.balls.clone(),
            cloud: self.cloud.clone(),
            people: self.people.clone(),
            mapper: self.mapper.clone(),
            ids: self.ids.clone(),
            sight: self.sight.clone(),
            tracks: self.tracks.clone(),
            measurements: self.measurements.clone(),
            ..*self
        }
    }

    /// Sets a clock, so that each [`Sight`] has timings.
    pub fn with_clock(self, clock: Clock) -> Self {
        Self { clock, ..self }
    }

    /// Takes in a frame. `vehicle` is the odometry nearest to it in time.
    ///
    /// A warning says what was wrong with the frame. Whatever could be used of it has been.
    pub fn see(&mut self, frame: &Frame, vehicle: &Odometry) -> Result<(), Warning> {
        let seen = self.react(frame, vehicle, vehicle);
        self.measurements.clear();
        seen.and(self.catch_up())
    }

    /// Does the rest of the work on every frame and scan so far.
    pub(crate) fn catch_up(&mut self) -> Result<(), Warning> {
        self.digest_scan();
        (0..MAX_CAMERAS).map(|camera| self.digest(camera)).fold(Ok(()), Result::and)
    }

    /// What was made of the last frame that could be used.
    pub fn sight(&self) -> &Sight {
        &self.sight
    }

    /// The points of the local map: the static things nearby, leaving out the ground.
    pub fn map(&self) -> impl Iterator<Item = Vec3> {
        self.cloud.map.points()
    }

    pub(crate) fn tracks(&self) -> &[Track] {
        &self.tracks
    }

    /// It learns only if there is a `mapper`.
    pub(crate) fn calibrator(&self, camera: usize) -> Option<&Calibrator> {
        self.cameras.get(camera).map(|stream| &stream.calibrator)
    }

    pub(crate) fn take_ball_measurements(&mut self) -> impl Iterator<Item = BallMeasurement> {
        self.measurements.drain(..)
    }

    pub(crate) fn is_on_ball(&self, point: Vec3) -> bool {
        self.balls.is_on_ball(point)
    }

    pub(crate) fn has_seen(&self) -> bool {
        self.used.0 > 0
    }

    /// Whether a sensor that has worked has given nothing for this long, while another has.
    pub(crate) fn has_silent_sensor(&self, silence: f64) -> bool {
        let orders = self.cameras.iter().map(|stream| &stream.order).chain([&self.lidar.order]);
        orders.filter_map(|order| order.last()).any(|last| self.used.1 - last > silence)
    }

    /// Starts tracking afresh after the clock has been set back by so many `seconds`, and keeps the map.
    fn set_back(&mut self, seconds: f64) {
        self.balls.forget();
        self.people.forget();
        self.cloud.set_back(seconds);
        self.requests = Requests::default();
        self.cameras.iter_mut().for_each(CameraStream::forget);
        self.lidar.forget();
    }

    /// Counts a frame or a scan as used. The sight is of the last one that `is_shown`.
    fn note_use(&mut self, time: f64, is_shown: bool) {
        self.used = (self.used.0 + 1, time);
        if is_shown {
            (self.sight.time, self.sight.frames) = (time, self.sight.frames + 1);
        }
    }

    /// Lists all that moves.
    fn gather(&mut self) {
        self.tracks.clear();
        self.tracks.extend(self.balls.moving());
        let (balls, time) = (self.tracks.len(), self.sight.time);
        self.tracks.extend(self.people.moving().chain(self.cloud.moving()));
        self.sight.moving.clear();
        self.sight.moving.extend(self.tracks.iter().enumerate().map(|(place, track)| {
            let now = track.filter.predicted(time - track.seen_at);
            let pixel = self.sight_from.and_then(|(lens, world_from_camera)| {
                let in_camera = world_from_camera.inverse_transform_point(&now.position().into());
                let [x, y] = lens.project(in_camera.coords)?.map(|at| at as f32 + 0.5);
                (x.min(y) >= 0.0 && x < lens.width as f32 && y < lens.height as f32)
                    .then_some([x, y])
            });
            MovingThing {
                id: track.id,
                pixel,
                is_ball: place < balls,
                position: now.position().into(),
                velocity: now.velocity().into(),
                radius: track.radius,
                height: track.height,
            }
        }));
    }
}
