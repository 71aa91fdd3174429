//! All that stands still: solids, point clouds, and the ground at z = 0.

use super::solid::{POINT_SPACING, Solid};
use crate::random::{Random, Stream};
use crate::scenario::{Obstacle, Scenario};
use jink_core::{PointMap, Vec3};
use std::collections::HashSet;

const MAX_SCANNED: usize = 2_000_000;

/// The static world of a scenario, with its forests planted.
pub struct Scenery {
    solids: Vec<Solid>,
    /// How many of them each of the scenario's obstacles gave.
    pub(crate) counts: Vec<usize>,
    /// Every point of every cloud, for contact.
    cloud: PointMap,
    /// The same, thinned for the sensor.
    thinned: Vec<Vec3>,
}

impl Scenery {
    pub(crate) fn new(scenario: &Scenario) -> Self {
        let (mut solids, mut counts, mut points) = (Vec::new(), Vec::new(), Vec::new());
        let mut clearings: Vec<Vec3> =
            scenario.ends().into_iter().chain(scenario.later_goals.iter().copied()).collect();
        clearings.sort_by(|a, b| a.x.total_cmp(&b.x));
        for (place, obstacle) in scenario.obstacles.iter().enumerate() {
            let before = solids.len();
            match obstacle {
                Obstacle::Solid(solid) => solids.push(*solid),
                Obstacle::Cloud(cloud) => points.extend_from_slice(cloud),
                Obstacle::Forest(forest) => {
                    let random =
                        Random::new(forest.seed.unwrap_or(scenario.seed), Stream::Forest(place));
                    solids.extend(forest.plant(random, &clearings, scenario.pilot.airframe.radius));
                }
            }
            counts.push(solids.len() - before);
        }
        let cloud = PointMap::new(&points);
        let mut taken = HashSet::new();
        points.retain(|point| {
            taken.insert(point.map(|part| (part / (POINT_SPACING / 1.5)).floor() as i64))
        });
        Self { solids, counts, cloud, thinned: points }
    }

    /// The cylinders and boxes.
    pub fn solids(&self) -> &[Solid] {
        &self.solids
    }

    /// The clouds' points, thinned to one in each 0.1 m cube.
    pub fn points(&self) -> &[Vec3] {
        &self.thinned
    }

    pub(crate) fn nearest_solid(&self, point: Vec3) -> Option<(f64, &Solid)> {
        self.solids
            .iter()
            .map(|solid| (solid.distance(point), solid))
            .min_by(|a, b| a.0.total_cmp(&b.0))
    }

    /// The distance to the nearest obstacle, leaving out the ground; infinite if there is none.
    pub(crate) fn distance(&self, point: Vec3) -> f64 {
        let solid = self.nearest_solid(point).map_or(f64::INFINITY, |nearest| nearest.0);
        solid.min(self.distance_to_cloud(point, f64::INFINITY))
    }

    /// No more than `reach`.
    pub(crate) fn distance_to_cloud(&self, point: Vec3, reach: f64) -> f64 {
        self.cloud.distance(point, reach)
    }

    /// Whether no solid lies between two points. The second may be on one.
    pub(crate) fn has_line_of_sight(&self, from: Vec3, to: Vec3) -> bool {
        let (length, mut along) = ((to - from).norm(), 0.0);
        while along < length - 0.15 {
            match self
                .nearest_solid(from + (to - from) * (along / length))
                .map_or(f64::INFINITY, |nearest| nearest.0)
            {
                free if free <= 0.0 => return false,
                free => along += free.max(0.03),
            }
        }
        true
    }

    /// Replaces `points` by those of every obstacle within `range` of `from`. If the solids would give
    /// millions, only the nearest do.
    pub(crate) fn scan(&self, from: Vec3, range: f64, points: &mut Vec<Vec3>) {
        let mut scan = |solids: &[Solid]| {
            points.clear();
            solids.iter().all(|solid| {
                solid.scan(from, range, points);
                points.len() < MAX_SCANNED
            })
        };
        if !scan(&self.solids) {
            let mut nearest_first = self.solids.clone();
            nearest_first.sort_by_cached_key(|solid| solid.distance(from).max(0.0).to_bits());
            scan(&nearest_first);
        }
        points.extend(
            self.thinned.iter().filter(|&point| (point - from).norm_squared() <= range * range),
        );
    }
}
