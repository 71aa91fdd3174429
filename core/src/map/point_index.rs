//! The interface that the k-d tree and the grid share.

use super::point_map::PointBlock;
use crate::geometry::{Bounds, Vec3};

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

    /// Visits blocks that hold every point inside `bounds`, in any order. They may hold other points too.
    fn visit_blocks(&self, points: &[Vec3], bounds: &Bounds, visit: impl FnMut(&[PointBlock]));
}
