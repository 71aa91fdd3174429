//! The point index without `std`: points sorted into the cells of a uniform grid.

use super::point_index::PointIndex;
use super::point_map::PointBlock;
use crate::geometry::{Bounds, LANES, Vec3, sqrt};
use alloc::vec::Vec;

const MIN_CELL: f64 = 0.4;

#[derive(Clone, Default)]
pub(super) struct Grid {
    origin: Vec3,
    cell: f64,
    shape: [usize; 3],
    /// Where each cell's points begin in `order`, with x running fastest.
    starts: Vec<u32>,
    order: Vec<u32>,
}

impl Grid {
    fn cell_of(&self, point: Vec3) -> [usize; 3] {
        let scaled = (point - self.origin) / self.cell;
        core::array::from_fn(|axis| (scaled[axis] as usize).min(self.shape[axis] - 1))
    }

    fn number_of(&self, [x, y, z]: [usize; 3]) -> usize {
        (z * self.shape[1] + y) * self.shape[0] + x
    }

    /// Visits the points of every cell that touches the cube round `centre`.
    fn visit_cube(&self, centre: Vec3, half_side: f64, mut visit: impl FnMut(u32)) {
        let cube = Bounds { min: centre.add_scalar(-half_side), max: centre.add_scalar(half_side) };
        self.visit_rows(&cube, |row| row.iter().copied().for_each(&mut visit));
    }

    /// Visits the points of every cell that touches `bounds`, a row of cells at a time.
    fn visit_rows(&self, bounds: &Bounds, mut visit: impl FnMut(&[u32])) {
        if self.order.is_empty() {
            return;
        }
        let (low, high) = (self.cell_of(bounds.min), self.cell_of(bounds.max));
        for z in low[2]..=high[2] {
            for y in low[1]..=high[1] {
                let first = self.starts[self.number_of([low[0], y, z])] as usize;
                let end = self.starts[self.number_of([high[0], y, z]) + 1] as usize;
                visit(&self.order[first..end]);
            }
        }
    }
}

impl PointIndex for Grid {
    fn rebuild(&mut self, points: &[Vec3]) {
        self.order.clear();
        let Some(bounds) = Bounds::around(points) else { return };
        let size = (bounds.max - bounds.min).map(|side| side.min(f64::MAX));
        self.origin = bounds.min;
        self.cell = MIN_CELL;
        // Memory stays in line with the points, however far apart they are.
        while (size / self.cell).add_scalar(1.0).product() > (8 * points.len()) as f64 {
            self.cell *= 1.5;
        }
        self.shape = core::array::from_fn(|axis| (size[axis] / self.cell) as usize + 1);

        self.starts.clear();
        self.starts.resize(self.shape.iter().product::<usize>() + 1, 0);
        for &point in points {
            let cell = self.number_of(self.cell_of(point));
            self.starts[cell] += 1;
        }
        for cell in 1..self.starts.len() {
            self.starts[cell] += self.starts[cell - 1];
        }
        self.order.resize(points.len(), 0);
        for (number, &point) in points.iter().enumerate() {
            let cell = self.number_of(self.cell_of(point));
            self.starts[cell] -= 1;
            self.order[self.starts[cell] as usize] = number as u32;
        }
    }

    fn distance_squared(&self, points: &[Vec3], from: Vec3, reach: f64) -> f64 {
        let mut best = reach * reach;
        let mut half_side = self.cell.min(reach);
        while !self.order.is_empty() {
            self.visit_cube(from, half_side, |at| {
                best = best.min((points[at as usize] - from).norm_squared());
            });
            if sqrt(best) <= half_side {
                break;
            }
            half_side = (2.0 * half_side).min(sqrt(best));
        }
        best
    }

    fn visit_within(
        &self,
        points: &[Vec3],
        centre: Vec3,
        radius: f64,
        mut visit: impl FnMut(u32, Vec3),
    ) {
        self.visit_cube(centre, radius, |at| {
            if (points[at as usize] - centre).norm_squared() <= radius * radius {
                visit(at, points[at as usize]);
            }
        });
    }

    fn visit_blocks(&self, points: &[Vec3], bounds: &Bounds, mut visit: impl FnMut(&[PointBlock])) {
        self.visit_rows(bounds, |row| {
            for numbers in row.chunks(LANES) {
                visit(&[PointBlock::new(points, numbers)]);
            }
        });
    }
}
