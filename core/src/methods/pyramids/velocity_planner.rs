//! Chooses the velocity that is outside every pyramid and nearest to the one that is wanted.
//!
//! Each pyramid that forbids it proposes the foot of the perpendicular on each of its sides. In a crowd
//! those nearly always lie in some other pyramid, so, unlike in the paper, one that does is slid along
//! its own side to each side of that other.
//!
//! Chen and Lu, "Real-time Identification and Simultaneous Avoidance of Static and Dynamic Obstacles on Point
//! Cloud for UAVs Navigation", 2022 (<https://doi.org/10.1016/j.robot.2022.104124>), section 4.1.

use super::velocity_obstacle::ForbiddenPyramid;
use crate::geometry::{Face, Vec3};
use crate::types::{Quantities, Scratch, TRACKS};
use core::ops::RangeInclusive;

/// How far outside a face a candidate is put, m/s.
const CLEAR: f64 = 0.02;
/// The weight of a change from the present velocity, against that of a departure from the wanted one.
const CHANGE_WEIGHT: f64 = 0.6;
/// Only this many pyramids make proposals for each velocity.
const MAX_PROPOSERS: usize = 6;

/// What is asked of a velocity.
#[derive(Clone)]
pub(super) struct VelocityRequest {
    pub wanted: Vec3,
    pub present: Vec3,
    pub max_speed: f64,
    /// The vertical speeds that keep the vehicle between its floor and its ceiling.
    pub climb: RangeInclusive<f64>,
}

impl VelocityRequest {
    /// The cost of departing from the wanted velocity, and that of changing the present one.
    pub fn cost_terms(&self, velocity: Vec3) -> [f64; 2] {
        [(velocity - self.wanted).norm(), CHANGE_WEIGHT * (velocity - self.present).norm()]
    }

    pub fn is_reachable(&self, velocity: Vec3) -> bool {
        velocity.norm() <= self.max_speed && self.climb.contains(&velocity.z)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Candidate {
    pub velocity: Vec3,
    /// How many pyramids, from the nearest on, allow it.
    pub clears: usize,
    pub cost: f64,
}

#[derive(Clone, Default)]
pub(super) struct VelocityPlanner {
    /// The nearest obstacle's first.
    pub pyramids: Scratch<ForbiddenPyramid, TRACKS>,
    /// Those that are reachable.
    pub candidates: Scratch<Candidate, 4096>,
}

impl VelocityPlanner {
    /// If nothing clears all the pyramids, the farthest are dropped until something does. `watch` is shown each
    /// velocity that is proposed.
    pub fn choose(&mut self, request: &VelocityRequest, watch: &mut impl FnMut(Vec3)) -> Candidate {
        self.candidates.clear();
        watch(request.wanted);
        let direct = self.evaluate(request.wanted, request);
        if direct.clears == self.pyramids.len() {
            return direct;
        }
        for from in [request.wanted, request.present] {
            let mut proposers = 0;
            for number in 0..self.pyramids.len() {
                if proposers < MAX_PROPOSERS && self.pyramids[number].forbids(from) {
                    proposers += 1;
                    let faces = self.pyramids[number].faces;
                    faces.iter().for_each(|face| self.propose(face, from, request, watch));
                }
            }
        }
        let others = [request.present, Vec3::zeros()]
            .into_iter()
            .inspect(|&other| watch(other))
            .filter(|&other| request.is_reachable(other));
        let all = others
            .map(|other| self.evaluate(other, request))
            .chain(self.candidates.iter().copied());
        all.fold(direct, |best, other| {
            let is_better = other.clears > best.clears
                || (other.clears == best.clears && other.cost < best.cost);
            if is_better { other } else { best }
        })
    }

    /// The cost of the `chosen` velocity, and the shortest way out of the first pyramid that forbids the wanted one.
    pub fn quantities(&self, request: &VelocityRequest, chosen: Vec3, out: &mut Quantities) {
        let (wanted, [departure, change]) = (request.wanted, request.cost_terms(chosen));
        out.vectors([("velocity.wanted", wanted), ("velocity.chosen", chosen)]);
        out.numbers([
            ("velocity.departure", departure),
            ("velocity.change", change / CHANGE_WEIGHT),
            ("velocity.cost", departure + change),
        ]);
        let Some(pyramid) = self.pyramids.iter().find(|pyramid| pyramid.forbids(wanted)) else {
            return;
        };
        let sides = pyramid.faces[..4].iter().map(|side| (side.excess(wanted), side.normal));
        let Some((excess, normal)) = sides.max_by(|a, b| a.0.total_cmp(&b.0)) else { return };
        out.numbers([("pyramid.depth", -excess)]);
        out.vectors([
            ("pyramid.normal", normal),
            ("pyramid.apex", pyramid.apex),
            ("pyramid.way_out", wanted + normal * (CLEAR - excess)),
        ]);
    }

    /// Adds the foot of the perpendicular from `from` to `face`, or failing that its neighbours there.
    fn propose(
        &mut self,
        face: &Face,
        from: Vec3,
        request: &VelocityRequest,
        watch: &mut impl FnMut(Vec3),
    ) {
        let foot = from + face.normal * (CLEAR - face.excess(from));
        let Some(blocker) =
            self.add(foot, request, watch).and_then(|added| self.pyramids.get(added.clears))
        else {
            return;
        };
        for other in blocker.faces {
            let along = other.normal - face.normal * face.normal.dot(&other.normal);
            if along.norm_squared() > 1e-3 {
                self.add(
                    foot + along * ((CLEAR - other.excess(foot)) / along.norm_squared()),
                    request,
                    watch,
                );
            }
        }
    }

    fn add(
        &mut self,
        velocity: Vec3,
        request: &VelocityRequest,
        watch: &mut impl FnMut(Vec3),
    ) -> Option<Candidate> {
        watch(velocity);
        let candidate = request.is_reachable(velocity).then(|| self.evaluate(velocity, request));
        self.candidates.extend(candidate);
        candidate
    }

    pub fn evaluate(&self, velocity: Vec3, request: &VelocityRequest) -> Candidate {
        let clears = self.pyramids.iter().take_while(|pyramid| !pyramid.forbids(velocity)).count();
        let [detour, change] = request.cost_terms(velocity);
        Candidate { velocity, clears, cost: detour + change }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::Bounds;
    use crate::methods::pyramids::obstacles::Obstacle;

    fn choice(walkers: &[([f64; 2], [f64; 2])], max_speed: f64) -> Candidate {
        let pyramid = |&([x, y], [east, north]): &([f64; 2], [f64; 2])| {
            let bounds = Bounds { min: Vec3::new(x, y, -2.0), max: Vec3::new(x, y, 2.0) };
            let velocity = Vec3::new(east, north, 0.0);
            ForbiddenPyramid::new(
                &Obstacle { bounds, inflation: 0.6, velocity, horizon: 100.0, track: None },
                Vec3::zeros(),
            )
        };
        let mut planner = VelocityPlanner {
            pyramids: walkers.iter().map(pyramid).collect::<alloc::vec::Vec<_>>().into(),
            candidates: Scratch::default(),
        };
        planner.choose(
            &VelocityRequest {
                wanted: Vec3::x(),
                present: Vec3::x(),
                max_speed,
                climb: -0.1..=0.1,
            },
            &mut |_| {},
        )
    }

    #[test]
    fn someone_a_little_to_the_left_is_passed_on_the_right_along_the_tangent() {
        let velocity = choice(&[([3.0, 0.1], [0.0, 0.0])], 3.0).velocity;
        let miss = Vec3::new(3.0, 0.1, 0.0).cross(&velocity.normalize()).norm();
        assert!(velocity.y < 0.0 && (0.6..0.7).contains(&miss), "{velocity} {miss}");
    }

    #[test]
    fn when_boxed_in_the_farther_obstacle_is_dropped() {
        let walkers = [([1.5, 0.0], [0.0, 0.0]), ([-4.0, 0.0], [20.0, 0.0])];
        assert_eq!(choice(&walkers, 6.0).clears, 2);
        assert_eq!(choice(&walkers, 1.0).clears, 1);
    }
}
