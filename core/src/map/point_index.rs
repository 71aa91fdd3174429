//! The interface that the k-d tree and the grid share.

use crate::geometry::Vec3;

/// A search structure over points that it does not own. Every one gives the same answers.
pub(super) trait PointIndex: Default {
    fn rebuild(&mut self, points: &[Vec3]);

    /// The squared distance to the nearest point, or `reach` squared if that is less.
    fn distance_squared(&self, points: &[Vec3], from: Vec3, reach: f64) -> f64;

    /// Visits every point within `radius` of `centre` with its number, in any order.
    fn visit_within(
        &self,
        points: &[Vec3],
        centre: Vec3,
        radius: f64,
        visit: impl FnMut(u32, Vec3),
    );
}
