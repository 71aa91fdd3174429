//! A coarse memory of every obstacle met on a flight, for finding the way through a building.
//!
//! It is a sparse set of voxels, a fifth of the clearance wide. A search steps from brick to brick, and asks which of a
//! brick's voxels keep the clearance. So it takes long steps, and still finds a door that only just fits.

use super::brick::{BRICK, Index, bits, centre_of, for_each_between, join, split, voxel_of};
use crate::geometry::{Vec3, is_finite};
use alloc::vec;
use alloc::vec::Vec;
use hashbrown::HashMap;
use rustc_hash::FxBuildHasher;

/// The clearance, in voxels.
const CLEARANCE: i32 = 5;
/// A voxel bears on a brick from this many places along each axis.
const SPAN: i32 = BRICK + 2 * (CLEARANCE - 1);
/// Past this many blocks the farthest are forgotten. They take 4 MB, and hold about 20,000 m² of surface.
const MAX_BLOCKS: usize = 8192;

/// 4 x 4 x 4 bricks.
#[derive(Clone)]
struct Block {
    index: Index,
    bricks: [u64; 64],
    /// Whether it has ever been beyond the reach of the points that it is made from.
    is_remembered: bool,
}

#[derive(Clone)]
pub(crate) struct CoarseMap {
    /// The side of a voxel, m.
    side: f64,
    /// In an order that depends on the updates alone, which that of `places` does not.
    blocks: Vec<Block>,
    places: HashMap<Index, u32, FxBuildHasher>,
    /// For a voxel at each place round a brick: the brick's voxels that are within the clearance of it.
    inflation: Vec<u64>,
}

impl CoarseMap {
    /// For a vehicle whose centre keeps `clearance` from the obstacles, m.
    pub fn new(clearance: f64) -> Self {
        let mut inflation = vec![0; SPAN.pow(3) as usize];
        for_each_between([1 - CLEARANCE; 3], [SPAN - CLEARANCE; 3], |from| {
            let is_near = |&bit: &u32| {
                let voxel = join([0; 3], bit);
                (0..3).map(|axis| (voxel[axis] - from[axis]).pow(2)).sum::<i32>() < CLEARANCE.pow(2)
            };
            if let Some(place) = inflation_place(from) {
                inflation[place] = (0..64).filter(is_near).fold(0, |word, bit| word | 1 << bit);
            }
        });
        let side = clearance / f64::from(CLEARANCE);
        Self { side, blocks: Vec::new(), places: HashMap::default(), inflation }
    }

    /// The side of a brick, m.
    pub fn cell(&self) -> f64 {
        self.side * f64::from(BRICK)
    }

    pub fn brick_of(&self, point: Vec3) -> Index {
        split(voxel_of(point, self.side)).0
    }

    pub fn voxel_centre(&self, brick: Index, bit: u32) -> Vec3 {
        centre_of(join(brick, bit), self.side)
    }

    /// Takes in the `points` that are known round `centre`. They hold all that has been seen within `reach` since it
    /// came that near. Of what is remembered from before, a voxel goes once it `is_gone`.
    pub fn update(
        &mut self,
        points: impl Iterator<Item = Vec3>,
        centre: Vec3,
        reach: f64,
        is_gone: impl Fn(Vec3) -> bool,
    ) {
        let (side, block_side) = (self.side, self.cell() * f64::from(BRICK));
        let distance = |block: &Block| (centre_of(block.index, block_side) - centre).norm();
        for block in &mut self.blocks {
            block.is_remembered |= distance(block) + block_side > reach;
            if !block.is_remembered {
                block.bricks = [0; 64];
            } else if distance(block) - block_side < reach {
                for (at, word) in (0..).zip(&mut block.bricks) {
                    let brick = join(block.index, at);
                    let gone =
                        bits(*word).filter(|&bit| is_gone(centre_of(join(brick, bit), side)));
                    *word = gone.fold(*word, |word, bit| word & !(1 << bit));
                }
            }
        }
        let mut last = None;
        for point in points.filter(is_finite) {
            let (brick, bit) = split(voxel_of(point, side));
            let (index, at) = split(brick);
            let known = last.filter(|&(other, _)| other == index);
            let (_, place) = *last.insert(known.unwrap_or_else(|| (index, self.place_of(index))));
            self.blocks[place].bricks[at as usize] |= 1 << bit;
        }
        if self.blocks.len() > MAX_BLOCKS {
            self.blocks.sort_by_cached_key(|block| distance(block).to_bits());
            self.blocks.truncate(MAX_BLOCKS * 7 / 8);
            self.places.clear();
            self.places.extend(self.blocks.iter().map(|block| block.index).zip(0..));
        }
    }

    fn place_of(&mut self, index: Index) -> usize {
        *self.places.entry(index).or_insert_with(|| {
            self.blocks.push(Block { index, bricks: [0; 64], is_remembered: false });
            self.blocks.len() as u32 - 1
        }) as usize
    }

    /// The voxels of `brick` that keep the clearance from every obstacle, and from the points of `barriers`.
    pub fn free_voxels(&self, brick: Index, barriers: &[Vec3]) -> u64 {
        let corner = join(brick, 0);
        let inflated = |voxel: Index| {
            let offset = core::array::from_fn(|axis| voxel[axis].wrapping_sub(corner[axis]));
            inflation_place(offset).map_or(0, |place| self.inflation[place])
        };
        let mut blocked =
            barriers.iter().fold(0, |word, &point| word | inflated(voxel_of(point, self.side)));
        let (low, high) = (brick.map(|place| place - 1), brick.map(|place| place + 1));
        for_each_between(split(low).0, split(high).0, |index| {
            let Some(&place) = self.places.get(&index) else { return };
            let (first, last) = (join(index, 0), join(index, 63));
            let from = core::array::from_fn(|axis| low[axis].max(first[axis]));
            let to = core::array::from_fn(|axis| high[axis].min(last[axis]));
            for_each_between(from, to, |other| {
                let word = self.blocks[place as usize].bricks[split(other).1 as usize];
                if blocked != u64::MAX {
                    blocked = bits(word).fold(blocked, |all, bit| all | inflated(join(other, bit)));
                }
            });
        });
        !blocked
    }

    /// Whether the segment keeps the clearance, to within a voxel.
    pub fn is_segment_clear(&self, from: Vec3, to: Vec3, barriers: &[Vec3]) -> bool {
        let steps = ((to - from).norm() / self.side) as u32 + 1;
        let mut last = None;
        (0..=steps).all(|step| {
            let point = from.lerp(&to, f64::from(step) / f64::from(steps));
            let (brick, bit) = split(voxel_of(point, self.side));
            let known = last.filter(|&(other, _)| other == brick);
            let (_, free) =
                *last.insert(known.unwrap_or_else(|| (brick, self.free_voxels(brick, barriers))));
            free >> bit & 1 == 1
        })
    }
}

/// For a voxel that is at `offset` from a brick's first; `None` if it is too far to bear on that brick.
#[inline]
fn inflation_place(offset: Index) -> Option<usize> {
    let [x, y, z] = offset.map(|place| place.wrapping_add(CLEARANCE - 1) as u32 as usize);
    let span = SPAN as usize;
    (x.max(y).max(z) < span).then(|| (z * span + y) * span + x)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{TestRandom, brute_force_distance};

    #[test]
    fn free_voxels_are_those_of_brute_force() {
        let (mut map, mut random) = (CoarseMap::new(0.5), TestRandom::new(2));
        let points: Vec<Vec3> = random
            .cloud(80, 2.0)
            .iter()
            .map(|&point| centre_of(voxel_of(point, 0.1), 0.1))
            .collect();
        map.update(points[5..].iter().copied(), Vec3::zeros(), 10.0, |_| false);
        for_each_between([-5; 3], [4; 3], |brick| {
            let free = map.free_voxels(brick, &points[..5]);
            for bit in 0..64 {
                let distance = brute_force_distance(&points, map.voxel_centre(brick, bit));
                assert_eq!(free >> bit & 1 == 1, distance > 0.499, "{brick:?} {bit}");
            }
        });
    }

    #[test]
    fn it_remembers_what_is_left_behind_until_that_is_seen_to_have_gone() {
        let (mut map, post) = (CoarseMap::new(0.5), Vec3::x());
        let is_open = |map: &CoarseMap| map.is_segment_clear(Vec3::zeros(), post * 2.0, &[]);
        map.update([post].into_iter(), Vec3::zeros(), 10.0, |_| false);
        for centre in [Vec3::y() * 50.0, Vec3::zeros()] {
            map.update([].into_iter(), centre, 10.0, |_| false);
            assert!(!is_open(&map));
        }
        map.update([].into_iter(), Vec3::zeros(), 10.0, |_| true);
        assert!(is_open(&map));
    }

    #[test]
    fn its_size_is_bounded() {
        let mut map = CoarseMap::new(0.5);
        for step in 0..300 {
            let centre = Vec3::x() * (2.0 * f64::from(step));
            let row = (0..100).map(|aside| centre + Vec3::y() * (2.0 * f64::from(aside)));
            map.update(row, centre, 10.0, |_| false);
            assert!(map.blocks.len() <= MAX_BLOCKS && map.places.len() == map.blocks.len());
        }
    }
}
