//! Chooses where to look, by weighing five objectives over every direction.
//!
//! Chen, Dong, Sheng, Zhu and Ding, "Bio-inspired Obstacle Avoidance for Flying Robots with Active Sensing",
//! 2020 (<https://arxiv.org/abs/2010.04977>), Eq. 4-11. The fourth objective there is the freshness of the
//! view's middle alone. That is 1 all across the view, so with their weights no small turn pays and the head
//! never scans. Here it is the mean over the view.

use super::freshness::{Freshness, RESOLUTION};
use super::{GazeInput, HeadSettings};
use crate::geometry::{Vec3, bearing, heading_vector, horizontal, square, to_array, wrapped};
use crate::types::{Candidate, Selection, TRACKS};
use alloc::vec;
use arrayvec::ArrayVec;
use core::ops::RangeInclusive;

/// The share of the view in which a thing counts as seen. At the very edge half of it is cut off.
const USEFUL_VIEW: f64 = 0.75;
const TERMS: [&str; 5] = ["Moving things", "Way ahead", "Goal", "Stale directions", "Turning"];

/// The angles that may be chosen, and what there is to see from them. It is kept, so that the choice can be shown.
#[derive(Clone)]
pub(super) struct GazeProblem {
    /// At angle 0 the camera looks along this, rad.
    zero: f64,
    /// The last choice, which is within the range.
    last: f64,
    range: RangeInclusive<f64>,
    /// The directions of each moving thing, then of travel and of the goal, with what it costs to miss them.
    interests: ArrayVec<(f64, f64), { TRACKS + 2 }>,
    /// The direction of travel, and how fast the worth of a direction falls off from there.
    ahead: (f64, f64),
    half_view: f64,
}

pub(super) struct SensorPlanner<'a> {
    pub freshness: &'a Freshness,
    pub settings: &'a HeadSettings,
}

impl SensorPlanner<'_> {
    pub fn problem(
        &self,
        input: &GazeInput,
        half_view: f64,
        [zero, last]: [f64; 2],
        range: RangeInclusive<f64>,
    ) -> GazeProblem {
        let GazeInput { state, goal, forecasts, intent, .. } = input;
        let stale = |way: f64, weight: f64| (way, weight * (1.0 - self.freshness.of(way)));
        let (to_goal, travel) =
            (horizontal(goal - state.position), horizontal(intent.unwrap_or(state.velocity)));
        let goal_weight = if to_goal.norm() > 0.3 { self.settings.goal_weight } else { 0.0 };
        let movers = forecasts.iter().take(TRACKS).map(|mover| {
            let offset = horizontal(mover.position(0.0) - state.position);
            let urgency = (mover.velocity(0.0) - state.velocity).norm() / offset.norm().max(0.3);
            stale(bearing(offset), self.settings.mover_weight * urgency)
        });
        let along = stale(bearing(travel), self.settings.velocity_weight * travel.norm_squared());
        let interests = movers.chain([along, stale(bearing(to_goal), goal_weight)]).collect();
        let narrowing = (2.0 * travel.norm()).min(1.0) / self.settings.flank.to_radians();
        GazeProblem { zero, last, range, interests, ahead: (bearing(travel), narrowing), half_view }
    }

    pub fn best(&self, problem: &GazeProblem) -> f64 {
        let costs = problem.angles().map(|angle| (self.cost(problem, angle), angle));
        costs.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(problem.last, |best| best.1)
    }

    fn cost(&self, problem: &GazeProblem, angle: f64) -> f64 {
        self.terms(problem, angle).iter().sum()
    }

    /// The five objectives, in the order of [`TERMS`].
    pub fn terms(&self, problem: &GazeProblem, angle: f64) -> [f64; 5] {
        let looking = problem.zero + angle;
        let missed = |&(way, weight): &(f64, f64)| weight * problem.outside(looking - way);
        let (movers, others) = problem.interests.split_at(problem.interests.len() - 2);
        [
            movers.iter().map(missed).sum(),
            missed(&others[0]),
            missed(&others[1]),
            -self.settings.explore_weight * problem.staleness(looking, self.freshness),
            self.settings.steady_weight * square(angle - problem.last),
        ]
    }

    /// Every angle as a ray from `position`, of which the one that is `chosen` won.
    pub fn trace(&self, problem: &GazeProblem, chosen: f64, position: Vec3) -> Selection {
        let candidate = |angle: f64| {
            let (way, is_chosen) = (problem.zero + angle, angle == chosen);
            Candidate {
                path: [1.0, 2.5].map(|far| to_array(position + heading_vector(way) * far)).into(),
                cost: Some(self.cost(problem, angle)),
                terms: TERMS.into_iter().zip(self.terms(problem, angle)).collect(),
                values: vec![
                    ("Turn to the left", (angle - problem.last).to_degrees(), "°"),
                    ("Freshness", 100.0 * self.freshness.of(way), "%"),
                ],
                note: if is_chosen { "It is the cheapest." } else { "It is not the cheapest." }
                    .into(),
                ..Candidate::default()
            }
        };
        Selection {
            stage: "Gaze",
            note: "The camera turns to the cheapest direction. Leaving a moving thing, the way ahead or the goal out of view has a cost, and so has turning. Seeing stale directions is a reward.".into(),
            unit: "",
            candidates: problem.angles().map(candidate).collect(),
            chosen: problem.angles().position(|angle| angle == chosen),
            drawings: vec![self.freshness.drawing(position)],
        }
    }
}

impl GazeProblem {
    fn angles(&self) -> impl Iterator<Item = f64> {
        let most = ((self.range.end() - self.range.start()) / RESOLUTION) as i32;
        let angles = (-most..=most).map(|step| self.last + f64::from(step) * RESOLUTION);
        angles.filter(|angle| self.range.contains(angle))
    }

    /// The penalty on a direction that is this far from the middle of the view (Eq. 6).
    fn outside(&self, angle: f64) -> f64 {
        (square(wrapped(angle)) - square(USEFUL_VIEW * self.half_view)).max(0.0)
    }

    /// The mean staleness of a view, in which each direction counts as it is near the way ahead.
    fn staleness(&self, looking: f64, freshness: &Freshness) -> f64 {
        let (ahead, narrowing) = self.ahead;
        let each_side = (USEFUL_VIEW * self.half_view / RESOLUTION) as i32 + 1;
        let directions =
            (-each_side..=each_side).map(|step| looking + f64::from(step) * RESOLUTION);
        let worth = |way: f64| {
            (1.0 - freshness.of(way)) / (1.0 + square(square(narrowing * wrapped(way - ahead))))
        };
        directions.map(worth).sum::<f64>() / f64::from(2 * each_side + 1)
    }
}
