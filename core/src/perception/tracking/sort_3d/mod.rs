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
use super::track::{BallMeasurement, LARGEST_KNOWN_BALL, Track, TrackIds};
use crate::geometry::Vec3;
use crate::perception::depth_view::DepthView;
use crate::perception::detection::{BallFinder, DetectorOutput, Surroundings};
use crate::perception::mapping::Mapper;
use crate::perception::motion_evidence::Evidence;
use crate::perception::settings::{BallSettings, TrackerSettings};
use alloc::vec::Vec;
use ball_track::BallTrack;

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
    finder: BallFinder,
    /// The last frame's measurements that have a track.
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
        self.tracks.iter().filter(|track| track.is_moving(self.is_cluttered())).map(|track| Track {
            id: track.id,
            filter: track.motion.belief(),
            seen_at: track.seen_at,
            radius: track.radius,
            height: 2.0 * track.radius,
            is_thrown: true,
            has_velocity: true,
        })
    }

    /// For each ball of the last frame that is plainly in the air: the centre and the radius of a sphere that holds it, there
    /// and in the frame before.
    pub fn in_view(&self) -> impl Iterator<Item = (Vec3, f64)> {
        const HALF_FRAME: f64 = 1.0 / 60.0;
        let seen =
            self.tracks.iter().filter(|track| track.seen_at == self.time && track.is_plain());
        seen.map(|track| {
            let half_step = track.motion.velocity() * HALF_FRAME;
            (track.motion.position() - half_step, track.radius + half_step.norm())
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
        self.finder.find(&seen, view, turn_rate, &settings, mapper);
        let found = &self.finder.found;

        self.costs.clear();
        for track in &self.tracks {
            let expected = track.predicted(view.time);
            let expected_box = expected.image_box(view);
            self.costs.extend(found.iter().map(|measurement| {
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
        let (tracks, measurements) = (self.tracks.len(), found.len());
        let costs = |measurement, track| self.costs[track * measurements + measurement];
        for (measurement, track) in self.assignment.pair(measurements, tracks, NEW_BALL, &costs) {
            let measurement = &found[measurement];
            if track.is_none() && measurement.surroundings == Surroundings::Static {
                self.false_measurements += 1.0;
                continue;
            }
            let evidence = mapper.map(|mapper| match measurement.has_entered {
                true => Evidence::Entered,
                false => mapper.views.evidence_at(measurement.place()),
            });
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
                is_known_kind: track.is_recognised && track.radius < LARGEST_KNOWN_BALL,
            });
        }

        let is_cluttered = self.is_cluttered();
        for track in &mut self.tracks {
            if track.seen_at < view.time && turn_rate < BLURRING {
                track.misses += u32::from(track.predicted(view.time).should_be_seen(view));
            }
            track.was_believed |= track.is_moving(is_cluttered);
        }
        self.drop_tracks(|track| track.misses >= settings.max_misses);
    }

    fn is_cluttered(&self) -> bool {
        self.false_measurements > CLUTTER.0
    }

    fn drop_tracks(&mut self, is_over: impl Fn(&BallTrack) -> bool) {
        let ended = self.tracks.extract_if(.., |track| is_over(track));
        self.false_measurements += ended.filter(BallTrack::was_false).count() as f64;
    }
}
