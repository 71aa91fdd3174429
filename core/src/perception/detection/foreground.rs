//! Background subtraction in depth: which tiles of a frame show something that the last second's frames did not.
//!
//! Each tile is compared with the one tile of each earlier frame that shows its place. That takes no account of errors in
//! the poses, so one tile proves nothing. It parts a thrown thing from the desk that it skims, which depth alone cannot.

use crate::perception::mapping::{Tile, TileView};
use crate::perception::motion_evidence::{RecentViews, SAME_PLACE};
use alloc::vec::Vec;
use nalgebra::{Matrix3, Vector3};

/// Two depths are of one surface if they are within this, and the noise, m.
const SAME_SURFACE: f32 = 0.07;
/// A tile with more noise than this is not judged, m.
const MOST_NOISE: f32 = 0.08;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Layer {
    /// The oldest frame that shows its place had a surface there.
    Background,
    /// Its place was empty, and no frame had a surface there.
    Foreground,
    /// Its place was out of view or hidden. Or it was empty and then filled, as by a walker's trunk or by an edge that is
    /// out of line.
    Unclear,
}

#[derive(Clone, Default)]
pub(super) struct Foreground {
    /// For each tile of the latest frame.
    pub layers: Vec<Layer>,
    /// For each earlier frame: from the latest camera's frame to its tiles' columns and rows, times the depth.
    projections: Vec<(Matrix3<f32>, Vector3<f32>)>,
}

impl Foreground {
    /// `latest` is that of `views`.
    pub fn fill(&mut self, latest: &TileView, views: &RecentViews) {
        self.projections.clear();
        self.projections.extend(views.earlier().map(|view| {
            let to_tiles =
                camera_matrix(view, view.side as f64) * view.world_from_camera.transpose();
            let from_pixels = camera_matrix(latest, 1.0).try_inverse().unwrap_or_default();
            let turn = to_tiles * latest.world_from_camera * from_pixels;
            (turn.cast(), (to_tiles * (latest.position - view.position)).cast())
        }));
        let layer_of = |tile: &Tile| {
            if tile.depth == 0.0 || tile.noise > MOST_NOISE {
                return Layer::Unclear;
            }
            let point = Vector3::new(tile.pixel[0] + 0.5, tile.pixel[1] + 0.5, 1.0) * tile.depth;
            let (tolerance, mut was_empty) = (SAME_SURFACE + 2.5 * tile.noise, false);
            for (view, (turn, shift)) in views.earlier().zip(&self.projections) {
                let seen = turn * point + shift;
                let [column, row] = [seen.x, seen.y].map(|at| at / seen.z);
                if seen.z.min(column).min(row) <= 0.0
                    || column >= view.width as f32
                    || row >= view.height as f32
                {
                    continue;
                }
                let at = row as usize * view.width + column as usize;
                let depth = view.tiles[at].depth;
                if depth == 0.0 {
                    was_empty |= view.free_depths[at] > seen.z;
                } else if depth > seen.z + tolerance {
                    was_empty = true;
                } else if depth > seen.z - tolerance && latest.time - view.time > SAME_PLACE {
                    return if was_empty { Layer::Unclear } else { Layer::Background };
                }
            }
            if was_empty { Layer::Foreground } else { Layer::Unclear }
        };
        self.layers.clear();
        self.layers.extend(latest.tiles.iter().map(layer_of));
    }
}

/// From a point in the camera's frame to its place in the image, in squares of `side` pixels, times its depth.
fn camera_matrix(view: &TileView, side: f64) -> Matrix3<f64> {
    let [fx, fy] = view.intrinsics.focal.map(|focal| focal / side);
    let [cx, cy] = view.intrinsics.centre.map(|centre| (centre + 0.5) / side);
    Matrix3::new(fx, 0.0, cx, 0.0, fy, cy, 0.0, 0.0, 1.0)
}
