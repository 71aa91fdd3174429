//! Matches measurements to tracks when each has few candidates.
//!
//! A measurement and a track that have only each other are a pair in the cheapest assignment. The Hungarian
//! method, whose time grows with at least the square of its input, gets only the rest.

use super::hungarian::Hungarian;
use alloc::vec::Vec;

/// A measurement that could be of a track.
#[derive(Clone, Copy)]
pub(crate) struct CandidatePair {
    pub measurement: usize,
    pub track: usize,
    pub cost: f64,
}

/// The measurements, or the tracks.
#[derive(Clone, Default)]
struct Side {
    /// How many candidates each has.
    counts: Vec<usize>,
    /// Those that the solver must decide on, in rising order.
    contested: Vec<usize>,
    partners: Vec<Option<usize>>,
}

impl Side {
    fn count(&mut self, size: usize, named: impl Iterator<Item = usize>) {
        self.counts.clear();
        self.counts.resize(size, 0);
        named.for_each(|at| self.counts[at] += 1);
        self.partners.clear();
        self.partners.resize(size, None);
    }

    fn contest(&mut self) {
        let is_open = |&at: &usize| self.counts[at] > 0 && self.partners[at].is_none();
        self.contested.clear();
        self.contested.extend((0..self.counts.len()).filter(is_open));
    }
}

#[derive(Clone, Default)]
pub(crate) struct Association {
    measurements: Side,
    tracks: Side,
    /// A row for each contested measurement.
    costs: Vec<Option<f64>>,
    solver: Hungarian,
}

impl Association {
    /// As [`Hungarian::pair`], with no cost but those of the `candidates`, which are below `unmatched`.
    /// The matched come first, by track, and then the rest, by measurement.
    pub fn pair(
        &mut self,
        measurement_count: usize,
        track_count: usize,
        unmatched: f64,
        candidates: &[CandidatePair],
    ) -> impl Iterator<Item = (usize, Option<usize>)> + use<'_> {
        let Self { measurements, tracks, costs, solver } = self;
        measurements.count(measurement_count, candidates.iter().map(|each| each.measurement));
        tracks.count(track_count, candidates.iter().map(|each| each.track));
        for &CandidatePair { measurement, track, .. } in candidates {
            if measurements.counts[measurement] == 1 && tracks.counts[track] == 1 {
                (measurements.partners[measurement], tracks.partners[track]) =
                    (Some(track), Some(measurement));
            }
        }

        measurements.contest();
        tracks.contest();
        let (rows, columns) = (measurements.contested.len(), tracks.contested.len());
        costs.clear();
        costs.resize(rows * columns, None);
        for CandidatePair { measurement, track, cost } in candidates {
            let row = measurements.contested.binary_search(measurement);
            if let (Ok(row), Ok(column)) = (row, tracks.contested.binary_search(track)) {
                costs[row * columns + column] = Some(*cost);
            }
        }
        let cost = |row, column| costs[row * columns + column];
        for (row, column) in solver.pair(rows, columns, unmatched, &cost) {
            let Some(column) = column else { continue };
            let (measurement, track) = (measurements.contested[row], tracks.contested[column]);
            (measurements.partners[measurement], tracks.partners[track]) =
                (Some(track), Some(measurement));
        }

        let matched = tracks.partners.iter().enumerate();
        let left = measurements.partners.iter().enumerate().filter(|(_, track)| track.is_none());
        matched
            .filter_map(|(track, measurement)| Some(((*measurement)?, Some(track))))
            .chain(left.map(|(measurement, _)| (measurement, None)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::TestRandom;

    #[test]
    fn it_pairs_as_the_hungarian_method_does_on_the_whole_table() {
        let (mut random, mut matching, mut solver) =
            (TestRandom::new(5), Association::default(), Hungarian::default());
        for trial in 0..2000 {
            let (measurements, tracks, share) = (trial % 11, trial % 7, random.between(0.0, 0.5));
            let mut candidates = Vec::new();
            for at in 0..measurements * tracks {
                let candidate = CandidatePair {
                    measurement: at / tracks,
                    track: at % tracks,
                    cost: random.between(-20.0, 20.0),
                };
                candidates.extend((random.between(0.0, 1.0) < share).then_some(candidate));
            }
            let cost = |measurement, track| {
                let found = candidates
                    .iter()
                    .find(|each| (each.measurement, each.track) == (measurement, track));
                found.map(|each| each.cost)
            };

            let mut whole: Vec<_> = solver.pair(measurements, tracks, 1e4, &cost).collect();
            whole.sort_by_key(|&(measurement, track)| (track.is_none(), track, measurement));
            assert_eq!(
                matching.pair(measurements, tracks, 1e4, &candidates).collect::<Vec<_>>(),
                whole
            );
        }
    }
}
