//! Runs detection, tracking and clustering on each frame of an RGB-D camera.

use super::calibration::Calibrator;
use super::clustering::CloudPipeline;
use super::depth_view::DepthView;
use super::detection::{ColourDetector, Detector, DetectorOutput};
use super::ego_motion;
use super::mapping::Mapper;
use super::settings::{BallSettings, DetectorKind, VisionSettings};
use super::tracking::{BallMeasurement, Sort3d, Track, TrackIds};
use crate::geometry::{Pose, Vec3, is_finite, rotation_by};
use crate::types::{
    Clock, Frame, Image, MovingThing, Odometry, STOPPED, Sight, Stopwatch, Task, VisionTimings,
    Warning,
};
use alloc::boxed::Box;
use alloc::vec::Vec;

/// After this many frames that are in order among themselves but older than the last good one, the
/// clock is taken to have been set back.
const FRAMES_TO_TRUST: u32 = 4;

/// The perception of an RGB-D camera: detection, tracking and clustering. It can also be used alone,
/// as the papers have it. It then goes by [`BallSettings`] and
/// [`CloudSettings`](crate::CloudSettings) alone, and not by a method's own settings.
///
/// The world's z must point up, with the ground at zero.
pub struct Vision {
    kind: DetectorKind,
    network: Option<Box<dyn Detector>>,
    colour: ColourDetector,
    balls: Sort3d,
    cloud: CloudPipeline,
    /// If the map tells free from unknown space.
    pub(crate) mapper: Option<Mapper>,
    /// It learns only if there is a `mapper`.
    pub(crate) calibrator: Calibrator,
    clock: Clock,
    ids: TrackIds,
    last_time: f64,
    /// The stamp of the last frame that was out of order, and how many in a row have been.
    out_of_order: (f64, u32),
    sight: Sight,
    tracks: Vec<Track>,
}

impl Vision {
    /// The `settings` must have been checked.
    pub(crate) fn with_settings(settings: &VisionSettings) -> Self {
        let by_depth =
            if settings.detector == DetectorKind::Cloud { 0 } else { settings.balls.by_depth };
        Self {
            kind: settings.detector,
            network: None,
            colour: ColourDetector::new(settings.balls),
            balls: Sort3d::new(BallSettings { by_depth, ..settings.balls }, settings.tracker),
            cloud: CloudPipeline::new(settings.cloud),
            mapper: settings
                .maps_free_space
                .then(|| Mapper::new(settings.cloud, settings.task == Task::Follow)),
            calibrator: Calibrator::default(),
            clock: STOPPED,
            ids: TrackIds::default(),
            last_time: f64::NEG_INFINITY,
            out_of_order: (f64::NEG_INFINITY, 0),
            sight: Sight::default(),
            tracks: Vec::new(),
        }
    }

    /// Sets the network for [`DetectorKind::Yolo`].
    pub fn with_detector(self, detector: Box<dyn Detector>) -> Self {
        Self { network: Some(detector), ..self }
    }

    /// Sets a clock, so that each [`Sight`] has timings.
    pub fn with_clock(self, clock: Clock) -> Self {
        Self { clock, ..self }
    }

    /// Takes in a frame. `vehicle` is the odometry nearest to it in time.
    ///
    /// A warning says what was wrong with the frame. Whatever could be used of it has been.
    pub fn see(&mut self, frame: &Frame, vehicle: &Odometry) -> Result<(), Warning> {
        self.see_from(frame, vehicle, vehicle)
    }

    /// The same for a camera on a `head`. Its servo has a limit of its own and is read exactly, so its
    /// turning is no reason to drop a frame.
    pub(crate) fn see_from(
        &mut self,
        frame: &Frame,
        vehicle: &Odometry,
        head: &Odometry,
    ) -> Result<(), Warning> {
        check(frame, head)?;
        self.check_order(frame.time)?;
        let mut watch = Stopwatch::<VisionTimings>::start(self.clock);
        let mut mounting = frame.body_from_camera;
        mounting.rotation *= rotation_by(self.calibrator.turn());
        let exposed_at = frame.time + self.calibrator.time_offset();
        let world_from_camera = ego_motion::world_from_body_at(head, exposed_at) * mounting;
        let view = DepthView::new(frame, &world_from_camera, self.cloud.spare_image());

        let image = frame.image().filter(|image| !image.is_blank());
        let is_blank = image.is_none() && !frame.colour.is_empty();
        let detected = self.detect(image);
        watch.lap(|timings| &mut timings.detect_ms);
        let is_blind = self.is_blind(&view, image);
        if let Some(mapper) = &mut self.mapper {
            mapper.read(&view, ego_motion::camera_motion(head, view.position), image);
            watch.lap(|timings| &mut timings.map_ms);
        }
        let by_colour = self.kind == DetectorKind::Colour || self.network.is_none();
        let seen = image.map(|image| DetectorOutput { image, boxes: &self.sight.boxes, by_colour });
        self.balls.update(seen, &view, head.body_rates.norm(), self.mapper.as_ref(), &mut self.ids);
        watch.lap(|timings| &mut timings.track_ms);

        self.sight.was_turning =
            vehicle.body_rates.norm() > self.cloud.settings.max_turn_rate.to_radians();
        self.sight.clusters.clear();
        if is_blind || self.sight.was_turning {
            self.cloud.skip(view);
        } else {
            if let Some(mapper) = &mut self.mapper {
                mapper.update(&view, self.balls.moving().chain(self.cloud.moving()));
                watch.lap(|timings| &mut timings.map_ms);
            }
            let (mapper, clusters) = (self.mapper.as_ref(), &mut self.sight.clusters);
            self.cloud.update(
                (view, image),
                self.balls.in_view(),
                mapper,
                &mut self.ids,
                clusters,
                &mut watch,
            );
            if let Some(mapper) = &mut self.mapper {
                self.calibrator.update(&mut mapper.views);
                watch.lap(|timings| &mut timings.track_ms);
            }
        }
        self.gather(frame, &world_from_camera);
        self.sight.timings = watch.timings;
        match (is_blank, is_blind) {
            (true, true) => Err(Warning::BlankFrame),
            (true, false) => Err(Warning::BlankColour),
            (false, true) => Err(Warning::NoDepth),
            (false, false) => detected,
        }
    }

    /// Checks a frame and finds where it was taken from, but looks for nothing in it.
    pub(crate) fn camera_pose(&mut self, frame: &Frame, head: &Odometry) -> Result<Pose, Warning> {
        check(frame, head)?;
        self.check_order(frame.time)?;
        let pose = ego_motion::world_from_body_at(head, frame.time) * frame.body_from_camera;
        let image = frame.image().filter(|image| !image.is_blank());
        let view = DepthView::new(frame, &pose, self.cloud.spare_image());
        let is_blind = self.is_blind(&view, image);
        self.cloud.skip(view);
        self.gather(frame, &pose);
        match (is_blind, image.is_none() && !frame.colour.is_empty()) {
            (true, true) => Err(Warning::BlankFrame),
            (true, false) => Err(Warning::NoDepth),
            (false, _) => Ok(pose),
        }
    }

    /// High in an open sky there is nothing to measure, and that is no fault.
    fn is_blind(&self, view: &DepthView, image: Option<Image>) -> bool {
        view.depth.iter().all(|&depth| depth == 0)
            && (image.is_none() || view.faces_ground(self.cloud.settings.range))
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

    /// Those of the last frame.
    pub(crate) fn ball_measurements(&self) -> &[BallMeasurement] {
        &self.balls.matched
    }

    pub(crate) fn is_on_ball(&self, point: Vec3) -> bool {
        self.balls.is_on_ball(point)
    }

    pub(crate) fn has_seen(&self) -> bool {
        self.sight.frames > 0
    }

    fn check_order(&mut self, time: f64) -> Result<(), Warning> {
        if time <= self.last_time {
            let (before, count) = self.out_of_order;
            self.out_of_order = (time, if time > before { count + 1 } else { 1 });
            if self.out_of_order.1 < FRAMES_TO_TRUST {
                return Err(Warning::OutOfOrder);
            }
            self.balls.forget();
            self.cloud.set_back(self.last_time - time);
        }
        (self.last_time, self.out_of_order.1) = (time, 0);
        Ok(())
    }

    fn detect(&mut self, image: Option<Image>) -> Result<(), Warning> {
        let boxes = &mut self.sight.boxes;
        boxes.clear();
        self.sight.detector_error = None;
        let Some(image) = image.filter(|_| self.kind != DetectorKind::Cloud) else { return Ok(()) };
        let network = self.network.as_deref_mut().filter(|_| self.kind == DetectorKind::Yolo);
        let is_missing = network.is_none() && self.kind == DetectorKind::Yolo;
        self.sight.detector_error = network.unwrap_or(&mut self.colour).detect(image, boxes).err();
        boxes.retain(|found| {
            f64::from(found.score) >= self.balls.settings.min_score
                && (found.x + found.y + found.area()).is_finite()
                && found.width.min(found.height) > 0.0
        });
        match self.sight.detector_error {
            Some(_) => Err(Warning::DetectorFailed),
            None if is_missing => Err(Warning::NoNetwork),
            None => Ok(()),
        }
    }

    fn gather(&mut self, &Frame { time, intrinsics, .. }: &Frame, world_from_camera: &Pose) {
        self.tracks.clear();
        self.tracks.extend(self.balls.moving());
        let balls = self.tracks.len();
        self.tracks.extend(self.cloud.moving());
        (self.sight.time, self.sight.frames) = (time, self.sight.frames + 1);
        self.sight.moving.clear();
        self.sight.moving.extend(self.tracks.iter().enumerate().map(|(place, track)| {
            let now = track.filter.predicted(time - track.seen_at);
            let in_camera = world_from_camera.inverse_transform_point(&now.position().into());
            let pixel =
                intrinsics.project(in_camera.coords).map(|pixel| pixel.map(|at| at as f32 + 0.5));
            let is_inside = |&[x, y]: &[f32; 2]| {
                x.min(y) >= 0.0 && x < intrinsics.width as f32 && y < intrinsics.height as f32
            };
            MovingThing {
                id: track.id,
                pixel: pixel.filter(is_inside),
                is_ball: place < balls,
                position: now.position().into(),
                velocity: now.velocity().into(),
                radius: track.radius,
                height: track.height,
            }
        }));
    }
}

fn check(frame: &Frame, vehicle: &Odometry) -> Result<(), Warning> {
    let pixels = frame.intrinsics.width.checked_mul(frame.intrinsics.height);
    let mounting = &frame.body_from_camera;
    if pixels != Some(frame.depth.len())
        || frame.depth.is_empty()
        || !(frame.colour.is_empty() || frame.image().is_some())
    {
        Err(Warning::WrongSize)
    } else if !(frame.time.is_finite() && vehicle.is_finite()) {
        Err(Warning::NotFinite)
    } else if !(frame.intrinsics.is_usable()
        && (1e-9..=1.0).contains(&frame.depth_scale)
        && (0.0..=100.0).contains(&frame.depth_noise)
        && is_finite(&(mounting * Vec3::x() + mounting.translation.vector)))
    {
        Err(Warning::BadCalibration)
    } else if (frame.time - vehicle.time).abs() > ego_motion::LONGEST_GAP {
        Err(Warning::NoPose)
    } else {
        Ok(())
    }
}
