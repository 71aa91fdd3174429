//! Marks as free every voxel that a frame's rays pass through.
//!
//! Tracing each ray would visit the near voxels thousands of times. Here each voxel is projected into the image
//! instead, and is free if every ray through it goes on past it. Whole bricks are settled at once where they can be,
//! and what is free already costs nothing.

use super::tiles::Tiles;
use crate::geometry::{Bounds, Vec3};
use crate::map::brick::{bits, centre_of, for_each_between, join, split, voxel_of};
use crate::map::{OccupancyGrid, VOXEL};
use crate::perception::depth_view::DepthView;
use alloc::vec::Vec;
use nalgebra::Vector3;

type Vec3f = Vector3<f32>;

/// The rays within this of a voxel's centre count as passing through it, m.
const VOXEL_RADIUS: f32 = 0.5 * VOXEL as f32;
/// The same for all the voxels of a brick: 1.5 √3 voxels more.
const BRICK_RADIUS: f32 = VOXEL_RADIUS + 2.6 * VOXEL as f32;

/// The least or the greatest value in any square of an image, from four look-ups. Level k holds that of each
/// square with a side of 2ᵏ.
#[derive(Default)]
struct SparseTable {
    levels: Vec<f32>,
    width: usize,
    height: usize,
}

impl SparseTable {
    fn fill(&mut self, values: &[f32], width: usize, pick: impl Fn(f32, f32) -> f32) {
        (self.width, self.height) = (width, values.len() / width);
        let (area, top_level) = (values.len(), self.width.min(self.height).ilog2() as usize);
        self.levels.resize(area * (top_level + 1), 0.0);
        self.levels[..area].copy_from_slice(values);
        for level in 0..top_level {
            let (finer, coarser) = self.levels[level * area..].split_at_mut(area);
            let [right, below] = [1 << level, width << level];
            let corners = finer
                .iter()
                .zip(&finer[right..])
                .zip(finer[below..].iter().zip(&finer[below + right..]));
            for (out, ((&a, &b), (&c, &d))) in coarser.iter_mut().zip(corners) {
                *out = pick(pick(a, b), pick(c, d));
            }
        }
    }

    /// Values that stand for at least the part of the square round `centre` that is in the image. `None` if the
    /// square is larger than the image.
    #[inline]
    fn over(&self, centre: [f32; 2], half_side: f32) -> Option<[f32; 4]> {
        let [left, top] = centre.map(|at| (at - half_side) as u32 as usize);
        let [right, bottom] = centre.map(|at| (at + half_side) as u32 as usize);
        let side = (right - left).max(bottom - top) + 1;
        if side > self.width.min(self.height) {
            return None;
        }
        let level = side.ilog2() as usize;
        let first = (level * self.height + top.min(self.height - side)) * self.width
            + left.min(self.width - side);
        let (across, down) = (side - (1 << level), (side - (1 << level)) * self.width);
        Some([0, across, down, down + across].map(|step| self.levels[first + step]))
    }
}

#[inline]
fn lesser(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

#[inline]
fn greater(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

/// The free space that one frame shows. Points are in the camera's frame.
#[derive(Default)]
pub(super) struct Frustum {
    least: SparseTable,
    greatest: SparseTable,
    /// The pinhole model, in tiles from the image's corner.
    focal: [f32; 2],
    centre: [f32; 2],
    size: [f32; 2],
    /// The greater focal length.
    scale: f32,
    /// The greatest free depth, m.
    depth: f32,
}

impl Frustum {
    pub fn fill(&mut self, free_depths: &[f32], tiles: &Tiles, view: &DepthView) {
        let (camera, side) = (&view.intrinsics, tiles.side as f64);
        self.least.fill(free_depths, tiles.width, lesser);
        self.greatest.fill(free_depths, tiles.width, greater);
        self.focal = camera.focal.map(|focal| (focal / side) as f32);
        self.centre = camera.centre.map(|centre| ((centre + 0.5) / side) as f32);
        self.size = [camera.width, camera.height].map(|pixels| (pixels as f64 / side) as f32);
        self.scale = self.focal[0].abs().max(self.focal[1].abs());
        self.depth = free_depths.iter().fold(0.0, |most, &depth| greater(most, depth));
    }

    /// Where a point is among the tiles, and how many tiles a metre is there.
    #[inline]
    fn project(&self, point: Vec3f) -> ([f32; 2], f32) {
        let nearness = 1.0 / point.z;
        let place =
            [0, 1].map(|axis| self.centre[axis] + self.focal[axis] * point[axis] * nearness);
        (place, self.scale * nearness)
    }

    /// Whether `place` is at least `margin` inside the image.
    #[inline]
    fn holds(&self, place: [f32; 2], margin: f32) -> bool {
        (0..2).all(|axis| place[axis] >= margin && place[axis] < self.size[axis] - margin)
    }

    /// The number of the tile in which `point` is seen.
    #[inline]
    pub fn tile_of(&self, point: Vec3f) -> Option<usize> {
        let ([column, row], _) = self.project(point);
        (point.z > 0.0 && self.holds([column, row], 0.0))
            .then(|| row as u32 as usize * self.least.width + column as u32 as usize)
    }

    /// Whether `point` is in the image, and every ray through a voxel round it goes on for over `beyond`.
    #[inline]
    pub fn sees_past(&self, point: Vec3f, beyond: f32) -> bool {
        let (place, scale) = self.project(point);
        point.z > VOXEL_RADIUS
            && self.holds(place, 0.0)
            && (self.least.over(place, VOXEL_RADIUS * scale))
                .is_some_and(|depths| depths.into_iter().fold(f32::MAX, lesser) > point.z + beyond)
    }

    /// Whether the brick round `centre` is free all through, or has nothing to show. `None` if it is mixed.
    #[inline]
    fn settle(&self, centre: Vec3f) -> Option<bool> {
        let (near, far) = (centre.z - BRICK_RADIUS, centre.z + BRICK_RADIUS);
        if near < BRICK_RADIUS {
            return (far < 0.0 || centre.xy().norm_squared() > 4.0).then_some(false);
        }
        let (place, _) = self.project(centre);
        let half_side = BRICK_RADIUS * self.scale / near;
        if near > self.depth || !self.holds(place, -1.5 * half_side) {
            return Some(false);
        }
        if self.greatest.over(place, half_side)?.into_iter().fold(0.0, greater) < near {
            return Some(false);
        }
        let least = self.least.over(place, half_side)?.into_iter().fold(f32::MAX, lesser);
        (least > far && self.holds(place, half_side)).then_some(true)
    }

    pub fn carve(&self, grid: &mut OccupancyGrid, view: &DepthView) {
        let (right, bottom) = (view.intrinsics.width as f64, view.intrinsics.height as f64);
        let corners =
            [[0.0, 0.0], [right, 0.0], [0.0, bottom], [right, bottom]].map(|[column, row]| {
                view.in_world(view.intrinsics.ray(column, row) * f64::from(self.depth))
            });
        let start = Bounds { min: view.position, max: view.position };
        let reach = start.including(view.position, OccupancyGrid::REACH);
        let seen = corners
            .iter()
            .fold(start, |bounds, &corner| bounds.including(reach.nearest(corner), 0.0));
        let [low, high] = [seen.min, seen.max].map(|corner| split(voxel_of(corner, VOXEL)).0);
        let to_camera = |offset: Vec3| -> Vec3f { view.world_from_camera.tr_mul(&offset).cast() };
        let offsets: [Vec3f; 64] = core::array::from_fn(|bit| {
            to_camera(centre_of(join([0; 3], bit as u32), VOXEL).add_scalar(-2.0 * VOXEL))
        });
        for_each_between(low, high, |index| {
            let Some(brick) = grid.brick_mut(index).filter(|brick| brick.seen_free != u64::MAX)
            else {
                return;
            };
            let centre = to_camera(centre_of(index, 4.0 * VOXEL) - view.position);
            brick.seen_free |= match self.settle(centre) {
                Some(is_free) => {
                    if is_free {
                        u64::MAX
                    } else {
                        0
                    }
                }
                None => bits(!(brick.seen_free | brick.occupied)).fold(0, |free, bit| {
                    free | u64::from(self.sees_past(centre + offsets[bit as usize], VOXEL_RADIUS))
                        << bit
                }),
            };
        });
    }
}
