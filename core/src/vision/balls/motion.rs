//! How a ball moves: 3D-SORT's first Kalman filter, at constant acceleration (Eq. 3-5).
//!
//! One tuning cannot suit a ball that lies still, one that flies and one that is waved about, and
//! depth is so noisy that a ball at rest seems to leap. So there is a filter for each, and the one
//! that has lately explained the sightings best speaks for the track.

use super::BallSettings;
use super::locate::Sighting;
use crate::math::{GRAVITY, Vec3};
use crate::perception::{MotionFilter, SpatialFilter, TrackerSettings};

/// The share of the evidence so far that is kept at each sighting.
const RECALL: f64 = 0.75;
/// The most that one sighting can count against a filter, as twice a log-likelihood.
const WORST_MISFIT: f64 = 30.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Manner {
    Still,
    Flying,
    Carried,
}

#[derive(Clone, Copy)]
struct Hypothesis {
    manner: Manner,
    filter: SpatialFilter,
    /// Twice the negative log of its probability, up to a constant.
    doubt: f64,
}

#[derive(Clone, Copy)]
pub(super) struct Motion([Hypothesis; 3]);

impl Motion {
    pub fn new(first: &Sighting, balls: &BallSettings, tracker: &TrackerSettings) -> Self {
        let (none, approach) = (Vec3::zeros(), -first.bearing * balls.approach_speed);
        let start = |manner, velocity, acceleration, jerk, doubt| {
            let filter =
                SpatialFilter::new(first.position, first.covariance, velocity, acceleration, jerk);
            Hypothesis { manner, filter, doubt }
        };
        Self([
            start(Manner::Still, (none, 0.03), (none, 0.05), 0.01, 0.0),
            start(
                Manner::Flying,
                (approach, 6.0),
                (GRAVITY, tracker.thrown_acceleration),
                tracker.thrown_jerk,
                0.0,
            ),
            start(Manner::Carried, (none, 4.0), (none, 15.0), balls.carried_jerk, 6.0),
        ])
    }

    fn best(&self) -> &Hypothesis {
        self.0
            .iter()
            .fold(&self.0[0], |best, other| if other.doubt < best.doubt { other } else { best })
    }

    pub fn manner(&self) -> Manner {
        self.best().manner
    }

    pub fn position(&self) -> Vec3 {
        self.best().filter.position()
    }

    /// For the planner. A hand's acceleration does not last, so that is left out.
    pub fn belief(&self) -> MotionFilter {
        let belief = self.best().filter.isotropic();
        if self.manner() == Manner::Flying { belief } else { belief.coasting() }
    }

    pub fn predicted(&self, elapsed: f64) -> Self {
        Self(self.0.map(|old| Hypothesis { filter: old.filter.predicted(elapsed), ..old }))
    }

    /// How unlikely `sighting` is under the filter that it suits best; `None` outside all their gates.
    pub fn misfit(&self, sighting: &Sighting, gate: f64) -> Option<f64> {
        let least_doubt = self.best().doubt;
        let within_gate = self.0.iter().filter_map(|hypothesis| {
            let fit = hypothesis.filter.fit(sighting.position, &sighting.covariance);
            (fit.squared_distance <= gate * gate)
                .then(|| fit.misfit() + hypothesis.doubt - least_doubt)
        });
        within_gate.reduce(f64::min)
    }

    pub fn update(&mut self, sighting: &Sighting, tracker: &TrackerSettings) {
        let fits = self
            .0
            .each_mut()
            .map(|hypothesis| hypothesis.filter.update(sighting.position, &sighting.covariance));
        let least = fits.iter().map(|fit| fit.misfit()).fold(f64::INFINITY, f64::min);
        let carried = self.0[2].filter;
        for (hypothesis, fit) in self.0.iter_mut().zip(fits) {
            hypothesis.doubt = RECALL * hypothesis.doubt + (fit.misfit() - least).min(WORST_MISFIT);
            // One that has been refuted starts again, in case the ball has just been let go or put down.
            let (velocity, acceleration) = match hypothesis.manner {
                _ if fit.squared_distance <= tracker.gate * tracker.gate => continue,
                Manner::Still => (Some((Vec3::zeros(), 0.03)), (Vec3::zeros(), 0.05)),
                Manner::Flying => (None, (GRAVITY, tracker.thrown_acceleration)),
                Manner::Carried => continue,
            };
            hypothesis.filter.restart_from(&carried, velocity, acceleration);
        }
    }
}
