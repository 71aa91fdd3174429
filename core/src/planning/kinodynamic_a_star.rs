//! Kinodynamic A* straight on the point cloud.
//!
//! Lu, Chen and Lu, "Perception and Avoidance of Multiple Small Fast Moving Objects for Quadrotors with Only
//! Low-cost RGBD Camera", 2022 (<https://doi.org/10.1109/LRA.2022.3205114>), section IV-A.
//!
//! A node is a position, a velocity and a time; an edge holds one acceleration. One node is expanded
//! in each cell of space. Edges are checked only when they come off the queue, and most never do. The
//! paper searches among static points alone; here an edge also pays for entering a track's safety
//! radius, so that the optimiser starts on a good side of each.

use super::initial_path::{InitialPath, PathPoint};
use super::limits::Environment;
use super::open_set::{BATCH, OpenSet, USUAL_NODES};
use crate::geometry::{
    Kinematics, Vec3, forward_and_left, nearest_on_segment, sqrt, square, to_array,
};
use crate::types::{Envelope, Scratch, room};
use alloc::vec::Vec;
use hashbrown::HashSet;
use rustc_hash::FxBuildHasher;

/// Room beyond the clearance that edges keep, so that the optimiser has some to work in, m.
pub(crate) const SEARCH_ROOM: f64 = 0.05;
/// A fine lattice makes thousands of nodes in each expansion, so nodes are limited too.
const MAX_NODES: usize = 1_000_000;
/// An edge is this many cells long.
const EDGE_CELLS: f64 = 2.2;

#[derive(Clone, Copy, Debug)]
pub(crate) struct SearchSettings {
    pub speed: f64,
    /// The side of a cell, m.
    pub cell: f64,
    /// How many accelerations are tried along each axis.
    pub samples: u32,
    pub max_expansions: u32,
    /// Above 1, the search is quicker and its path up to that many times slower than the best.
    pub heuristic_weight: f64,
    /// The search also ends once it is this near the goal, m.
    pub near_enough: f64,
    /// Above 1, the path heads for the goal's height sooner than a straight line would.
    pub height_weight: f64,
}

/// How far the search got. It always continues the initial path as near to the goal as it came.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SearchOutcome {
    Goal,
    /// Near enough, with the way ahead open.
    Partway,
    /// Every reachable cell was tried.
    Enclosed,
    OutOfBudget,
}

#[derive(Clone, Copy)]
struct Node {
    parent: u32,
    end: PathPoint,
    /// In seconds of flight.
    cost: f64,
    /// Set once the edge is known to be clear: the end's distance from the points, as far as it matters.
    distance: Option<f64>,
}

#[derive(Clone)]
pub(crate) struct KinodynamicAStar {
    nodes: Scratch<Node, USUAL_NODES>,
    /// Its priorities are the bits of positive floats, which sort as the floats do.
    open: OpenSet,
    closed: HashSet<[i32; 4], FxBuildHasher>,
    expanded: Scratch<u32, { USUAL_NODES / 8 }>,
    accelerations: Scratch<Vec3, 1024>,
}

impl Default for KinodynamicAStar {
    fn default() -> Self {
        Self {
            nodes: Scratch::default(),
            open: OpenSet::default(),
            closed: HashSet::with_capacity_and_hasher(room(USUAL_NODES / 8), FxBuildHasher),
            expanded: Scratch::default(),
            accelerations: Scratch::default(),
        }
    }
}

/// What stays fixed through one search.
#[derive(Clone)]
struct SearchProblem<'a> {
    environment: &'a Environment<'a>,
    settings: SearchSettings,
    goal: Vec3,
    origin: Vec3,
    acceleration: f64,
    /// Until then it matters when a cell is reached.
    moving_until: f64,
    /// Reciprocals, since every node needs them and division is slow.
    per_cell: f64,
    per_speed: f64,
    per_acceleration: f64,
}

impl KinodynamicAStar {
    /// Continues `initial_path` from its end towards `goal`.
    pub fn extend(
        &mut self,
        initial_path: &mut InitialPath,
        goal: Vec3,
        settings: SearchSettings,
        envelope: &Envelope,
        environment: &Environment,
    ) -> SearchOutcome {
        let root = initial_path.last();
        // Enough to turn within about an edge, and to stop a dodge.
        let wanted =
            square(settings.speed.max(root.velocity.norm())) / (2.0 * EDGE_CELLS * settings.cell);
        let acceleration = envelope.clamp(Vec3::x() * wanted).x * 0.8;
        let moving_until =
            environment.forecasts.iter().map(|forecast| forecast.until).fold(0.0, f64::max);
        let origin = initial_path.points[0].position;
        let problem = SearchProblem {
            environment,
            settings,
            goal,
            origin,
            acceleration,
            moving_until,
            per_cell: 1.0 / settings.cell,
            per_speed: 1.0 / settings.speed,
            per_acceleration: 1.0 / acceleration,
        };

        self.forget();
        self.choose_accelerations(&problem, root.position, envelope);
        let distance = Some(environment.map.distance(root.position, environment.clearance + 2.0));
        self.nodes.push(Node { parent: 0, end: root, cost: 0.0, distance });
        self.open.add_batch([0].into_iter());

        let (reach, last) = self.run(&problem);
        self.trace_back(last, initial_path);
        if reach == SearchOutcome::Goal {
            problem.finish(initial_path);
        }
        reach
    }

    pub fn forget(&mut self) {
        self.nodes.clear();
        self.open.clear();
        self.closed.clear();
        self.expanded.clear();
    }

    /// A lattice of accelerations, turned so that one of its axes points at the goal.
    fn choose_accelerations(&mut self, problem: &SearchProblem, from: Vec3, envelope: &Envelope) {
        let (forward, left) = forward_and_left(problem.goal - from);
        let samples = problem.settings.samples | 1;
        let level = |step: u32| f64::from(step) / f64::from(samples / 2) - 1.0;
        self.accelerations.clear();
        for up in 0..samples {
            for across in 0..samples {
                let aside = left * level(across) + Vec3::z() * 0.6 * level(up);
                self.accelerations.extend((0..samples).map(|along| {
                    envelope.clamp((forward * level(along) + aside) * problem.acceleration)
                }));
            }
        }
    }

    fn run(&mut self, problem: &SearchProblem) -> (SearchOutcome, u32) {
        let mut nearest = (f64::INFINITY, 0);
        while let Some(at) = self.open.pop() {
            let node = self.nodes[at as usize];
            let cell = problem.cell_of(&node.end);
            if self.closed.contains(&cell) || (node.distance.is_none() && !self.admit(at, problem))
            {
                continue;
            }
            self.closed.insert(cell);
            self.expanded.push(at);

            if problem.can_finish(&node.end) {
                return (SearchOutcome::Goal, at);
            }
            let remaining = (problem.goal - node.end.position).norm();
            if remaining < problem.settings.near_enough {
                return (SearchOutcome::Partway, at);
            }
            // Among nodes about as near, the first found is the least roundabout.
            if remaining < nearest.0 - problem.settings.cell / 2.0 {
                nearest = (remaining, at);
            }
            let budget = problem.settings.max_expansions as usize;
            if self.expanded.len() >= budget || self.nodes.len() > MAX_NODES.min(100 * budget) {
                return (SearchOutcome::OutOfBudget, nearest.1);
            }
            self.expand(at, problem);
        }
        (SearchOutcome::Enclosed, nearest.1)
    }

    /// Checks the edge into a node. One that turns out more costly than thought goes back in the queue.
    fn admit(&mut self, at: u32, problem: &SearchProblem) -> bool {
        let mut node = self.nodes[at as usize];
        let parent = self.nodes[node.parent as usize];
        node.distance = problem.clear_distance(&parent, &node.end);
        let Some(proximity_cost) =
            node.distance.and_then(|_| problem.proximity_cost(&parent.end, &node.end))
        else {
            return false;
        };
        node.cost += proximity_cost;
        self.nodes[at as usize] = node;
        if proximity_cost > 0.0 {
            self.open.put_back(at, problem.priority(&node));
        }
        proximity_cost == 0.0
    }

    fn expand(&mut self, parent: u32, problem: &SearchProblem) {
        let Node { end: from, cost, .. } = self.nodes[parent as usize];
        let (speed, length) = (from.velocity.norm(), EDGE_CELLS * problem.settings.cell);
        let top_speed = problem.settings.speed.max(speed);
        let reachable = sqrt(speed * speed + 2.0 * problem.acceleration * length).min(top_speed);
        let duration = 2.0 * length / (speed + reachable);
        let speed_limit = problem.settings.speed.max(speed - 0.7 * problem.acceleration * duration);

        let per_change = problem.per_acceleration / duration;

        // A batch is worked out before any of it is tested, so that its roots and divisions overlap.
        for batch in self.accelerations.chunks(BATCH) {
            let mut velocities = [Vec3::zeros(); BATCH];
            for (velocity, acceleration) in velocities.iter_mut().zip(batch) {
                let free = from.velocity + acceleration * duration;
                let share = speed_limit / free.norm();
                *velocity = free * if share < 1.0 { share } else { 1.0 };
            }
            let child = |velocity: Vec3| {
                let position = from.position + (from.velocity + velocity) * (duration / 2.0);
                let end = PathPoint { time: from.time + duration, position, velocity };
                let change = (velocity - from.velocity) * per_change;
                let effort = 0.3 * (change.norm_squared() + 2.0 * change.z * change.z);
                Node { parent, end, cost: cost + duration * (1.0 + effort), distance: None }
            };
            let first = self.nodes.len();
            for &velocity in &velocities[..batch.len()] {
                let node = child(velocity);
                if problem.is_inside(node.end.position)
                    && !self.closed.contains(&problem.cell_of(&node.end))
                {
                    self.nodes.push(node);
                }
            }
            self.open.add_batch(self.nodes[first..].iter().map(|node| problem.priority(node)));
        }
    }

    fn trace_back(&self, mut at: u32, initial_path: &mut InitialPath) {
        let first_new = initial_path.points.len();
        while at != 0 {
            let node = &self.nodes[at as usize];
            let from = &self.nodes[node.parent as usize].end;
            let (motion, duration) = edge(from, &node.end);
            for step in (1..=4).rev() {
                let elapsed = duration * f64::from(step) / 4.0;
                initial_path.push(from.time + elapsed, &motion.after(elapsed));
            }
            at = node.parent;
        }
        initial_path.points[first_new..].reverse();
    }

    /// The expanded edges, and some of those that were offered beside them, for drawing.
    pub fn lines(&self) -> Vec<Vec<[f64; 3]>> {
        const MOST: usize = 300;
        let expanded = self.expanded.iter().step_by(1 + self.expanded.len() / MOST);
        let spare = MOST.saturating_sub(expanded.len()).max(1);
        let offered = self.nodes.iter().step_by((1 + self.nodes.len() / spare) | 1);
        let nodes = expanded.map(|&at| &self.nodes[at as usize]).chain(offered);
        nodes.filter(|node| node.cost > 0.0).map(|node| self.line_to(node).to_vec()).collect()
    }

    /// The edge into each expanded node but the root, in order.
    pub fn expansions(&self) -> impl Iterator<Item = [[f64; 3]; 3]> {
        self.expanded.iter().skip(1).map(|&at| self.line_to(&self.nodes[at as usize]))
    }

    fn line_to(&self, node: &Node) -> [[f64; 3]; 3] {
        let (motion, duration) = edge(&self.nodes[node.parent as usize].end, &node.end);
        [0.0, 0.5, 1.0].map(|share| to_array(motion.after(duration * share).position))
    }
}

/// The motion between two points at constant acceleration, and its duration.
fn edge(from: &PathPoint, to: &PathPoint) -> (Kinematics, f64) {
    let duration = to.time - from.time;
    let acceleration = (to.velocity - from.velocity) / duration;
    (Kinematics { position: from.position, velocity: from.velocity, acceleration }, duration)
}

impl SearchProblem<'_> {
    #[inline]
    fn is_inside(&self, point: Vec3) -> bool {
        let bounds = &self.environment.bounds;
        !(0..3).any(|axis| point[axis] < bounds.min[axis] || point[axis] > bounds.max[axis])
    }

    #[inline]
    fn cell_of(&self, point: &PathPoint) -> [i32; 4] {
        // The shift keeps the casts, which round towards zero, on one side of it.
        let scaled = ((point.position - self.origin) * self.per_cell).add_scalar(1_000_000.5);
        let moment = if point.time < self.moving_until { 1 + (point.time / 0.4) as i32 } else { 0 };
        [scaled.x as i32, scaled.y as i32, scaled.z as i32, moment]
    }

    /// The cost so far plus a greedy guess at the rest: straight there, after turning that way.
    #[inline]
    fn priority(&self, node: &Node) -> u64 {
        let mut to_goal = self.goal - node.end.position;
        // Small differences are left alone, and large ones capped so that an obstacle can be climbed.
        let off_height = to_goal.z.clamp(-2.4, 2.4) - to_goal.z.clamp(-0.4, 0.4);
        to_goal.z += (self.settings.height_weight - 1.0) * off_height;
        let (distance, speed) = (to_goal.norm() + 1e-9, self.settings.speed);
        let turn = (to_goal * (speed / distance) - node.end.velocity).norm_squared();
        let rest = (distance + 0.5 * turn * self.per_acceleration) * self.per_speed;
        (node.cost + self.settings.heuristic_weight * rest).to_bits()
    }

    /// The distance from the points at the end of an edge, if the edge is clear. One that starts too
    /// near them is clear as long as it gets hardly any nearer.
    fn clear_distance(&self, parent: &Node, to: &PathPoint) -> Option<f64> {
        let Environment { map, bounds, clearance, .. } = self.environment;
        let mut distance = parent.distance?;
        let needed = (clearance + SEARCH_ROOM).min(distance - 0.01).max(clearance.min(distance));
        let (motion, duration) = edge(&parent.end, to);
        let speed = motion.velocity.norm().max(to.velocity.norm()) + 1e-9;
        let reach = needed + 0.6 * speed * duration;
        let at_end = Some(map.distance(to.position, reach)).filter(|&at_end| at_end >= needed)?;
        // The free balls round the two ends usually cover the whole edge.
        let (mut elapsed, covered_from) = (0.0, duration - (at_end - needed) / speed);
        loop {
            elapsed += (distance - needed).max(0.1) / speed;
            if elapsed >= covered_from {
                return Some(at_end);
            }
            let position = motion.after(elapsed).position;
            distance = map.distance(position, reach);
            if distance < needed || bounds.depth(position) < 0.0 {
                return None;
            }
        }
    }

    /// What an edge pays, in seconds, for coming near the tracks; `None` if it would touch one.
    fn proximity_cost(&self, from: &PathPoint, to: &PathPoint) -> Option<f64> {
        const STEPS: u32 = 4;
        let (motion, duration) = edge(from, to);
        let mut proximity_cost = 0.0;
        for forecast in
            self.environment.forecasts.iter().filter(|forecast| from.time < forecast.until)
        {
            let zone = forecast.zone(to.time.min(forecast.until));
            let offset_at = |step: u32| {
                let elapsed = duration * f64::from(step) / f64::from(STEPS);
                let shift = zone.centre - forecast.position(from.time + elapsed);
                zone.offset(motion.after(elapsed).position + shift)
            };
            let (mut before, mut least) = (offset_at(0), f64::INFINITY);
            for offset in (1..=STEPS).map(offset_at) {
                least =
                    least.min(nearest_on_segment(before, offset - before, Vec3::zeros()).norm());
                before = offset;
            }
            if least < forecast.contact_radius {
                return None;
            }
            proximity_cost += 20.0 * square((zone.radius + 0.1 - least).max(0.0));
        }
        Some(proximity_cost)
    }

    /// Whether a straight, clear run leads from `point` to the goal.
    fn can_finish(&self, point: &PathPoint) -> bool {
        let Environment { map, clearance, .. } = self.environment;
        let near =
            (self.goal - point.position).norm() < (1.5 * EDGE_CELLS * self.settings.cell).max(1.0);
        near && map.is_segment_clear(point.position, self.goal, *clearance)
    }

    fn finish(&self, initial_path: &mut InitialPath) {
        let from = initial_path.last();
        let span = self.goal - from.position;
        let duration = span.norm() / self.settings.speed;
        for share in [0.25, 0.5, 0.75, 1.0].into_iter().filter(|_| duration > 1e-6) {
            let (time, position) = (from.time + duration * share, from.position + span * share);
            initial_path.points.push(PathPoint { time, position, velocity: span / duration });
        }
    }
}
