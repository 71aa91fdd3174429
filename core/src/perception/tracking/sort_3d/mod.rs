//! 3D-SORT: follows balls through a detector's boxes.
//!
//! Lu, Chen and Lu, "Perception and Avoidance of Multiple Small Fast Moving Objects for Quadrotors with Only
//! Low-cost RGBD Camera", 2022 (<https://doi.org/10.1109/LRA.2022.3205114>), section III-B. The paper matches
//! boxes by their overlap and their colours. A ball moves several diameters between frames, so a young track
//! overlaps nothing. Here a match must also be inside the track's gate in 3D, which is wide while its velocity
//! is unknown, and the nearer match is preferred.

mod ball_track;
mod box_filter;
mod motion_models;

use super::hungarian::Hungarian;
use super::track::{BallMeasurement, Track, TrackIds};
use crate::geometry::{Vec3, square};
use crate::perception::depth_view::DepthView;
use crate::perception::detection::{
    DetectorOutput, LocatedBall, Locator, LoneObjectFinder, find_depth_blobs,
};
use crate::perception::mapping::{Mapper, TileView};
use crate::perception::motion_evidence::Place;
use crate::perception::settings::{BallSettings, TrackerSettings};
use crate::types::{Class, ImageBox};
use alloc::vec::Vec;
use ball_track::BallTrack;
use nalgebra::Matrix3;

/// Only this many of a frame's boxes are used, the airborne and the largest first. That bounds the
/// time to match them.
const MAX_MEASUREMENTS: usize = 32;
/// What a similarity of 1 is worth against the misfit in 3D, which is twice a log-likelihood.
const SIMILARITY_WEIGHT: f64 = 10.0;
/// The misfit at which a measurement is more likely a new ball. Misfits are of densities in 1/m³.
const NEW_BALL: f64 = 10.0;
/// While the camera turns faster than this, a ball may be lost in the blur, rad/s.
const BLURRING: f64 = 3.0;
/// A scene is cluttered if it has lately given this many false measurements. Each fades with this time constant, s.
const CLUTTER: (f64, f64) = (2.0, 4.0);

#[derive(Default)]
pub(crate) struct Sort3d {
    pub settings: BallSettings,
    tracker: TrackerSettings,
    tracks: Vec<BallTrack>,
    blobs: Vec<(ImageBox, f64)>,
    objects: LoneObjectFinder,
    locator: Locator,
    measurements: Vec<LocatedBall>,
    /// The same, once each has a track.
    pub matched: Vec<BallMeasurement>,
    costs: Vec<Option<f64>>,
    assignment: Hungarian,
    /// The faded count of the measurements in the air that were no ball, at the time of the last frame.
    false_measurements: f64,
    time: f64,
}

impl Sort3d {
    pub fn new(settings: BallSettings, tracker: TrackerSettings) -> Self {
        Self { settings, tracker, ..Self::default() }
    }

    pub fn forget(&mut self) {
        self.tracks.clear();
    }

    /// The balls that are known to move.
    pub fn moving(&self) -> impl Iterator<Item = Track> {
        self.tracks.iter().filter(|track| track.is_moving(self.false_measurements > CLUTTER.0)).map(
            |track| Track {
                id: track.id,
                filter: track.motion.belief(),
                seen_at: track.seen_at,
                radius: track.radius,
                height: 2.0 * track.radius,
                is_thrown: true,
                has_velocity: true,
            },
        )
    }

    /// Whether `point` could have been measured on a ball that is in the air.
    pub fn is_on_ball(&self, point: Vec3) -> bool {
        /// Depth noise scatters its points this far, m.
        const SCATTER: f64 = 0.3;
        self.tracks
            .iter()
            .any(|track| track.is_in_air() && (track.motion.position() - point).norm() < SCATTER)
    }

    /// Takes in one frame, in which nothing was `seen` if it had no usable colour. With a `mapper`, which must have read
    /// the frame, nothing counts as moving without evidence, and things of other sizes are found too.
    pub fn update(
        &mut self,
        seen: Option<DetectorOutput>,
        view: &DepthView,
        turn_rate: f64,
        mapper: Option<&Mapper>,
        ids: &mut TrackIds,
    ) {
        let settings = self.settings;
        self.matched.clear();
        let elapsed = view.time - core::mem::replace(&mut self.time, view.time);
        self.false_measurements *= 1.0 - (elapsed / CLUTTER.1).clamp(0.0, 1.0);
        // A few measurements say too little to be worth keeping for long.
        self.drop_tracks(|track| {
            view.time - track.seen_at
                > (0.15 * f64::from(track.hits)).min(settings.memory).max(0.21)
        });
        let Some(seen) = seen else { return };
        let balls = seen.boxes.iter().filter(|found| found.class == Class::Ball);
        self.measurements.clear();
        self.measurements
            .extend(balls.filter_map(|&found| {
                self.locator.locate(found, &seen, view, turn_rate, &settings)
            }));
        if settings.by_depth == 1 {
            let seen = DetectorOutput { by_colour: false, ..seen };
            self.add_depth_blobs(&seen, view, turn_rate, mapper.is_some());
            if let Some(tiles) = mapper.and_then(|mapper| mapper.views.latest()) {
                self.add_lone_objects(&seen, (view, tiles), turn_rate);
            }
        }
        let is_static = |position| mapper.is_some_and(|mapper| mapper.is_static_at(position, view));
        let on_static = self.measurements.extract_if(.., |measurement| {
            measurement.is_airborne && is_static(measurement.position)
        });
        self.false_measurements += on_static.count() as f64;
        self.measurements.sort_by(|a, b| b.image_box.area().total_cmp(&a.image_box.area()));
        if self.measurements.len() > MAX_MEASUREMENTS {
            self.measurements.sort_by_key(|measurement| !measurement.is_airborne);
        }
        self.measurements.truncate(MAX_MEASUREMENTS);

        self.costs.clear();
        for track in &self.tracks {
            let expected = track.predicted(view.time);
            let expected_box = expected.image_box(view);
            self.costs.extend(self.measurements.iter().map(|measurement| {
                let overlap =
                    expected_box.map_or(0.0, |expected| expected.iou(&measurement.image_box));
                let similarity = settings.overlap_weight * f64::from(overlap)
                    + (1.0 - settings.overlap_weight)
                        * track.histogram.similarity(&measurement.histogram);
                let misfit = expected.motion.misfit(measurement, self.tracker.gate)?;
                (similarity >= settings.min_similarity && track.admits(view.time, measurement))
                    .then_some(misfit - SIMILARITY_WEIGHT * similarity)
            }));
        }
        let (tracks, measurements) = (self.tracks.len(), self.measurements.len());
        let costs = |measurement, track| self.costs[track * measurements + measurement];
        for (measurement, track) in self.assignment.pair(measurements, tracks, NEW_BALL, &costs) {
            let measurement = &self.measurements[measurement];
            let place = Place { position: measurement.position, noise: measurement.depth_error };
            let evidence = mapper.map(|mapper| mapper.views.evidence_at(place));
            let settings = (&self.settings, &self.tracker);
            match track {
                Some(track) => {
                    self.tracks[track].absorb(view.time, measurement, evidence, &self.tracker)
                }
                None => self.tracks.push(BallTrack::new(
                    ids.take(),
                    view.time,
                    measurement,
                    evidence,
                    settings,
                )),
            }
            let track = &self.tracks[track.unwrap_or(self.tracks.len() - 1)];
            self.matched.push(BallMeasurement {
                track: track.id,
                time: view.time,
                position: measurement.position,
                covariance: measurement.covariance,
                velocity: None,
                radius: track.radius,
                is_confirmed: track.is_in_air(),
                is_known_kind: track.is_recognised,
            });
        }

        let is_cluttered = self.false_measurements > CLUTTER.0;
        for track in &mut self.tracks {
            if track.seen_at < view.time && turn_rate < BLURRING {
                track.misses += u32::from(track.predicted(view.time).should_be_seen(view));
            }
            track.was_believed |= track.is_moving(is_cluttered);
        }
        self.drop_tracks(|track| track.misses >= settings.max_misses);
    }

    fn drop_tracks(&mut self, is_over: impl Fn(&BallTrack) -> bool) {
        let ended = self.tracks.extract_if(.., |track| is_over(track));
        self.false_measurements += ended.filter(BallTrack::was_false).count() as f64;
    }

    /// Adds the balls that the depth image shows, and the detector missed.
    fn add_depth_blobs(
        &mut self,
        seen: &DetectorOutput,
        view: &DepthView,
        turn_rate: f64,
        takes_smaller: bool,
    ) {
        find_depth_blobs(view, self.settings.diameter, takes_smaller, &mut self.blobs);
        for &(blob, diameter) in &self.blobs {
            if make_room(&mut self.measurements, blob) {
                let settings = BallSettings { diameter, ..self.settings };
                let located = self.locator.locate(blob, seen, view, turn_rate, &settings);
                self.measurements
                    .extend(located.map(|located| LocatedBall { is_recognised: false, ..located }));
            }
        }
    }

    /// Adds the larger things that hang in the air, each with its own size.
    fn add_lone_objects(
        &mut self,
        seen: &DetectorOutput,
        (view, tiles): (&DepthView, &TileView),
        turn_rate: f64,
    ) {
        /// As a thing tumbles, the middle of what shows of it wanders by this share of its radius.
        const WANDER: f64 = 0.15;
        self.objects.find(tiles, view);
        for object in &self.objects.found {
            if make_room(&mut self.measurements, object.image_box) {
                let settings = BallSettings { diameter: object.width, ..self.settings };
                let located =
                    self.locator.locate(object.image_box, seen, view, turn_rate, &settings);
                self.measurements.extend(located.map(|located| LocatedBall {
                    is_recognised: false,
                    radius: object.radius,
                    covariance: located.covariance
                        + Matrix3::identity() * square(WANDER * object.radius),
                    ..located
                }));
            }
        }
    }
}

/// Whether `found` is new. If so, a measurement in the same place that the depth did not bear out is dropped.
fn make_room(measurements: &mut Vec<LocatedBall>, found: ImageBox) -> bool {
    let is_same = |measurement: &LocatedBall| measurement.image_box.holds(found.centre(), 2.0);
    let is_new =
        !measurements.iter().any(|measurement| measurement.is_airborne && is_same(measurement));
    measurements.retain(|measurement| !(is_new && is_same(measurement)));
    is_new
}
