//! How far two depth frames are out of line at their reported poses, by point-to-plane ICP.
//!
//! Chen and Medioni, "Object Modelling by Registration of Multiple Range Images", 1992. Points are matched by
//! projection, as in Newcombe et al., "KinectFusion", 2011.

use crate::geometry::{Vec3, square};
use crate::perception::mapping::TileView;
use alloc::vec::Vec;
use nalgebra::{Matrix6, Vector6};

/// A small turn about the newer camera's position (rad) and then a shift (m), along the world's axes.
pub(super) type Twist = Vector6<f64>;

/// Every so many tiles give a point. Its normal comes from the tiles this many to each side.
const STRIDE: usize = 4;
const ARM: usize = 2;
/// A tile with more noise than this gives no usable normal, m.
const MAX_NOISE: f32 = 0.07;
/// The error of a point that does not come from its depth, m.
const LEAST_ERROR: f64 = 0.006;
/// In each round, a residual of this size has its weight quartered, m.
const SCALES: [f64; 6] = [0.2, 0.12, 0.07, 0.04, 0.025, 0.02];
/// The errors of neighbouring points are alike, so a frame is worth no more than this many independent ones.
const INDEPENDENT: f64 = 40.0;
/// It takes this many points that agree, and this share of those that both frames show.
const ENOUGH: (f64, f64) = (40.0, 0.5);
/// The standard deviations of a turn (rad) and a shift (m) that the points say nothing of.
const PRIOR: [f64; 2] = [0.1, 0.1];

/// The normal equations for the twist that would bring the newer frame into line.
pub(super) struct Alignment {
    pub twist: Twist,
    /// It is singular along what the scene cannot show, such as a shift along a bare floor.
    pub information: Matrix6<f64>,
}

#[derive(Clone)]
pub(super) struct Patch {
    point: Vec3,
    normal: Vec3,
    /// The standard deviation of its distance along the normal, m.
    error: f64,
}

/// The inverse of the covariance of a twist whose turn and shift have these standard deviations.
pub(super) fn information_of(deviations: [f64; 2]) -> Matrix6<f64> {
    Matrix6::from_diagonal(&Twist::from_fn(|at, _| 1.0 / square(deviations[at / 3])))
}

/// Replaces `patches` by a sample of the flat places in `view`.
pub(super) fn find_patches(view: &TileView, patches: &mut Vec<Patch>) {
    let inner = |count: usize| (ARM..count.saturating_sub(ARM)).step_by(STRIDE);
    let patch = |column: usize, row: usize| {
        let tile = &view.tiles[row * view.width + column];
        let point = view.point(column, row).filter(|_| tile.noise < MAX_NOISE && !tile.is_thin)?;
        let [left, right] = [view.point(column - ARM, row)?, view.point(column + ARM, row)?];
        let [above, below] = [view.point(column, row - ARM)?, view.point(column, row + ARM)?];
        let normal = (right - left).cross(&(below - above)).try_normalize(1e-12)?;
        let facing = normal.dot(&(point - view.position).normalize()).abs();
        let error = LEAST_ERROR + facing * f64::from(tile.noise);
        let is_flat = |a: Vec3, b: Vec3| {
            let bulge = (a + b) / 2.0 - point;
            normal.dot(&bulge).abs() < error && bulge.norm() < 0.25 * (a - b).norm() + error
        };
        (facing > 0.15 && is_flat(left, right) && is_flat(above, below)).then_some(Patch {
            point,
            normal,
            error,
        })
    };
    patches.clear();
    for row in inner(view.height) {
        patches.extend(inner(view.width).filter_map(|column| patch(column, row)));
    }
}

/// Aligns the `patches` of a frame that was taken from `origin` with the `older` frame, starting from `twist`.
pub(super) fn align(
    patches: &[Patch],
    origin: Vec3,
    older: &TileView,
    mut twist: Twist,
) -> Option<Alignment> {
    let (mut information, mut agreeing, mut compared) = (Matrix6::zeros(), 0.0, 0.0);
    for scale in SCALES {
        let (turn, shift): (Vec3, Vec3) =
            (twist.fixed_rows::<3>(0).into(), twist.fixed_rows::<3>(3).into());
        let mut gradient = Twist::zeros();
        (information, agreeing, compared) = (Matrix6::zeros(), 0.0, 0.0);
        for &Patch { point, normal, error } in patches {
            let arm = point - origin;
            let moved = point + turn.cross(&arm) + shift;
            let matched = older
                .projection(moved)
                .and_then(|([column, row], _)| older.point(column as usize, row as usize));
            let Some(matched) = matched else { continue };
            let residual = normal.dot(&(matched - moved));
            let weight = 1.0 / square(1.0 + square(residual / (scale + 2.0 * error)));
            let lever = arm.cross(&normal);
            let row = Twist::new(lever.x, lever.y, lever.z, normal.x, normal.y, normal.z);
            let weighted = row * (weight / square(error));
            information += weighted * row.transpose();
            gradient += weighted * residual;
            (agreeing, compared) = (agreeing + weight, compared + 1.0);
        }
        if compared < ENOUGH.0 {
            return None;
        }
        let share = (INDEPENDENT / agreeing).min(1.0);
        information *= share;
        twist += (information + information_of(PRIOR)).try_inverse()? * gradient * share;
    }
    (agreeing >= ENOUGH.0.max(ENOUGH.1 * compared)).then_some(Alignment { twist, information })
}
