//! The CLEAR MOT measures. `checks/mot.py` holds them to `motmetrics`.
//!
//! Bernardin and Stiefelhagen, "Evaluating Multiple Object Tracking Performance: The CLEAR MOT Metrics", 2008
//! (<https://doi.org/10.1155/2008/246309>).

use super::{ScoredFrame, ScoredObject};
use std::collections::BTreeMap;

#[derive(Default)]
pub(super) struct ClearMot {
    pub frames: f64,
    pub matches: f64,
    misses: f64,
    pub false_tracks: f64,
    switches: f64,
    /// Sums over the matches.
    pub distance: f64,
    pub velocity_error: f64,
}

impl ClearMot {
    pub fn objects(&self) -> f64 {
        self.matches + self.misses
    }

    /// MOTA.
    pub fn accuracy(&self) -> f64 {
        1.0 - (self.misses + self.false_tracks + self.switches) / self.objects()
    }

    /// Scores one trial. A track farther than `reach` from a thing is not of that thing.
    pub fn add(&mut self, moments: &[ScoredFrame], reach: f64) {
        let mut last_track = BTreeMap::new();
        for ScoredFrame { truth, found, .. } in moments {
            // A thing keeps its last track while that is in reach. The rest are matched nearest first.
            let rank = |(thing, track): &(&ScoredObject, &ScoredObject)| {
                let distance = (thing.position - track.position).norm();
                if last_track.get(&thing.id) == Some(&track.id) {
                    distance - reach
                } else {
                    distance
                }
            };
            let mut pairs: Vec<_> = truth
                .iter()
                .flat_map(|thing| found.iter().map(move |track| (thing, track)))
                .collect();
            pairs.retain(|(thing, track)| (thing.position - track.position).norm() <= reach);
            pairs.sort_by(|a, b| rank(a).total_cmp(&rank(b)));

            let mut matched = 0.0;
            while let Some(&(thing, track)) = pairs.first() {
                pairs.retain(|other| other.0.id != thing.id && other.1.id != track.id);
                let is_switch =
                    last_track.insert(thing.id, track.id).is_some_and(|last| last != track.id);
                self.switches += f64::from(u8::from(is_switch));
                self.distance += (thing.position - track.position).norm();
                self.velocity_error += (thing.velocity - track.velocity).norm();
                matched += 1.0;
            }
            self.frames += 1.0;
            self.matches += matched;
            self.misses += truth.len() as f64 - matched;
            self.false_tracks += found.len() as f64 - matched;
        }
    }
}
