//! Cuts an initial path into legs, and wraps each in a convex polyhedron of free space.
//!
//! Lu, Chen and Lu, "Perception and Avoidance of Multiple Small Fast Moving Objects for Quadrotors with Only
//! Low-cost RGBD Camera", 2022 (<https://doi.org/10.1109/LRA.2022.3205114>), Eq. 11.
//!
//! A polyhedron starts as a box round a leg's chord. The point nearest the chord gives a plane that
//! faces the chord from the clearance away. Every point that this plane keeps at the clearance is
//! dropped, and the nearest of the rest gives the next plane, until none is left.

use super::candidates::Candidates;
use super::initial_path::{InitialPath, PathPoint};
use super::kinodynamic_a_star::SEARCH_ROOM;
use super::limits::Environment;
use crate::geometry::{Face, Vec3, forward_and_left, horizontal, nearest_on_segment, outline};
use crate::types::{PIECES, Scratch};
use alloc::vec::Vec;
use core::ops::Range;

/// How far beyond the clearance a plane stands. The optimiser's penalty may sink in by this much.
const PLANE_ROOM: f64 = 0.04;

/// A stretch of the initial path that becomes one piece of the trajectory.
#[derive(Clone, Debug)]
pub(crate) struct Leg {
    pub end: PathPoint,
    /// Its polyhedron, in `Corridor::faces`. Neighbouring legs may share one.
    pub faces: Range<usize>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct CorridorSettings {
    /// How far a polyhedron may reach from its chord, m.
    pub reach: f64,
    /// How long the first leg lasts, s. Later ones grow to `longest_leg`.
    pub first_leg: f64,
    pub longest_leg: f64,
}

#[derive(Clone, Default)]
pub(crate) struct Corridor {
    pub legs: Scratch<Leg, PIECES>,
    pub faces: Scratch<Face, { 32 * PIECES }>,
    candidates: Candidates,
}

impl Corridor {
    /// Covers an initial path of at least two points.
    pub fn build(
        &mut self,
        initial_path: &InitialPath,
        settings: CorridorSettings,
        environment: &Environment,
    ) {
        self.forget();
        let mut from = 0;
        while from + 1 < initial_path.points.len() {
            let to = from + leg_length(&initial_path.points[from..], settings, environment);
            let points = &initial_path.points[from..=to];
            let faces = self.reusable(points, settings).unwrap_or_else(|| {
                self.add_polyhedron(
                    points[0].position,
                    initial_path.points[to].position,
                    settings.reach,
                    environment,
                )
            });
            self.legs.push(Leg { end: initial_path.points[to], faces });
            from = to;
        }
    }

    pub fn forget(&mut self) {
        self.legs.clear();
        self.faces.clear();
    }

    /// The last polyhedron, if it holds these points with room to spare.
    fn reusable(&self, points: &[PathPoint], settings: CorridorSettings) -> Option<Range<usize>> {
        let range = self.legs.last()?.faces.clone();
        let holds = |face: &Face| {
            points.iter().all(|point| face.excess(point.position) < -0.4 * settings.reach)
        };
        self.faces[range.clone()].iter().all(holds).then_some(range)
    }

    fn add_polyhedron(
        &mut self,
        start: Vec3,
        end: Vec3,
        reach: f64,
        environment: &Environment,
    ) -> Range<usize> {
        let (first, span, centre) = (self.faces.len(), end - start, (start + end) / 2.0);
        let (forward, left) = forward_and_left(span);
        let half =
            Vec3::new(horizontal(span).norm(), 0.0, span.z.abs()).scale(0.5).add_scalar(reach);
        let axes = [forward, left, Vec3::z()];
        for (axis, direction) in axes.into_iter().enumerate() {
            self.faces
                .extend([direction, -direction].map(|n| Face::through(centre + n * half[axis], n)));
        }
        // The sides of the allowed space: its floor and ceiling just move the box's own.
        for axis in 0..3 {
            let unit = Vec3::ith(axis, 1.0);
            let sides =
                [(unit, environment.bounds.max[axis]), (-unit, -environment.bounds.min[axis])];
            for (side, (normal, offset)) in sides.into_iter().enumerate() {
                let chord = normal.dot(&start).max(normal.dot(&end));
                let offset = (offset - PLANE_ROOM).max(chord.min(offset));
                if axis == 2 {
                    let face = &mut self.faces[first + 4 + side];
                    face.offset = face.offset.min(offset);
                } else if offset < normal.dot(&centre) + half.norm() {
                    self.faces.push(Face { normal, offset });
                }
            }
        }

        let wanted = environment.clearance + PLANE_ROOM;
        // A point that is further than this beyond a side of the box needs no plane of its own.
        let heights =
            [-self.faces[first + 5].offset - wanted, self.faces[first + 4].offset + wanted];
        let sides = half.xy().add_scalar(wanted).into();
        let mut next = self.candidates.gather(environment.map, [start, end], sides, heights);
        while let Some(nearest) = next {
            let towards = nearest - nearest_on_segment(start, span, nearest);
            let normal = towards.try_normalize(1e-9).unwrap_or(left);
            let standoff = wanted.min(towards.norm());
            self.faces.push(Face::through(nearest - normal * standoff, normal));
            // The slack lets one plane stand for a surface whose points are not quite in line.
            next =
                self.candidates.cut(&Face::through(nearest - normal * (PLANE_ROOM / 4.0), normal));
        }
        first..self.faces.len()
    }

    /// The outline of each polyhedron.
    pub fn outlines(&self) -> impl Iterator<Item = Vec<Vec<[f64; 3]>>> {
        let shared = self.legs.chunk_by(|a, b| a.faces == b.faces);
        shared.map(|legs| outline(&self.faces[legs[0].faces.clone()], legs[0].end.position))
    }
}

/// How many points ahead the leg that starts at `points[0]` ends: as far as its time allows, with a
/// clear chord.
fn leg_length(
    points: &[PathPoint],
    settings: CorridorSettings,
    environment: &Environment,
) -> usize {
    let start = points[0];
    let usual = (settings.first_leg + 0.6 * start.time).min(settings.longest_leg);
    let remaining = points[points.len() - 1].time - start.time;
    // Share out the end of the initial path, so that no sliver is left.
    let wanted = if remaining < 1.2 * usual { remaining } else { usual.min(remaining / 2.0) };
    let furthest = points.partition_point(|point| point.time - start.time < wanted - 1e-9);

    let at_start =
        environment.map.distance(start.position, environment.clearance + 2.0 * SEARCH_ROOM);
    let needed = (environment.clearance + 0.8 * SEARCH_ROOM).min(at_start - 0.005);
    let is_clear =
        |&at: &usize| environment.map.is_segment_clear(start.position, points[at].position, needed);
    (2..=furthest.min(points.len() - 1)).rev().find(is_clear).unwrap_or(1)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::Bounds;
    use crate::map::PointMap;
    use crate::testing::{TestRandom, brute_force_distance};

    #[test]
    fn a_polyhedron_holds_its_chord_and_all_of_it_keeps_the_clearance() {
        let mut random = TestRandom::new(9);
        let mut samples_inside = 0;
        for _ in 0..40 {
            let (start, end) = (random.vector(1.5), random.vector(1.5));
            let mut points = random.cloud(400, 5.0);
            points.retain(|&p| (p - nearest_on_segment(start, end - start, p)).norm() > 0.55);
            let (map, bounds) = (PointMap::new(&points), Bounds::between_heights(-1.6, 2.0));
            let environment = Environment { map: &map, forecasts: &[], bounds, clearance: 0.5 };
            let mut corridor = Corridor::default();

            corridor.add_polyhedron(start, end, 2.0, &environment);

            let holds = |point| corridor.faces.iter().all(|face| face.excess(point) <= 1e-12);
            assert!(holds(start) && holds(end));
            for point in random.cloud(4000, 3.0).into_iter().filter(|&point| holds(point)) {
                assert!(brute_force_distance(&points, point) >= 0.5 && bounds.depth(point) >= 0.0);
                samples_inside += 1;
            }
        }
        assert!(samples_inside > 1000);
    }
}
