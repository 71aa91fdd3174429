//! A point cloud with exact distance queries.

use super::point_index::PointIndex;
use crate::geometry::{Bounds, F32x8, LANES, Vec3, Vec3x8, is_finite, sqrt};
use alloc::vec::Vec;

#[cfg(feature = "std")]
type Index = super::kd_tree::KdTree;
#[cfg(not(feature = "std"))]
type Index = super::grid::Grid;

/// Up to eight points of a map, laid out for vector instructions. Spare lanes repeat the last point.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(crate) struct PointBlock {
    coordinates: [[f64; LANES]; 3],
}

impl PointBlock {
    /// The points with these `numbers`, of which there are one to eight.
    #[inline]
    pub(super) fn new(points: &[Vec3], numbers: &[u32]) -> Self {
        let mut coordinates = [[0.0; LANES]; 3];
        for lane in 0..LANES {
            let point = points[numbers[lane.min(numbers.len() - 1)] as usize];
            (0..3).for_each(|axis| coordinates[axis][lane] = point[axis]);
        }
        Self { coordinates }
    }

    /// Each point less `origin`, which should be near for single precision to be enough.
    #[inline(always)]
    pub fn offsets_from(&self, origin: Vec3) -> Vec3x8 {
        let along = |axis: usize| {
            let mut offsets = [0.0; LANES];
            for (offset, place) in offsets.iter_mut().zip(&self.coordinates[axis]) {
                *offset = (place - origin[axis]) as f32;
            }
            F32x8::from_fn(|lane| offsets[lane])
        };
        Vec3x8 { x: along(0), y: along(1), z: along(2) }
    }

    #[cfg(any(test, feature = "std"))]
    #[inline(always)]
    pub(super) fn point(&self, lane: usize) -> Vec3 {
        let [x, y, z] = &self.coordinates;
        Vec3::new(x[lane], y[lane], z[lane])
    }

    #[cfg(feature = "std")]
    #[inline(always)]
    pub(super) fn distance_squared(&self, lane: usize, from: Vec3) -> f64 {
        let [x, y, z] = &self.coordinates;
        let (x, y, z) = (x[lane] - from.x, y[lane] - from.y, z[lane] - from.z);
        x * x + y * y + z * z
    }
}

/// A point cloud that can be asked how near it is.
#[derive(Clone, Default)]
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

    /// Visits blocks that hold every point inside `bounds`, in no fixed order. They may hold other points too.
    pub(crate) fn visit_blocks(&self, bounds: &Bounds, visit: impl FnMut(&[PointBlock])) {
        self.index.visit_blocks(&self.points, bounds, visit);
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
    use alloc::collections::BTreeSet;

    fn matches_brute_force<I: PointIndex>() {
        let mut random = TestRandom::new(1);
        let flat = random.cloud(900, 4.0).iter().map(|p| Vec3::new(1.0, p.y, p.z)).collect();
        let repeated = alloc::vec![Vec3::new(1.0, 2.0, 3.0); 500];
        let mut with_outlier = random.cloud(300, 3.0);
        with_outlier.push(Vec3::repeat(1e7));
        let far_away =
            random.cloud(700, 4.0).iter().map(|p| p + Vec3::new(4e5, 5e6, 0.0)).collect();
        // Each point is far beyond all the ones before, which makes for the deepest tree.
        let spreading = (0..600).map(|at| random.vector(libm::pow(3.0, f64::from(at - 300))));
        let spreading = spreading.collect();
        let mut extreme = random.cloud(100, 3.0);
        extreme.extend([Vec3::repeat(f64::MAX), Vec3::repeat(f64::MIN), Vec3::x() * 1e30]);
        let mut index = I::default();
        for points in [
            random.cloud(2000, 5.0),
            Vec::new(),
            random.cloud(1, 1.0),
            flat,
            repeated,
            with_outlier,
            far_away,
            spreading,
            extreme,
        ] {
            index.rebuild(&points);
            let bits = |point: Vec3| <[f64; 3]>::from(point).map(f64::to_bits);
            let all: BTreeSet<_> = points.iter().copied().map(bits).collect();
            for _ in 0..200 {
                let first = points.first().copied().unwrap_or_default();
                let (from, reach) = (first + random.vector(7.0), random.between(0.1, 9.0));
                let distance = sqrt(index.distance_squared(&points, from, reach));
                assert_eq!(distance, brute_force_distance(&points, from).min(reach));
                let unbounded = sqrt(index.distance_squared(&points, from, f64::INFINITY));
                assert_eq!(unbounded, brute_force_distance(&points, from));

                let mut found = Vec::new();
                index.visit_within(&points, from, reach, |at, point| {
                    assert_eq!(point, points[at as usize]);
                    found.push(at as usize);
                });
                found.sort_unstable();
                let near = (0..points.len()).filter(|&at| (points[at] - from).norm() <= reach);
                assert_eq!(found, near.collect::<Vec<_>>());

                let bounds = Bounds { min: from.add_scalar(-reach), max: from.add_scalar(1.0) };
                let mut visited = BTreeSet::new();
                index.visit_blocks(&points, &bounds, |blocks| {
                    for block in blocks {
                        visited.extend((0..LANES).map(|lane| bits(block.point(lane))));
                    }
                });
                assert!(visited.is_subset(&all));
                let mut inside = points.iter().filter(|&&point| bounds.depth(point) >= 0.0);
                assert!(inside.all(|&point| visited.contains(&bits(point))));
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
