//! One ball through time: its filters, its size, and whether it is to be believed.

use super::box_filter::BoxFilter;
use super::motion_models::{MotionKind, MotionModels};
use crate::geometry::Vec3;
use crate::perception::colour_histogram::ColourHistogram;
use crate::perception::depth_view::DepthView;
use crate::perception::detection::{LocatedBall, Surroundings};
use crate::perception::motion_evidence::Evidence;
use crate::perception::settings::{BallSettings, TrackerSettings};
use crate::types::{Class, ImageBox};

/// The support at which a track is believed, in a clear scene and in a cluttered one; and the most that it keeps.
const BELIEVED: [f64; 2] = [1.5, 2.0];
const MOST_SUPPORT: f64 = 5.0;
/// In a cluttered scene it must also have this many measurements in a row of a steady size, have come this far (m), and have this speed (m/s).
const IN_CLUTTER: (u32, f64, f64) = (3, 0.15, 1.8);
/// A ball is being followed if it has been seen within this time, s. Two histograms are of one thing if they are this alike.
const FOLLOWED: f64 = 0.11;
const ALIKE: f64 = 0.5;
/// With more recognitions than this, it need not fly like a ball.
const RECOGNISED: f64 = 1.5;
/// Two measurements of one thing differ by less than this factor in their length, or else in their width.
const LIKE_SIZE: f64 = 1.8;
/// Something with a greater radius (m) is measured well. Its size is steady if its length, or else its width, keeps within these factors.
const STEADY_SIZE: (f64, [f64; 2]) = (0.05, [1.5, 1.25]);
/// After so many measurements in a row that fit a free flight, it may also be seen to bounce or to be caught.
const HAS_FLOWN: u32 = 5;
/// A ball that is out of sight is predicted for this long (s), or until it would be this low (m) if there were no drag.
const LONGEST_LOB: f64 = 2.6;
const BELOW_GROUND: f64 = -1.5;
/// With a smaller radius than this, a ball gives depth in only some frames, px.
const SURELY_SEEN: f64 = 1.7;

#[derive(Clone, Copy)]
pub(super) struct BallTrack {
    pub id: u32,
    /// Both filters hold the belief at `seen_at`.
    pub motion: MotionModels,
    scale: BoxFilter,
    pub histogram: ColourHistogram,
    pub seen_at: f64,
    pub radius: f64,
    /// That of its last measurement.
    width: f64,
    /// Whether the detector has ever found it.
    pub is_recognised: bool,
    /// How many of the recent measurements were the detector's and in the air, less and less for the older ones.
    recognitions: f64,
    /// How many measurements it has had.
    pub hits: u32,
    /// How many of those had plainly entered empty space.
    plain_hits: u32,
    /// How many in a row have been of a steady size.
    steady_hits: u32,
    /// Those of the last one.
    surroundings: Surroundings,
    /// How many of the recent ones were airborne, less and less for the older ones.
    in_air: f64,
    /// If evidence of motion is asked for: how much its measurements have given.
    support: Option<f64>,
    /// How many measurements in a row have fitted a free flight, up to `HAS_FLOWN`.
    flown: u32,
    /// In how many frames at 30 Hz it should have been seen since then.
    pub misses: f64,
    /// Where it was first measured.
    origin: Vec3,
    /// Whether it has ever been believed to move.
    pub was_believed: bool,
}

/// What one measurement adds to a track's support.
fn support_of(measurement: &LocatedBall, evidence: Evidence) -> f64 {
    match evidence {
        _ if !measurement.is_airborne => 0.0,
        Evidence::Entered => 1.0,
        Evidence::Unclear => 0.5,
        Evidence::Stood => -1.0,
    }
}

impl BallTrack {
    pub fn new(
        id: u32,
        time: f64,
        first: &LocatedBall,
        evidence: Option<Evidence>,
        (balls, tracker): (&BallSettings, &TrackerSettings),
    ) -> Self {
        Self {
            id,
            motion: MotionModels::new(first, balls, tracker),
            scale: BoxFilter::new(&first.image_box),
            histogram: first.histogram,
            seen_at: time,
            radius: first.radius,
            width: first.width,
            is_recognised: first.is_recognised,
            recognitions: f64::from(u8::from(first.is_recognised && first.is_airborne)),
            surroundings: first.surroundings,
            hits: 1,
            steady_hits: 1,
            plain_hits: u32::from(first.has_entered),
            in_air: f64::from(u8::from(first.is_airborne)),
            support: evidence.map(|evidence| support_of(first, evidence).max(0.0)),
            flown: 0,
            misses: 0.0,
            origin: first.position,
            was_believed: false,
        }
    }

    /// Two measurements in the air are enough to show it.
    pub fn is_in_air(&self) -> bool {
        self.in_air > 1.5
    }

    /// What only the depth image shows must also fly like a ball. One that the detector knows may be in someone's hand.
    /// Any two stray measurements fit some flight, so in a scene that `is_cluttered` with those it takes a third.
    pub fn is_moving(&self, is_cluttered: bool) -> bool {
        let kind = self.motion.kind();
        let is_careful = is_cluttered && !self.was_believed;
        let is_ball = self.recognitions > RECOGNISED
            || self.flown > u32::from(is_careful && self.plain_hits < 2);
        let has_travelled = self.steady_hits >= IN_CLUTTER.0
            && (self.motion.position() - self.origin).norm() > IN_CLUTTER.1
            && self.motion.velocity().norm() > IN_CLUTTER.2;
        let is_shown = |support| {
            support >= BELIEVED[usize::from(is_careful)]
                && is_ball
                && (has_travelled || !is_careful)
        };
        self.is_in_air() && kind != MotionKind::Still && self.support.is_none_or(is_shown)
    }

    /// Whether it has plainly come into empty space, and is no part of anything else.
    pub fn is_plain(&self) -> bool {
        self.plain_hits > 0 && (self.was_believed || self.surroundings == Surroundings::Clear)
    }

    /// Whether it is so surely in flight that it may be followed close past furniture.
    fn is_in_flight(&self) -> bool {
        self.flown > 0
            && self.motion.velocity().norm() > IN_CLUTTER.2
            && self.support.is_some_and(|support| support >= BELIEVED[0])
    }

    /// Whether it will go on flying while it is out of sight, and has not come down by `time`.
    pub fn is_aloft(&self, time: f64) -> bool {
        let unseen = time - self.seen_at;
        self.was_believed
            && self.flown >= 2
            && self.is_in_flight()
            && unseen < LONGEST_LOB
            && self.motion.predicted(unseen).position().z > BELOW_GROUND
    }

    /// Notes that the detector has found it, in a frame whose depth has been taken in already.
    pub fn recognise(&mut self) {
        (self.is_recognised, self.recognitions) = (true, (self.recognitions + 1.0).min(5.0));
    }

    /// Whether any of its recent measurements was in the air.
    pub fn may_be_in_air(&self) -> bool {
        self.in_air > 0.3
    }

    /// Whether, now that it has ended, it seems to have been something in the air that was no ball in flight.
    pub fn was_false(&self) -> bool {
        self.in_air > 0.0
            && self.flown < HAS_FLOWN
            && !(self.was_believed && self.hits > IN_CLUTTER.0)
    }

    /// Whether it may take `measurement` at `time`. Where evidence is asked for, a detector's false boxes are kept apart from
    /// what is in the air. Only a ball that is being followed may do without a depth for a frame.
    pub fn admits(&self, time: f64, measurement: &LocatedBall) -> bool {
        let was_airborne = self.in_air > 0.0;
        let is_like = self.has_size_of(measurement, [LIKE_SIZE; 2]);
        self.support.is_none()
            || match measurement.is_airborne {
                _ if measurement.surroundings == Surroundings::Static => {
                    is_like && self.is_in_flight()
                }
                true => {
                    (was_airborne && is_like)
                        || (self.histogram.similarity(&measurement.histogram) > ALIKE
                            && time - self.seen_at < FOLLOWED)
                }
                false => !was_airborne || time - self.seen_at < FOLLOWED,
            }
    }

    /// Whether their lengths, or else their widths, differ by less than these `factors`.
    fn has_size_of(&self, measurement: &LocatedBall, factors: [f64; 2]) -> bool {
        let ratios = [self.radius / measurement.radius, self.width / measurement.width];
        ratios.into_iter().zip(factors).any(|(ratio, most)| ratio.max(1.0 / ratio) < most)
    }

    pub fn predicted(&self, time: f64) -> Self {
        let elapsed = time - self.seen_at;
        Self {
            motion: self.motion.predicted(elapsed),
            scale: self.scale.predicted(elapsed),
            seen_at: time,
            ..*self
        }
    }

    pub fn image_box(&self, view: &DepthView) -> Option<ImageBox> {
        let centre = view.intrinsics.project(view.in_camera(self.motion.position()))?;
        Some(ImageBox::around(
            Class::Ball,
            1.0,
            centre.map(|at| at as f32 + 0.5),
            self.scale.size(),
        ))
    }

    /// Whether it is well inside the image, with nothing in front of it, and near enough to show.
    pub fn should_be_seen(&self, view: &DepthView) -> bool {
        view.projection(self.motion.position(), 0.02).is_some_and(|projection| {
            let is_faint =
                self.radius * view.intrinsics.focal[0].abs() < SURELY_SEEN * projection.depth;
            !(is_faint && self.was_believed && self.support.is_some())
                && view
                    .reading(projection.column, projection.row)
                    .is_none_or(|depth| depth > 0.8 * projection.depth)
        })
    }

    pub fn absorb(
        &mut self,
        time: f64,
        measurement: &LocatedBall,
        evidence: Option<Evidence>,
        tracker: &TrackerSettings,
    ) {
        let is_passing = |evidence| evidence == Evidence::Stood && self.is_in_flight();
        let evidence = evidence.map(|own| if is_passing(own) { Evidence::Unclear } else { own });
        let is_steady =
            measurement.radius < STEADY_SIZE.0 || self.has_size_of(measurement, STEADY_SIZE.1);
        self.steady_hits = if is_steady { self.steady_hits.saturating_add(1) } else { 1 };
        *self = self.predicted(time);
        self.motion.update(measurement, tracker);
        self.scale.update(&measurement.image_box);
        (self.histogram, self.width, self.misses) = (measurement.histogram, measurement.width, 0.0);
        self.surroundings = measurement.surroundings;
        self.hits = self.hits.saturating_add(1);
        self.plain_hits = self.plain_hits.saturating_add(measurement.has_entered.into());
        self.in_air = 0.8 * self.in_air + f64::from(u8::from(measurement.is_airborne));
        self.is_recognised |= measurement.is_recognised;
        self.recognitions = 0.8 * self.recognitions
            + f64::from(u8::from(measurement.is_recognised && measurement.is_airborne));
        // Something long shows its whole length only now and then, as it tumbles.
        let growth = measurement.radius - self.radius;
        self.radius += growth * if growth > 0.0 { 0.5 } else { 0.15 };
        // A hand that swings gives evidence too, so a ball must give some more once it is clear of the body.
        let is_held = self.surroundings == Surroundings::Body && !self.was_believed;
        let most = if is_held { 1.0 } else { MOST_SUPPORT };
        self.support = self.support.zip(evidence).map(|(support, evidence)| {
            (support + support_of(measurement, evidence)).clamp(0.0, most)
        });
        self.flown = match self.motion.kind() {
            MotionKind::Flying => HAS_FLOWN.min(self.flown + 1),
            MotionKind::Carried if self.flown == HAS_FLOWN => HAS_FLOWN,
            _ => 0,
        };
    }
}
