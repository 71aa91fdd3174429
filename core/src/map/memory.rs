//! A coarse record of the points that have gone out of sight. Without it a long wall always seems to
//! end just beyond the sensor's range, on both sides, and the vehicle shuttles between them.

use crate::geometry::{Vec3, is_finite};
use alloc::vec::Vec;
use hashbrown::HashSet;
use rustc_hash::FxBuildHasher;

/// One point is kept in each cube of this side, m.
const CELL: f64 = 0.4;
/// Nearer than this only the latest points count, so that a false one cannot linger in the way, m.
const NEAREST: f64 = 5.0;
/// Farther than this points are forgotten, which bounds the memory, m.
const FARTHEST: f64 = 40.0;

#[derive(Clone, Default)]
pub(crate) struct PointMemory {
    out_of_sight: Vec<Vec3>,
    /// One of the latest points from each of `cells`.
    in_sight: Vec<Vec3>,
    cells: HashSet<[i64; 3], FxBuildHasher>,
}

impl PointMemory {
    /// Takes in the `latest` points, seen from `position`. Returns the earlier ones that they leave out.
    pub fn update(&mut self, latest: &[Vec3], position: Vec3) -> &[Vec3] {
        let cell_of =
            |point: &Vec3| <[f64; 3]>::from(point / CELL).map(|part| libm::floor(part) as i64);
        self.out_of_sight.append(&mut self.in_sight);
        self.cells.clear();
        self.in_sight.extend(
            latest.iter().filter(|point| is_finite(point) && self.cells.insert(cell_of(point))),
        );
        self.out_of_sight.retain(|point| {
            (NEAREST..FARTHEST).contains(&(point - position).norm())
                && !self.cells.contains(&cell_of(point))
        });
        &self.out_of_sight
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_point_is_kept_only_while_it_is_out_of_sight_and_at_a_middle_distance() {
        let [near, middle, seen_again, far] = [2.0, 10.0, 7.0, 50.0].map(|x| Vec3::x() * x);
        let mut memory = PointMemory::default();
        assert!(memory.update(&[near, middle, seen_again, far], Vec3::zeros()).is_empty());
        assert_eq!(memory.update(&[seen_again], Vec3::zeros()), [middle]);
        assert_eq!(memory.update(&[], Vec3::zeros()), [middle, seen_again]);
    }
}
