//! The physics filter, fed one sighting at a time, each with its own uncertainty.

use super::physics::{Filter, VELOCITY, World};
use super::{BallFlight, BallModel, Law};
use crate::math::{sqrt, square};
use crate::perception::{BallSighting, Fit, correct};

#[derive(Clone, Copy)]
pub(crate) struct LiveFilter {
    filter: Filter,
    world: World,
    time: f64,
}

impl LiveFilter {
    /// For a ball over the ground, which is at zero.
    pub fn new(first: &BallSighting, ball: &BallModel) -> Self {
        let velocity = first.velocity.unwrap_or_default().0;
        let mut filter = Filter::new(first.position, velocity, &first.covariance, ball);
        if let Some((_, deviation)) = first.velocity {
            filter
                .covariance
                .fixed_view_mut::<3, 3>(VELOCITY, VELOCITY)
                .fill_diagonal(square(deviation));
        }
        Self { filter, world: World::new(ball, 0.0), time: first.time }
    }

    /// The belief once it has taken in `sighting`, and how well that had been foreseen.
    pub fn with(&self, sighting: &BallSighting) -> (Self, Fit) {
        let mut filter = self.filter.predicted(sighting.time - self.time, &self.world);
        let fit = correct(
            &mut filter.mean,
            &mut filter.covariance,
            sighting.position,
            &sighting.covariance,
        );
        (Self { filter, time: sighting.time, ..*self }, fit)
    }

    pub fn flight(&self) -> BallFlight {
        BallFlight { time: self.time, law: Law::Physics(self.filter.mean, self.world) }
    }

    /// How far off its velocity may be (1 σ), m/s.
    pub fn velocity_error(&self) -> f64 {
        sqrt(self.filter.covariance.fixed_view::<3, 3>(VELOCITY, VELOCITY).trace())
    }
}
