//! The steps that led to a plan, for someone who wants to watch them.
//!
//! Nothing is recorded in flight. The planner keeps the inputs of its last optimisation, and runs it again when
//! it is asked. The same inputs give the same iterations.

use super::corridor::Corridor;
use super::lbfgs::StopCriteria;
use super::limits::Limits;
use super::optimiser::Optimiser;
use super::penalties::{Encounter, Objective, Penalties, Weights};
use super::trajectory::Trajectory;
use crate::geometry::{Kinematics, to_array};
use crate::types::Selection;
use alloc::vec::Vec;
use arrayvec::ArrayVec;

/// How a plan was made; see [`Pilot::plan_trace`](crate::Pilot::plan_trace).
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct PlanTrace {
    /// The edge into each node that the search expanded, in order.
    pub expansions: Vec<[[f64; 3]; 3]>,
    /// The first guess of each round, and then each step that it accepted.
    pub iterations: Vec<OptimiserIteration>,
    /// Each round of a method that chooses among candidates, and last the gaze's choice if that made one.
    pub selections: Vec<Selection>,
}

impl PlanTrace {
    pub(crate) fn of_selections(selections: Vec<Selection>) -> Self {
        Self { selections, ..Self::default() }
    }
}

/// One iterate of the optimiser.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct OptimiserIteration {
    /// From 0. Each round makes heavier the penalty that failed the check in the one before.
    pub round: usize,
    /// Points along the trajectory, m.
    pub path: Vec<[f64; 3]>,
    /// The trajectory's duration, s.
    pub duration: f64,
    /// Named terms, whose sum is the cost.
    pub costs: Vec<(&'static str, f64)>,
}

/// What an optimisation needs, beside the corridor and the encounters.
#[derive(Clone)]
pub(super) struct OptimisationInputs {
    pub start: Kinematics,
    pub time_to_stop: f64,
    pub limits: Limits,
    pub objective: Objective,
    pub rounds: ArrayVec<Weights, 8>,
}

impl OptimisationInputs {
    pub fn iterations(
        &self,
        corridor: &Corridor,
        encounters: &[Encounter],
        stop: StopCriteria,
    ) -> Vec<OptimiserIteration> {
        let (mut optimiser, mut iterations) = (Optimiser::default(), Vec::new());
        optimiser.begin(&self.start, corridor, self.time_to_stop);
        let penalties = |objective, weights| {
            Penalties::new(objective, weights, &self.limits, corridor, encounters)
        };
        let plain = Objective { cruise_speed: None, ..self.objective };
        for (round, &weights) in self.rounds.iter().enumerate() {
            let whole = penalties(self.objective, weights);
            let mut note = |trajectory: &Trajectory, cost: f64| {
                let with = |objective, weights| {
                    penalties(objective, weights).evaluate(trajectory, &mut Vec::new())
                };
                let (none, time) = (Weights::NONE, with(plain, Weights::NONE));
                iterations.push(OptimiserIteration {
                    round,
                    path: trajectory.line_from(0.0).map(to_array).collect(),
                    duration: trajectory.duration(),
                    costs: alloc::vec![
                        ("Jerk", cost - with(self.objective, weights)),
                        ("Time", time),
                        (
                            "Speed",
                            with(self.objective, Weights { speed: weights.speed, ..none }) - time,
                        ),
                        (
                            "Thrust and tilt",
                            with(plain, Weights { acceleration: weights.acceleration, ..none })
                                - time,
                        ),
                        (
                            "Corridor",
                            with(plain, Weights { corridor: weights.corridor, ..none }) - time,
                        ),
                        (
                            "Moving things",
                            with(plain, Weights { moving: weights.moving, ..none }) - time,
                        ),
                    ],
                });
            };
            optimiser.improve(&whole, self.objective.time_weight, stop, Some(&mut note));
        }
        iterations
    }
}
