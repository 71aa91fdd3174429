//! Splits someone who has walked up to furniture or a wall from the cluster that they now share with it.
//!
//! Indoors, nearly everyone is within DBSCAN's radius of something. They give themselves away by standing in space
//! that was empty a moment ago.

use super::dbscan::NOISE;
use super::voxel_filter::Voxel;
use crate::geometry::{Vec3, square};
use crate::perception::depth_view::DepthView;
use crate::perception::mapping::Known;
use crate::perception::motion_evidence::Place;
use alloc::vec::Vec;

/// A newcomer is all that has not long stood within this level distance of its middle, m.
const BODY: f64 = 0.42;
/// It takes this many voxels in space that was empty. A cluster is split only if it has as many beyond this distance, m.
const ENOUGH: usize = 10;
const BEYOND: f64 = 0.65;
/// No more than so many voxels are tried as a newcomer's middle, and no more than so many newcomers are split off.
const TRIES: usize = 16;
const MOST: usize = 4;

#[derive(Clone, Default)]
pub(crate) struct EvidenceSplitter {
    /// The voxels that are in space that was empty, with their labels.
    entered: Vec<(Vec3, u32)>,
}

impl EvidenceSplitter {
    /// Gives each newcomer a label of its own, after the `count` that are in use. Returns the new count.
    pub fn split(
        &mut self,
        voxels: &[Voxel],
        labels: &mut [u32],
        mut count: usize,
        view: &DepthView,
        known: Known,
    ) -> usize {
        let place =
            |position: Vec3| Place { position, noise: view.noise_at(view.in_camera(position).z) };
        let is_within = |reach: f64, a: Vec3, b: Vec3| (a - b).xy().norm_squared() < square(reach);
        let labelled = voxels.iter().map(|voxel| voxel.position).zip(labels.iter().copied());
        self.entered.clear();
        self.entered.extend(labelled.filter(|&(position, label)| {
            label != NOISE
                && known.map.grid.was_free(position)
                && known.views.was_empty(place(position))
        }));
        for _ in 0..MOST {
            let around = |(middle, label): (Vec3, u32)| {
                let near = self
                    .entered
                    .iter()
                    .filter(move |other| other.1 == label && is_within(BODY, other.0, middle));
                near.map(|other| other.0)
            };
            let tried = self.entered.iter().copied().step_by(self.entered.len() / TRIES + 1);
            let densest =
                tried.map(|seed| (around(seed).count(), seed)).max_by_key(|found| found.0);
            let Some((size, seed @ (_, label))) = densest.filter(|found| found.0 >= ENOUGH) else {
                break;
            };
            let middle = around(seed).sum::<Vec3>() / size as f64;
            self.entered.retain(|other| !is_within(BEYOND, other.0, middle));

            let own = voxels.iter().zip(labels.iter()).filter(|(_, own)| **own == label);
            if own.filter(|(voxel, _)| !is_within(BEYOND, voxel.position, middle)).count() < ENOUGH
            {
                continue;
            }
            for (voxel, own) in
                voxels.iter().zip(labels.iter_mut()).filter(|(_, own)| **own == label)
            {
                if is_within(BODY, voxel.position, middle)
                    && !known.views.has_long_stood(place(voxel.position))
                {
                    *own = count as u32;
                }
            }
            count += 1;
        }
        count
    }
}
