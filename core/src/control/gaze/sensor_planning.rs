//! Chooses where to look, by weighing five objectives over every direction.
//!
//! Chen, Dong, Sheng, Zhu and Ding, "Bio-inspired Obstacle Avoidance for Flying Robots with Active Sensing",
//! 2020 (<https://arxiv.org/abs/2010.04977>), Eq. 4-11. The fourth objective there is the freshness of the
//! view's middle alone. That is 1 all across the view, so with their weights no small turn pays and the head
//! never scans. Here it is the mean over the view.

use super::freshness::{Freshness, RESOLUTION};
use super::{GazeInput, HeadSettings};
use crate::geometry::{Vec3, bearing, horizontal, square, wrapped};
use crate::types::TRACKS;
use arrayvec::ArrayVec;
use core::ops::RangeInclusive;

/// The share of the view in which a thing counts as seen. At the very edge half of it is cut off.
const USEFUL_VIEW: f64 = 0.75;

pub(crate) struct SensorPlanner<'a> {
    pub input: &'a GazeInput<'a>,
    pub freshness: &'a Freshness,
    pub settings: &'a HeadSettings,
    pub half_view: f64,
}

impl SensorPlanner<'_> {
    /// The best angle within `range`, which holds the `last` choice. At angle 0 the camera looks
    /// along `zero`.
    pub fn best(&self, zero: f64, last: f64, range: RangeInclusive<f64>) -> f64 {
        let (interests, travel) = (self.interests(), self.travel());
        let ahead =
            (bearing(travel), (2.0 * travel.norm()).min(1.0) / self.settings.flank.to_radians());
        let cost = |angle: f64| {
            let missed =
                interests.iter().map(|(way, weight)| weight * self.outside(zero + angle - way));
            missed.sum::<f64>() - self.settings.explore_weight * self.staleness(zero + angle, ahead)
                + self.settings.steady_weight * square(angle - last)
        };
        let most = ((range.end() - range.start()) / RESOLUTION) as i32;
        let angles = (-most..=most).map(|step| last + f64::from(step) * RESOLUTION);
        let costs = angles.filter(|angle| range.contains(angle)).map(|angle| (cost(angle), angle));
        costs.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(last, |best| best.1)
    }

    /// The directions of the goal, of travel and of each moving thing, with what it costs to miss them.
    fn interests(&self) -> ArrayVec<(f64, f64), { TRACKS + 2 }> {
        let GazeInput { state, goal, forecasts, .. } = self.input;
        let stale = |way: f64, weight: f64| (way, weight * (1.0 - self.freshness.of(way)));
        let (to_goal, travel) = (horizontal(goal - state.position), self.travel());
        let goal_weight = if to_goal.norm() > 0.3 { self.settings.goal_weight } else { 0.0 };
        let movers = forecasts.iter().take(TRACKS).map(|mover| {
            let offset = horizontal(mover.position(0.0) - state.position);
            let urgency = (mover.velocity(0.0) - state.velocity).norm() / offset.norm().max(0.3);
            stale(bearing(offset), self.settings.mover_weight * urgency)
        });
        let ahead = stale(bearing(travel), self.settings.velocity_weight * travel.norm_squared());
        movers.chain([ahead, stale(bearing(to_goal), goal_weight)]).collect()
    }

    /// The penalty on a direction that is this far from the middle of the view (Eq. 6).
    fn outside(&self, angle: f64) -> f64 {
        (square(wrapped(angle)) - square(USEFUL_VIEW * self.half_view)).max(0.0)
    }

    /// The mean staleness of a view, in which each direction counts as it is near the way ahead.
    fn staleness(&self, looking: f64, (ahead, narrowing): (f64, f64)) -> f64 {
        let each_side = (USEFUL_VIEW * self.half_view / RESOLUTION) as i32 + 1;
        let directions =
            (-each_side..=each_side).map(|step| looking + f64::from(step) * RESOLUTION);
        let worth = |way: f64| {
            (1.0 - self.freshness.of(way))
                / (1.0 + square(square(narrowing * wrapped(way - ahead))))
        };
        directions.map(worth).sum::<f64>() / f64::from(2 * each_side + 1)
    }

    fn travel(&self) -> Vec3 {
        horizontal(self.input.intent.unwrap_or(self.input.state.velocity))
    }
}
