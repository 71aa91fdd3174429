//! The point index where `std` is available: kiddo's k-d tree.

use super::point_index::PointIndex;
use crate::geometry::Vec3;
use alloc::vec::Vec;
use kiddo::{ImmutableKdTree, SquaredEuclidean};

#[derive(Default)]
pub(super) struct KdTree {
    tree: Option<ImmutableKdTree<f64, 3>>,
    source: Vec<[f64; 3]>,
}

impl PointIndex for KdTree {
    fn rebuild(&mut self, points: &[Vec3]) {
        self.source.clear();
        self.source.extend(points.iter().map(|&point| <[f64; 3]>::from(point)));
        self.tree = (!points.is_empty()).then(|| {
            ImmutableKdTree::new_from_slice(&self.source).expect("a cloud has under 2³² points")
        });
    }

    fn distance_squared(&self, _: &[Vec3], from: Vec3, reach: f64) -> f64 {
        let Some(tree) = &self.tree else { return reach * reach };
        let (from, mut least) = (from.into(), reach * reach);
        // An unbounded query far from a wall visits much of the wall. A glance at one leaf tells
        // whether the nearest point or the reach is the tighter bound.
        if tree.query(&from).nearest_one::<SquaredEuclidean<f64>>().approx().execute().distance
            < least
        {
            return tree.query(&from).nearest_one::<SquaredEuclidean<f64>>().execute().distance;
        }
        tree.query(&from)
            .within::<SquaredEuclidean<f64>>(least)
            .unsorted()
            .visit(|found| least = least.min(found.distance));
        least
    }

    fn visit_within(
        &self,
        _: &[Vec3],
        centre: Vec3,
        radius: f64,
        mut visit: impl FnMut(u32, Vec3),
    ) {
        let Some(tree) = &self.tree else { return };
        // The tree's own copies lie side by side. In a large cloud, each of the caller's is a cache miss.
        tree.query(&centre.into())
            .within::<SquaredEuclidean<f64>>(radius * radius)
            .unsorted()
            .with_points()
            .visit(|found| visit(found.item, found.point.into()));
    }
}
