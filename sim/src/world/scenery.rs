//! All that stands still: solids, meshes, point clouds, and the ground at z = 0.

use super::mesh::{Surface, normal_towards};
use super::solid::{POINT_SPACING, Solid};
use crate::random::{Random, Stream};
use crate::scenario::{Obstacle, Scenario};
use jink_core::{PointMap, Vec3};
use jink_formats::Mesh;
use std::collections::HashSet;
use std::sync::Arc;

const MAX_SCANNED: usize = 2_000_000;

/// The static world of a scenario, with its forests planted.
pub struct Scenery {
    solids: Vec<Solid>,
    /// How many of them each of the scenario's obstacles gave.
    pub(crate) counts: Vec<usize>,
    pub(crate) surfaces: Vec<Arc<Surface>>,
    /// Every point of every cloud, for contact.
    cloud: PointMap,
    /// The same, thinned for the sensor.
    thinned: Vec<Vec3>,
}

impl Scenery {
    pub(crate) fn new(scenario: &Scenario) -> Self {
        let (mut solids, mut counts, mut points) = (Vec::new(), Vec::new(), Vec::new());
        let mut surfaces = Vec::new();
        let mut clearings: Vec<Vec3> =
            scenario.ends().into_iter().chain(scenario.later_goals.iter().copied()).collect();
        clearings.sort_by(|a, b| a.x.total_cmp(&b.x));
        for (place, obstacle) in scenario.obstacles.iter().enumerate() {
            let before = solids.len();
            match obstacle {
                Obstacle::Solid(solid) => solids.push(*solid),
                Obstacle::Room(room) => solids.extend(room.solids()),
                Obstacle::Mesh(surface) => surfaces.push(Arc::clone(surface)),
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
        Self { solids, counts, surfaces, cloud, thinned: points }
    }

    /// The cylinders and boxes.
    pub fn solids(&self) -> &[Solid] {
        &self.solids
    }

    /// The meshes, each in its place in the world.
    pub fn meshes(&self) -> impl Iterator<Item = &Mesh> {
        self.surfaces.iter().map(|surface| surface.mesh())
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
        self.distance_to_mesh(point, solid.min(self.distance_to_cloud(point, f64::INFINITY)))
    }

    /// No more than `reach`.
    pub(crate) fn distance_to_cloud(&self, point: Vec3, reach: f64) -> f64 {
        self.cloud.distance(point, reach)
    }

    /// No more than `reach`.
    pub(crate) fn distance_to_mesh(&self, point: Vec3, reach: f64) -> f64 {
        self.nearest_on_mesh(point, reach).map_or(reach, |nearest| (nearest - point).norm())
    }

    /// The nearest point of any mesh, if one is within `reach`.
    pub(crate) fn nearest_on_mesh(&self, point: Vec3, reach: f64) -> Option<Vec3> {
        self.surfaces.iter().fold(None, |best: Option<Vec3>, surface| {
            surface.nearest(point, best.map_or(reach, |best| (best - point).norm())).or(best)
        })
    }

    /// If a mesh lies between two points: its normal where it is first met, on the side of `from`.
    pub(crate) fn mesh_between(&self, from: Vec3, to: Vec3) -> Option<Vec3> {
        let crossings = self.surfaces.iter().filter_map(|surface| surface.first_crossing(from, to));
        crossings.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, first)| normal_towards(first, from))
    }

    /// Whether no solid or mesh lies between two points. The second may be on one.
    pub(crate) fn has_line_of_sight(&self, from: Vec3, to: Vec3) -> bool {
        let (length, mut along) = ((to - from).norm(), 0.0);
        if length > 0.15 && self.mesh_between(from, to.lerp(&from, 0.15 / length)).is_some() {
            return false;
        }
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

    /// Replaces `points` by those of every obstacle within `range` of `from`. If the solids or a mesh
    /// would give millions, only the nearest do.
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
        let most = points.len() + MAX_SCANNED;
        self.surfaces.iter().for_each(|surface| surface.scan(from, range, most, points));
        points.extend(
            self.thinned.iter().filter(|&point| (point - from).norm_squared() <= range * range),
        );
    }
}
