//! A triangle mesh as an obstacle. It is a surface with two sides and no inside, so a building can be flown in.

mod bvh;
mod sampling;
#[cfg(test)]
mod tests;
mod triangle;

pub(crate) use bvh::{Bounds, Search};
pub use sampling::{SurfaceError, surface_points};
pub(crate) use triangle::{Triangle, normal_towards};

use super::solid::POINT_SPACING;
use bvh::Bvh;
use jink_core::Vec3;
use jink_formats::Mesh;
use sampling::Sampler;
use std::collections::HashMap;
use std::fmt;
use std::sync::{Mutex, PoisonError};

/// The points of a surface are worked out in cubes of this side, m.
const TILE: f64 = 20.0 * POINT_SPACING;
/// With more tiles than this kept, they are all forgotten.
const MAX_TILES: usize = 20_000;

pub(crate) struct Surface {
    mesh: Mesh,
    bvh: Bvh,
    /// The points in each tile that has been scanned.
    tiles: Mutex<HashMap<[i64; 3], Vec<Vec3>>>,
}

impl Surface {
    pub fn new(mesh: Mesh) -> Self {
        let bvh = Bvh::new(mesh.triangles().len(), &|number| corners(&mesh, number));
        Self { mesh, bvh, tiles: Mutex::default() }
    }

    pub fn mesh(&self) -> &Mesh {
        &self.mesh
    }

    pub fn bounds(&self) -> &Bounds {
        self.bvh.bounds()
    }

    pub fn search(&self, search: &mut impl Search) {
        self.bvh.search(search, &|number| corners(&self.mesh, number));
    }

    /// Its point that is nearest to `point`, if that is within `reach`.
    pub fn nearest(&self, point: Vec3, reach: f64) -> Option<Vec3> {
        let mut search = Nearest { point, squared_distance: reach * reach, found: None };
        self.search(&mut search);
        search.found
    }

    /// The first triangle on the segment from `from` to `to`, and the share of the way at which it is met.
    pub fn first_crossing(&self, from: Vec3, to: Vec3) -> Option<(f64, Triangle)> {
        let mut search = FirstCrossing { from, to, found: None };
        self.search(&mut search);
        search.found
    }

    /// Adds the points of it that are within `range` of `from` and above the ground, from the nearest tile
    /// outwards, until there are `most` points.
    pub fn scan(&self, from: Vec3, range: f64, most: usize, points: &mut Vec<Vec3>) {
        // The tiles' sides lie between the lattice's lines.
        let corner =
            |tile: [i64; 3]| Vec3::from(tile.map(|at| at as f64 * TILE - POINT_SPACING / 2.0));
        let bounds =
            |tile: [i64; 3]| Bounds { low: corner(tile), high: corner(tile.map(|at| at + 1)) };
        let [east, north, up] = [0, 1, 2].map(|axis| {
            let tile = |place: f64| ((place + POINT_SPACING / 2.0) / TILE).floor() as i64;
            let (low, high) = (self.bounds().low[axis], self.bounds().high[axis]);
            tile(low.max(from[axis] - range) - 1e-6)..=tile(high.min(from[axis] + range) + 1e-6)
        });
        let mut near = Vec::new();
        for x in east {
            for y in north.clone() {
                near.extend(
                    up.clone().map(|z| (bounds([x, y, z]).squared_distance(from), [x, y, z])),
                );
            }
        }
        near.retain(|tile| tile.0 <= range * range);
        near.sort_by(|a, b| a.0.total_cmp(&b.0));

        let mut tiles = self.tiles.lock().unwrap_or_else(PoisonError::into_inner);
        if tiles.len() > MAX_TILES {
            tiles.clear();
        }
        for (_, tile) in near {
            if points.len() >= most {
                return;
            }
            let own = tiles.entry(tile).or_insert_with(|| {
                let mut sampler = Sampler::new(POINT_SPACING, bounds(tile));
                self.search(&mut sampler);
                sampler.finish()
            });
            let is_seen =
                |point: &&Vec3| point.z >= 0.0 && (*point - from).norm_squared() <= range * range;
            points.extend(own.iter().filter(is_seen));
        }
    }
}

fn corners(mesh: &Mesh, number: u32) -> Triangle {
    mesh.triangles()[number as usize].map(|corner| mesh.vertices()[corner as usize])
}

impl PartialEq for Surface {
    fn eq(&self, other: &Self) -> bool {
        self.mesh == other.mesh
    }
}

impl fmt::Debug for Surface {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.mesh.fmt(f)
    }
}

struct Nearest {
    point: Vec3,
    squared_distance: f64,
    found: Option<Vec3>,
}

impl Search for Nearest {
    fn cost(&self, bounds: &Bounds) -> f64 {
        bounds.squared_distance(self.point)
    }

    fn enters(&self, _: &Bounds, cost: f64, _: usize) -> bool {
        cost < self.squared_distance
    }

    fn visit(&mut self, triangle: Triangle) {
        let nearest = triangle::nearest_point(triangle, self.point);
        let squared_distance = (nearest - self.point).norm_squared();
        if squared_distance < self.squared_distance {
            (self.squared_distance, self.found) = (squared_distance, Some(nearest));
        }
    }
}

struct FirstCrossing {
    from: Vec3,
    to: Vec3,
    found: Option<(f64, Triangle)>,
}

impl FirstCrossing {
    fn is_sooner(&self, share: f64) -> bool {
        share < self.found.map_or(f64::INFINITY, |found| found.0)
    }
}

impl Search for FirstCrossing {
    fn cost(&self, bounds: &Bounds) -> f64 {
        bounds.entry(self.from, self.to).unwrap_or(f64::INFINITY)
    }

    fn enters(&self, _: &Bounds, cost: f64, _: usize) -> bool {
        self.is_sooner(cost)
    }

    fn visit(&mut self, triangle: Triangle) {
        let share = triangle::crossing(triangle, self.from, self.to);
        if let Some(share) = share.filter(|&share| self.is_sooner(share)) {
            self.found = Some((share, triangle));
        }
    }
}

impl Search for Sampler {
    fn cost(&self, _: &Bounds) -> f64 {
        0.0
    }

    fn enters(&self, bounds: &Bounds, _: f64, _: usize) -> bool {
        bounds.overlaps(&self.bounds)
    }

    fn visit(&mut self, triangle: Triangle) {
        self.add(triangle);
    }
}
