//! Marks as free every voxel that a frame's rays pass through.
//!
//! Tracing each ray would visit the near voxels thousands of times. Here each voxel is projected into the image
//! instead, and is free if every ray through it goes on past it. Whole bricks are settled at once where they can be,
//! and what is free already costs nothing.

use super::tiles::Tiles;
use crate::geometry::{Bounds, F32x8, LANES, Vec3, Vec3x8};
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

/// Bricks nearer than this are tried in every frame, m.
const URGENT: f32 = 3.0;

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
    #[inline(always)]
    fn over(&self, centre: [f32; 2], half_side: f32) -> Option<[f32; 4]> {
        let [left, top] = centre.map(|at| ((at - half_side) as i32).max(0) as usize);
        let [right, bottom] = centre.map(|at| ((at + half_side) as i32).max(0) as usize);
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
            .then(|| row as i32 as usize * self.least.width + column as i32 as usize)
    }

    /// Whether `point` is in the image, and every ray through a voxel round it goes on for over `beyond`.
    #[inline]
    pub fn sees_past(&self, point: Vec3f, beyond: f32) -> bool {
        let (place, scale) = self.project(point);
        point.z > VOXEL_RADIUS
            && self.holds(place, 0.0)
            && self.is_clear(place, scale, point.z + beyond)
    }

    /// Whether all is free up to `depth` round `place`, which is in the image, for a voxel at this `scale`.
    #[inline(always)]
    fn is_clear(&self, place: [f32; 2], scale: f32, depth: f32) -> bool {
        // Most that fail, fail at their own tile.
        let own = self
            .least
            .levels
            .get(place[1] as i32 as usize * self.least.width + place[0] as i32 as usize);
        own.is_some_and(|&own| own > depth)
            && (self.least.over(place, VOXEL_RADIUS * scale))
                .is_some_and(|depths| depths.into_iter().fold(f32::MAX, lesser) > depth)
    }

    /// The least and the greatest free depth behind the brick round `centre`, or wider bounds on those. `None` if
    /// the frame shows nothing of that brick.
    #[inline]
    fn depths_behind(&self, centre: Vec3f) -> Option<[f32; 2]> {
        let (near, unbounded) = (centre.z - BRICK_RADIUS, [0.0, self.depth]);
        if near < BRICK_RADIUS {
            return (centre.z > -BRICK_RADIUS && centre.xy().norm_squared() < 4.0)
                .then_some(unbounded);
        }
        let (place, _) = self.project(centre);
        let half_side = BRICK_RADIUS * self.scale / near;
        if near > self.depth || !self.holds(place, -1.5 * half_side) {
            return None;
        }
        let Some(greatest) = self.greatest.over(place, half_side) else { return Some(unbounded) };
        let greatest =
            Some(greatest.into_iter().fold(0.0, greater)).filter(|&greatest| greatest > near)?;
        Some([self.least.over(place, half_side)?.into_iter().fold(f32::MAX, lesser), greatest])
    }

    /// Which of a brick's `wanted` voxels are free. Only those between the `depths` behind it need a look at the tiles.
    #[inline]
    fn free_voxels(
        &self,
        centre: Vec3f,
        offsets: &[Vec3x8; 8],
        [least, greatest]: [f32; 2],
        wanted: u64,
    ) -> u64 {
        let mut free = 0;
        for (first, &offsets) in (0..).step_by(LANES).zip(offsets) {
            let wanted = (wanted >> first) as u8;
            if wanted == 0 {
                continue;
            }
            let points = offsets + <[f32; 3]>::from(centre).into();
            let nearness = F32x8::from(1.0) / points.z;
            let column = points.x * nearness * self.focal[0] + self.centre[0];
            let row = points.y * nearness * self.focal[1] + self.centre[1];
            let inside = column
                .min(row)
                .min(F32x8::from(self.size[0]) - column)
                .min(F32x8::from(self.size[1]) - row);
            let far_side = points.z + VOXEL_RADIUS;
            let possible = wanted
                & !inside.min(points.z - VOXEL_RADIUS).lanes_under(1e-3)
                & far_side.lanes_under(greatest);
            let certain = possible & far_side.lanes_under(least);
            let tried = bits((possible & !certain).into()).filter(|&lane| {
                let [column, row, nearness, depth] =
                    [column, row, nearness, far_side].map(|all| all.lane(lane as usize));
                self.is_clear([column, row], self.scale * nearness, depth)
            });
            free |= tried.fold(u64::from(certain), |word, lane| word | 1 << lane) << first;
        }
        free
    }

    /// Far bricks are the bulk of the work, and the least urgent. They take turns: only those whose
    /// number leaves the remainder `turn.0` over `turn.1` are tried.
    pub fn carve(&self, grid: &mut OccupancyGrid, view: &DepthView, turn: (i32, i32)) {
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
        let offset = |bit: usize| {
            to_camera(centre_of(join([0; 3], bit as u32), VOXEL).add_scalar(-2.0 * VOXEL))
        };
        let offsets: [Vec3x8; 8] = core::array::from_fn(|group| {
            let [x, y, z] =
                [0, 1, 2].map(|axis| F32x8::from_fn(|lane| offset(group * LANES + lane)[axis]));
            Vec3x8 { x, y, z }
        });
        let first = to_camera(centre_of(low, 4.0 * VOXEL) - view.position);
        let steps = [0, 1, 2].map(|axis| to_camera(Vec3::ith(axis, 4.0 * VOXEL)));
        for_each_between(low, high, |index| {
            let centre = (0..3)
                .fold(first, |sum, axis| sum + steps[axis] * (index[axis] - low[axis]) as f32);
            let number = index[0].wrapping_add(index[1]).wrapping_add(index[2]);
            if centre.z > URGENT && number.rem_euclid(turn.1) != turn.0 {
                return;
            }
            let Some(brick) = grid.brick_mut(index) else { return };
            let wanted = !(brick.seen_free | brick.occupied);
            if let Some(depths) = (wanted != 0).then(|| self.depths_behind(centre)).flatten() {
                brick.seen_free |= self.free_voxels(centre, &offsets, depths, wanted);
            }
        });
    }
}
