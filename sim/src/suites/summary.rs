//! The statistics of many flights.

use crate::report::{Outcome, PlanTimings, Report};
use jink_core::Warning;

/// How one method did over the trials of one cell.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Summary {
    /// How many were flown.
    pub trials: usize,
    /// How many ended in `success`.
    pub successes: usize,
    /// How many ended in `near_miss`.
    pub near_misses: usize,
    /// How many ended in `collision`.
    pub collisions: usize,
    /// In how many of those the vehicle touched something that stands still.
    pub scenery_hits: usize,
    /// In how many the pilot gave its goal up, and said so.
    pub gave_up: usize,
    /// How many ended in `timeout`.
    pub timeouts: usize,
    /// How many ended in `missed`.
    pub misses: usize,
    /// How many ended in `lost`.
    pub losses: usize,
    /// How many goals were reached, over all the trials.
    pub goals_reached: usize,
    /// How many were given.
    pub goals_given: usize,
    /// More about the catches, if they were that.
    #[serde(flatten)]
    pub catches: Option<Catches>,
    /// Successes over trials, from 0 to 1.
    pub success_rate: f64,
    /// The 95% Wilson interval of that rate.
    pub interval: [f64; 2],
    /// Of how many the [feasibility search](Report::avoidable) says that the balls could be cleared, if it was used.
    pub avoidable: Option<usize>,
    /// Successes over those, from 0 to 1.
    pub share_of_avoidable: Option<f64>,
    /// The mean over all trials of the nearest pass, m.
    pub min_distance: Option<f64>,
    /// The mean flight time of the successes, s.
    pub flight_time: Option<f64>,
    /// Their median flight time, s.
    pub median_flight_time: Option<f64>,
    /// The mean effort of the successes, m/s.
    pub effort: Option<f64>,
    /// The mean top speed of the successes, m/s.
    pub top_speed: Option<f64>,
    /// [`Report::on_target`] over all the trials' time.
    pub on_target: Option<f64>,
    /// The mean of [`Report::acceleration_error`], m/s².
    pub acceleration_error: Option<f64>,
    /// In how many the pilot planned against something that it took to be moving into its way.
    pub dodged: usize,
    /// In how many the pilot fell back on an evasion at some point.
    pub evasions: usize,
    /// The cost of all their plans together.
    #[serde(flatten)]
    pub timings: PlanTimings,
}

/// How near a cell's catches came, and why some did not.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Catches {
    /// In how many trials the ball came within 0.5 m, with no collision. Tan et al. count that as a catch.
    pub within_50_cm: usize,
    /// The same for 0.7 m, which they count too.
    pub within_70_cm: usize,
    /// In how many the pilot declined it.
    pub declined: usize,
    /// In how many it lost sight of a ball that it was chasing.
    pub lost_sight: usize,
}

impl Catches {
    fn of(reports: &[Report]) -> Option<Self> {
        let count =
            |holds: &dyn Fn(&Report) -> bool| reports.iter().filter(|report| holds(report)).count();
        let within = |reach: f64| {
            count(&|report| {
                report.outcome != Outcome::Collision
                    && report.min_distance.is_some_and(|nearest| nearest <= reach)
            })
        };
        let lost = Warning::LostBall.to_string();
        reports.first()?.balls_caught.map(|_| Self {
            within_50_cm: within(0.5),
            within_70_cm: within(0.7),
            declined: count(&|report| report.declined.is_some()),
            lost_sight: count(&|report| report.warnings.contains(&lost)),
        })
    }
}

impl Summary {
    /// Sums up `reports`.
    pub fn of(reports: &[Report]) -> Self {
        let with = |outcome| reports.iter().filter(move |report| report.outcome == outcome);
        let (trials, successes) = (reports.len(), with(Outcome::Success).count());
        let verdicts = reports.iter().filter_map(|report| report.avoidable.map(usize::from));
        let avoidable = verdicts.reduce(|sum, one| sum + one);
        let final_words =
            [Warning::NoRoute, Warning::GoalBlocked].map(|warning| warning.to_string());
        let mut times: Vec<f64> = with(Outcome::Success).map(|report| report.flight_time).collect();
        times.sort_by(f64::total_cmp);
        Self {
            avoidable,
            share_of_avoidable: avoidable
                .filter(|&count| count > 0)
                .map(|count| successes as f64 / count as f64),
            trials,
            successes,
            near_misses: with(Outcome::NearMiss).count(),
            collisions: with(Outcome::Collision).count(),
            scenery_hits: reports.iter().filter(|report| report.hit_scenery).count(),
            gave_up: with(Outcome::Timeout)
                .filter(|report| {
                    report.warnings.iter().any(|warning| final_words.contains(warning))
                })
                .count(),
            timeouts: with(Outcome::Timeout).count(),
            misses: with(Outcome::Missed).count(),
            losses: with(Outcome::Lost).count(),
            goals_reached: reports.iter().map(|report| report.goals_reached).sum(),
            goals_given: reports.iter().map(|report| report.goals_given).sum(),
            catches: Catches::of(reports),
            success_rate: successes as f64 / trials.max(1) as f64,
            interval: wilson(successes as f64, trials as f64),
            min_distance: mean(reports.iter().filter_map(|report| report.min_distance)),
            flight_time: mean(with(Outcome::Success).map(|report| report.flight_time)),
            median_flight_time: times.get(times.len() / 2).copied(),
            effort: mean(with(Outcome::Success).map(|report| report.effort)),
            top_speed: mean(with(Outcome::Success).map(|report| report.top_speed)),
            on_target: mean(
                reports.iter().filter_map(|report| Some(report.on_target? * report.flight_time)),
            )
            .zip(mean(reports.iter().map(|report| report.flight_time)))
            .map(|(good, all)| good / all),
            acceleration_error: mean(reports.iter().filter_map(|report| report.acceleration_error)),
            dodged: reports
                .iter()
                .filter(|report| report.plans.iter().any(|plan| plan.was_against_threat))
                .count(),
            evasions: reports.iter().filter(|report| report.fallbacks.evasion > 0).count(),
            timings: PlanTimings::of(reports.iter().flat_map(|report| &report.plans)),
        }
    }
}

fn mean(values: impl Iterator<Item = f64>) -> Option<f64> {
    let (sum, count) = values.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    (count > 0.0).then(|| sum / count)
}

fn wilson(successes: f64, trials: f64) -> [f64; 2] {
    const Z: f64 = 1.959_963_984_540_054;
    let spread = Z * (successes * (trials - successes) / trials.max(1.0) + Z * Z / 4.0).sqrt();
    [-spread, spread]
        .map(|side| ((successes + Z * Z / 2.0 + side) / (trials + Z * Z)).clamp(0.0, 1.0))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_end_of_the_interval_is_1_96_standard_errors_from_the_rate() {
        for (successes, trials) in [(81.0, 263.0), (99.0, 100.0), (1.0, 29.0)] {
            for end in wilson(successes, trials) {
                let errors = (successes / trials - end).abs() / (end * (1.0 - end) / trials).sqrt();
                assert!((errors - 1.96).abs() < 1e-3);
            }
        }
        assert_eq!(wilson(0.0, 0.0), [0.0, 1.0]);
    }
}
