//! Draws what the network proposed, and whom it saw.

use super::Yopo;
use super::lattice::{Anchor, Proposal};
use super::local_goal::LocalGoal;
use super::policy::PolicyKind;
use crate::geometry::{Piece, to_array};
use crate::types::{Drawing, GridCell, Layer, Snapshot, TrackView};
use alloc::vec::Vec;

/// Each layer takes the costs up to this. Grazing a tree adds about 3.
const BANDS: [(Layer, f64); 4] =
    [(Layer::Cheap, 1.0), (Layer::Fair, 2.0), (Layer::Risky, 4.0), (Layer::Costly, f64::INFINITY)];

pub(super) fn band_of(cell: &Proposal) -> Option<Layer> {
    BANDS.iter().find(|band| cell.cost <= band.1).map(|band| band.0)
}

pub(super) fn line(piece: &Piece) -> Vec<[f64; 3]> {
    (0..=12).map(|step| to_array(piece.position(piece.duration * f64::from(step) / 12.0))).collect()
}

pub(super) fn describe(yopo: &Yopo, snapshot: &mut Snapshot) {
    snapshot.plan = yopo.control.plan.iter().flat_map(|(_, piece)| line(piece)).collect();
    // Without a camera, the tracker has described them already.
    if let Some(person) = yopo.camera.and(yopo.target.motion(snapshot.time, &yopo.settings)) {
        snapshot.tracks.push(TrackView {
            id: 0,
            position: person.position.into(),
            velocity: person.velocity.into(),
            radius: 0.25,
            height: 1.8,
            is_thrown: false,
            age: yopo.target.seen_at().map_or(0.0, |seen| (snapshot.time - seen).max(0.0)),
            prediction: Vec::new(),
        });
    }
    let Some(inference) = &yopo.latest else { return };
    let Ok(proposals) = &inference.proposals else { return };
    if yopo.kind == PolicyKind::Tracking {
        snapshot.goal = match inference.local_goal {
            LocalGoal::Through(goal, _) => goal.position.into(),
            LocalGoal::At(point) => point.into(),
            LocalGoal::Stop => yopo.rest.map_or(snapshot.position, Into::into),
        };
    }
    let mut is_flown = None;
    if let LocalGoal::Through(_, time_scale) = inference.local_goal {
        is_flown = Some(inference.chosen);
        snapshot.workings.extend(BANDS.map(|(layer, _)| {
            let cells = proposals.iter().filter(|cell| band_of(cell) == Some(layer));
            let lines = cells.map(|cell| {
                line(&Piece::joining(&inference.start, &cell.end, time_scale.duration))
            });
            Drawing { layer, lines: lines.collect() }
        }));
    }

    let (Some(sight), Some((lens, pose))) = (&mut snapshot.sight, &yopo.camera) else { return };
    let camera_from_view = pose.rotation.inverse() * yopo.view.world_from_view().rotation;
    let cells = Anchor::all().into_iter().zip(proposals).enumerate();
    sight.grid.extend(cells.filter_map(|(at, (cell, proposal))| {
        let pixels = cell.corners().map(|corner| {
            lens.project(camera_from_view * corner).map(|pixel| pixel.map(|at| at as f32 + 0.5))
        });
        Some(GridCell {
            corners: [pixels[0]?, pixels[1]?, pixels[2]?, pixels[3]?],
            cost: is_flown.map(|_| proposal.cost as f32),
            objectness: (yopo.kind == PolicyKind::Tracking).then_some(proposal.objectness as f32),
            is_flown: is_flown == Some(at),
        })
    }));
}
