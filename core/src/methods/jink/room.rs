//! A guess at the room round the vehicle, for a dodge indoors.
//!
//! The camera shows the ceiling and the side walls only from some way ahead, but they most likely go on past the vehicle.
//! So each is fitted with a plane, which counts as an obstacle wherever it has not been seen to be open.

use crate::geometry::{Vec3, heading_vector, square};
use crate::map::{Occupancy, OccupancyGrid, VOXEL};

/// Surfaces are looked for from this many places ahead, this far apart, m.
const PLACES: (u32, f64) = (16, 0.5);
/// A surface is at most this many voxels from such a place, of which so many may be unknown.
const VOXELS: (u32, u32) = (30, 5);
/// A plane was seen from afar, so it may be this much nearer than it seems, m.
const DOUBT: f64 = 0.12;
/// A plane is kept for this long after it was last fitted, which outlasts the braking after a dodge, s.
const MEMORY: f64 = 1.5;

/// How one kind of surface is fitted.
struct Fit {
    /// It must be found from this many places in a row.
    least_hits: f64,
    /// Between two of those, its distance changes by less than this, m.
    step: f64,
    /// This weighs against a slope, m².
    stiffness: f64,
}

/// A ceiling is taken to be level, and a short piece of wall to run nearly straight ahead. A wall must be longer than a few
/// trees in a row.
const CEILING: Fit = Fit { least_hits: 2.0, step: 0.25, stiffness: f64::INFINITY };
const WALL: Fit = Fit { least_hits: 4.0, step: 0.45, stiffness: 0.2 };

#[derive(Clone, Copy)]
struct Plane {
    point: Vec3,
    /// A unit vector out of the room.
    outwards: Vec3,
}

#[derive(Clone, Default)]
pub(super) struct Room {
    /// The ceiling, and the walls to the left and to the right, each with the time at which it was fitted.
    planes: [Option<(f64, Plane)>; 3],
}

impl Room {
    /// Fits the surfaces that have been seen along `bearing` from `position`.
    pub fn fit(&mut self, time: f64, position: Vec3, bearing: f64, grid: &OccupancyGrid) {
        let ahead = heading_vector(bearing);
        let left = Vec3::z().cross(&ahead);
        let surfaces = [(Vec3::z(), CEILING), (left, WALL), (-left, WALL)];
        for (kept, (side, fit)) in self.planes.iter_mut().zip(surfaces) {
            let plane = fit_plane(position, [ahead, side], &fit, grid);
            *kept = plane.map(|plane| (time, plane)).or(*kept);
        }
    }

    /// Drops the planes that are out of date.
    pub fn age(&mut self, time: f64) {
        for plane in &mut self.planes {
            plane.take_if(|(fitted_at, _)| !(0.0..MEMORY).contains(&(time - *fitted_at)));
        }
    }

    pub fn is_indoors(&self) -> bool {
        self.planes.iter().any(Option::is_some)
    }

    /// The distance from `point` to the nearest plane, which is negative beyond it.
    pub fn distance(&self, point: Vec3, grid: &OccupancyGrid) -> f64 {
        let distances = self.planes.iter().flatten().filter_map(|(_, plane)| {
            let distance = (plane.point - point).dot(&plane.outwards);
            let behind_it = point + plane.outwards * (distance + VOXEL);
            (grid.at(behind_it) != Occupancy::Free).then_some(distance - DOUBT)
        });
        distances.fold(f64::INFINITY, f64::min)
    }
}

/// The plane, by least squares, of the first unbroken surface towards `side` of the line that runs `ahead` from `position`.
fn fit_plane(
    position: Vec3,
    [ahead, side]: [Vec3; 2],
    fit: &Fit,
    grid: &OccupancyGrid,
) -> Option<Plane> {
    let (mut sums, mut last) = ([0.0; 5], 0.0);
    for along in (0..PLACES.0).map(|place| PLACES.1 * f64::from(place)) {
        let found = distance_to_surface(position + ahead * along, side, grid);
        if found.is_none_or(|across| (across - last).abs() > fit.step) {
            if sums[0] >= fit.least_hits {
                break;
            }
            sums = [0.0; 5];
        }
        if let Some(across) = found {
            let terms = [1.0, along, across, along * along, along * across];
            sums = core::array::from_fn(|at| sums[at] + terms[at]);
            last = across;
        }
    }
    let count = Some(sums[0]).filter(|&count| count >= fit.least_hits)?;
    let [_, along, across, squares, products] = sums.map(|sum| sum / count);
    let slope = (products - along * across) / (squares - square(along) + fit.stiffness / count);
    let (point, outwards) =
        (position + ahead * along + side * across, (side - ahead * slope).normalize());
    // One that passes on the vehicle's other side is no wall of this room.
    ((point - position).dot(&outwards) > 0.0).then_some(Plane { point, outwards })
}

/// How far the first surface is from `point` in `direction`, if the space between has been seen to be free.
fn distance_to_surface(point: Vec3, direction: Vec3, grid: &OccupancyGrid) -> Option<f64> {
    let mut unknown = 0;
    for step in 0..VOXELS.0 {
        let distance = VOXEL * f64::from(step);
        match grid.at(point + direction * distance) {
            Occupancy::Occupied => return (step > unknown).then_some(distance),
            Occupancy::Unknown if unknown == VOXELS.1 => return None,
            Occupancy::Unknown => unknown += 1,
            Occupancy::Free => {}
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A map that is free from 2 to 7 m ahead, but for the voxels that are `solid`.
    fn map(solid: impl Fn(Vec3) -> bool) -> OccupancyGrid {
        let mut grid = OccupancyGrid::new();
        grid.slide(Vec3::zeros());
        let centre = Vec3::x() * 4.5;
        grid.assume_free(centre, Vec3::new(2.5, 2.5, 2.0), |offset| !solid(centre + offset));
        for at in 0..50 * 50 * 40 {
            let voxel =
                Vec3::from([20 + at % 50, at / 50 % 50 - 25, at / 2500 - 20].map(f64::from));
            let point = voxel.add_scalar(0.5) * VOXEL;
            if solid(point) {
                grid.set_occupied(point, true);
            }
        }
        grid
    }

    fn fitted(grid: &OccupancyGrid) -> Room {
        let mut room = Room::default();
        room.fit(0.0, Vec3::repeat(0.05), 0.0, grid);
        room
    }

    #[test]
    fn a_ceiling_and_a_slanting_wall_go_on_past_the_vehicle() {
        let grid = map(|point| point.z > 1.2 || point.y > 1.0 + 0.2 * point.x);
        let mut room = fitted(&grid);
        let up = room.distance(Vec3::new(-1.0, -3.0, 0.0), &grid);
        let left = room.distance(Vec3::new(0.0, 0.0, -2.0), &grid);
        assert!((1.0..1.2).contains(&up) && (0.8..1.0).contains(&left), "{up} {left}");
        assert!(room.distance(Vec3::z() * 1.5, &grid) < 0.0);
        room.age(MEMORY + 0.1);
        assert!(!room.is_indoors());
    }

    #[test]
    fn a_plane_does_not_count_where_it_has_been_seen_to_be_open() {
        let mut grid = map(|point| point.y > 1.0);
        let room = fitted(&grid);
        assert!(room.distance(Vec3::zeros(), &grid) < 1.0);
        grid.assume_free(Vec3::y(), Vec3::repeat(0.5), |_| true);
        assert_eq!(room.distance(Vec3::zeros(), &grid), f64::INFINITY);
    }

    #[test]
    fn a_row_of_trees_is_no_room() {
        let trunks = map(|point| (point.y - 1.2).abs() < 0.3 && point.x % 1.5 < 0.6);
        assert!(!fitted(&trunks).is_indoors());
    }
}
