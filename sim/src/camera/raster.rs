//! Draws a mesh by rasterising its triangles, nearest first. Boxes of its hierarchy that are out of view, or
//! behind what has been drawn, are skipped whole.
//!
//! A point is kept as its depth times (column, row, 1). A triangle's edges are then linear in the pixel even
//! where it reaches behind the camera, and two triangles leave no crack along the edge that they share.

use super::canvas::{Canvas, HORIZON, NO_PROP};
use super::lanes::Vec3x8;
use super::texture::Vec3f;
use super::view::{NEAREST, View};
use crate::world::{Bounds, Search, Surface, Triangle, normal_towards};
use jink_core::Vec3;
use nalgebra::Matrix3;
use std::ops::Range;
use wide::f32x8;

/// For a box with fewer triangles, drawing them costs less than finding out whether it is hidden.
const MIN_FOR_OCCLUSION: usize = 32;
/// A floor that lies on the ground shows, though rounding puts it farther by up to this share.
const GROUND_BIAS: f32 = 1e-4;

/// A triangle that shows in some pixel.
#[derive(Clone, Copy)]
pub(super) struct Facet {
    pub colour: Vec3f,
    /// Towards the camera.
    pub normal: Vec3f,
    /// The camera's place from its mesh's low corner, which keeps the grain still.
    pub eye_in_mesh: Vec3f,
}

impl Facet {
    /// Where on the surface a `point` is, in metres. The point is measured from the camera.
    #[inline(always)]
    pub fn place(&self, point: Vec3x8) -> [f32x8; 2] {
        let Vec3x8 { x, y, z } = point + self.eye_in_mesh;
        match self.normal.iamax() {
            0 => [y, z],
            1 => [z, x],
            _ => [x, y],
        }
    }
}

/// The canvas's `owners` count its facets from `first_owner`.
pub(super) fn draw(
    canvas: &mut Canvas,
    view: &View,
    (surface, colour): (&Surface, Vec3f),
    first_owner: usize,
) {
    let [first, across, down] = view.rays.map(|ray| ray.cast::<f64>());
    let Some(image_from_world) = Matrix3::from_columns(&[across, down, first]).try_inverse() else {
        return;
    };
    let [column, row, depth] = [0, 1, 2].map(|at| image_from_world.row(at).transpose());
    let size = [view.intrinsics.width, view.intrinsics.height];
    let [right, bottom] = size.map(|side| depth * side as f64);
    surface.search(&mut Rasteriser {
        canvas,
        view,
        size,
        image_from_world,
        frustum: [column + depth, row + depth, right - column, bottom - row],
        colour,
        eye_in_mesh: (view.position - surface.bounds().low).cast(),
        first_owner,
    });
}

struct Rasteriser<'a> {
    canvas: &'a mut Canvas,
    view: &'a View,
    size: [usize; 2],
    image_from_world: Matrix3<f64>,
    /// The inward normal of each side of the view.
    frustum: [Vec3; 4],
    colour: Vec3f,
    eye_in_mesh: Vec3f,
    first_owner: usize,
}

impl Search for Rasteriser<'_> {
    fn cost(&self, bounds: &Bounds) -> f64 {
        bounds.squared_distance(self.view.position)
    }

    fn enters(&self, bounds: &Bounds, squared_distance: f64, count: usize) -> bool {
        let (centre, half) = (
            (bounds.low + bounds.high) / 2.0 - self.view.position,
            (bounds.high - bounds.low) / 2.0,
        );
        let reach = |way: &Vec3| way.dot(&centre) + way.abs().dot(&half);
        if squared_distance > f64::from(HORIZON * HORIZON)
            || self.frustum.iter().any(|normal| reach(normal) < 0.0)
        {
            return false;
        }
        count < MIN_FOR_OCCLUSION || {
            let least_depth = -reach(&-self.image_from_world.row(2).transpose()) as f32;
            let [columns, rows] =
                self.view.window([bounds.low, bounds.high].map(|at| self.view.local(at)));
            rows.filter(|_| !columns.is_empty()).any(|row| {
                let depths = &self.canvas.depth[row * self.size[0]..][columns.clone()];
                depths.iter().any(|&depth| depth * (1.0 + GROUND_BIAS) >= least_depth)
            })
        }
    }

    fn visit(&mut self, triangle: Triangle) {
        let [a, b, c] =
            triangle.map(|corner| self.image_from_world * (corner - self.view.position));
        let [columns, rows] = self.window([a, b, c]);
        if columns.is_empty() || rows.is_empty() {
            return;
        }
        let volume = a.dot(&b.cross(&c));
        let edges = [b.cross(&c), c.cross(&a), a.cross(&b)].map(|edge| edge * volume.signum());
        let inverse_depth = edges.iter().sum::<Vec3>() / volume.abs();

        let (owner, mut shows) = ((self.first_owner + self.canvas.facets.len()) as u32, false);
        for row in rows {
            let first = inverse_depth.y * row as f64 + inverse_depth.z;
            for column in span(&edges, row, &columns) {
                let at = row * self.size[0] + column;
                let depth = (1.0 / (first + inverse_depth.x * column as f64)) as f32;
                let bias = if self.canvas.owners[at] == NO_PROP { GROUND_BIAS } else { 0.0 };
                if depth > 0.0 && depth < self.canvas.depth[at] * (1.0 + bias) {
                    (self.canvas.depth[at], self.canvas.owners[at], shows) = (depth, owner, true);
                }
            }
        }
        if shows {
            let normal = normal_towards(triangle, self.view.position).cast();
            self.canvas.facets.push(Facet {
                colour: self.colour,
                normal,
                eye_in_mesh: self.eye_in_mesh,
            });
        }
    }
}

impl Rasteriser<'_> {
    /// The columns and rows whose centres the triangle could cover.
    fn window(&self, corners: [Vec3; 3]) -> [Range<usize>; 2] {
        const SLACK: f64 = 1e-6;
        let nearest = f64::from(NEAREST);
        let (mut least, mut most) = (Vec3::repeat(f64::MAX).xy(), Vec3::repeat(f64::MIN).xy());
        let mut include = |point: Vec3| {
            let pixel = point.xy() / point.z;
            (least, most) = (least.inf(&pixel), most.sup(&pixel));
        };
        for (corner, next) in
            [(0, 1), (1, 2), (2, 0)].map(|(at, next)| (corners[at], corners[next]))
        {
            if corner.z >= nearest {
                include(corner);
            }
            // An edge that passes behind the camera counts up to where it does so.
            if (corner.z >= nearest) != (next.z >= nearest) {
                include(corner.lerp(&next, (corner.z - nearest) / (corner.z - next.z)));
            }
        }
        [0, 1].map(|axis| {
            whole_numbers(least[axis] - SLACK, most[axis] + SLACK, &(0..self.size[axis]))
        })
    }
}

/// Of `columns`, those in which a row is on the inner side of every edge.
fn span(edges: &[Vec3; 3], row: usize, columns: &Range<usize>) -> Range<usize> {
    let (mut least, mut most) = (f64::MIN, f64::MAX);
    for edge in edges {
        let first = edge.y * row as f64 + edge.z;
        if edge.x > 0.0 {
            least = least.max(-first / edge.x);
        } else if edge.x < 0.0 {
            most = most.min(-first / edge.x);
        } else if first < 0.0 {
            return 0..0;
        }
    }
    whole_numbers(least, most, columns)
}

/// Those from `least` to `most` that are `within` a range.
fn whole_numbers(least: f64, most: f64, within: &Range<usize>) -> Range<usize> {
    let below = least as usize;
    let first = below.saturating_add(usize::from((below as f64) < least));
    let end = if most < 0.0 { 0 } else { (most as usize).saturating_add(1) };
    first.max(within.start)..end.min(within.end)
}
