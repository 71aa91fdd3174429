//! One frame's tiles with the camera's pose and motion, kept so that later frames can be compared with it.

use super::open_space::OpenSpace;
use super::tiles::{Tile, Tiles};
use crate::geometry::{Vec3, rotation_by};
use crate::perception::depth_view::DepthView;
use crate::types::Intrinsics;
use alloc::borrow::ToOwned;
use alloc::vec::Vec;
use nalgebra::Matrix3;

/// How the camera moves, in the world frame.
#[derive(Clone, Copy, Default)]
pub(crate) struct CameraMotion {
    /// m/s.
    pub velocity: Vec3,
    /// rad/s.
    pub angular_velocity: Vec3,
}

#[derive(Clone)]
pub(crate) struct TileView {
    pub time: f64,
    pub intrinsics: Intrinsics,
    pub position: Vec3,
    pub world_from_camera: Matrix3<f64>,
    pub motion: CameraMotion,
    /// Pixels along each side of a tile.
    pub side: usize,
    pub width: usize,
    pub height: usize,
    /// How many tiles at each edge may have no depth whatever is there.
    pub rim: usize,
    pub tiles: Vec<Tile>,
    /// For each tile, the depth up to which all is free, m.
    pub free_depths: Vec<f32>,
}

impl TileView {
    /// The storage of `old` is reused.
    pub(super) fn new(
        (view, motion): (&DepthView, CameraMotion),
        tiles: &Tiles,
        open_space: &OpenSpace,
        old: Option<Self>,
    ) -> Self {
        let (mut own_tiles, mut own_depths) =
            old.map(|old| (old.tiles, old.free_depths)).unwrap_or_default();
        tiles.tiles.clone_into(&mut own_tiles);
        open_space.free_depths.clone_into(&mut own_depths);
        Self {
            time: view.time,
            intrinsics: view.intrinsics,
            position: view.position,
            world_from_camera: view.world_from_camera,
            motion,
            side: tiles.side,
            width: tiles.width,
            height: tiles.height,
            rim: open_space.rim,
            tiles: own_tiles,
            free_depths: own_depths,
        }
    }

    /// Moves its pose on by `delay` seconds, and turns it by `turn` radians about the camera's own axes.
    pub fn correct(&mut self, delay: f64, turn: Vec3) {
        let in_world = self.motion.angular_velocity * delay + self.world_from_camera * turn;
        self.world_from_camera =
            rotation_by(in_world).to_rotation_matrix().into_inner() * self.world_from_camera;
        self.position += self.motion.velocity * delay;
    }

    /// The column and row of a point among the tiles, with fractions, and its depth. `None` outside the image.
    #[inline]
    pub fn projection(&self, point_in_world: Vec3) -> Option<([f64; 2], f64)> {
        let point = self.world_from_camera.tr_mul(&(point_in_world - self.position));
        let [column, row] = self.intrinsics.project(point)?.map(|at| (at + 0.5) / self.side as f64);
        ((0.0..self.width as f64).contains(&column) && (0.0..self.height as f64).contains(&row))
            .then_some(([column, row], point.z))
    }

    /// Where the surface of a tile is in the world, if it shows one.
    #[inline]
    pub fn point(&self, column: usize, row: usize) -> Option<Vec3> {
        let tile = &self.tiles[row * self.width + column];
        let ray = self.intrinsics.ray(tile.pixel[0].into(), tile.pixel[1].into());
        (tile.depth > 0.0)
            .then(|| self.position + self.world_from_camera * ray * f64::from(tile.depth))
    }
}
