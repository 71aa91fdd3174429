//! How a ball moves: 3D-SORT's first Kalman filter, at constant acceleration (Eq. 3-5).
//!
//! One tuning cannot suit a ball that lies still, one that flies and one that is waved about, and depth is so
//! noisy that a ball at rest seems to leap. So each track has a filter for each of the three. The one that has
//! lately explained the measurements best gives the track's state.
//!
//! Lu, Chen and Lu, "Perception and Avoidance of Multiple Small Fast Moving Objects for Quadrotors with Only
//! Low-cost RGBD Camera", 2022 (<https://doi.org/10.1109/LRA.2022.3205114>), section III-B.

use crate::geometry::{GRAVITY, Vec3};
use crate::perception::detection::LocatedBall;
use crate::perception::settings::{BallSettings, TrackerSettings};
use crate::perception::tracking::anisotropic_kalman::AnisotropicFilter;
use crate::perception::tracking::kalman::MotionFilter;

/// The share of the evidence so far that is kept at each measurement.
const FORGETTING_FACTOR: f64 = 0.75;
/// The most that one measurement can count against a filter, as twice a log-likelihood.
const WORST_MISFIT: f64 = 30.0;
/// What it counts against lying still, to have appeared in empty space.
const HAS_APPEARED: f64 = 14.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum MotionKind {
    Still,
    Flying,
    Carried,
}

#[derive(Clone, Copy)]
struct MotionModel {
    kind: MotionKind,
    filter: AnisotropicFilter,
    /// Twice the negative log of its probability, up to a constant.
    cost: f64,
}

#[derive(Clone, Copy)]
pub(crate) struct MotionModels([MotionModel; 3]);

impl MotionModels {
    pub fn new(first: &LocatedBall, balls: &BallSettings, tracker: &TrackerSettings) -> Self {
        let (none, approach) = (Vec3::zeros(), -first.bearing * balls.approach_speed);
        let start = |kind, velocity, acceleration, jerk, cost| {
            let filter = AnisotropicFilter::new(
                first.position,
                first.covariance,
                velocity,
                acceleration,
                jerk,
            );
            MotionModel { kind, filter, cost }
        };
        Self([
            start(MotionKind::Still, (none, 0.03), (none, 0.05), 0.01, 0.0),
            start(
                MotionKind::Flying,
                (approach, 6.0),
                (GRAVITY, tracker.thrown_acceleration),
                tracker.thrown_jerk,
                0.0,
            ),
            start(MotionKind::Carried, (none, 4.0), (none, 15.0), balls.carried_jerk, 6.0),
        ])
    }

    /// For something that was not there a moment ago. At a high frame rate its first few steps are lost in the noise.
    pub fn doubt_stillness(&mut self) {
        self.0[0].cost += HAS_APPEARED;
    }

    fn best(&self) -> &MotionModel {
        self.0
            .iter()
            .fold(&self.0[0], |best, other| if other.cost < best.cost { other } else { best })
    }

    pub fn kind(&self) -> MotionKind {
        self.best().kind
    }

    pub fn position(&self) -> Vec3 {
        self.best().filter.position()
    }

    pub fn velocity(&self) -> Vec3 {
        self.best().filter.isotropic().velocity()
    }

    /// For the planner. A hand's acceleration does not last, so that is left out.
    pub fn belief(&self) -> MotionFilter {
        let belief = self.best().filter.isotropic();
        if self.kind() == MotionKind::Flying { belief } else { belief.coasting() }
    }

    pub fn predicted(&self, elapsed: f64) -> Self {
        Self(self.0.map(|old| MotionModel { filter: old.filter.predicted(elapsed), ..old }))
    }

    /// How unlikely `measurement` is under the filter that it suits best; `None` outside all their gates.
    pub fn misfit(&self, measurement: &LocatedBall, gate: f64) -> Option<f64> {
        let least_cost = self.best().cost;
        let within_gate = self.0.iter().filter_map(|hypothesis| {
            let fit = hypothesis.filter.fit(measurement.position, &measurement.covariance);
            (fit.squared_distance <= gate * gate)
                .then(|| fit.misfit() + hypothesis.cost - least_cost)
        });
        within_gate.reduce(f64::min)
    }

    pub fn update(&mut self, measurement: &LocatedBall, tracker: &TrackerSettings) {
        let fits = self.0.each_mut().map(|hypothesis| {
            hypothesis.filter.update(measurement.position, &measurement.covariance)
        });
        let least = fits.iter().map(|fit| fit.misfit()).fold(f64::INFINITY, f64::min);
        let carried = self.0[2].filter;
        for (hypothesis, fit) in self.0.iter_mut().zip(fits) {
            hypothesis.cost =
                FORGETTING_FACTOR * hypothesis.cost + (fit.misfit() - least).min(WORST_MISFIT);
            // One that has been refuted starts again, in case the ball has just been let go or put down.
            let (velocity, acceleration) = match hypothesis.kind {
                _ if fit.squared_distance <= tracker.gate * tracker.gate => continue,
                MotionKind::Still => (Some((Vec3::zeros(), 0.03)), (Vec3::zeros(), 0.05)),
                MotionKind::Flying => (None, (GRAVITY, tracker.thrown_acceleration)),
                MotionKind::Carried => continue,
            };
            hypothesis.filter.restart_from(&carried, velocity, acceleration);
        }
    }
}
