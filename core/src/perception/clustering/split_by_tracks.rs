//! Gives each moving thing its own points, when it has come close to a tree or to someone else.

use super::cluster_track::ClusterTrack;
use super::dbscan::NOISE;
use super::voxel_filter::Voxel;
use crate::geometry::{Vec3, forward_and_left, square};
use crate::perception::depth_view::DepthView;
use alloc::vec::Vec;

/// How far beyond its radius a moving thing's points may be, m.
const REACH: f64 = 0.22;
/// A cluster all goes to a moving thing that accounts for this share of its pixels.
const WHOLE: f64 = 0.8;
/// A moving thing needs this many points to be given a cluster of its own.
const MIN_POINTS: u32 = 15;

/// The space in which a moving thing is expected: upright, and longer along the line of sight.
#[derive(Clone, Copy)]
pub(crate) struct Gate {
    centre: Vec3,
    /// Across and along the line of sight, each over the gate's reach that way.
    axes: [Vec3; 2],
    top: f64,
}

impl Gate {
    pub fn of(track: &ClusterTrack, time: f64, view: &DepthView) -> Self {
        let centre = track.position_at(time);
        let (away, left) = forward_and_left(centre - view.position);
        let (reach, noise) = (track.radius + REACH, view.noise_at(view.in_camera(centre).z));
        Self {
            centre: centre - away * (track.radius / 2.0),
            top: centre.z + track.height / 2.0 + 0.1,
            axes: [left / reach, away / (reach + 2.0 * noise)],
        }
    }

    /// Under 1 inside it.
    #[inline]
    pub fn distance(&self, point: Vec3) -> f64 {
        let level: f64 =
            self.axes.iter().map(|axis| square(axis.dot(&(point - self.centre)))).sum();
        level + square((point.z - self.top).max(0.0) / 0.05)
    }
}

#[derive(Clone, Default)]
pub(crate) struct TrackSplitter {
    owners: Vec<Option<usize>>,
    /// For each cluster: the pixels, points and new label of each gate's share, and then of the whole.
    shares: Vec<(f64, u32, Option<u32>)>,
}

impl TrackSplitter {
    /// Relabels the points that belong to moving things. Returns how many labels there then are.
    pub fn split(
        &mut self,
        voxels: &[Voxel],
        labels: &mut [u32],
        count: usize,
        gates: &[Gate],
    ) -> usize {
        if gates.is_empty() {
            return count;
        }
        let stride = gates.len() + 1;
        self.shares.clear();
        self.shares.resize(count * stride, (0.0, 0, None));
        self.owners.clear();
        for (voxel, &label) in voxels.iter().zip(&*labels) {
            let distances = gates.iter().map(|gate| gate.distance(voxel.position)).enumerate();
            let nearest = distances.filter(|gate| gate.1 < 1.0).min_by(|a, b| a.1.total_cmp(&b.1));
            let owner = nearest.map(|gate| gate.0).filter(|_| label != NOISE);
            self.owners.push(owner);
            for column in owner.into_iter().chain((label != NOISE).then_some(gates.len())) {
                let share = &mut self.shares[label as usize * stride + column];
                (share.0, share.1) = (share.0 + voxel.pixels, share.1 + 1);
            }
        }
        // Each gate has a label of its own, so the pieces of one person come together too.
        for shares in self.shares.chunks_mut(stride) {
            let Some((whole, gated)) = shares.split_last_mut() else { continue };
            for (label, share) in (count as u32..).zip(gated) {
                share.2 = (share.1 >= MIN_POINTS).then_some(label);
                whole.2 = whole.2.or((share.0 >= WHOLE * whole.0).then_some(label));
            }
        }
        for (label, owner) in
            labels.iter_mut().zip(&self.owners).filter(|(label, _)| **label != NOISE)
        {
            let shares = &self.shares[*label as usize * stride..][..stride];
            *label =
                shares[gates.len()].2.or(owner.and_then(|gate| shares[gate].2)).unwrap_or(*label);
        }
        count + gates.len()
    }
}
