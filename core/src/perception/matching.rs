//! Matches sightings to tracks when each has few candidates.
//!
//! A sighting and a track that have only each other are a pair in the cheapest assignment. The Hungarian
//! method, whose time grows with at least the square of its input, gets only the rest.

use super::hungarian::Hungarian;
use alloc::vec::Vec;

/// A sighting that could be of a track.
#[derive(Clone, Copy)]
pub(super) struct Candidate {
    pub sighting: usize,
    pub track: usize,
    pub cost: f64,
}

/// The sightings, or the tracks.
#[derive(Default)]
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

#[derive(Default)]
pub(super) struct Matching {
    sightings: Side,
    tracks: Side,
    /// A row for each contested sighting.
    costs: Vec<Option<f64>>,
    solver: Hungarian,
}

impl Matching {
    /// As [`Hungarian::pair`], with no cost but those of the `candidates`, which are below `unmatched`.
    /// The matched come first, by track, and then the rest, by sighting.
    pub fn pair(
        &mut self,
        sighting_count: usize,
        track_count: usize,
        unmatched: f64,
        candidates: &[Candidate],
    ) -> impl Iterator<Item = (usize, Option<usize>)> + use<'_> {
        let Self { sightings, tracks, costs, solver } = self;
        sightings.count(sighting_count, candidates.iter().map(|each| each.sighting));
        tracks.count(track_count, candidates.iter().map(|each| each.track));
        for &Candidate { sighting, track, .. } in candidates {
            if sightings.counts[sighting] == 1 && tracks.counts[track] == 1 {
                (sightings.partners[sighting], tracks.partners[track]) =
                    (Some(track), Some(sighting));
            }
        }

        sightings.contest();
        tracks.contest();
        let (rows, columns) = (sightings.contested.len(), tracks.contested.len());
        costs.clear();
        costs.resize(rows * columns, None);
        for Candidate { sighting, track, cost } in candidates {
            let row = sightings.contested.binary_search(sighting);
            if let (Ok(row), Ok(column)) = (row, tracks.contested.binary_search(track)) {
                costs[row * columns + column] = Some(*cost);
            }
        }
        let cost = |row, column| costs[row * columns + column];
        for (row, column) in solver.pair(rows, columns, unmatched, &cost) {
            let Some(column) = column else { continue };
            let (sighting, track) = (sightings.contested[row], tracks.contested[column]);
            (sightings.partners[sighting], tracks.partners[track]) = (Some(track), Some(sighting));
        }

        let matched = tracks.partners.iter().enumerate();
        let left = sightings.partners.iter().enumerate().filter(|(_, track)| track.is_none());
        matched
            .filter_map(|(track, sighting)| Some(((*sighting)?, Some(track))))
            .chain(left.map(|(sighting, _)| (sighting, None)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Dice;

    #[test]
    fn it_pairs_as_the_hungarian_method_does_on_the_whole_table() {
        let (mut dice, mut matching, mut solver) =
            (Dice::new(5), Matching::default(), Hungarian::default());
        for trial in 0..2000 {
            let (sightings, tracks, share) = (trial % 11, trial % 7, dice.between(0.0, 0.5));
            let mut candidates = Vec::new();
            for at in 0..sightings * tracks {
                let candidate = Candidate {
                    sighting: at / tracks,
                    track: at % tracks,
                    cost: dice.between(-20.0, 20.0),
                };
                candidates.extend((dice.between(0.0, 1.0) < share).then_some(candidate));
            }
            let cost = |sighting, track| {
                let found =
                    candidates.iter().find(|each| (each.sighting, each.track) == (sighting, track));
                found.map(|each| each.cost)
            };

            let mut whole: Vec<_> = solver.pair(sightings, tracks, 1e4, &cost).collect();
            whole.sort_by_key(|&(sighting, track)| (track.is_none(), track, sighting));
            assert_eq!(
                matching.pair(sightings, tracks, 1e4, &candidates).collect::<Vec<_>>(),
                whole
            );
        }
    }
}
