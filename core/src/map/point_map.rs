//! A point cloud with exact distance queries.

use super::point_index::PointIndex;
use crate::geometry::{Vec3, is_finite, sqrt};
use alloc::vec::Vec;

#[cfg(feature = "std")]
type Index = super::kd_tree::KdTree;
#[cfg(not(feature = "std"))]
type Index = super::grid::Grid;

/// A point cloud that can be asked how near it is.
#[derive(Default)]
pub struct PointMap {
    points: Vec<Vec3>,
    index: Index,
}

impl PointMap {
    /// Indexes `points`, leaving out those that are not finite.
    pub fn new(points: &[Vec3]) -> Self {
        let mut map = Self::default();
        map.replace(points.iter().copied());
        map
    }

    /// The points, in the order given.
    pub fn points(&self) -> &[Vec3] {
        &self.points
    }

    /// The distance from `from` to the nearest point, or `reach` if that is less.
    pub fn distance(&self, from: Vec3, reach: f64) -> f64 {
        if !is_finite(&from) {
            return 0.0;
        }
        sqrt(self.index.distance_squared(&self.points, from, reach))
    }

    pub(crate) fn replace(&mut self, points: impl Iterator<Item = Vec3>) {
        self.points.clear();
        self.points.extend(points.filter(is_finite));
        self.index.rebuild(&self.points);
    }

    /// Visits every point within `radius` of `centre` with its number, in no fixed order.
    pub(crate) fn visit_within(&self, centre: Vec3, radius: f64, visit: impl FnMut(u32, Vec3)) {
        self.index.visit_within(&self.points, centre, radius, visit);
    }

    /// The point that is nearest to `from`, given that it is `distance` away.
    pub(crate) fn nearest(&self, from: Vec3, distance: f64) -> Option<Vec3> {
        let mut first: Option<(u32, Vec3)> = None;
        self.visit_within(from, distance + 1e-6, |number, point| {
            first = first.filter(|first| first.0 < number).or(Some((number, point)));
        });
        first.map(|(_, point)| point)
    }

    /// Whether the segment keeps `clearance`, to within a few millimetres.
    pub(crate) fn is_segment_clear(&self, from: Vec3, to: Vec3, clearance: f64) -> bool {
        let length = (to - from).norm();
        let mut along = 0.0;
        loop {
            let point = from.lerp(&to, (along / (length + 1e-12)).min(1.0));
            let room = self.distance(point, clearance + 0.6) - clearance;
            if room < 0.0 || along + room >= length {
                return room >= 0.0;
            }
            along += room.max(0.1);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{TestRandom, brute_force_distance};

    fn matches_brute_force<I: PointIndex>() {
        let mut random = TestRandom::new(1);
        let flat = random.cloud(900, 4.0).iter().map(|p| Vec3::new(1.0, p.y, p.z)).collect();
        let repeated = alloc::vec![Vec3::new(1.0, 2.0, 3.0); 500];
        let mut with_outlier = random.cloud(300, 3.0);
        with_outlier.push(Vec3::repeat(1e7));
        let mut index = I::default();
        for points in [
            random.cloud(2000, 5.0),
            Vec::new(),
            random.cloud(1, 1.0),
            flat,
            repeated,
            with_outlier,
        ] {
            index.rebuild(&points);
            for _ in 0..200 {
                let (from, reach) = (random.vector(7.0), random.between(0.1, 9.0));
                let distance = sqrt(index.distance_squared(&points, from, reach));
                assert_eq!(distance, brute_force_distance(&points, from).min(reach));

                let mut found = Vec::new();
                index.visit_within(&points, from, reach, |at, point| {
                    assert_eq!(point, points[at as usize]);
                    found.push(at as usize);
                });
                found.sort_unstable();
                let near = (0..points.len()).filter(|&at| (points[at] - from).norm() <= reach);
                assert_eq!(found, near.collect::<Vec<_>>());
            }
        }
    }

    #[test]
    fn the_grid_matches_brute_force_to_the_bit() {
        matches_brute_force::<crate::map::grid::Grid>();
    }

    #[cfg(feature = "std")]
    #[test]
    fn the_kd_tree_matches_brute_force_to_the_bit() {
        matches_brute_force::<crate::map::kd_tree::KdTree>();
    }

    #[test]
    fn points_that_are_not_finite_are_left_out() {
        let map = PointMap::new(&[Vec3::repeat(f64::NAN), Vec3::x()]);
        assert_eq!(map.points(), [Vec3::x()]);
        assert_eq!(map.distance(Vec3::zeros(), 5.0), 1.0);
    }
}
