//! Which space is free, occupied or unknown, in a box that slides with the vehicle.
//!
//! A brick's place in the buffer is its place in the world, modulo the box's sides, so sliding copies nothing. Space
//! that leaves the box becomes unknown again. A voxel that has been seen to be free stays so underneath whatever
//! later occupies it, and is free again when that has gone.

use super::brick::{BRICK, Index, bits, centre_of, for_each_between, join, split, voxel_of};
use crate::geometry::{Vec3, sqrt};
use alloc::vec;
use alloc::vec::Vec;

/// The side of a voxel, m.
pub(crate) const VOXEL: f64 = 0.1;
/// Bricks along each side of the box: 25.6 x 25.6 x 12.8 m. Each is a power of two.
const SIDES: Index = [64, 64, 32];

/// What is known of a place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Occupancy {
    /// The camera has seen through it.
    Free,
    /// A surface has been seen in it.
    Occupied,
    /// It has not been seen, or has been forgotten.
    Unknown,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Brick {
    pub seen_free: u64,
    pub occupied: u64,
}

impl Brick {
    #[inline]
    fn free(&self) -> u64 {
        self.seen_free & !self.occupied
    }
}

#[derive(Clone)]
pub(crate) struct OccupancyGrid {
    /// The world's brick at the box's low corner.
    origin: Index,
    bricks: Vec<Brick>,
}

impl OccupancyGrid {
    /// How far from its middle the box reaches over the ground, m.
    pub const REACH: f64 = ((SIDES[0] / 2 - 1) * BRICK) as f64 * VOXEL;

    pub fn new() -> Self {
        Self {
            origin: [0; 3],
            bricks: vec![Brick::default(); SIDES.iter().product::<i32>() as usize],
        }
    }

    /// Moves the box's middle to `centre`.
    pub fn slide(&mut self, centre: Vec3) {
        let (middle, _) = split(voxel_of(centre, VOXEL));
        let origin: Index = core::array::from_fn(|axis| middle[axis] - SIDES[axis] / 2);
        for axis in 0..3 {
            let (mut low, mut high) = ([0; 3], SIDES.map(|side| side - 1));
            low[axis] = origin[axis].min(self.origin[axis]);
            high[axis] = low[axis] + (origin[axis] - self.origin[axis]).abs().min(SIDES[axis]) - 1;
            for_each_between(low, high, |brick| self.bricks[slot(brick)] = Brick::default());
        }
        self.origin = origin;
    }

    #[inline]
    fn holds(&self, brick: Index) -> bool {
        (0..3).all(|axis| ((brick[axis] - self.origin[axis]) as u32) < SIDES[axis] as u32)
    }

    #[inline]
    fn brick(&self, brick: Index) -> Brick {
        if self.holds(brick) { self.bricks[slot(brick)] } else { Brick::default() }
    }

    /// `None` outside the box.
    #[inline]
    pub fn brick_mut(&mut self, brick: Index) -> Option<&mut Brick> {
        self.holds(brick).then(|| &mut self.bricks[slot(brick)])
    }

    #[inline]
    pub fn at(&self, point: Vec3) -> Occupancy {
        let (brick, bit) = split(voxel_of(point, VOXEL));
        match self.brick(brick) {
            brick if brick.occupied >> bit & 1 == 1 => Occupancy::Occupied,
            brick if brick.seen_free >> bit & 1 == 1 => Occupancy::Free,
            _ => Occupancy::Unknown,
        }
    }

    /// Whether a surface that runs along `axis` goes out of sight within a few metres of `point`, heading for it. A wall
    /// that leaves the top of the image most likely goes on up.
    pub fn surface_heads_for(&self, point: Vec3, axis: usize) -> bool {
        /// In bricks.
        const REACH: i32 = 9;
        let (own, _) = split(voxel_of(point, VOXEL));
        [-1, 1].into_iter().any(|side| {
            let mut bricks = (1..=REACH).map(|steps| {
                let mut index = own;
                index[axis] += side * steps;
                self.brick(index)
            });
            let last_seen =
                bricks.find(|brick| brick.occupied != 0 || brick.seen_free.count_ones() > 32);
            last_seen.is_some_and(|brick| brick.occupied != 0)
                && bricks.next().is_some_and(|brick| brick.occupied != 0)
        })
    }

    /// Whether `point` has been seen to be free, whatever is there now.
    pub fn was_free(&self, point: Vec3) -> bool {
        let (brick, bit) = split(voxel_of(point, VOXEL));
        self.brick(brick).seen_free >> bit & 1 == 1
    }

    #[inline]
    pub fn set_occupied(&mut self, point: Vec3, is_occupied: bool) {
        let (brick, bit) = split(voxel_of(point, VOXEL));
        if let Some(brick) = self.brick_mut(brick) {
            brick.occupied = brick.occupied & !(1 << bit) | u64::from(is_occupied) << bit;
        }
    }

    /// Takes as free each voxel within `half_size` of `centre` whose offset from there is `wanted`.
    pub fn assume_free(&mut self, centre: Vec3, half_size: Vec3, wanted: impl Fn(Vec3) -> bool) {
        let [low, high] = [centre - half_size, centre + half_size].map(|end| voxel_of(end, VOXEL));
        for_each_between(low, high, |voxel| {
            let (brick, bit) = split(voxel);
            if let Some(brick) = self.brick_mut(brick) {
                brick.seen_free |= u64::from(wanted(centre_of(voxel, VOXEL) - centre)) << bit;
            }
        });
    }

    /// Of the voxels that are not free, the centre that is nearest to `point` and its distance, if that is under
    /// `reach`.
    pub fn nearest_not_free(&self, point: Vec3, reach: f64) -> Option<(Vec3, f64)> {
        self.nearest(point, reach, |brick| !brick.free())
    }

    /// The same for the voxels that are unknown.
    pub fn nearest_unknown(&self, point: Vec3, reach: f64) -> Option<(Vec3, f64)> {
        self.nearest(point, reach, |brick| !(brick.seen_free | brick.occupied))
    }

    #[inline]
    fn nearest(
        &self,
        point: Vec3,
        reach: f64,
        which: impl Fn(Brick) -> u64,
    ) -> Option<(Vec3, f64)> {
        let [low, high] = [VOXEL / 2.0 - reach, reach - VOXEL / 2.0]
            .map(|side| split(voxel_of(point.add_scalar(side), VOXEL)).0);
        let (mut least, mut nearest) = (reach * reach, None);
        for_each_between(low, high, |brick| {
            let voxels = which(self.brick(brick));
            if voxels == 0 {
                return;
            }
            let first = centre_of(join(brick, 0), VOXEL) - point;
            let [x, y, z] = [first.x, first.y, first.z].map(|first| {
                [0.0, 1.0, 2.0, 3.0].map(|step| (first + step * VOXEL) * (first + step * VOXEL))
            });
            for bit in bits(voxels) {
                let at = bit as usize;
                let squared = x[at & 3] + y[at >> 2 & 3] + z[at >> 4 & 3];
                if squared < least {
                    (least, nearest) = (squared, Some((brick, bit)));
                }
            }
        });
        nearest.map(|(brick, bit)| (centre_of(join(brick, bit), VOXEL), sqrt(least)))
    }

    /// The distance from `point` to the nearest centre of a voxel that is not free, or `reach` if that is less.
    #[inline]
    pub fn free_radius(&self, point: Vec3, reach: f64) -> f64 {
        self.nearest_not_free(point, reach).map_or(reach, |(_, distance)| distance)
    }

    /// Whether a camera that flies along this segment can be counted on to clear it: it has been seen already, for this
    /// `radius` round it, or it is level enough to be in view on the way.
    pub fn is_level_or_seen(&self, from: Vec3, to: Vec3, radius: f64) -> bool {
        /// The rise for each metre, and some rise that is too small to matter, m.
        const LEVEL: (f64, f64) = (0.18, 0.1);
        let (span, steps) = (to - from, ((to - from).norm() / radius) as u32 + 1);
        let point = |step: u32| from + span * (f64::from(step) / f64::from(steps));
        span.z.abs() < LEVEL.0 * span.xy().norm() + LEVEL.1
            || (1..=steps).all(|step| self.nearest_unknown(point(step), radius).is_none())
    }

    /// Closed lines round rectangles that cover the unknown space near `centre`, at its height.
    pub fn unknown_outlines(&self, centre: Vec3) -> Vec<Vec<[f64; 3]>> {
        /// In bricks.
        const HALF_SIDE: i32 = 20;
        let ([east, north, level], bit) = split(voxel_of(centre, VOXEL));
        let is_unknown = |x: i32, y: i32| {
            let brick = self.brick([x, y, level]);
            let known = (brick.seen_free | brick.occupied) >> (bit & 48) & 0xffff;
            (x - east).pow(2) + (y - north).pow(2) < HALF_SIDE.pow(2) && known.count_ones() < 8
        };
        // Each is its first and last column, and its first and last row. A run joins a like one in the row before.
        let mut rectangles: Vec<[i32; 4]> = Vec::new();
        for y in north - HALF_SIDE..north + HALF_SIDE {
            let mut columns = east - HALF_SIDE..=east + HALF_SIDE;
            while let Some(first) = columns.find(|&x| is_unknown(x, y)) {
                let last = columns.find(|&x| !is_unknown(x, y)).map_or(first, |after| after - 1);
                match rectangles
                    .iter_mut()
                    .find(|old| [old[0], old[1], old[3]] == [first, last, y - 1])
                {
                    Some(old) => old[3] = y,
                    None => rectangles.push([first, last, y, y]),
                }
            }
        }
        let outline = |[west, east, south, north]: [i32; 4]| {
            let corners = [
                [west, south],
                [east + 1, south],
                [east + 1, north + 1],
                [west, north + 1],
                [west, south],
            ];
            let metres = |bricks: i32| f64::from(bricks * BRICK) * VOXEL;
            corners.map(|[x, y]| [metres(x), metres(y), centre.z]).to_vec()
        };
        rectangles.into_iter().map(outline).collect()
    }
}

#[inline]
fn slot(brick: Index) -> usize {
    let [x, y, z]: Index = core::array::from_fn(|axis| brick[axis] & (SIDES[axis] - 1));
    ((z * SIDES[1] + y) * SIDES[0] + x) as usize
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{TestRandom, brute_force_distance};

    #[test]
    fn the_free_radius_is_that_of_brute_force() {
        let (mut grid, mut random) = (OccupancyGrid::new(), TestRandom::new(1));
        grid.slide(Vec3::zeros());
        grid.assume_free(Vec3::zeros(), Vec3::repeat(3.0), |_| true);
        let points: Vec<Vec3> = random
            .cloud(60, 1.5)
            .iter()
            .map(|&point| centre_of(voxel_of(point, VOXEL), VOXEL))
            .collect();
        points.iter().for_each(|&point| grid.set_occupied(point, true));
        for from in random.cloud(500, 1.5) {
            let expected = brute_force_distance(&points, from).min(0.47);
            assert!((grid.free_radius(from, 0.47) - expected).abs() < 1e-9);
        }
    }

    #[test]
    fn sliding_keeps_what_stays_in_the_box_and_forgets_the_rest() {
        let mut grid = OccupancyGrid::new();
        grid.slide(Vec3::zeros());
        grid.assume_free(Vec3::zeros(), Vec3::new(12.0, 0.2, 0.2), |_| true);
        grid.slide(Vec3::x() * 10.0);
        let along = |grid: &OccupancyGrid, x: f64| grid.at(Vec3::x() * x);
        assert_eq!([-2.0, 11.0].map(|x| along(&grid, x)), [Occupancy::Free; 2]);
        // The last shares its slot with a place that has left.
        assert_eq!([-5.0, 13.0, 20.6].map(|x| along(&grid, x)), [Occupancy::Unknown; 3]);
        grid.slide(Vec3::zeros());
        assert_eq!([-5.0, 1.0].map(|x| along(&grid, x)), [Occupancy::Unknown, Occupancy::Free]);
    }
}
