//! Evenly spaced points on a mesh, however large or small its triangles are.
//!
//! A triangle is sampled where the lines of a fixed lattice pierce it, along the axis that it faces most. Its edges
//! and corners are sampled too, since a thin pole can stand between those lines. Round each line, only the
//! point nearest to it is kept.

use super::bvh::Bounds;
use super::triangle::Triangle;
use jink_core::Vec3;
use jink_formats::Mesh;
use std::collections::HashMap;

/// The most that [`surface_points`] gives, roughly.
const MAX_POINTS: f64 = 20e6;

/// A mesh that is too large to cover with points.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error(
    "this mesh has {area:.0} m² of surface, which needs over {} million points {spacing} m apart; check its units, or crop it",
    MAX_POINTS / 1e6
)]
pub struct SurfaceError {
    area: f64,
    spacing: f64,
}

/// Points on the triangles of `mesh`, about `spacing` metres apart, for a planner that takes a point cloud.
pub fn surface_points(mesh: &Mesh, spacing: f64) -> Result<Vec<Vec3>, SurfaceError> {
    let triangles =
        || mesh.triangles().iter().map(|own| own.map(|corner| mesh.vertices()[corner as usize]));
    let area: f64 = triangles().map(|[a, b, c]| (b - a).cross(&(c - a)).norm() / 2.0).sum();
    let length: f64 = triangles().map(|[a, b, c]| (b - a).norm().max((c - a).norm())).sum();
    // The edges of slivers add points that their area does not account for.
    let count = (area / (spacing * spacing)).max(length / spacing / 10.0);
    if !(spacing > 0.0 && count <= MAX_POINTS) {
        return Err(SurfaceError { area, spacing });
    }
    let everywhere = Bounds { low: Vec3::repeat(f64::MIN), high: Vec3::repeat(f64::MAX) };
    let mut sampler = Sampler::new(spacing, everywhere);
    triangles().for_each(|triangle| sampler.add(triangle));
    Ok(sampler.finish())
}

/// Gathers the points that are inside its bounds.
pub(super) struct Sampler {
    spacing: f64,
    pub bounds: Bounds,
    /// By the axis that a triangle faces, and by the cell: how far the best point is from the cell's line, and that point.
    cells: HashMap<(usize, [i64; 3]), (f64, Vec3)>,
}

impl Sampler {
    pub fn new(spacing: f64, bounds: Bounds) -> Self {
        Self { spacing, bounds, cells: HashMap::new() }
    }

    pub fn add(&mut self, mut triangle: Triangle) {
        let facing = (triangle[1] - triangle[0]).cross(&(triangle[2] - triangle[0])).iamax();
        let (across, along) = ((facing + 1) % 3, (facing + 2) % 3);
        triangle.sort_by(|a, b| a[across].total_cmp(&b[across]));
        let [a, b, c] = triangle;
        for [from, to] in [[a, b], [b, c], [c, a]] {
            let edge = self.crossings(from, to, (to - from).iamax());
            edge.chain([from]).for_each(|point| self.offer(point, facing));
        }
        for from in self.crossings(a, c, across) {
            let is_before = from[across] < b[across] || b[across] == c[across];
            let [start, end] = if is_before { [a, b] } else { [b, c] };
            let to = start.lerp(&end, (from[across] - start[across]) / (end - start)[across]);
            self.crossings(from, to, along).for_each(|point| self.offer(point, facing));
        }
    }

    /// Where a segment crosses the lattice's planes along `axis`. Only those within the bounds are visited.
    fn crossings(&self, from: Vec3, to: Vec3, axis: usize) -> impl Iterator<Item = Vec3> + use<> {
        let (spacing, way) = (self.spacing, to - from);
        let low = from[axis].min(to[axis]).max(self.bounds.low[axis]);
        let high = from[axis].max(to[axis]).min(self.bounds.high[axis]);
        let planes = (low / spacing).ceil() as i64..=(high / spacing).floor() as i64;
        planes
            .filter(move |_| low < high)
            .map(move |plane| from + way * ((plane as f64 * spacing - from[axis]) / way[axis]))
    }

    fn offer(&mut self, point: Vec3, facing: usize) {
        if !(self.bounds.low <= point && point < self.bounds.high) {
            return;
        }
        // A cell is half as deep as it is wide, so that a thin wall keeps both of its sides.
        let mut place = point / self.spacing;
        place[facing] *= 2.0;
        let cell = place.map(f64::round);
        let mut offset = place - cell;
        offset[facing] = 0.0;
        let own = (offset.norm_squared(), point);
        let best = self.cells.entry((facing, cell.map(|part| part as i64).into())).or_insert(own);
        if own.0 < best.0 {
            *best = own;
        }
    }

    pub fn finish(self) -> Vec<Vec3> {
        let mut cells: Vec<_> = self.cells.into_iter().collect();
        cells.sort_unstable_by_key(|cell| cell.0);
        cells.into_iter().map(|(_, (_, point))| point).collect()
    }
}
