//! One person through time: a Kalman filter at constant velocity over the ground, and whether they are known to walk.

use super::Survey;
use super::blobs::Blob;
use crate::geometry::{Bounds, Vec3, sqrt, square};
use crate::perception::motion_evidence::Place;
use crate::perception::settings::CloudSettings;
use crate::perception::tracking::{MotionFilter, Track};
use nalgebra::{Matrix2, Matrix4, Vector2, Vector4};

/// The radius and the least height that they are taken to have, m.
const RADIUS: f64 = 0.25;
const HEIGHT: f64 = 1.8;
/// The standard deviation of a velocity that has not been measured, m/s.
const ANY_VELOCITY: f64 = 2.0;
/// The spectral density of their acceleration (m²/s³), and that of their jerk in a forecast (m²/s⁵).
const ACCELERATION: f64 = 0.35;
const JERK: f64 = 2.0;
/// A blob at a greater squared Mahalanobis distance than the first shows that they have turned. One beyond the second is
/// someone else, unless it is within this distance, m.
const GATES: [f64; 2] = [11.0, 20.0];
const SURELY: f64 = 0.45;
/// No blob is theirs that is farther than this from where they should be, m.
const FARTHEST: f64 = 1.2;
/// They walk once they have come this far (m), with a speed of this many standard deviations, and so many looks have
/// shown their place empty before they came to it or after they left it.
const WALKING: (f64, f64, u32) = (0.15, 2.5, 2);
/// Nearer than this, so little of a person's height is in view that a thrown box looks the same, m.
const TOO_NEAR: f64 = 1.0;
/// They have been seen lately within this time, s.
pub(super) const LATELY: f64 = 0.3;
/// A track goes when its place has been seen empty for this long (s), or when it has been predicted for this far (m).
const ABSENT: f64 = 0.2;
const FARTHEST_UNSEEN: f64 = 5.0;

#[derive(Clone, Copy)]
pub(super) struct Walker {
    pub id: u32,
    /// Position and velocity at `seen_at`.
    mean: Vector4<f64>,
    covariance: Matrix4<f64>,
    pub seen_at: f64,
    pub height: f64,
    /// How many its last blob had.
    pub points: usize,
    /// Where and when it was first seen, or last stood.
    origin: (Place, f64),
    /// How many looks have given evidence of motion.
    proofs: u32,
    pub is_walking: bool,
    /// When it last had a walker's speed.
    moved_at: f64,
    /// For how long its place has been seen empty since it was last seen, s.
    pub absent_for: f64,
}

impl Walker {
    pub fn new(id: u32, time: f64, blob: &Blob) -> Self {
        let mut covariance = Matrix4::identity() * square(ANY_VELOCITY);
        covariance.fixed_view_mut::<2, 2>(0, 0).copy_from(&blob.covariance);
        Self {
            id,
            mean: blob.centre.push(0.0).push(0.0),
            covariance,
            seen_at: time,
            height: HEIGHT.max(blob.top),
            points: blob.points,
            origin: (blob.surface, time),
            proofs: 0,
            is_walking: false,
            moved_at: time,
            absent_for: 0.0,
        }
    }

    pub fn numbered(self, id: u32) -> Self {
        Self { id, ..self }
    }

    pub fn velocity(&self) -> Vector2<f64> {
        self.mean.fixed_rows::<2>(2).into()
    }

    pub fn position_at(&self, time: f64) -> Vector2<f64> {
        self.mean.xy() + self.velocity() * (time - self.seen_at)
    }

    pub fn bounds(&self) -> Bounds {
        let (centre, half) = (self.mean.xy(), Vector2::repeat(RADIUS));
        Bounds { min: (centre - half).push(0.0), max: (centre + half).push(self.height) }
    }

    /// The standard deviation of the position (0) or of the velocity (2), along each axis.
    fn deviation(&self, at: usize) -> f64 {
        sqrt(self.covariance.fixed_view::<2, 2>(at, at).trace() / 2.0)
    }

    pub fn track(&self) -> Track {
        let prior = [
            (self.mean.xy().push(self.height / 2.0), self.deviation(0)),
            (self.velocity().push(0.0), self.deviation(2)),
            (Vec3::zeros(), 0.0),
        ];
        Track {
            id: self.id,
            filter: MotionFilter::new(prior, JERK),
            seen_at: self.seen_at,
            radius: RADIUS,
            height: self.height,
            is_thrown: false,
            has_velocity: true,
        }
    }

    pub fn predicted(&self, time: f64) -> Self {
        let t = time - self.seen_at;
        let transition = Matrix2::new(1.0, t, 0.0, 1.0).kronecker(&Matrix2::identity());
        let noise = Matrix2::new(t * t / 3.0, t / 2.0, t / 2.0, 1.0) * (t.abs() * ACCELERATION);
        Self {
            mean: transition * self.mean,
            covariance: transition * self.covariance * transition.transpose()
                + noise.kronecker(&Matrix2::identity()),
            seen_at: time,
            ..*self
        }
    }

    /// The squared Mahalanobis distance of a blob's `centre`, and the inverse of the covariance of that innovation.
    fn innovation(&self, centre: Vector2<f64>, noise: &Matrix2<f64>) -> (f64, Matrix2<f64>) {
        let inverse =
            (self.covariance.fixed_view::<2, 2>(0, 0) + noise).try_inverse().unwrap_or_default();
        let offset = centre - self.mean.xy();
        (offset.dot(&(inverse * offset)), inverse)
    }

    /// How unlikely it is that `blob` is this person, who has been predicted to its time. `None` if it cannot be.
    pub fn misfit(&self, blob: &Blob) -> Option<f64> {
        let off = (blob.centre - self.mean.xy()).norm();
        let (distance, inverse) =
            (off < FARTHEST).then(|| self.innovation(blob.centre, &blob.covariance))?;
        (distance < GATES[1] || off < SURELY)
            .then(|| distance.min(GATES[1]) - libm::log(inverse.determinant()))
    }

    /// Takes in a blob, which may be `shared` with someone else.
    pub fn absorb(
        &mut self,
        blob: &Blob,
        is_shared: bool,
        survey: &Survey,
        settings: &CloudSettings,
    ) {
        let time = survey.time.max(self.seen_at);
        let centre = blob.centre + self.velocity() * (time - survey.time);
        let noise =
            blob.covariance + Matrix2::identity() * if is_shared { square(0.25) } else { 0.0 };
        if self.predicted(time).innovation(centre, &noise).0 > GATES[0] {
            // They turned a little before the last look, and that look missed most of it.
            self.covariance += Matrix2::new(0.004, 0.04, 0.04, 0.8).kronecker(&Matrix2::identity());
        }
        *self = self.predicted(time);
        let gain = self.covariance.fixed_columns::<2>(0) * self.innovation(centre, &noise).1;
        self.mean += gain * (centre - self.mean.xy());
        self.covariance -= gain * self.covariance.fixed_rows::<2>(0);
        (self.absent_for, self.points, self.height) = (0.0, blob.points, self.height.max(blob.top));
        self.judge_motion(blob, survey, settings);
    }

    /// A still thing's blob shifts as it is uncovered, or as the poses err. Only what moves comes into empty space, or
    /// leaves it.
    fn judge_motion(&mut self, blob: &Blob, survey: &Survey, settings: &CloudSettings) {
        let (speed, (origin, since)) = (self.velocity().norm(), self.origin);
        if speed > settings.moving_speed {
            self.moved_at = survey.time;
        } else if survey.time - self.moved_at
            > if self.is_walking { settings.settle_time } else { LATELY }
        {
            (self.is_walking, self.proofs, self.origin) = (false, 0, (blob.surface, survey.time));
        }
        let is_too_near = (blob.centre - survey.origin.xy()).norm() < TOO_NEAR;
        if self.is_walking || speed <= settings.moving_speed || is_too_near {
            return;
        }
        let views = (survey.views)(blob.surface.position);
        let has_moved = (views.was_empty(blob.surface)
            || (survey.views)(origin.position).is_empty(origin, since))
            && !views.has_long_stood(blob.surface);
        self.proofs = if has_moved { self.proofs + 1 } else { self.proofs.saturating_sub(1) };
        self.is_walking = self.proofs >= WALKING.2
            && speed > WALKING.1 * self.deviation(2)
            && (blob.surface.position - origin.position).xy().norm() > WALKING.0;
    }

    pub fn is_kept(&self, time: f64, settings: &CloudSettings) -> bool {
        let unseen = time - self.seen_at;
        let memory = settings.out_of_view.min(FARTHEST_UNSEEN / self.velocity().norm().max(1.0));
        unseen < LATELY || (self.is_walking && self.absent_for < ABSENT && unseen < memory)
    }
}
