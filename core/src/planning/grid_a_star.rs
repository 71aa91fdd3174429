//! A* over the bricks of the coarse map, which finds the way through rooms and out of dead ends.
//!
//! It is optimistic: unknown space is open. But to climb or sink through unknown space costs much, since a camera
//! must stop and look before that, and since a wall that leaves the top of the image most likely goes on. A search runs
//! for a set number of steps at a time, so that a long one is spread over many cycles.

use crate::geometry::{Bounds, Vec3, sqrt, square};
use crate::map::brick::{Index, bits, for_each_between, touches_next};
use crate::map::{CoarseMap, Occupancy, OccupancyGrid};
use crate::types::{Scratch, room};
use alloc::collections::BinaryHeap;
use alloc::vec::Vec;
use core::cmp::Reverse;
use hashbrown::HashMap;
use rustc_hash::FxBuildHasher;

/// A search that has met this many bricks ends.
const MAX_NODES: usize = 110_000;
/// It also ends once it is this much nearer the goal than it began, m.
const FAR_ENOUGH: f64 = 60.0;
const HEURISTIC_WEIGHT: f32 = 1.25;
/// The cost of a metre, in space that is known and in unknown space: over the ground at the height of the start or of
/// the goal, the same at other heights, and up or down.
const LEVEL: [f32; 2] = [1.0, 1.0];
const OFF_LEVEL: [f32; 2] = [1.25, 3.0];
const VERTICAL: [f32; 2] = [1.5, 10.0];
/// What it costs more through unknown space that a wall or a ceiling heads into.
const LIKELY_BLOCKED: f32 = 40.0;
/// What a metre costs more beside an obstacle.
const TIGHT: f32 = 0.25;
/// What it costs to turn back, in metres, and as a share of the distance to the goal. Turning round takes time, and
/// without this the vehicle would shuttle between two ways that look about as good.
const TURNING_BACK: (f32, f32) = (2.5, 0.25);

/// What a search runs through. It may change while the search is under way.
#[derive(Clone, Copy)]
pub(crate) struct SearchSpace<'a> {
    pub map: &'a CoarseMap,
    /// Places where the vehicle has failed to get through. They count as obstacles.
    pub barriers: &'a [Vec3],
    /// Without it, all space counts as known.
    pub grid: Option<&'a OccupancyGrid>,
    pub bounds: Bounds,
}

impl SearchSpace<'_> {
    /// The voxels of `brick` that the vehicle may be in, and whether an obstacle takes any.
    fn free_voxels(&self, brick: Index) -> (u64, bool) {
        let [first, last] = [0, 63].map(|bit| self.map.voxel_centre(brick, bit));
        let mut inside = u64::MAX;
        for axis in (0..3).filter(|&axis| {
            first[axis] < self.bounds.min[axis] || last[axis] > self.bounds.max[axis]
        }) {
            const FIRST_LAYER: [u64; 3] = [0x1111_1111_1111_1111, 0x000f_000f_000f_000f, 0xffff];
            let half = self.map.cell() / 8.0;
            for layer in 0..4 {
                let place = first[axis] + 2.0 * half * f64::from(layer);
                if !(self.bounds.min[axis] - half..=self.bounds.max[axis] + half).contains(&place) {
                    inside &= !(FIRST_LAYER[axis] << (layer << (2 * axis)));
                }
            }
        }
        let clear = if inside == 0 { 0 } else { self.map.free_voxels(brick, self.barriers) };
        (clear & inside, clear != u64::MAX)
    }

    /// Whether there is still room at a point of a path that was found earlier.
    pub fn has_room_at(&self, point: Vec3) -> bool {
        self.map.is_segment_clear(point, point, self.barriers)
    }
}

/// How a search has ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum GridOutcome {
    Found,
    /// Its path leads as near to the goal as it came.
    NoWay,
}

#[derive(Clone)]
struct Node {
    brick: Index,
    parent: u32,
    free: u64,
    cost: f32,
    /// That of a metre over the ground, and of one up or down.
    rates: [f32; 2],
    is_closed: bool,
}

#[derive(Clone)]
pub(crate) struct GridAStar {
    nodes: Scratch<Node, { MAX_NODES + 64 }>,
    places: HashMap<Index, u32, FxBuildHasher>,
    /// The bits of a positive float sort as the float does.
    open: BinaryHeap<Reverse<(u32, u32)>>,
    start: Vec3,
    goal: Vec3,
    /// Between those two, m.
    distance: f32,
    heading: Vec3,
    /// The node that is nearest to the goal so far, with its distance.
    nearest: (f64, u32),
}

impl Default for GridAStar {
    fn default() -> Self {
        Self {
            nodes: Scratch::default(),
            places: HashMap::with_capacity_and_hasher(room(MAX_NODES + 64), FxBuildHasher),
            open: BinaryHeap::with_capacity(room(2 * MAX_NODES)),
            start: Vec3::zeros(),
            goal: Vec3::zeros(),
            distance: 0.0,
            heading: Vec3::zeros(),
            nearest: (f64::INFINITY, 0),
        }
    }
}

impl GridAStar {
    /// Begins a search. `heading` is the unit vector along which the vehicle has been going, or zero.
    pub fn begin(&mut self, start: Vec3, heading: Vec3, goal: Vec3, space: &SearchSpace) {
        self.nodes.clear();
        self.places.clear();
        self.open.clear();
        (self.start, self.heading, self.goal, self.nearest) =
            (start, heading, goal, (f64::INFINITY, 0));
        self.distance = (goal - start).norm() as f32;
        // The vehicle may be within the clearance of something, so it starts from the nearest voxel that is not.
        let (own, mut first) = (space.map.brick_of(start), (f64::INFINITY, 0));
        for_each_between(own.map(|place| place - 1), own.map(|place| place + 1), |brick| {
            let at = self.node(brick, space);
            for bit in bits(self.nodes[at as usize].free) {
                let distance = (space.map.voxel_centre(brick, bit) - start).norm_squared();
                first = if distance < first.0 { (distance, at) } else { first };
            }
        });
        if first.0.is_finite() {
            self.offer(first.1, first.1, 0.0, space);
        }
    }

    /// Goes on for up to `steps` expansions. `None` if it has not ended.
    pub fn run(&mut self, steps: u32, space: &SearchSpace) -> Option<GridOutcome> {
        let (cell, whole) = (space.map.cell(), f64::from(self.distance));
        for _ in 0..steps {
            let Some(Reverse((_, at))) = self.open.pop().filter(|_| self.nodes.len() < MAX_NODES)
            else {
                return Some(GridOutcome::NoWay);
            };
            if core::mem::replace(&mut self.nodes[at as usize].is_closed, true) {
                continue;
            }
            let mut left = (self.goal - centre(self.nodes[at as usize].brick, cell)).norm();
            if left < 2.5 * cell {
                left = (self.goal - self.point(at, self.goal, space)).norm();
            }
            // Among nodes about as near, the first found is the least roundabout.
            let has_arrived = left < cell.max(whole - FAR_ENOUGH);
            if has_arrived || left < self.nearest.0 - cell / 2.0 {
                self.nearest = (left, at);
            }
            if has_arrived {
                return Some(GridOutcome::Found);
            }
            self.expand(at, space);
        }
        None
    }

    /// Replaces `path` by the points from the start to where the search has ended.
    pub fn path(&self, space: &SearchSpace, path: &mut Vec<Vec3>) {
        path.clear();
        let mut next = self.nearest.0.is_finite().then_some(self.nearest.1);
        while let Some(at) = next {
            let node = &self.nodes[at as usize];
            let wanted = centre(node.brick, space.map.cell()).xy().push(self.goal.z);
            path.push(self.point(at, wanted, space));
            next = Some(node.parent).filter(|&parent| parent != at);
        }
        path.reverse();
    }

    /// The free voxel of a node that is nearest to `wanted`.
    fn point(&self, at: u32, wanted: Vec3, space: &SearchSpace) -> Vec3 {
        let node = &self.nodes[at as usize];
        let within = Bounds {
            min: space.map.voxel_centre(node.brick, 0),
            max: space.map.voxel_centre(node.brick, 63),
        };
        let wanted = within.nearest(wanted);
        let points = bits(node.free).map(|bit| space.map.voxel_centre(node.brick, bit));
        points.min_by_key(|point| (point - wanted).norm_squared().to_bits()).unwrap_or(wanted)
    }

    fn node(&mut self, brick: Index, space: &SearchSpace) -> u32 {
        *self.places.entry(brick).or_insert_with(|| {
            let (place, (free, is_tight)) =
                (centre(brick, space.map.cell()), space.free_voxels(brick));
            // The vehicle is taller than a brick.
            let heights =
                [-0.9, 0.0, 0.9].map(|share| place + Vec3::z() * (share * space.map.cell()));
            let is_unseen =
                |grid: &&OccupancyGrid| heights.iter().any(|&at| grid.at(at) == Occupancy::Unknown);
            let unseen = space.grid.filter(|_| free != 0).filter(is_unseen);
            let unknown = usize::from(unseen.is_some());
            let between =
                place.z.clamp(self.start.z.min(self.goal.z), self.start.z.max(self.goal.z));
            let is_level = (place.z - between).abs() < 0.8 * space.map.cell();
            let offset = place - self.start;
            // The toll is taken in a slab a metre thick, which is as wide as it must be for no way round it to pay.
            let toll = TURNING_BACK.0 + TURNING_BACK.1 * self.distance;
            let is_behind = (-1.3..-0.3).contains(&offset.dot(&self.heading))
                && offset.norm_squared() < square(toll.into());
            let extra =
                f32::from(u8::from(is_tight)) * TIGHT + f32::from(u8::from(is_behind)) * toll;
            let mut rates = [if is_level { LEVEL } else { OFF_LEVEL }, VERTICAL]
                .map(|rate| rate[unknown] + extra);
            if let Some(grid) = unseen.filter(|grid| grid.at(place) == Occupancy::Unknown) {
                let goes_on = |axis| grid.surface_heads_for(place, axis);
                rates[0] += if goes_on(2) { LIKELY_BLOCKED } else { 0.0 };
                rates[1] += if goes_on(0) || goes_on(1) { LIKELY_BLOCKED } else { 0.0 };
            }
            self.nodes.push(Node {
                brick,
                parent: 0,
                free,
                cost: f32::INFINITY,
                rates,
                is_closed: false,
            });
            self.nodes.len() as u32 - 1
        })
    }

    fn expand(&mut self, at: u32, space: &SearchSpace) {
        let Node { brick, free, cost, .. } = self.nodes[at as usize];
        let cell = space.map.cell() as f32;
        let joins = |from: u64, to: u64, axis: usize, step: i32| {
            if step > 0 { touches_next(from, to, axis) } else { touches_next(to, from, axis) }
        };
        // The free voxels of each neighbour that can be reached, by axis and side.
        let mut reached = [[0; 2]; 3];
        for axis in 0..3 {
            for (side, step) in [-1, 1].into_iter().enumerate() {
                let mut other = brick;
                other[axis] += step;
                let next = self.node(other, space);
                let node = &self.nodes[next as usize];
                if joins(free, node.free, axis, step) {
                    reached[axis][side] = node.free;
                    self.offer(next, at, cost + cell * node.rates[axis / 2], space);
                }
            }
        }
        for (east, north) in [(-1, -1), (-1, 1), (1, -1), (1, 1)] {
            let by = [reached[0][usize::from(east > 0)], reached[1][usize::from(north > 0)]];
            if by != [0; 2] {
                let next = self.node([brick[0] + east, brick[1] + north, brick[2]], space);
                let node = &self.nodes[next as usize];
                if joins(by[0], node.free, 1, north) && joins(by[1], node.free, 0, east) {
                    self.offer(
                        next,
                        at,
                        cost + cell * core::f32::consts::SQRT_2 * node.rates[0],
                        space,
                    );
                }
            }
        }
    }

    fn offer(&mut self, at: u32, parent: u32, cost: f32, space: &SearchSpace) {
        let node = &mut self.nodes[at as usize];
        if cost < node.cost && !node.is_closed {
            (node.cost, node.parent) = (cost, parent);
            let left = self.goal - centre(node.brick, space.map.cell());
            let rest = sqrt(left.xy().norm_squared()) as f32 + VERTICAL[0] * left.z.abs() as f32;
            self.open.push(Reverse(((cost + HEURISTIC_WEIGHT * rest).to_bits(), at)));
        }
    }
}

#[inline]
fn centre(brick: Index, cell: f64) -> Vec3 {
    crate::map::brick::centre_of(brick, cell)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Searches from inside a closed room, 4 m a side, whose east wall has a square window of this `width`.
    fn leave_room(width: f64, shift: f64) -> (GridOutcome, Vec<Vec3>) {
        let mut points = Vec::new();
        for_each_between([-40; 3], [40; 3], |place| {
            let point = Vec3::from(place.map(|step| 0.05 * f64::from(step)));
            let is_window =
                place[0] == 40 && (point.y - 0.8).abs().max(point.z.abs()) < width / 2.0 - 1e-6;
            points.extend(
                (place.iter().any(|step| step.abs() == 40) && !is_window)
                    .then_some(point.add_scalar(shift)),
            );
        });
        let mut map = CoarseMap::new(0.5);
        map.update(points.into_iter(), Vec3::zeros(), 10.0, |_| false);
        let space = SearchSpace {
            map: &map,
            barriers: &[],
            grid: None,
            bounds: Bounds::between_heights(-5.0, 5.0),
        };
        let (mut search, mut path) = (GridAStar::default(), Vec::new());
        search.begin(Vec3::zeros(), Vec3::zeros(), Vec3::new(-5.0, 0.0, 0.0), &space);
        let outcome = (0..1000).find_map(|_| search.run(100, &space)).unwrap();
        search.path(&space, &mut path);
        (outcome, path)
    }

    #[test]
    fn it_finds_a_window_that_just_fits_wherever_that_falls_on_the_grid_and_not_one_that_is_too_small()
     {
        for shift in [0.01, 0.13, 0.26, 0.38] {
            let (outcome, path) = leave_room(1.1, shift);
            assert_eq!(outcome, GridOutcome::Found);
            let window = Vec3::new(2.0, 0.8, 0.0).add_scalar(shift);
            assert!(path.iter().any(
                |point| (point - window).x.abs() < 0.45 && (point - window).yz().norm() < 0.35
            ));

            let (outcome, path) = leave_room(0.7, shift);
            assert_eq!(outcome, GridOutcome::NoWay);
            assert!((-1.6..-1.0).contains(&(path[path.len() - 1].x - shift)), "{path:?}");
        }
    }
}
