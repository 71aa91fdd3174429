//! The motions of the last plan, in the order in which they were liked. The samples are made again from the same inputs.

use super::collision_check::CheckResult;
use super::motion_primitive::{AxisLimits, MinimumTimePrimitive};
use super::velocity_samples::{CRUISING_TERMS, DODGING_TERMS, VelocitySamples};
use super::{Asaa, CheckedPrimitive};
use crate::geometry::{Kinematics, Vec3};
use crate::types::{Candidate, Layer, Selection};
use alloc::vec::Vec;
use alloc::{format, vec};

impl Asaa {
    pub(super) fn trace(&self) -> Vec<Selection> {
        let Some((direct, rest)) = self.tried.split_at_checked(1) else { return Vec::new() };
        let note =
            "The motion straight to the goal is checked first. If it is safe, nothing is sampled.";
        let mut rounds = vec![self.round("Straight on", note, direct)];
        let Some((request, usual)) = self.request.as_ref().filter(|_| !rest.is_empty()) else {
            return rounds;
        };

        let samples: Vec<_> = request.cruising(&self.settings).collect();
        let (tried, rest) = rest.split_at(samples.len().min(rest.len()));
        let note = "Velocities in a cone round the goal's direction are sorted by cost, and checked in that order. The first safe one is flown.";
        let mut round = self.round("Sampled motions", note, tried);
        self.add_costs(&mut round, &samples, CRUISING_TERMS, usual);
        rounds.push(Selection { unit: "rad", ..round });

        let Some((stops, tried)) = rest.split_at_checked(2) else { return rounds };
        let note = "No sample is safe, so it checks a gentle stop and a hard one.";
        rounds.push(self.round("Stops", note, stops));
        if !tried.is_empty() {
            let note = "No stop is safe, so it samples every direction at the vehicle's limits, the least change first. If none is safe, the least dangerous is flown.";
            let (mut round, samples) =
                (self.round("Dodges", note, tried), request.dodging().collect::<Vec<_>>());
            self.add_costs(&mut round, &samples, DODGING_TERMS, &self.maximum);
            rounds.push(Selection { unit: "m/s", ..round });
        }
        rounds
    }

    fn round(&self, stage: &'static str, note: &str, tried: &[CheckedPrimitive]) -> Selection {
        let chosen = tried.iter().position(|motion| self.is_flown(motion));
        let candidate = |(at, motion): (usize, &CheckedPrimitive)| {
            let (mut candidate, is_chosen) = (self.unchecked(motion), chosen == Some(at));
            let Some((after, track)) = motion.check.fault else {
                let note = if is_chosen { "It is the first" } else { "It is not the first" };
                let note = format!("{note} that passed the check.");
                return Candidate { layer: Some(Layer::Primitives), note, ..candidate };
            };
            let cause = track.map_or("an obstacle, the floor or the ceiling".into(), |track| {
                format!("track {track}")
            });
            let mut note = format!("After {after:.2} s it would come too near {cause}.");
            if is_chosen {
                note += " Nothing is safe, and nothing is clearly less dangerous.";
            }
            // The others' checks end at the first fault, before their danger is known.
            if motion.until.is_infinite() {
                candidate.values.push(("Danger", motion.check.danger, ""));
            }
            Candidate { layer: Some(Layer::Blocked), note, ..candidate }
        };
        Selection {
            stage,
            note: note.into(),
            unit: "",
            candidates: tried.iter().enumerate().map(candidate).collect(),
            chosen,
            drawings: vec![self.clearance_contour(self.start().position)],
        }
    }

    fn start(&self) -> Kinematics {
        self.tried[0].primitive.at(0.0)
    }

    fn is_flown(&self, motion: &CheckedPrimitive) -> bool {
        let key = |own: &CheckedPrimitive| (own.velocity, own.until, own.primitive.duration());
        self.flown.is_some_and(|(flown, _)| key(&flown) == key(motion))
    }

    fn unchecked(&self, motion: &CheckedPrimitive) -> Candidate {
        // The one that is flown is drawn whole, as the plan is.
        let check = if self.is_flown(motion) { CheckResult::default() } else { motion.check };
        Candidate {
            path: self.line(&CheckedPrimitive { check, ..*motion }),
            values: vec![
                ("Speed", motion.velocity.norm(), "m/s"),
                ("Climb", motion.velocity.z, "m/s"),
                ("Reached in", motion.primitive.duration(), "s"),
            ],
            note: "An earlier one was safe, so it was not checked.".into(),
            ..Candidate::default()
        }
    }

    /// Gives the round's candidates their costs, and adds the samples that came after them.
    fn add_costs<const TERMS: usize>(
        &self,
        round: &mut Selection,
        samples: &[(Vec3, [f64; TERMS])],
        names: [&'static str; TERMS],
        limits: &AxisLimits,
    ) {
        let mut sorter = VelocitySamples::default();
        for (rank, sample) in sorter.sorted(samples.iter().copied()).enumerate() {
            if rank == round.candidates.len() {
                round.candidates.push(self.unchecked(&CheckedPrimitive {
                    primitive: MinimumTimePrimitive::new(&self.start(), sample.velocity, limits),
                    velocity: sample.velocity,
                    until: self.settings.look_ahead,
                    check: CheckResult::default(),
                }));
            }
            round.candidates[rank].cost = Some(sample.cost);
            round.candidates[rank].terms = names.into_iter().zip(samples[sample.place].1).collect();
        }
    }
}
