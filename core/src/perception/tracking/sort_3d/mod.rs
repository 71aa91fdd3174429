//! 3D-SORT: follows balls through a detector's boxes.
//!
//! Lu, Chen and Lu, "Perception and Avoidance of Multiple Small Fast Moving Objects for Quadrotors with Only
//! Low-cost RGBD Camera", 2022 (<https://doi.org/10.1109/LRA.2022.3205114>), section III-B. The paper matches
//! boxes by their overlap and their colours. A ball moves several diameters between frames, so a young track
//! overlaps nothing. Here a match must also be inside the track's gate in 3D, which is wide while its velocity
//! is unknown, and the nearer match is preferred.
//!
//! It departs from the paper in these ways too:
//!
//! - The filter measures position only, with far more noise along the line of sight than across it. The paper's Eq.
//!   5 would measure position plus velocity.
//! - Each track has three position filters, for a still, a flying and a carried ball. The one that explains the
//!   measurements best gives the state, because no one tuning suits them all.
//! - A flying ball is first assumed to approach at `approach_speed`, since two noisy depths say little about that.
//! - A measurement counts only with a depth of its own and air round it. Otherwise marks on walls become balls.
//! - Misses are not counted while a track is hidden, out of view or blurred. The camera swings away as a dodge
//!   begins.
//! - A box's area and shape are filtered as logarithms, because an approaching ball's area grows a hundredfold.

mod ball_track;
mod box_filter;
mod motion_models;

use super::hungarian::Hungarian;
use super::track::{BallMeasurement, LARGEST_KNOWN_BALL, Track, TrackIds};
use crate::geometry::Vec3;
use crate::perception::depth_view::DepthView;
use crate::perception::detection::{BallFinder, DetectorOutput, LocatedBall, Surroundings};
use crate::perception::mapping::Known;
use crate::perception::motion_evidence::{Evidence, Place};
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
/// A box adds no measurement to a track that has had one this shortly before it, s.
const JUST_MEASURED: f64 = 0.008;
/// The frame rate in which misses are counted, Hz.
const USUAL_RATE: f64 = 30.0;

/// One image's measurements, and how they were taken.
#[derive(Clone, Copy)]
pub(crate) struct Look<'a> {
    pub time: f64,
    /// The depth image that they are measured in, unless they are boxes in a colour image of its own.
    pub view: Option<&'a DepthView>,
    /// How fast the camera was turning, rad/s, and the time between its frames, s.
    pub turn_rate: f64,
    pub interval: f64,
    /// With this, nothing counts as moving without evidence, and things of other sizes are found too.
    pub known: Option<Known<'a>>,
}

#[derive(Clone, Default)]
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

    /// For each ball of the frame at `time` that is plainly in the air: the centre and the radius of a sphere that holds it, there
    /// and in the frame before.
    pub fn in_view(&self, time: f64) -> impl Iterator<Item = (Vec3, f64)> {
        const HALF_FRAME: f64 = 1.0 / 60.0;
        let seen =
            self.tracks.iter().filter(move |track| track.seen_at == time && track.is_plain());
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

    /// Where a detector should look at `time`: at the balls that are believed in, and then at the other tracks in the air.
    pub fn places_to_check(&self, time: f64) -> impl Iterator<Item = Vec3> {
        let tracks = move |is_believed: bool| {
            let chosen = self
                .tracks
                .iter()
                .filter(move |track| track.may_be_in_air() && track.was_believed == is_believed);
            chosen.map(move |track| track.motion.predicted(time - track.seen_at).position())
        };
        tracks(true).chain(tracks(false))
    }

    /// The faint things in the last depth image.
    pub fn specks(&self) -> &[Place] {
        self.finder.specks()
    }

    /// Takes in one frame, in which nothing was `seen` if balls cannot be found in it.
    pub fn update(
        &mut self,
        seen: Option<DetectorOutput>,
        view: &DepthView,
        look: Look,
        ids: &mut TrackIds,
    ) {
        let (settings, time) = (self.settings, look.time);
        self.matched.clear();
        let elapsed = time - core::mem::replace(&mut self.time, time);
        self.false_measurements *= 1.0 - (elapsed / CLUTTER.1).clamp(0.0, 1.0);
        // A few measurements say too little to be worth keeping for long.
        self.drop_tracks(|track| {
            time - track.seen_at > (0.15 * f64::from(track.hits)).min(settings.memory).max(0.21)
                && !track.is_aloft(time)
        });
        let Some(seen) = seen else { return };
        self.finder.find(&seen, view, look.turn_rate, &settings, look.known);
        self.associate(look, false, ids);

        for track in
            self.tracks.iter_mut().filter(|track| track.seen_at < time && look.turn_rate < BLURRING)
        {
            if track.predicted(time).should_be_seen(view) {
                track.misses +=
                    if look.known.is_some() { (look.interval * USUAL_RATE).min(1.0) } else { 1.0 };
            }
        }
        // The allowance is for rounding.
        self.drop_tracks(|track| track.misses > f64::from(settings.max_misses) - 0.2);
    }

    /// Takes in the boxes that a detector has found in crops of a frame, after that frame's depth.
    pub fn add_boxes(&mut self, seen: &DetectorOutput, look: Look, ids: &mut TrackIds) {
        let Some((view, known)) = look.view.zip(look.known) else { return };
        self.finder.locate(seen, view, look.turn_rate, &self.settings, known);
        self.matched.clear();
        self.associate(look, true, ids);
    }

    /// The same for boxes in a colour image of its own.
    pub fn add_located(
        &mut self,
        found: impl Iterator<Item = LocatedBall>,
        look: Look,
        ids: &mut TrackIds,
    ) {
        self.finder.found.clear();
        self.finder.found.extend(found);
        self.matched.clear();
        self.associate(look, true, ids);
    }

    /// Gives each of the finder's measurements to a track, or starts one.
    fn associate(&mut self, look: Look, are_boxes: bool, ids: &mut TrackIds) {
        let (settings, time, found) = (self.settings, look.time, &self.finder.found);
        self.costs.clear();
        for track in &self.tracks {
            let expected = track.predicted(time);
            let expected_box = look.view.and_then(|view| expected.image_box(view));
            self.costs.extend(found.iter().map(|measurement| {
                let overlap =
                    expected_box.map_or(0.0, |expected| expected.iou(&measurement.image_box));
                let similarity = settings.overlap_weight * f64::from(overlap)
                    + (1.0 - settings.overlap_weight)
                        * track.histogram.similarity(&measurement.histogram);
                let misfit = expected.motion.misfit(measurement, self.tracker.gate)?;
                (similarity >= settings.min_similarity && track.admits(time, measurement))
                    .then_some(misfit - SIMILARITY_WEIGHT * similarity)
            }));
        }
        let (tracks, measurements, is_cluttered) =
            (self.tracks.len(), found.len(), self.is_cluttered());
        let costs = |measurement, track| self.costs[track * measurements + measurement];
        for (measurement, track) in self.assignment.pair(measurements, tracks, NEW_BALL, &costs) {
            let measurement = &found[measurement];
            let evidence = || {
                look.known.map(|known| match measurement.has_entered {
                    true => Evidence::Entered,
                    false => known.views.evidence_at(measurement.place()),
                })
            };
            let mut first_sight = None;
            let track = match track.map(|track| &mut self.tracks[track]) {
                Some(track) if are_boxes && track.seen_at > time - JUST_MEASURED => {
                    track.recognise();
                    continue;
                }
                // Another camera has a later frame of it.
                Some(track) if track.seen_at > time => continue,
                Some(track) => {
                    track.absorb(time, measurement, evidence(), &self.tracker);
                    track
                }
                None if measurement.surroundings == Surroundings::Static => {
                    self.false_measurements += f64::from(!are_boxes);
                    continue;
                }
                None if are_boxes && !measurement.is_airborne => continue,
                None => {
                    let evidence = evidence();
                    let mut track = BallTrack::new(
                        ids.take(),
                        time,
                        measurement,
                        evidence,
                        (&settings, &self.tracker),
                    );
                    let is_sudden = evidence == Some(Evidence::Entered)
                        && !is_cluttered
                        && measurement.is_airborne
                        && measurement.surroundings == Surroundings::Clear
                        && look.known.is_some_and(|known| {
                            known.views.has_appeared_alone(measurement.place(), measurement.radius)
                        });
                    if is_sudden {
                        track.motion.doubt_stillness();
                        first_sight = Some(look.interval);
                    }
                    self.tracks.push_mut(track)
                }
            };
            self.matched.push(BallMeasurement {
                track: track.id,
                time,
                position: measurement.position,
                covariance: measurement.covariance,
                velocity: None,
                radius: track.radius,
                is_confirmed: track.is_in_air(),
                is_known_kind: track.is_recognised && track.radius < LARGEST_KNOWN_BALL,
                first_sight,
            });
        }
        let is_cluttered = self.is_cluttered();
        self.tracks
            .iter_mut()
            .for_each(|track| track.was_believed |= track.is_moving(is_cluttered));
    }

    fn is_cluttered(&self) -> bool {
        self.false_measurements > CLUTTER.0
    }

    fn drop_tracks(&mut self, is_over: impl Fn(&BallTrack) -> bool) {
        let ended = self.tracks.extract_if(.., |track| is_over(track));
        self.false_measurements += ended.filter(BallTrack::was_false).count() as f64;
    }
}
