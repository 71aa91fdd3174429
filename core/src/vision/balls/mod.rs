//! 3D-SORT: follows balls through a detector's boxes.
//!
//! Lu, Chen and Lu, "Perception and Avoidance of Multiple Small Fast Moving Objects", section III-B.
//! The paper matches boxes by their overlap and their colours. A ball moves several diameters between
//! frames, so a young track overlaps nothing. Here a match must also be inside the track's gate in 3D,
//! which is wide while its velocity is unknown, and the nearer match is preferred.

mod locate;
mod motion;
mod scale;
mod specks;

use super::histogram::Histogram;
use super::view::View;
use super::{BallSettings, Class, Ids, ImageBox};
use crate::camera::Image;
use crate::math::Vec3;
use crate::perception::{BallSighting, Hungarian, Track, TrackerSettings};
use alloc::vec::Vec;
use locate::{Locator, Sighting};
use motion::{Manner, Motion};
use scale::ScaleFilter;

/// Only this many of a frame's boxes are used, the airborne and the largest first. That bounds the
/// time to match them.
const MOST_SIGHTINGS: usize = 32;
/// What a similarity of 1 is worth against the misfit in 3D, which is twice a log-likelihood.
const SIMILARITY_WEIGHT: f64 = 10.0;
/// The misfit at which a sighting is more likely a new ball. Misfits are of densities in 1/m³.
const NEW_BALL: f64 = 10.0;
/// While the camera turns faster than this, a ball may be lost in the blur, rad/s.
const BLURRING: f64 = 3.0;

/// A colour image, and what a detector found in it.
pub(super) struct Seen<'a> {
    pub image: Image<'a>,
    pub boxes: &'a [ImageBox],
    /// Whether the boxes are round patches of the ball's colour, and not a network's.
    pub by_colour: bool,
}

#[derive(Clone, Copy)]
struct BallTrack {
    id: u32,
    /// Both filters hold the belief at `seen_at`.
    motion: Motion,
    scale: ScaleFilter,
    histogram: Histogram,
    seen_at: f64,
    /// How many sightings it has had.
    hits: u32,
    /// How many of the recent ones were airborne, less and less for the older ones.
    in_air: f64,
    misses: u32,
}

#[derive(Default)]
pub(super) struct Sort {
    pub settings: BallSettings,
    tracker: TrackerSettings,
    tracks: Vec<BallTrack>,
    specks: Vec<ImageBox>,
    locator: Locator,
    sightings: Vec<Sighting>,
    /// The same, once each has a track.
    pub matched: Vec<BallSighting>,
    costs: Vec<Option<f64>>,
    assignment: Hungarian,
}

impl Sort {
    pub fn new(settings: BallSettings, tracker: TrackerSettings) -> Self {
        Self { settings, tracker, ..Self::default() }
    }

    pub fn forget(&mut self) {
        self.tracks.clear();
    }

    /// The balls that are known to move.
    pub fn moving(&self) -> impl Iterator<Item = Track> {
        let is_moving =
            |track: &&BallTrack| track.is_in_air() && track.motion.manner() != Manner::Still;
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

    /// Takes in one frame, in which nothing was `seen` if it had no usable colour.
    pub fn update(&mut self, seen: Option<Seen>, view: &View, turn_rate: f64, ids: &mut Ids) {
        let settings = self.settings;
        self.matched.clear();
        self.tracks.retain(|track| {
            // A few sightings say too little to be worth keeping for long.
            view.time - track.seen_at
                <= (0.15 * f64::from(track.hits)).min(settings.memory).max(0.21)
        });
        let Some(seen) = seen else { return };
        let balls = seen.boxes.iter().filter(|found| found.class == Class::Ball);
        self.sightings.clear();
        self.sightings
            .extend(balls.filter_map(|&found| {
                self.locator.locate(found, &seen, view, turn_rate, &settings)
            }));
        if settings.by_depth == 1 {
            self.add_specks(seen, view, turn_rate);
        }
        self.sightings.sort_by(|a, b| b.image_box.area().total_cmp(&a.image_box.area()));
        if self.sightings.len() > MOST_SIGHTINGS {
            self.sightings.sort_by_key(|sighting| !sighting.is_airborne);
        }
        self.sightings.truncate(MOST_SIGHTINGS);

        self.costs.clear();
        for track in &self.tracks {
            let expected = track.predicted(view.time);
            let expected_box = expected.image_box(view);
            self.costs.extend(self.sightings.iter().map(|sighting| {
                let overlap =
                    expected_box.map_or(0.0, |expected| expected.iou(&sighting.image_box));
                let similarity = settings.overlap_weight * f64::from(overlap)
                    + (1.0 - settings.overlap_weight)
                        * track.histogram.similarity(&sighting.histogram);
                let misfit = expected.motion.misfit(sighting, self.tracker.gate)?;
                (similarity >= settings.min_similarity)
                    .then_some(misfit - SIMILARITY_WEIGHT * similarity)
            }));
        }
        let (tracks, sightings) = (self.tracks.len(), self.sightings.len());
        let costs = |sighting, track| self.costs[track * sightings + sighting];
        for (sighting, track) in self.assignment.pair(sightings, tracks, NEW_BALL, &costs) {
            let sighting = &self.sightings[sighting];
            match track {
                Some(track) => self.tracks[track].absorb(view.time, sighting, &self.tracker),
                None => self.tracks.push(BallTrack::new(
                    ids.take(),
                    view.time,
                    sighting,
                    &settings,
                    &self.tracker,
                )),
            }
            let track = &self.tracks[track.unwrap_or(self.tracks.len() - 1)];
            self.matched.push(BallSighting {
                track: track.id,
                time: view.time,
                position: sighting.position,
                covariance: sighting.covariance,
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
    fn add_specks(&mut self, seen: Seen, view: &View, turn_rate: f64) {
        let seen = Seen { by_colour: false, ..seen };
        specks::find(view, self.settings.diameter, &mut self.specks);
        for &speck in &self.specks {
            let is_same = |sighting: &Sighting| sighting.image_box.holds(speck.centre(), 2.0);
            if !self.sightings.iter().any(|sighting| sighting.is_airborne && is_same(sighting)) {
                self.sightings.retain(|sighting| !is_same(sighting));
                self.sightings.extend(self.locator.locate(
                    speck,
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
        first: &Sighting,
        balls: &BallSettings,
        tracker: &TrackerSettings,
    ) -> Self {
        Self {
            id,
            motion: Motion::new(first, balls, tracker),
            scale: ScaleFilter::new(&first.image_box),
            histogram: first.histogram,
            seen_at: time,
            hits: 1,
            in_air: f64::from(u8::from(first.is_airborne)),
            misses: 0,
        }
    }

    /// Two sightings in the air are enough to show it.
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

    fn image_box(&self, view: &View) -> Option<ImageBox> {
        let centre = view.intrinsics.project(view.in_camera(self.motion.position()))?;
        Some(ImageBox::around(
            Class::Ball,
            1.0,
            centre.map(|at| at as f32 + 0.5),
            self.scale.size(),
        ))
    }

    /// Whether it is well inside the image, with nothing in front of it.
    fn should_be_seen(&self, view: &View) -> bool {
        view.spot(self.motion.position(), 0.02).is_some_and(|spot| {
            view.reading(spot.column, spot.row).is_none_or(|depth| depth > 0.8 * spot.depth)
        })
    }

    fn absorb(&mut self, time: f64, sighting: &Sighting, tracker: &TrackerSettings) {
        *self = self.predicted(time);
        self.motion.update(sighting, tracker);
        self.scale.update(&sighting.image_box);
        (self.histogram, self.misses) = (sighting.histogram, 0);
        self.hits = self.hits.saturating_add(1);
        self.in_air = 0.8 * self.in_air + f64::from(u8::from(sighting.is_airborne));
    }
}
