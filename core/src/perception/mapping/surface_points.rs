//! The static surfaces nearby, as one point in each small cube, refined by every look.
//!
//! A far reading is uncertain along its ray. So a reading that agrees with a point on the same ray moves that point, as
//! a Kalman filter would, and adds no other. A trunk then stays as thick as it is. A point goes only when the camera
//! sees through it, or when it turns out to have been on something that moves.
//!
//! Keller, Lefloch, Lambers, Izadi, Weyrich and Kolb, "Real-time 3D Reconstruction in Dynamic Scenes using
//! Point-based Fusion", 2013.

use super::carving::Frustum;
use super::tiles::{Tile, Tiles};
use super::{Limits, MovingVolume};
use crate::geometry::{Vec3, nearest_on_segment, square};
use crate::map::OccupancyGrid;
use crate::map::brick::{Index, for_each_between, voxel_of};
use crate::perception::depth_view::DepthView;
use alloc::vec::Vec;
use hashbrown::HashMap;
use rustc_hash::FxBuildHasher;

/// Past this many points the farthest are dropped.
const MAX_POINTS: usize = 80_000;
/// A point counts once it has been seen in this many frames: of a broad surface, and of a thin one.
const CONFIRMED: [u8; 2] = [2, 3];
/// One that does not get that far within this time was noise, s.
const FADING: f32 = 0.3;
/// A thin point that has been seen in this many frames is kept while the camera may be missing it.
const ESTABLISHED: u8 = 5;
/// It is seen through in this many frames in a row before it goes: a broad surface, and such a thin one.
const MISSES: [u8; 2] = [2, 8];
/// Within this a wire of a few millimetres shows, m.
const SHARP_RANGE: f32 = 1.5;
/// What is nearer than this may give no reading, and so is never taken to have gone, m.
const NEAREST: f32 = 0.55;
/// A point on something that moves is noticed within this time, s.
const YOUNG: f32 = 1.2;
/// A reading with more noise than this stands for the tiles round it too, m.
const COARSE: f32 = 0.04;
/// A settled point is not moved by less than this, m.
const NEGLIGIBLE: f32 = 0.004;

#[derive(Clone)]
struct SurfacePoint {
    position: Vec3,
    cell: Index,
    /// The standard deviation of its depth, m.
    noise: f32,
    /// The least depth at which it has been seen, m.
    seen_from: f32,
    /// Seconds since it was first seen, and since it was last seen.
    age: f32,
    unseen_for: f32,
    /// The sum of the offsets of this frame's readings in its cell, and their number.
    pull: ([f32; 3], u16),
    hits: u8,
    misses: u8,
    is_thin: bool,
    /// Whether it appeared in space that had been seen to be free.
    is_newcomer: bool,
}

impl SurfacePoint {
    fn is_confirmed(&self) -> bool {
        self.hits >= CONFIRMED[usize::from(self.is_thin)]
    }

    fn is_wire(&self) -> bool {
        self.is_thin && self.hits >= ESTABLISHED
    }

    /// Counts one frame in which it was seen.
    fn hit(&mut self, tile: &Tile) {
        self.hits = self.hits.saturating_add(u8::from(self.unseen_for > 0.0));
        (self.unseen_for, self.misses) = (0.0, 0);
        self.seen_from = self.seen_from.min(tile.depth);
        self.is_thin &= tile.is_thin;
    }

    /// The share of the way to a reading by which it moves. Errors repeat from frame to frame, so its own never
    /// falls far below the reading's.
    fn gain(&mut self, tile: &Tile) -> f32 {
        let noise = tile.noise + 0.004;
        if noise > 2.5 * self.noise {
            return 0.0;
        }
        let gain = self.noise * self.noise / (self.noise * self.noise + noise * noise);
        self.noise = (self.noise * (1.0 - 0.5 * gain)).min(noise).max(self.noise.min(0.5 * noise));
        gain
    }

    /// Counts a frame that saw through it from `depth`. True if that was the last.
    fn miss(&mut self, depth: f32) -> bool {
        let is_wire = self.is_wire();
        // A wire that was found from afar may fall between the pixels until it is much nearer.
        self.misses += u8::from(!is_wire || depth < SHARP_RANGE.max(0.6 * self.seen_from));
        self.misses >= MISSES[usize::from(is_wire)]
    }
}

#[derive(Clone, Default)]
pub(super) struct SurfacePoints {
    /// In an order that depends on the frames alone, which that of `places` does not.
    points: Vec<SurfacePoint>,
    places: HashMap<Index, u32, FxBuildHasher>,
    /// For each tile: whether a point accounts for it.
    explained: Vec<bool>,
    pulled: Vec<u32>,
}

/// One frame, as the points see it.
pub(super) struct Evidence<'a> {
    pub view: &'a DepthView,
    pub tiles: &'a Tiles,
    pub frustum: &'a Frustum,
    pub movers: &'a [MovingVolume],
    /// Since the frame before, s.
    pub elapsed: f32,
}

impl SurfacePoints {
    /// Each with the standard deviation of its depth.
    pub fn points(&self) -> impl Iterator<Item = (Vec3, f64)> {
        let confirmed = self.points.iter().filter(|point| point.is_confirmed());
        confirmed.map(|point| (point.position, point.noise.into()))
    }

    /// Whether a reading at `position`, which is this far in doubt along `ray`, lies on something that has long stood still.
    pub fn is_static_at(&self, position: Vec3, ray: Vec3, doubt: f64, side: f64) -> bool {
        /// How far to the side of the ray that may be, m, and how long it must have been there, s.
        const ASIDE: f64 = 0.12;
        const SETTLED: f32 = 0.35;
        let reach = (ray * doubt).abs().add_scalar(ASIDE);
        let mut is_static = false;
        for_each_between(
            voxel_of(position - reach, side),
            voxel_of(position + reach, side),
            |cell| {
                is_static |=
                    self.places.get(&cell).map(|&at| &self.points[at as usize]).is_some_and(
                        |point| {
                            let nearest = nearest_on_segment(
                                position - ray * doubt,
                                ray * (2.0 * doubt),
                                point.position,
                            );
                            point.age > SETTLED
                                && point.is_confirmed()
                                && (point.position - nearest).norm() < ASIDE
                        },
                    );
            },
        );
        is_static
    }

    /// Brings the points up to date, and the occupied voxels of `grid` with them.
    pub fn update(&mut self, evidence: &Evidence, limits: &Limits, grid: &mut OccupancyGrid) {
        self.explained.clear();
        self.explained.resize(evidence.tiles.tiles.len(), false);
        for at in (0..self.points.len()).rev() {
            if !self.revise(at, evidence, limits, grid) {
                self.remove(at, grid);
            }
        }
        self.add_readings(evidence, limits, grid);
        let mut radius = limits.radius;
        while self.points.len() > MAX_POINTS {
            radius *= 0.9;
            for at in (0..self.points.len()).rev() {
                if (self.points[at].position - evidence.view.position).norm() > radius {
                    self.remove(at, grid);
                }
            }
        }
    }

    /// What was seen there is no longer known, so its voxel goes back to what it was before.
    fn remove(&mut self, at: usize, grid: &mut OccupancyGrid) {
        let point = self.points.swap_remove(at);
        self.places.remove(&point.cell);
        if point.is_confirmed() {
            grid.set_occupied(point.position, false);
        }
        if let Some(moved) = self.points.get(at) {
            self.places.insert(moved.cell, at as u32);
        }
    }

    /// Compares a point with the frame. False if it is to go.
    #[inline]
    fn revise(
        &mut self,
        at: usize,
        evidence: &Evidence,
        limits: &Limits,
        grid: &mut OccupancyGrid,
    ) -> bool {
        let (point, view) = (&mut self.points[at], evidence.view);
        point.age += evidence.elapsed;
        point.unseen_for += evidence.elapsed;
        let offset = point.position - view.position;
        let life = match point.is_confirmed() {
            false => FADING,
            true if point.is_newcomer && !point.is_thin => limits.memory,
            true => f32::INFINITY,
        };
        let is_on_mover =
            || evidence.movers.iter().any(|mover| mover.has_held(point.position, point.age.into()));
        if offset.norm_squared() > square(limits.radius)
            || point.unseen_for > life
            || (point.age < YOUNG && !point.is_wire() && is_on_mover())
        {
            return false;
        }
        let in_camera = view.world_from_camera.tr_mul(&offset).cast::<f32>();
        let Some(number) = evidence.frustum.tile_of(in_camera) else { return true };
        if point.is_confirmed() {
            // Another point that shared its voxel may have left.
            grid.set_occupied(point.position, true);
        }
        let (tile, depth) = (&evidence.tiles.tiles[number], in_camera.z);
        let gate = 0.05 + 2.5 * point.noise.max(tile.noise) + point.noise.min(tile.noise);
        let agrees = |tile: &Tile| tile.depth > 0.0 && (tile.depth - depth).abs() < gate;
        if !agrees(tile) || depth > limits.range + 0.5 {
            let has_gone = depth > NEAREST && evidence.frustum.sees_past(in_camera, 0.03);
            return !(has_gone && point.miss(depth));
        }
        if tile.noise > COARSE {
            for other in evidence.tiles.around(number) {
                self.explained[other] |= agrees(&evidence.tiles.tiles[other]);
            }
        }
        point.hit(tile);
        let step = point.gain(tile) * (tile.depth - depth);
        (step.abs() < NEGLIGIBLE && point.hits >= ESTABLISHED)
            || self.shift(at, offset * f64::from(step / depth), limits.cell, grid)
    }

    /// Moves a point. False if it has come into another's cell, and so is not needed.
    #[inline]
    fn shift(&mut self, at: usize, shift: Vec3, side: f64, grid: &mut OccupancyGrid) -> bool {
        let point = &mut self.points[at];
        let (from, to) = (point.position, point.position + shift);
        let cell = voxel_of(to, side);
        if cell != point.cell {
            if let Some(&other) = self.places.get(&cell) {
                let (hits, is_thin) = (point.hits, point.is_thin);
                let other = &mut self.points[other as usize];
                (other.hits, other.is_thin) = (other.hits.max(hits), other.is_thin && is_thin);
                return false;
            }
            self.places.remove(&core::mem::replace(&mut point.cell, cell));
            self.places.insert(cell, at as u32);
        }
        point.position = to;
        if point.is_confirmed() {
            grid.set_occupied(from, false);
            grid.set_occupied(to, true);
        }
        true
    }

    /// Gives a point to each reading that has none, and draws each point to the middle of those in its cell.
    fn add_readings(&mut self, evidence: &Evidence, limits: &Limits, grid: &mut OccupancyGrid) {
        let mut last = None;
        for (tile, _) in
            evidence.tiles.tiles.iter().zip(&self.explained).filter(|(tile, is_explained)| {
                !**is_explained && tile.depth > 0.0 && tile.depth <= limits.range
            })
        {
            let position = tile.point(evidence.view);
            if evidence.movers.iter().any(|mover| mover.has_held(position, 0.0)) {
                continue;
            }
            let cell = voxel_of(position, limits.cell);
            let known = last.filter(|&(other, _)| other == cell).map(|(_, at)| at);
            let at = known
                .unwrap_or_else(|| *self.places.entry(cell).or_insert(self.points.len() as u32));
            last = Some((cell, at));
            let Some(point) = self.points.get_mut(at as usize) else {
                self.points.push(SurfacePoint {
                    position,
                    cell,
                    noise: tile.noise + 0.004,
                    seen_from: tile.depth,
                    age: 0.0,
                    unseen_for: 0.0,
                    pull: ([0.0; 3], 0),
                    hits: 1,
                    misses: 0,
                    is_thin: tile.is_thin,
                    is_newcomer: grid.was_free(position),
                });
                continue;
            };
            point.hit(tile);
            if tile.noise < 2.5 * point.noise {
                self.pulled.extend((point.pull.1 == 0).then_some(at));
                let offset = position - point.position;
                point.pull = (
                    [0, 1, 2].map(|axis| point.pull.0[axis] + offset[axis] as f32),
                    point.pull.1.saturating_add(1),
                );
            }
        }
        while let Some(at) = self.pulled.pop() {
            let (sum, count) = core::mem::take(&mut self.points[at as usize].pull);
            let shift = Vec3::from(sum.map(f64::from)) * (0.3 / f64::from(count));
            if shift.norm_squared() > square(NEGLIGIBLE.into())
                || self.points[at as usize].hits < ESTABLISHED
            {
                self.shift(at as usize, shift, limits.cell, grid);
            }
        }
    }
}
