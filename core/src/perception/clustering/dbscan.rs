//! The outlier filter and DBSCAN. Both are exact.
//!
//! Ester, Kriegel, Sander and Xu, "A Density-Based Algorithm for Discovering Clusters in Large Spatial
//! Databases with Noise", KDD 1996.
//!
//! The points are sorted into cells as wide as the search radius, and kept in blocks of eight, whose distances are
//! found at once. Counting a point's neighbours stops as soon as it has enough. The core points of a block that are
//! linked within it form a group, and a union-find joins groups into clusters, so no distance is found between
//! groups that are joined already. Both make the time linear in the points.

use super::voxel_filter::Voxel;
use crate::geometry::{Bounds, F32x8, LANES, Vec3, Vec3x8};
use crate::map::brick::bits;
use alloc::vec::Vec;
use core::ops::Range;

/// The label of a point in no cluster.
pub(crate) const NOISE: u32 = u32::MAX;
/// The cells grow until there are no more than this many.
const MAX_CELLS: f64 = 500_000.0;

/// Up to eight points of one column of cells, in order of their cells.
#[derive(Clone, Copy, Default)]
struct Block {
    positions: [[f32; LANES]; 3],
    /// How many points each counts as. It is zero for an outlier, and for a lane with no point.
    weights: [f32; LANES],
}

impl Block {
    #[inline(always)]
    fn position(&self, lane: usize) -> Vec3x8 {
        let [x, y, z] = &self.positions;
        [x[lane], y[lane], z[lane]].into()
    }

    #[inline(always)]
    fn squared_distances(&self, centre: Vec3x8) -> F32x8 {
        let along = |axis: usize| F32x8::from_fn(|lane| self.positions[axis][lane]);
        let offset = centre - Vec3x8 { x: along(0), y: along(1), z: along(2) };
        offset.dot(offset)
    }

    #[inline(always)]
    fn weights(&self) -> F32x8 {
        F32x8::from_fn(|lane| self.weights[lane])
    }

    /// A bit for each point within a radius of `centre`.
    #[inline(always)]
    fn near(&self, centre: Vec3x8, squared_radius: f32) -> u8 {
        !(F32x8::from(squared_radius) - self.squared_distances(centre)).lanes_under(0.0)
    }

    /// A bit for each point that has a weight.
    #[inline(always)]
    fn kept(&self) -> u8 {
        !self.weights().lanes_under(0.5)
    }
}

/// Where a point is among the cells.
#[derive(Clone, Copy, Default)]
struct Place {
    cell: u32,
    /// A bit for x and one for y, set if it is in the upper half of its cell.
    quadrant: u8,
}

/// Core points of one block that are in one cluster.
#[derive(Clone, Copy)]
struct Group {
    block: u32,
    /// A bit for each.
    points: u8,
    /// The cells of the first and of the last.
    cells: [u32; 2],
    /// Another group of its cluster, or itself if it is the root.
    parent: u32,
    cluster: u32,
}

#[derive(Clone, Default)]
pub(crate) struct Dbscan {
    /// A point's slot is eight times the number of its block, plus its lane.
    blocks: Vec<Block>,
    /// For each block, a bit for each point that has enough neighbours.
    dense: Vec<u8>,
    groups: Vec<Group>,
    /// Each block's first group, and one more for the end of the last.
    first_groups: Vec<u32>,
    /// For each slot.
    places: Vec<Place>,
    /// For each slot. It is [`NOISE`] for all but core points.
    group_of: Vec<u32>,
    /// For each voxel.
    unsorted: Vec<Place>,
    slots: Vec<u32>,
    /// Each cell's first slot, and one more for the end of the last. Each column of cells along z starts a new block.
    starts: Vec<u32>,
    /// Each cell's next empty slot, while they are filled.
    ends: Vec<u32>,
    /// What to add to a cell's number for the lowest of three cells in each column round it. For each quadrant, the
    /// nearest columns come first.
    columns: [[usize; 9]; 4],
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
        self.columns = core::array::from_fn(|quadrant| {
            let [x, y] = [(rows * layers, 1), (layers, 2)]
                .map(|(stride, bit)| stride as isize * if quadrant & bit == 0 { -1 } else { 1 });
            [0, x, y, x + y, -x, -y, x - y, y - x, -x - y].map(|step| (step - 1) as usize)
        });

        self.ends.clear();
        self.ends.resize(columns * rows * layers, 0);
        self.unsorted.clear();
        self.unsorted.extend(voxels.iter().map(|voxel| {
            let halves = (voxel.position - bounds.min) / (0.5 * side);
            let [x, y, z] = <[f64; 3]>::from(halves).map(|halves| halves as u32 as usize);
            let cell = ((x / 2 + 1) * rows + y / 2 + 1) * layers + z / 2 + 1;
            self.ends[cell] += 1;
            Place { cell: cell as u32, quadrant: (x % 2 + y % 2 * 2) as u8 }
        }));
        let mut slots = 0_u32;
        for column in self.ends.chunks_exact_mut(layers) {
            column.iter_mut().for_each(|end| slots += core::mem::replace(end, slots));
            slots = slots.next_multiple_of(LANES as u32);
        }
        self.starts.clone_from(&self.ends);
        self.starts.push(slots);

        self.blocks.clear();
        self.blocks.resize(slots as usize / LANES, Block::default());
        self.places.resize(slots as usize, Place::default());
        self.slots.clear();
        self.slots.extend(voxels.iter().zip(&self.unsorted).map(|(voxel, &place)| {
            let end = &mut self.ends[place.cell as usize];
            let slot = core::mem::replace(end, *end + 1) as usize;
            let (block, offset) = (&mut self.blocks[slot / LANES], voxel.position - bounds.min);
            (0..3).for_each(|axis| block.positions[axis][slot % LANES] = offset[axis] as f32);
            block.weights[slot % LANES] = voxel.frames as f32;
            self.places[slot] = place;
            slot as u32
        }));
    }

    /// Leaves out of all that follows each point with fewer than `least` within `radius`.
    pub fn drop_outliers(&mut self, radius: f64, least: u32) {
        self.find_dense(radius, least);
        for (block, &dense) in self.blocks.iter_mut().zip(&self.dense) {
            lanes(block.kept() & !dense).for_each(|lane| block.weights[lane] = 0.0);
        }
    }

    /// Gives each voxel the number of its cluster, or [`NOISE`]. Returns how many clusters there are.
    pub fn cluster(&mut self, radius: f64, least: u32, labels: &mut Vec<u32>) -> usize {
        self.find_dense(radius, least);
        let squared = (radius * radius) as f32;
        self.find_groups(squared);
        self.join_groups(squared);

        // Clusters are numbered in the order of their first core points.
        let mut count = 0;
        labels.clear();
        for voxel in 0..self.slots.len() {
            let mut label = NOISE;
            let group = self.group_of[self.slots[voxel] as usize];
            if group != NOISE {
                let root = self.root(group as usize);
                if self.groups[root].cluster == NOISE {
                    self.groups[root].cluster = count;
                    count += 1;
                }
                label = self.groups[root].cluster;
                self.groups[group as usize].cluster = label;
            }
            labels.push(label);
        }
        for (label, &slot) in
            labels.iter_mut().zip(&self.slots).filter(|(label, _)| **label == NOISE)
        {
            *label = self.first_cluster_near(slot as usize, squared);
        }
        count as usize
    }

    fn find_dense(&mut self, radius: f64, least: u32) {
        let (squared, none) = (F32x8::from((radius * radius) as f32), F32x8::default());
        self.dense.clear();
        for (block, places) in self.blocks.iter().zip(self.places.as_chunks::<LANES>().0) {
            let mut dense = 0;
            for lane in lanes(block.kept()) {
                let (centre, Place { cell, quadrant }) = (block.position(lane), places[lane]);
                let mut weights = none;
                let is_dense = self.columns[usize::from(quadrant) % 4].iter().any(|&column| {
                    for other in &self.blocks[self.blocks_beside([cell; 2], column)] {
                        weights = weights
                            + squared.if_under(
                                other.squared_distances(centre),
                                none,
                                other.weights(),
                            );
                    }
                    // The weights are small whole numbers, so their sum is exact in any order.
                    let [a, b, c, d] =
                        [0, 1, 2, 3].map(|lane| weights.lane(lane) + weights.lane(lane + 4));
                    (a + c) + (b + d) >= least as f32
                });
                dense |= u8::from(is_dense) << lane;
            }
            self.dense.push(dense);
        }
    }

    /// The blocks that hold the cells of one of the `columns`, from just below `lowest` to just above `highest`.
    #[inline(always)]
    fn blocks_beside(&self, [lowest, highest]: [u32; 2], column: usize) -> Range<usize> {
        let start = self.starts[(lowest as usize).wrapping_add(column)] as usize;
        let end = self.starts[(highest as usize).wrapping_add(column) + 3] as usize;
        start / LANES..end.div_ceil(LANES)
    }

    /// The groups in [`blocks_beside`](Self::blocks_beside).
    #[inline(always)]
    fn groups_beside(&self, cells: [u32; 2], column: usize) -> Range<usize> {
        let blocks = self.blocks_beside(cells, column);
        self.first_groups[blocks.start] as usize..self.first_groups[blocks.end] as usize
    }

    /// Splits each block's core points into those that are linked within it.
    fn find_groups(&mut self, squared: f32) {
        self.groups.clear();
        self.first_groups.clear();
        self.group_of.clear();
        self.group_of.resize(self.places.len(), NOISE);
        for (number, (block, &dense)) in self.blocks.iter().zip(&self.dense).enumerate() {
            self.first_groups.push(self.groups.len() as u32);
            let mut left = dense;
            while left != 0 {
                let mut points = left & left.wrapping_neg();
                let mut tried = 0;
                while let Some(lane) = lanes(points & !tried).next().filter(|_| points != left) {
                    points |= left & block.near(block.position(lane), squared);
                    tried |= 1 << lane;
                }
                left &= !points;
                let (own, first) = (self.groups.len() as u32, number * LANES);
                lanes(points).for_each(|lane| self.group_of[first + lane] = own);
                let cells = [points.trailing_zeros(), points.ilog2()]
                    .map(|lane| self.places[first + lane as usize].cell);
                self.groups.push(Group {
                    block: number as u32,
                    points,
                    cells,
                    parent: own,
                    cluster: NOISE,
                });
            }
        }
        self.first_groups.push(self.groups.len() as u32);
    }

    /// Joins each pair of groups that have points within a radius of each other.
    fn join_groups(&mut self, squared: f32) {
        // One of each pair of opposite columns is enough. The diagonal ones come last, when few are left to join.
        let [own, x, y, diagonal, _, _, other_diagonal, ..] = self.columns[3];
        for column in [own, x, y, diagonal, other_diagonal] {
            for number in 0..self.groups.len() {
                let (group, mut root) = (self.groups[number], self.root(number));
                let others = self.groups_beside(group.cells, column);
                for other in others.start.max(number + 1)..others.end {
                    let other_root = self.root(other);
                    if other_root != root && self.are_linked(&group, &self.groups[other], squared) {
                        self.groups[root.max(other_root)].parent = root.min(other_root) as u32;
                        root = root.min(other_root);
                    }
                }
            }
        }
    }

    #[inline(always)]
    fn are_linked(&self, a: &Group, b: &Group, squared: f32) -> bool {
        let (from, to) = (&self.blocks[a.block as usize], &self.blocks[b.block as usize]);
        lanes(a.points).any(|lane| to.near(from.position(lane), squared) & b.points != 0)
    }

    /// The group that stands for the cluster of `group`. It shortens the way there for the next time.
    #[inline(always)]
    fn root(&mut self, mut group: usize) -> usize {
        loop {
            let parent = self.groups[group].parent;
            let grandparent = self.groups[parent as usize].parent;
            if grandparent == parent {
                return parent as usize;
            }
            self.groups[group].parent = grandparent;
            group = grandparent as usize;
        }
    }

    /// The least number of a cluster with a core point near the point in `slot`. An outlier has none.
    fn first_cluster_near(&self, slot: usize, squared: f32) -> u32 {
        let (block, lane) = (&self.blocks[slot / LANES], slot % LANES);
        let mut first = NOISE;
        if block.weights[lane] > 0.0 {
            let (centre, Place { cell, quadrant }) = (block.position(lane), self.places[slot]);
            for &column in &self.columns[usize::from(quadrant)] {
                for group in &self.groups[self.groups_beside([cell; 2], column)] {
                    if group.cluster < first
                        && self.blocks[group.block as usize].near(centre, squared) & group.points
                            != 0
                    {
                        first = group.cluster;
                    }
                }
            }
        }
        first
    }
}

#[inline(always)]
fn lanes(points: u8) -> impl Iterator<Item = usize> {
    bits(points.into()).map(|lane| lane as usize % LANES)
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
