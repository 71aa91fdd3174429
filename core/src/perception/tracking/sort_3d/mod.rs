//! 3D-SORT: follows balls through a detector's boxes.
//!
//! Lu, Chen and Lu, "Perception and Avoidance of Multiple Small Fast Moving Objects for Quadrotors with Only
//! Low-cost RGBD Camera", 2022 (<https://doi.org/10.1109/LRA.2022.3205114>), section III-B. The paper matches
//! boxes by their overlap and their colours. A ball moves several diameters between frames, so a young track
//! overlaps nothing. Here a match must also be inside the track's gate in 3D, which is wide while its velocity
//! is unknown, and the nearer match is preferred.

mod box_filter;
mod motion_models;

use super::hungarian::Hungarian;
use super::track::{BallMeasurement, Track, TrackIds};
use crate::geometry::Vec3;
use crate::perception::colour_histogram::ColourHistogram;
use crate::perception::depth_view::DepthView;
use crate::perception::detection::{DetectorOutput, LocatedBall, Locator, find_depth_blobs};
use crate::perception::settings::{BallSettings, TrackerSettings};
use crate::types::{Class, ImageBox};
use alloc::vec::Vec;
use box_filter::BoxFilter;
use motion_models::{MotionKind, MotionModels};

/// Only this many of a frame's boxes are used, the airborne and the largest first. That bounds the
/// time to match them.
const MAX_MEASUREMENTS: usize = 32;
/// What a similarity of 1 is worth against the misfit in 3D, which is twice a log-likelihood.
const SIMILARITY_WEIGHT: f64 = 10.0;
/// The misfit at which a measurement is more likely a new ball. Misfits are of densities in 1/m³.
const NEW_BALL: f64 = 10.0;
/// While the camera turns faster than this, a ball may be lost in the blur, rad/s.
const BLURRING: f64 = 3.0;

#[derive(Clone, Copy)]
struct BallTrack {
    id: u32,
    /// Both filters hold the belief at `seen_at`.
    motion: MotionModels,
    scale: BoxFilter,
    histogram: ColourHistogram,
    seen_at: f64,
    /// How many measurements it has had.
    hits: u32,
    /// How many of the recent ones were airborne, less and less for the older ones.
    in_air: f64,
    misses: u32,
}

#[derive(Default)]
pub(crate) struct Sort3d {
    pub settings: BallSettings,
    tracker: TrackerSettings,
    tracks: Vec<BallTrack>,
    blobs: Vec<ImageBox>,
    locator: Locator,
    measurements: Vec<LocatedBall>,
    /// The same, once each has a track.
    pub matched: Vec<BallMeasurement>,
    costs: Vec<Option<f64>>,
    assignment: Hungarian,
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
        let is_moving =
            |track: &&BallTrack| track.is_in_air() && track.motion.kind() != MotionKind::Still;
        self.tracks.iter().filter(is_moving).map(|track| Track {
            id: track.id,
            filter: track.motion.belief(),
            seen_at: track.seen_at,
            radius: self.settings.diameter / 2.0,
            height: self.settings.diameter,
            is_thrown: true,
            has_velocity: true,
        })
    }

    /// Whether `point` could have been measured on a ball that is in the air.
    pub fn is_on_ball(&self, point: Vec3) -> bool {
        /// Depth noise scatters its points this far, m.
        const SCATTER: f64 = 0.3;
        self.tracks
            .iter()
            .any(|track| track.is_in_air() && (track.motion.position() - point).norm() < SCATTER)
    }

    /// Takes in one frame, in which nothing was `seen` if it had no usable colour. What `is_static` by the map is
    /// no ball in flight.
    pub fn update(
        &mut self,
        seen: Option<DetectorOutput>,
        view: &DepthView,
        turn_rate: f64,
        is_static: impl Fn(Vec3) -> bool,
        ids: &mut TrackIds,
    ) {
        let settings = self.settings;
        self.matched.clear();
        self.tracks.retain(|track| {
            // A few measurements say too little to be worth keeping for long.
            view.time - track.seen_at
                <= (0.15 * f64::from(track.hits)).min(settings.memory).max(0.21)
        });
        let Some(seen) = seen else { return };
        let balls = seen.boxes.iter().filter(|found| found.class == Class::Ball);
        self.measurements.clear();
        self.measurements
            .extend(balls.filter_map(|&found| {
                self.locator.locate(found, &seen, view, turn_rate, &settings)
            }));
        if settings.by_depth == 1 {
            self.add_depth_blobs(seen, view, turn_rate);
        }
        self.measurements
            .retain(|measurement| !(measurement.is_airborne && is_static(measurement.position)));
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
                (similarity >= settings.min_similarity)
                    .then_some(misfit - SIMILARITY_WEIGHT * similarity)
            }));
        }
        let (tracks, measurements) = (self.tracks.len(), self.measurements.len());
        let costs = |measurement, track| self.costs[track * measurements + measurement];
        for (measurement, track) in self.assignment.pair(measurements, tracks, NEW_BALL, &costs) {
            let measurement = &self.measurements[measurement];
            match track {
                Some(track) => self.tracks[track].absorb(view.time, measurement, &self.tracker),
                None => self.tracks.push(BallTrack::new(
                    ids.take(),
                    view.time,
                    measurement,
                    &settings,
                    &self.tracker,
                )),
            }
            let track = &self.tracks[track.unwrap_or(self.tracks.len() - 1)];
            self.matched.push(BallMeasurement {
                track: track.id,
                time: view.time,
                position: measurement.position,
                covariance: measurement.covariance,
                velocity: None,
                radius: settings.diameter / 2.0,
                is_confirmed: track.is_in_air(),
            });
        }

        self.tracks.retain_mut(|track| {
            if track.seen_at < view.time && turn_rate < BLURRING {
                track.misses += u32::from(track.predicted(view.time).should_be_seen(view));
            }
            track.misses < settings.max_misses
        });
    }

    /// Adds the balls that the depth image shows, and the detector missed.
    fn add_depth_blobs(&mut self, seen: DetectorOutput, view: &DepthView, turn_rate: f64) {
        let seen = DetectorOutput { by_colour: false, ..seen };
        find_depth_blobs(view, self.settings.diameter, &mut self.blobs);
        for &blob in &self.blobs {
            let is_same =
                |measurement: &LocatedBall| measurement.image_box.holds(blob.centre(), 2.0);
            if !self
                .measurements
                .iter()
                .any(|measurement| measurement.is_airborne && is_same(measurement))
            {
                self.measurements.retain(|measurement| !is_same(measurement));
                self.measurements.extend(self.locator.locate(
                    blob,
                    &seen,
                    view,
                    turn_rate,
                    &self.settings,
                ));
            }
        }
    }
}

impl BallTrack {
    fn new(
        id: u32,
        time: f64,
        first: &LocatedBall,
        balls: &BallSettings,
        tracker: &TrackerSettings,
    ) -> Self {
        Self {
            id,
            motion: MotionModels::new(first, balls, tracker),
            scale: BoxFilter::new(&first.image_box),
            histogram: first.histogram,
            seen_at: time,
            hits: 1,
            in_air: f64::from(u8::from(first.is_airborne)),
            misses: 0,
        }
    }

    /// Two measurements in the air are enough to show it.
    fn is_in_air(&self) -> bool {
        self.in_air > 1.5
    }

    fn predicted(&self, time: f64) -> Self {
        let elapsed = time - self.seen_at;
        Self {
            motion: self.motion.predicted(elapsed),
            scale: self.scale.predicted(elapsed),
            seen_at: time,
            ..*self
        }
    }

    fn image_box(&self, view: &DepthView) -> Option<ImageBox> {
        let centre = view.intrinsics.project(view.in_camera(self.motion.position()))?;
        Some(ImageBox::around(
            Class::Ball,
            1.0,
            centre.map(|at| at as f32 + 0.5),
            self.scale.size(),
        ))
    }

    /// Whether it is well inside the image, with nothing in front of it.
    fn should_be_seen(&self, view: &DepthView) -> bool {
        view.projection(self.motion.position(), 0.02).is_some_and(|projection| {
            view.reading(projection.column, projection.row)
                .is_none_or(|depth| depth > 0.8 * projection.depth)
        })
    }

    fn absorb(&mut self, time: f64, measurement: &LocatedBall, tracker: &TrackerSettings) {
        *self = self.predicted(time);
        self.motion.update(measurement, tracker);
        self.scale.update(&measurement.image_box);
        (self.histogram, self.misses) = (measurement.histogram, 0);
        self.hits = self.hits.saturating_add(1);
        self.in_air = 0.8 * self.in_air + f64::from(u8::from(measurement.is_airborne));
    }
}
