//! Gives each moving thing its own points, when it has come close to a tree or to someone else.

use super::density::NOISE;
use super::track::ClusterTrack;
use super::voxels::Voxel;
use crate::math::{Vec3, forward_and_left, square};
use crate::vision::view::View;
use alloc::vec::Vec;

/// How far beyond its radius a moving thing's points may be, m.
const REACH: f64 = 0.22;
/// A cluster all goes to a moving thing that accounts for this share of its pixels.
const WHOLE: f64 = 0.8;
/// A moving thing needs this many points to be given a cluster of its own.
const LEAST_POINTS: u32 = 15;

/// The space in which a moving thing is expected: upright, and longer along the line of sight.
#[derive(Clone, Copy)]
pub(super) struct Claim {
    centre: Vec3,
    /// Across and along the line of sight, each over the claim's reach that way.
    axes: [Vec3; 2],
    top: f64,
}

impl Claim {
    pub fn of(track: &ClusterTrack, time: f64, view: &View) -> Self {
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

#[derive(Default)]
pub(super) struct Splitter {
    claimants: Vec<Option<usize>>,
    /// For each cluster: the pixels, points and new label of each claim's share, and then of the whole.
    shares: Vec<(f64, u32, Option<u32>)>,
}

impl Splitter {
    /// Relabels the points that belong to moving things. Returns how many labels there then are.
    pub fn split(
        &mut self,
        voxels: &[Voxel],
        labels: &mut [u32],
        count: usize,
        claims: &[Claim],
    ) -> usize {
        if claims.is_empty() {
            return count;
        }
        let stride = claims.len() + 1;
        self.shares.clear();
        self.shares.resize(count * stride, (0.0, 0, None));
        self.claimants.clear();
        for (voxel, &label) in voxels.iter().zip(&*labels) {
            let distances = claims.iter().map(|claim| claim.distance(voxel.position)).enumerate();
            let nearest =
                distances.filter(|claim| claim.1 < 1.0).min_by(|a, b| a.1.total_cmp(&b.1));
            let claimant = nearest.map(|claim| claim.0).filter(|_| label != NOISE);
            self.claimants.push(claimant);
            for column in claimant.into_iter().chain((label != NOISE).then_some(claims.len())) {
                let share = &mut self.shares[label as usize * stride + column];
                (share.0, share.1) = (share.0 + voxel.pixels, share.1 + 1);
            }
        }
        // Each claim has a label of its own, so the pieces of one person come together too.
        for shares in self.shares.chunks_mut(stride) {
            let Some((whole, claimed)) = shares.split_last_mut() else { continue };
            for (label, share) in (count as u32..).zip(claimed) {
                share.2 = (share.1 >= LEAST_POINTS).then_some(label);
                whole.2 = whole.2.or((share.0 >= WHOLE * whole.0).then_some(label));
            }
        }
        for (label, claimant) in
            labels.iter_mut().zip(&self.claimants).filter(|(label, _)| **label != NOISE)
        {
            let shares = &self.shares[*label as usize * stride..][..stride];
            *label = shares[claims.len()]
                .2
                .or(claimant.and_then(|claim| shares[claim].2))
                .unwrap_or(*label);
        }
        count + claims.len()
    }
}
