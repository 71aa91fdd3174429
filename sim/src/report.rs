//! How a flight went.

use jink_core::Timings;
use serde::{Deserialize, Serialize};
use std::fmt;

/// The verdict on a flight. The worst thing that happened decides it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub enum Outcome {
    /// The task was done, and nothing came too near.
    Success,
    /// A ball's centre came within 0.4 m of the vehicle's.
    NearMiss,
    /// The vehicle touched something, or the ground.
    Collision,
    /// The goal was not reached in time.
    Timeout,
    /// A ball that was to be caught never came within 0.3 m.
    Missed,
    /// The person who was to be followed got over 10 m away.
    Lost,
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Success => "success",
            Self::NearMiss => "near_miss",
            Self::Collision => "collision",
            Self::Timeout => "timeout",
            Self::Missed => "missed",
            Self::Lost => "lost",
        })
    }
}

/// The score of one flight. All but its timings are the same on every machine.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Report {
    /// The verdict.
    pub outcome: Outcome,
    /// The verdict as a sentence, with its numbers.
    pub summary: String,
    /// The least distance from the vehicle's centre to a ball's centre or a walker's axis, m.
    pub min_distance: Option<f64>,
    /// The least distance from the vehicle's centre to a static obstacle, m.
    pub min_clearance: Option<f64>,
    /// When the last goal was reached or the last ball caught, or else when the flight ended, s.
    pub flight_time: f64,
    /// How many goals were reached.
    pub goals_reached: usize,
    /// How many the pilot was given. It gets each when it has reached the one before.
    pub goals_given: usize,
    /// Whether it touched something that stands still: an obstacle, the ground or the ceiling.
    #[serde(default)]
    pub hit_scenery: bool,
    /// How many balls were caught, if that was the task.
    pub balls_caught: Option<usize>,
    /// Why the pilot let a ball go, if it did.
    pub declined: Option<String>,
    /// For a flight among balls: whether it cleared them, or some command could have from the moment at
    /// which the one that it failed on could first be sensed. Only
    /// [`run_with_feasibility`](crate::Simulation::run_with_feasibility) works it out.
    pub avoidable: Option<bool>,
    /// The integral of the size of the acceleration, m/s.
    pub effort: f64,
    /// m/s.
    pub top_speed: f64,
    /// In a follow: the share of the time, from when the pilot first saw someone, in which it knew
    /// where they were to 0.5 m across its line of sight and 0.75 m along it.
    pub on_target: Option<f64>,
    /// For a method with no position loop: how far the acceleration was from the intended one (RMS), m/s².
    pub acceleration_error: Option<f64>,
    /// How many plans the pilot tried to make.
    pub replans: u32,
    /// What it did when one was rejected.
    pub fallbacks: Fallbacks,
    /// Each thing that the pilot warned of.
    pub warnings: Vec<String>,
    /// A hash of every bit of the vehicle's path. Two flights with the same one were identical.
    pub digest: String,
    /// What planning cost, if the simulation was given a clock.
    pub timings: PlanTimings,
    /// The cost of each plan.
    #[serde(skip)]
    pub(crate) plans: Vec<PlanRecord>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct PlanRecord {
    pub timings: Timings,
    pub was_against_threat: bool,
}

/// How many rejected plans led to each fallback.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Fallbacks {
    /// The plan before was kept.
    pub last_good_plan: u32,
    /// A command was held to get away.
    pub evasion: u32,
    /// The vehicle braked.
    pub braking: u32,
}

/// The cost of planning over many plans, in milliseconds. Each is zero if there were none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct PlanTimings {
    /// The median of a whole replan.
    pub replan_median_ms: f64,
    /// Its 99th percentile.
    pub replan_p99_ms: f64,
    /// The median of the replans that a threat set off.
    pub dodge_median_ms: f64,
    /// The median of the search.
    pub search_ms: f64,
    /// The median of the corridor.
    pub corridor_ms: f64,
    /// The median of the optimiser.
    pub optimise_ms: f64,
    /// The median of the check.
    pub check_ms: f64,
    /// The median of the pilot's time from a depth frame to the setpoint that follows it, in one flight.
    #[serde(default)]
    pub frame_median_ms: f64,
    /// Its 99th percentile.
    #[serde(default)]
    pub frame_p99_ms: f64,
}

impl PlanTimings {
    pub(crate) fn of<'a>(plans: impl Iterator<Item = &'a PlanRecord> + Clone) -> Self {
        let of = |share, episode: fn(&Timings) -> f64| {
            quantile(plans.clone().map(|plan| episode(&plan.timings)), share)
        };
        let dodges = plans.clone().filter(|plan| plan.was_against_threat);
        Self {
            replan_median_ms: of(0.5, Timings::total_ms),
            replan_p99_ms: of(0.99, Timings::total_ms),
            dodge_median_ms: quantile(dodges.map(|plan| plan.timings.total_ms()), 0.5),
            search_ms: of(0.5, |timings| timings.search_ms),
            corridor_ms: of(0.5, |timings| timings.corridor_ms),
            optimise_ms: of(0.5, |timings| timings.optimise_ms),
            check_ms: of(0.5, |timings| timings.check_ms),
            ..Self::default()
        }
    }

    pub(crate) fn with_frames(self, costs: &[f64]) -> Self {
        let [frame_median_ms, frame_p99_ms] =
            [0.5, 0.99].map(|share| quantile(costs.iter().copied(), share));
        Self { frame_median_ms, frame_p99_ms, ..self }
    }
}

fn quantile(values: impl Iterator<Item = f64>, share: f64) -> f64 {
    let mut values: Vec<f64> = values.collect();
    values.sort_unstable_by(f64::total_cmp);
    values.get((values.len() as f64 * share) as usize).copied().unwrap_or(0.0)
}
