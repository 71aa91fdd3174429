//! The network's last proposals, and the choice among them.

use super::Yopo;
use super::describe::{band_of, line};
use super::lattice::{Anchor, Proposal};
use super::local_goal::LocalGoal;
use super::policy::PolicyKind;
use crate::geometry::{Piece, to_array};
use crate::types::{Candidate, Selection};
use alloc::vec;

impl Yopo {
    /// There is none unless it flies one of them.
    pub(super) fn trace(&self) -> Option<Selection> {
        let inference = self.latest.as_ref().filter(|_| self.rest.is_none())?;
        let (LocalGoal::Through(_, time_scale), Ok(proposals)) =
            (inference.local_goal, &inference.proposals)
        else {
            return None;
        };
        let (start, winner) = (&inference.start, &proposals[inference.chosen]);
        let candidate = |(at, (anchor, proposal)): (usize, (Anchor, &Proposal))| {
            let mut values = vec![
                ("Length", (proposal.end.position - start.position).norm(), "m"),
                ("Speed at its end", proposal.end.velocity.norm(), "m/s"),
            ];
            if self.kind == PolicyKind::Tracking {
                values.push(("Objectness", 100.0 * proposal.objectness, "%"));
            }
            let note = if at == inference.chosen {
                "The network expects it to be the cheapest that may be flown. Nothing checks that it is safe."
            } else if self.is_passed_over(proposal) && !self.is_passed_over(winner) {
                "Its cell does not report the person, and only those that do may be flown."
            } else {
                "The network expects it to cost more than the one that is flown."
            };
            let anchor_end = start.position + self.view.world_from_view() * anchor.end();
            Candidate {
                path: line(&Piece::joining(start, &proposal.end, time_scale.duration)),
                layer: band_of(proposal),
                cost: Some(proposal.cost),
                terms: vec![("Predicted", proposal.cost)],
                values,
                note: note.into(),
                evidence: vec![vec![to_array(start.position), to_array(anchor_end)]],
            }
        };
        Some(Selection {
            stage: "Proposals",
            note: "The network bends each of 15 straight anchors into a trajectory, and predicts its cost. It predicts only the total, so there are no terms to show. The thin line is the anchor.".into(),
            candidates: Anchor::all().into_iter().zip(proposals).enumerate().map(candidate).collect(),
            chosen: Some(inference.chosen),
            ..Selection::default()
        })
    }
}
