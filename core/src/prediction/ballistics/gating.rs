//! Runs a filter along a ball's samples, past stray ones and through a strike.

use super::Sample;
use crate::perception::Innovation;

/// A sample farther than this from a filter does not belong to its flight, in standard deviations.
const GATE: f64 = 7.0;
/// This many of those in a row mean that the ball has been struck, and a new flight has begun.
pub(super) const RESTART_OUTLIERS: usize = 3;

/// `start` makes a filter at a sample. `advance` gives one after a time, corrected by a sample, and how well that fitted.
/// Returns the last filter, and the time from its belief to the last sample.
pub(super) fn run_gated<F>(
    samples: &[Sample],
    start: impl Fn(usize) -> F,
    advance: impl Fn(&F, f64, usize) -> (F, Innovation),
) -> (F, f64) {
    let (mut filter, mut taken, mut next) = (start(0), 0, 1);
    while let Some(&(time, _)) = samples.get(next) {
        let (corrected, fit) = advance(&filter, time - samples[taken].0, next);
        if fit.squared_distance <= GATE * GATE {
            (filter, taken) = (corrected, next);
        } else if next - taken >= RESTART_OUTLIERS {
            taken += 1;
            (filter, next) = (start(taken), taken);
        }
        next += 1;
    }
    (filter, samples[next - 1].0 - samples[taken].0)
}
