//! Turns the start of a path from the grid into a smooth one that keeps to the middle of doors and wide of corners.
//!
//! A wide berth is what lets a camera see round a corner before the vehicle is there.
//!
//! Quinlan and Khatib, "Elastic Bands: Connecting Path Planning and Control", 1993.

use super::initial_path::{InitialPath, PathPoint};
use super::limits::Environment;
use crate::geometry::{Kinematics, Vec3, horizontal, nearest_on_segment, square};
use crate::map::OccupancyGrid;
use crate::types::Scratch;

/// The distance between its points, m.
const SPACING: f64 = 0.3;
/// It pushes away from an obstacle up to this far beyond the clearance, m.
const BERTH: f64 = 0.5;
/// Up to this far beyond the clearance it pushes much harder, and also up and down, m.
const SPARE: f64 = 0.12;
/// It sets off along the vehicle's velocity for this long, s.
const RUN_OUT: f64 = 0.25;
const ROUNDS: u32 = 8;

/// A way that the coarse search has found, from near the vehicle on.
#[derive(Clone, Copy)]
pub(crate) struct Guide<'a> {
    pub points: &'a [Vec3],
    /// Places that count as obstacles, though they are not on the map.
    pub barriers: &'a [Vec3],
    /// Whether it keeps so near the straight line that a search towards the goal will find the same way.
    pub is_direct: bool,
    /// What a camera has seen, and how much room the vehicle needs in that, m. Steep shortcuts must keep to it.
    pub seen: Option<(&'a OccupancyGrid, f64)>,
}

impl Guide<'_> {
    /// The first of its points that is this far along it, or else its last.
    pub fn point_after(&self, length: f64) -> Option<Vec3> {
        let mut covered = 0.0;
        let mut steps = self.points.windows(2);
        let step = steps.find(|step| {
            covered += (step[1] - step[0]).norm();
            covered >= length
        });
        step.map(|step| step[1]).or(self.points.last().copied())
    }
}

#[derive(Clone, Default)]
pub(crate) struct ElasticBand {
    corners: Scratch<Vec3, 256>,
    /// Each with its distance from the obstacles, as far as that matters.
    points: Scratch<(Vec3, f64), 1024>,
}

impl ElasticBand {
    /// Continues `initial_path` from `start` along `guide` at `speed`, for up to `horizon` metres. True if it gets to
    /// the guide's end.
    pub fn extend(
        &mut self,
        initial_path: &mut InitialPath,
        start: &Kinematics,
        guide: &Guide,
        [speed, horizon]: [f64; 2],
        environment: &Environment,
    ) -> bool {
        let space = Space { environment, barriers: guide.barriers };
        let (fixed, mut reaches_end) = self.pull_straight(start, guide, horizon, &space);
        self.resample(&space);
        for _ in 0..ROUNDS {
            (fixed..self.points.len() - 1).for_each(|at| self.relax(at, &space));
        }
        // The guide may be older than the map, or may lead through a gap that turns out to be too narrow.
        let least = (environment.clearance + 0.01).min(self.points[0].1 - 0.02);
        if let Some(blocked) =
            self.points[..self.points.len() - 1].iter().position(|point| point.1 < least)
        {
            self.points.truncate(blocked.saturating_sub(1).max(1));
            reaches_end = false;
        }
        let mut pace = start.velocity.norm();
        for step in self.points.windows(2) {
            let (span, last) = (step[1].0 - step[0].0, initial_path.last());
            let next =
                speed.min(crate::geometry::sqrt(pace * pace + 2.0 * speed.max(2.0) * span.norm()));
            let duration =
                (2.0 * span.norm() / (core::mem::replace(&mut pace, next) + next)).max(1e-3);
            initial_path.points.push(PathPoint {
                time: last.time + duration,
                position: step[1].0,
                velocity: span / duration,
            });
        }
        reaches_end
    }

    /// Fills `corners` with those of `guide` that cannot be cut. Returns how many points at the start must stay as
    /// they are, and whether it holds the whole path.
    fn pull_straight(
        &mut self,
        start: &Kinematics,
        guide: &Guide,
        horizon: f64,
        space: &Space,
    ) -> (usize, bool) {
        let path = guide.points;
        let (map, clearance) = (space.environment.map, space.environment.clearance);
        self.corners.clear();
        self.corners.push(start.position);
        let ahead = start.position + start.velocity * RUN_OUT;
        let is_far = path.last().is_some_and(|end| {
            (end - start.position).norm() > 4.0 * (ahead - start.position).norm()
        });
        if is_far
            && (ahead - start.position).norm() > SPACING / 2.0
            && map.is_segment_clear(start.position, ahead, clearance)
        {
            self.corners.push(space.environment.bounds.nearest(ahead));
        }
        let (fixed, mut covered, mut before) = (self.corners.len(), 0.0, start.position);
        let within = path.iter().take_while(|&&point| {
            let is_in = covered < 1.2 * horizon && (before - start.position).norm() < horizon;
            covered += (point - core::mem::replace(&mut before, point)).norm();
            is_in
        });
        let (count, mut next) = (within.count(), 0);
        while next < count {
            let from = self.corners[self.corners.len() - 1];
            let wanted = (clearance + 0.04).min(space.distance(from) - 0.02);
            let is_clear = |at: &usize| {
                let (to, span) = (path[*at], path[*at] - from);
                guide.seen.is_none_or(|(grid, radius)| grid.is_level_or_seen(from, to, radius))
                    && map.is_segment_clear(from, to, wanted)
                    && space.barriers.iter().all(|&barrier| {
                        (nearest_on_segment(from, span, barrier) - barrier).norm() > wanted
                    })
            };
            let farthest = (next + 1..count).rev().find(is_clear).unwrap_or(next);
            self.corners.push(path[farthest]);
            next = farthest + 1;
        }
        (fixed, count == path.len())
    }

    fn resample(&mut self, space: &Space) {
        self.points.clear();
        self.points.push((self.corners[0], space.distance(self.corners[0])));
        for side in self.corners.windows(2) {
            let steps = libm::ceil((side[1] - side[0]).norm() / SPACING) as u32;
            let points =
                (1..=steps).map(|step| side[0].lerp(&side[1], f64::from(step) / f64::from(steps)));
            self.points.extend(points.map(|point| (point, space.distance(point))));
        }
    }

    /// Moves one point towards the middle of its neighbours and away from the nearest obstacle, if that lowers its
    /// energy.
    fn relax(&mut self, at: usize, space: &Space) {
        let ((point, distance), clearance) = (self.points[at], space.environment.clearance);
        let (before, after) = (self.points[at - 1].0, self.points[at + 1].0);
        let (middle, along) =
            ((before + after) / 2.0, (after - before).try_normalize(1e-9).unwrap_or_default());
        let shortfalls =
            |distance: f64| [BERTH, SPARE].map(|extra| (clearance + extra - distance).max(0.0));
        let energy = |point: Vec3, distance: f64| {
            let [soft, hard] = shortfalls(distance);
            (point - middle).norm_squared() + 0.4 * soft * soft + 10.0 * hard * hard
        };
        let [soft, hard] = shortfalls(distance);
        let away = space
            .nearest(point, distance)
            .filter(|_| soft > 0.0)
            .map_or(Vec3::zeros(), |near| (point - near) / (distance + 1e-9));
        let push = horizontal(away) * (0.4 * soft) + away * hard;
        let step = ((middle - point) * 0.7 + push - along * along.dot(&push)).cap_magnitude(0.2);
        for share in [1.0, 0.35].into_iter().filter(|_| step.norm_squared() > square(0.005)) {
            let moved = point + step * share;
            let is_inside = space.environment.bounds.depth(moved)
                >= space.environment.bounds.depth(point).min(0.05);
            let then = space.distance(moved);
            if is_inside && energy(moved, then) < energy(point, distance) {
                self.points[at] = (moved, then);
                return;
            }
        }
    }
}

struct Space<'a> {
    environment: &'a Environment<'a>,
    barriers: &'a [Vec3],
}

impl Space<'_> {
    /// From the nearest obstacle or barrier, up to the berth.
    fn distance(&self, point: Vec3) -> f64 {
        let mapped = self.environment.map.distance(point, self.environment.clearance + BERTH);
        self.barriers.iter().fold(mapped, |least, barrier| least.min((barrier - point).norm()))
    }

    fn nearest(&self, point: Vec3, distance: f64) -> Option<Vec3> {
        let barrier = self.barriers.iter().find(|&barrier| (barrier - point).norm() <= distance);
        barrier.copied().or_else(|| self.environment.map.nearest(point, distance))
    }
}
