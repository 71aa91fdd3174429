//! The outlier filter and DBSCAN. Both are exact.
//!
//! Ester, Kriegel, Sander and Xu, "A Density-Based Algorithm for Discovering Clusters in Large Spatial
//! Databases with Noise", KDD 1996.
//!
//! The points are sorted into cells as wide as the search radius. Counting a point's neighbours stops
//! as soon as it has enough, and a point leaves its cell when a cluster takes it, so that the search
//! which grows a cluster meets little but the cluster's edge. Both make the time linear in the points.

use super::voxel_filter::Voxel;
use crate::geometry::{Bounds, F32x8, LANES, Vec3, Vec3x8};
use alloc::vec::Vec;
use core::ops::Range;

/// The label of a point in no cluster.
pub(crate) const NOISE: u32 = u32::MAX;
/// The cells grow until there are no more than this many.
const MAX_CELLS: f64 = 500_000.0;

#[derive(Clone, Copy, Default)]
struct Entry {
    position: [f32; 3],
    /// How many points it counts as. It is zero for an outlier.
    weight: u32,
    /// Its place among the voxels.
    voxel: u32,
    cell: u32,
}

impl Entry {
    #[inline]
    fn is_within(&self, other: &Self, squared_radius: f32) -> bool {
        let [x, y, z] = [0, 1, 2].map(|axis| self.position[axis] - other.position[axis]);
        x * x + y * y + z * z <= squared_radius
    }
}

/// The entries' x, y, z and weight, each in a list of its own, so that eight are read at once.
#[derive(Default)]
struct Columns([Vec<f32>; 4]);

impl Columns {
    fn fill(&mut self, entries: &[Entry]) {
        for (place, column) in self.0.iter_mut().enumerate() {
            let part = |entry: &Entry| *entry.position.get(place).unwrap_or(&(entry.weight as f32));
            column.clear();
            column.extend(entries.iter().map(part).chain([0.0; LANES]));
        }
    }

    /// The weights are small whole numbers, so their sum is exact in any order.
    #[inline]
    fn weight_near(&self, centre: Vec3x8, squared_radius: f32, among: Range<usize>) -> f32 {
        let (mut total, none) = (F32x8::default(), F32x8::default());
        for start in among.clone().step_by(LANES) {
            let [x, y, z, weight] = self.0.each_ref().map(|column| {
                let values = &column[start..start + LANES];
                F32x8::from_fn(|lane| values[lane])
            });
            let offset = centre - Vec3x8 { x, y, z };
            let near = F32x8::from(squared_radius).if_under(offset.dot(offset), none, weight);
            let left = F32x8::from((among.end - start) as i32 as f32);
            total = total + F32x8::from_fn(|lane| lane as f32).if_under(left, near, none);
        }
        total.lanes().sum()
    }
}

#[derive(Default)]
pub(crate) struct Dbscan {
    /// In order of their cells.
    entries: Vec<Entry>,
    columns: Columns,
    /// Where each cell's entries start, and one more for the end of the last.
    starts: Vec<u32>,
    /// Where those that no cluster has taken end.
    ends: Vec<u32>,
    /// What to add to a cell's number for the first of three in a row; its own row comes first.
    rows: [usize; 9],
    unsorted: Vec<Entry>,
    /// For each voxel.
    is_dense: Vec<bool>,
    frontier: Vec<Entry>,
}

impl Dbscan {
    /// Prepares for searches of up to `radius` among `voxels`.
    pub fn index(&mut self, voxels: &[Voxel], radius: f64) {
        let first = voxels.first().map_or(Vec3::zeros(), |voxel| voxel.position);
        let bounds = Bounds { min: first, max: first };
        let bounds =
            voxels.iter().fold(bounds, |bounds, voxel| bounds.including(voxel.position, 0.0));
        // There is an empty cell beyond each side, so that every point has all 26 neighbours.
        let counts =
            |side: f64| ((bounds.max - bounds.min) / side).map(|cells| libm::floor(cells) + 3.0);
        let mut side = radius * 1.0001;
        while counts(side).product() > MAX_CELLS {
            side *= 1.25;
        }
        let [columns, rows, layers] = <[f64; 3]>::from(counts(side)).map(|count| count as usize);
        let steps = |stride: usize| [0, stride, stride.wrapping_neg()];
        self.rows = core::array::from_fn(|at| {
            steps(layers)[at % 3].wrapping_add(steps(rows * layers)[at / 3]).wrapping_sub(1)
        });

        self.starts.clear();
        self.starts.resize(columns * rows * layers + 1, 0);
        self.unsorted.clear();
        for (number, voxel) in voxels.iter().enumerate() {
            let offset = voxel.position - bounds.min;
            let [x, y, z] = <[f64; 3]>::from(offset / side).map(|cells| cells as u32 as usize + 1);
            let cell = (x * rows + y) * layers + z;
            self.starts[cell + 1] += 1;
            let position = offset.cast::<f32>().into();
            self.unsorted.push(Entry {
                position,
                weight: voxel.frames,
                voxel: number as u32,
                cell: cell as u32,
            });
        }
        (1..self.starts.len()).for_each(|cell| self.starts[cell] += self.starts[cell - 1]);
        self.ends.clone_from(&self.starts);
        self.entries.resize(voxels.len(), Entry::default());
        for entry in &self.unsorted {
            let end = &mut self.ends[entry.cell as usize];
            self.entries[*end as usize] = *entry;
            *end += 1;
        }
    }

    /// Leaves out of all that follows each point with fewer than `least` within `radius`.
    pub fn drop_outliers(&mut self, radius: f64, least: u32) {
        self.find_dense(radius, least);
        for entry in self.entries.iter_mut().filter(|entry| !self.is_dense[entry.voxel as usize]) {
            entry.weight = 0;
        }
    }

    /// Gives each voxel the number of its cluster, or [`NOISE`]. Returns how many clusters there are.
    pub fn cluster(&mut self, radius: f64, least: u32, labels: &mut Vec<u32>) -> usize {
        self.find_dense(radius, least);
        labels.clear();
        labels.resize(self.entries.len(), NOISE);
        let mut clusters = 0;
        for seed in 0..self.unsorted.len() {
            if self.is_dense[seed] && labels[seed] == NOISE {
                self.frontier.push(self.unsorted[seed]);
                while let Some(core) = self.frontier.pop() {
                    self.take_around(&core, (radius * radius) as f32, clusters, labels);
                }
                clusters += 1;
            }
        }
        clusters as usize
    }

    fn find_dense(&mut self, radius: f64, least: u32) {
        let squared = (radius * radius) as f32;
        self.columns.fill(&self.entries);
        self.is_dense.resize(self.entries.len(), false);
        for entry in &self.entries {
            let mut count = 0.0;
            self.is_dense[entry.voxel as usize] = entry.weight > 0
                && self.rows.iter().any(|&row| {
                    let first = (entry.cell as usize).wrapping_add(row);
                    let others = self.starts[first] as usize..self.starts[first + 3] as usize;
                    count += self.columns.weight_near(entry.position.into(), squared, others);
                    count >= least as f32
                });
        }
    }

    /// Gives `cluster` every free point near `core`, and queues those that are dense themselves.
    fn take_around(&mut self, core: &Entry, squared: f32, cluster: u32, labels: &mut [u32]) {
        for row in self.rows {
            let first = (core.cell as usize).wrapping_add(row);
            for (&start, end) in
                self.starts[first..first + 3].iter().zip(&mut self.ends[first..first + 3])
            {
                for at in (start as usize..*end as usize).rev() {
                    let other = self.entries[at];
                    if core.is_within(&other, squared) {
                        *end -= 1;
                        self.entries[at] = self.entries[*end as usize];
                        labels[other.voxel as usize] =
                            if other.weight > 0 { cluster } else { NOISE };
                        if self.is_dense[other.voxel as usize] {
                            self.frontier.push(other);
                        }
                    }
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::TestRandom;

    #[test]
    fn the_clusters_are_those_of_the_definition() {
        let (mut random, mut dbscan, mut labels) =
            (TestRandom::new(8), Dbscan::default(), Vec::new());
        for (count, reach) in [(900, 1.3), (0, 1.0), (700, 1.1), (40, 300.0)] {
            let voxel = |position| Voxel { position, pixels: 1.0, colour: [0; 3], frames: 1 };
            let voxels: Vec<Voxel> = random.cloud(count, reach).into_iter().map(voxel).collect();
            dbscan.index(&voxels, 0.3);
            dbscan.drop_outliers(0.25, 3);
            let clusters = dbscan.cluster(0.3, 7, &mut labels);

            let near = |a: usize, among: &[usize], radius: f64| -> Vec<usize> {
                let is_near =
                    |b: &usize| (voxels[a].position - voxels[*b].position).norm() <= radius;
                among.iter().copied().filter(is_near).collect()
            };
            let with = |among: &[usize], radius, least| -> Vec<usize> {
                among.iter().copied().filter(|&a| near(a, among, radius).len() >= least).collect()
            };
            let kept = with(&(0..count).collect::<Vec<_>>(), 0.25, 3);
            let cores = with(&kept, 0.3, 7);
            let mut groups: Vec<usize> = (0..count).collect();
            for (a, b) in
                cores.iter().flat_map(|&a| near(a, &cores, 0.3).into_iter().map(move |b| (a, b)))
            {
                assert_eq!(labels[a], labels[b]);
                let (old, new) = (groups[a], groups[b]);
                groups.iter_mut().filter(|group| **group == old).for_each(|group| *group = new);
            }
            assert_eq!(clusters, cores.iter().filter(|&&a| groups[a] == a).count());
            assert!(count < 100 || clusters > 2);
            for (a, &label) in labels.iter().enumerate() {
                let owners = if kept.contains(&a) { near(a, &cores, 0.3) } else { Vec::new() };
                assert!(
                    owners.iter().any(|&core| labels[core] == label)
                        || (owners.is_empty() && label == NOISE)
                );
            }
        }
    }
}
