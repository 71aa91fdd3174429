//! The last few seconds of a flight: the truth, and what the camera and the pilot had of it.

use super::ClosestApproach;
use crate::body::{Body, BodyId};
use crate::simulation::Simulation;
use crate::vehicle::Vehicle;
use crate::viewpoint::Viewpoint;
use jink_core::Vec3;
use std::collections::{BTreeMap, BTreeSet, VecDeque};

/// Ticks between samples, and the same in seconds.
pub(super) const TICKS: u32 = 10;
pub(super) const INTERVAL: f64 = 0.01;
const KEPT: usize = 1200;
/// Bodies farther than this are left out, m.
const NEAR: f64 = 40.0;
/// A track this near a body is of that body, m.
const MATCH: f64 = 0.7;

#[derive(Clone, Default)]
pub(super) struct History {
    pub samples: VecDeque<Sample>,
}

#[derive(Clone)]
pub(super) struct Sample {
    pub time: f64,
    pub vehicle: Vehicle,
    pub viewpoint: Viewpoint,
    pub bodies: Vec<BodyRecord>,
}

#[derive(Clone, Copy)]
pub(super) struct BodyRecord {
    pub body: Body,
    pub is_tracked: bool,
}

impl History {
    /// Takes a sample if one is due, and then returns the bodies that have gone since the last.
    pub fn note(
        &mut self,
        simulation: &Simulation,
        passes: &mut BTreeMap<BodyId, ClosestApproach>,
    ) -> Option<Vec<BodyId>> {
        let (episode, time, head) = (&simulation.episode, simulation.time(), simulation.head());
        if !episode.tick.is_multiple_of(TICKS) {
            return None;
        }
        // The pilot's last cycle came just after the last sample.
        if let Some(last) = self.samples.back_mut() {
            let tracks: Vec<Vec3> = simulation.pilot().predicted_positions().collect();
            for BodyRecord { body, is_tracked } in &mut last.bodies {
                *is_tracked = tracks.iter().any(|track| body.gap(track - body.position) < MATCH);
                passes.entry(body.id).and_modify(|pass| {
                    pass.first_seen = pass.first_seen.or(is_tracked.then_some(last.time))
                });
            }
        }
        let near = episode.bodies().filter(|body| (body.position - head.position).norm() < NEAR);
        let note = |body: Body| {
            let distance = body.gap(head.position - body.position) + body.radius;
            let pass = passes.entry(body.id).or_insert(ClosestApproach {
                first_seen: None,
                closest_at: time,
                distance,
            });

            if distance < pass.distance {
                (pass.closest_at, pass.distance) = (time, distance);
            }
            BodyRecord { body, is_tracked: false }
        };

        let sample = Sample {
            time,
            vehicle: simulation.vehicle.clone(),
            viewpoint: simulation.viewpoint(),
            bodies: near.map(note).collect(),
        };
        let before = self
            .samples
            .back()
            .into_iter()
            .flat_map(|last| &last.bodies)
            .map(|noted| noted.body.id);
        let now: BTreeSet<BodyId> = sample.bodies.iter().map(|noted| noted.body.id).collect();
        let gone = before.filter(|id| matches!(id, BodyId::Ball(_)) && !now.contains(id)).collect();
        if self.samples.len() == KEPT {
            self.samples.pop_front();
        }
        self.samples.push_back(sample);
        Some(gone)
    }

    /// The samples up to `time` that hold `body`, each with its place.
    pub fn of(
        &self,
        body: BodyId,
        time: f64,
    ) -> impl DoubleEndedIterator<Item = (usize, &Sample, BodyRecord)> {
        let samples =
            self.samples.iter().enumerate().filter(move |(_, sample)| sample.time <= time);
        samples.filter_map(move |(place, sample)| Some((place, sample, sample.find(body)?)))
    }
}

impl Sample {
    pub fn find(&self, id: BodyId) -> Option<BodyRecord> {
        self.bodies.iter().find(|noted| noted.body.id == id).copied()
    }

    /// Whether `point` was in view.
    pub fn shows(&self, point: Vec3, simulation: &Simulation) -> bool {
        self.viewpoint.shows(point, &simulation.episode)
    }
}
