//! The statistics of many flights.

use crate::report::{Outcome, PlanTimings, Report};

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
    /// How many ended in `timeout`.
    pub timeouts: usize,
    /// Successes over trials, from 0 to 1.
    pub success_rate: f64,
    /// The 95% Wilson interval of that rate.
    pub interval: [f64; 2],
    /// The mean over all trials of the nearest pass, m.
    pub min_distance: Option<f64>,
    /// The mean flight time of the successes, s.
    pub flight_time: Option<f64>,
    /// The mean effort of the successes, m/s.
    pub effort: Option<f64>,
    /// In how many the pilot fell back on an evasion at some point.
    pub evasions: usize,
    /// The cost of all their plans together.
    #[serde(flatten)]
    pub timings: PlanTimings,
}

impl Summary {
    /// Sums up `reports`.
    pub fn of(reports: &[Report]) -> Self {
        let with = |outcome| reports.iter().filter(move |report| report.outcome == outcome);
        let (trials, successes) = (reports.len(), with(Outcome::Success).count());
        Self {
            trials,
            successes,
            near_misses: with(Outcome::NearMiss).count(),
            collisions: with(Outcome::Collision).count(),
            timeouts: with(Outcome::Timeout).count(),
            success_rate: successes as f64 / trials.max(1) as f64,
            interval: wilson(successes as f64, trials as f64),
            min_distance: mean(reports.iter().filter_map(|report| report.min_distance)),
            flight_time: mean(with(Outcome::Success).map(|report| report.flight_time)),
            effort: mean(with(Outcome::Success).map(|report| report.effort)),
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
