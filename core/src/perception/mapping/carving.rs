//! Marks as free every voxel that a frame's rays pass through.
//!
//! Tracing each ray would visit the near voxels thousands of times. Here each voxel is projected into the image
//! instead, and is free if every ray through it goes on past it. Whole bricks are settled at once where they can be,
//! and what is free already costs nothing.

use super::tiles::Tiles;
use crate::geometry::{Bounds, F32x8, LANES, Vec3, Vec3x8};
use crate::map::brick::{Index, bits, centre_of, join, split, voxel_of};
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

/// So many bricks are read from the grid together, so that the waits for memory overlap.
const BATCH: usize = 64;

/// The least or the greatest value in any square of an image, from four look-ups. Level k holds that of each
/// square with a side of 2ᵏ.
#[derive(Clone, Default)]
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
        self.between(
            centre.map(|at| (at - half_side) as i32),
            centre.map(|at| (at + half_side) as i32),
        )
    }

    /// The same for the square from the column and row `first` to `last`.
    #[inline(always)]
    fn between(&self, first: [i32; 2], last: [i32; 2]) -> Option<[f32; 4]> {
        let [left, top] = first.map(|at| at.max(0) as usize);
        let [right, bottom] = last.map(|at| at.max(0) as usize);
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
#[derive(Clone, Default)]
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
        // Eight running maxima do not wait for each other.
        let (groups, rest) = free_depths.as_chunks::<LANES>();
        let most = groups
            .iter()
            .fold(F32x8::default(), |most, group| most.max(F32x8::from_fn(|lane| group[lane])));
        self.depth = most.lanes().chain(rest.iter().copied()).fold(0.0, greater);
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

    /// [`is_clear`](Self::is_clear) for the `tried` ones of eight voxels, with a bit for each.
    #[inline(always)]
    fn which_are_clear(
        &self,
        [column, row]: [F32x8; 2],
        scale: F32x8,
        depth: F32x8,
        tried: u8,
    ) -> u8 {
        let (table, columns, rows) = (&self.least, column.whole_parts(), row.whole_parts());
        let last = table.levels.len().saturating_sub(1);
        let own = F32x8::from_fn(|lane| {
            let tile = rows[lane].wrapping_mul(table.width as i32).wrapping_add(columns[lane]);
            table.levels[(tile as u32 as usize).min(last)]
        });
        let mut clear = tried & (depth - own).lanes_under(0.0);
        if clear == 0 {
            return 0;
        }
        let half_side = scale * VOXEL_RADIUS;
        let (left, right) =
            ((column - half_side).whole_parts(), (column + half_side).whole_parts());
        let (top, bottom) = ((row - half_side).whole_parts(), (row + half_side).whole_parts());
        for lane in bits(clear.into()).map(|lane| lane as usize % LANES) {
            let is_clear = (table.between([left[lane], top[lane]], [right[lane], bottom[lane]]))
                .is_some_and(|[a, b, c, d]| lesser(lesser(a, b), lesser(c, d)) > depth.lane(lane));
            clear ^= u8::from(!is_clear) << lane;
        }
        clear
    }

    /// A bit for each of eight bricks, set at least for those that [`depths_behind`](Self::depths_behind) accepts.
    #[inline(always)]
    fn which_may_show(&self, centres: Vec3x8) -> u8 {
        let (near, nearness) = (centres.z - BRICK_RADIUS, F32x8::from(1.0) / centres.z);
        let margin = F32x8::from(1.51 * BRICK_RADIUS * self.scale) / near + 0.01;
        let is_within = |axis: usize, aside: F32x8| {
            let half = 0.5 * self.size[axis];
            let from_middle = aside * nearness * self.focal[axis] + (self.centre[axis] - half);
            (from_middle.magnitude() - margin).lanes_under(half)
        };
        let is_in_view =
            is_within(0, centres.x) & is_within(1, centres.y) & near.lanes_under(self.depth + 0.01);
        is_in_view & !near.lanes_under(0.0) | centres.z.magnitude().lanes_under(2.01 * BRICK_RADIUS)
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
            let mut clear = possible & far_side.lanes_under(least);
            if clear != possible {
                clear |= self.which_are_clear(
                    [column, row],
                    nearness * self.scale,
                    far_side,
                    possible & !clear,
                );
            }
            free |= u64::from(clear) << first;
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
        let lattice = Lattice { low, first, steps, offsets };

        let every_turn =
            (0..LANES).step_by(turn.1 as usize).fold(0_u32, |all, lane| all | 1 << lane);
        let (mut batch, mut count) = ([[0; 3]; BATCH + LANES], 0);
        for z in low[2]..high[2] + 1 {
            for y in low[1]..high[1] + 1 {
                // Eight bricks along x are culled at once.
                for x in (low[0]..high[0] + 1).step_by(LANES) {
                    let centres = lattice.eight_centres([x, y, z]);
                    let shown =
                        self.which_may_show(centres) & u8::MAX >> (7 - (high[0] - x).min(7));
                    if shown == 0 {
                        continue;
                    }
                    let wait =
                        turn.0.wrapping_sub(x).wrapping_sub(y).wrapping_sub(z).rem_euclid(turn.1);
                    let is_due = every_turn.unbounded_shl(wait as u32) as u8;
                    let is_urgent = !(F32x8::from(URGENT) - centres.z).lanes_under(0.0);
                    for lane in bits((shown & (is_due | is_urgent)).into()) {
                        batch[count] = [x + lane as i32, y, z];
                        count += 1;
                    }
                    if count >= BATCH {
                        self.carve_bricks(
                            grid,
                            &lattice,
                            &mut batch[..core::mem::take(&mut count)],
                        );
                    }
                }
            }
        }
        self.carve_bricks(grid, &lattice, &mut batch[..count]);
    }

    fn carve_bricks(&self, grid: &mut OccupancyGrid, lattice: &Lattice, bricks: &mut [Index]) {
        // No branch here depends on what is read.
        let mut unsettled = 0;
        for at in 0..bricks.len() {
            let index = bricks[at];
            bricks[unsettled] = index;
            let known =
                grid.brick_mut(index).map_or(u64::MAX, |brick| brick.seen_free | brick.occupied);
            unsettled += usize::from(known != u64::MAX);
        }
        for &index in &bricks[..unsettled] {
            let centre = lattice.centre(index);
            if let Some(depths) = self.depths_behind(centre)
                && let Some(brick) = grid.brick_mut(index)
            {
                let wanted = !(brick.seen_free | brick.occupied);
                brick.seen_free |= self.free_voxels(centre, &lattice.offsets, depths, wanted);
            }
        }
    }
}

/// Where the grid's bricks and voxels are in the camera's frame.
#[derive(Clone)]
struct Lattice {
    /// A brick, and its centre.
    low: Index,
    first: Vec3f,
    /// From a brick to the next, along each axis of the world.
    steps: [Vec3f; 3],
    /// From a brick's centre to those of its voxels.
    offsets: [Vec3x8; 8],
}

impl Lattice {
    #[inline(always)]
    fn along(&self, axis: usize, brick: Index) -> Vec3f {
        self.steps[axis] * (brick[axis] - self.low[axis]) as f32
    }

    #[inline(always)]
    fn centre(&self, brick: Index) -> Vec3f {
        self.first + self.along(0, brick) + self.along(1, brick) + self.along(2, brick)
    }

    /// The same for `brick` and the next seven along x.
    #[inline(always)]
    fn eight_centres(&self, brick: Index) -> Vec3x8 {
        let all = |vector: Vec3f| Vec3x8::from(<[f32; 3]>::from(vector));
        let counts = F32x8::from_fn(|lane| lane as f32) + (brick[0] - self.low[0]) as f32;
        all(self.first)
            + all(self.steps[0]) * counts
            + all(self.along(1, brick))
            + all(self.along(2, brick))
    }
}
