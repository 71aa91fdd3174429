//! The rounds of the MPC's last cycle, read from its working space.

use super::horizon::STEPS;
use super::sampling_mpc::{BLOCKED_RISK, NARROWING, STATIC_WEIGHT, SamplingMpc};
use crate::geometry::LANES;
use crate::types::{Candidate, Drawing, Layer, Selection};
use alloc::vec::Vec;
use alloc::{format, vec};

/// What the first samples of every cycle are.
const STANDARD: [&str; 4] = [
    "This is what is left of the last cycle's choice. ",
    "This one only brakes. ",
    "This one only follows the route. ",
    "This is the last cycle's choice without its push. ",
];

impl SamplingMpc {
    /// `balls` are the ways that the balls may go.
    pub fn trace(&self, balls: &Drawing) -> Vec<Selection> {
        let round = |(number, &(end, best)): (usize, &(usize, usize))| {
            let (first, leader) = number.checked_sub(1).map_or((0, 0), |last| self.rounds[last]);
            let (count, rounds) = (end - first, self.rounds.len());
            let note = match number {
                0 => format!(
                    "Round 1 of {rounds} simulates {count} widely spread manoeuvres. Each is a push, a coast and a return to the route. The cheapest wins."
                ),
                _ => format!(
                    "Round {} of {rounds} simulates {count} more, which differ from the best so far by up to about {:.0}%.",
                    number + 1,
                    100.0 * NARROWING[number - 1]
                ),
            };
            // The best of the earlier rounds competes again.
            let entrants = (number > 0).then_some(leader).into_iter().chain(first..end);
            Selection {
                stage: "Rollouts",
                note,
                unit: "",
                chosen: entrants.clone().position(|at| at == best),
                candidates: entrants.map(|at| self.candidate(at, best, at < first)).collect(),
                drawings: vec![balls.clone()],
            }
        };
        self.rounds.iter().enumerate().map(round).collect()
    }

    fn candidate(&self, at: usize, best: usize, is_earlier: bool) -> Candidate {
        let (sample, batch, lane) = (&self.samples[at], &self.batches[at / LANES], at % LANES);
        let mut terms = vec![
            ("Effort", batch.effort.lane(lane).into()),
            ("Tracking", batch.tracking_cost.lane(lane).into()),
        ];
        let mut add = |name, risk: f32| terms.push((name, f64::from(risk * self.caution)));
        add("Moving things", sample.moving_risk);
        add("Ground and bounds", batch.risk.lane(lane) * STATIC_WEIGHT);
        if let Some(risks) = sample.checked {
            add("Obstacles", risks.mapped);
            add("Unseen space", risks.unseen);
            add("Unseen people", risks.unwatched);
        }
        let origin = match is_earlier {
            true => "This was the best of the earlier rounds. ",
            false => STANDARD.get(at).unwrap_or(&""),
        };
        let verdict = match sample.checked {
            _ if at == best => "It is the cheapest of those that were checked against the map.",
            Some(risks) if risks.mapped > 0.0 => {
                "It costs more than the best. The check against the map ends once that is certain, so the obstacles may cost more than this."
            }
            Some(_) => "It costs more than the best.",
            None if sample.cost < self.samples[best].cost => {
                "The round had used all its queries of the map, so it was not checked and could not win."
            }
            None => "It already costs more than the best, so it was not checked against the map.",
        };
        let manoeuvre = &sample.manoeuvre;
        Candidate {
            path: self.line(at, STEPS),
            layer: Some(if sample.risk < BLOCKED_RISK {
                Layer::Primitives
            } else {
                Layer::Blocked
            }),
            cost: Some(sample.cost.into()),
            terms,
            values: vec![
                ("Push", manoeuvre.push.norm(), "m/s²"),
                ("Held for", manoeuvre.hold, "s"),
                ("Coast", manoeuvre.coast, "s"),
                ("Then, of the route's speed", 100.0 * manoeuvre.speed_share, "%"),
            ],
            note: [origin, verdict].concat(),
            evidence: Vec::new(),
        }
    }
}
