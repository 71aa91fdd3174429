//! Heuristic angular search: the first free segment, fanning out from the way that it last chose.
//!
//! Chen and Lu, "Computationally Efficient Obstacle Avoidance Trajectory Planner for UAVs Based on Heuristic
//! Angular Search Method", 2020 (<https://arxiv.org/abs/2003.06136>).

use super::PyramidSettings;
use crate::geometry::{Vec3, bearing, heading_vector, to_array};
use crate::planning::Environment;
use crate::types::Scratch;
use alloc::vec;
use alloc::vec::Vec;
use core::f64::consts::PI;

/// It looks no more steeply up or down than this, rad.
const STEEPEST: f64 = 0.8;
/// The weight of the last choice, against the goal's direction, in the middle of the fan.
const PERSISTENCE: f64 = 0.65;

#[derive(Clone, Default)]
pub(super) struct AngularSearch {
    /// The segment that was chosen.
    pub line: [Vec3; 2],
    /// Its direction, if that was not the goal's.
    detour: Option<Vec3>,
    blocked: Scratch<Vec3, 512>,
}

impl AngularSearch {
    /// Chooses a segment from `from`. With none free it tries shorter ones, and at last stays there.
    pub fn search(
        &mut self,
        from: Vec3,
        goal: Vec3,
        environment: &Environment,
        settings: &PyramidSettings,
    ) {
        let environment = environment.admitting(from);
        let is_free = |end: Vec3| {
            environment.bounds.depth(end) >= 0.0
                && environment.map.is_segment_clear(from, end, environment.clearance)
        };
        self.blocked.clear();
        let direct = from + (goal - from).cap_magnitude(settings.segment);
        let to_goal = (goal - from).try_normalize(1e-3);
        let Some(to_goal) = to_goal.filter(|_| !is_free(direct)) else {
            (self.line, self.detour) = ([from, direct], None);
            return;
        };

        let middle = to_goal.lerp(&self.detour.unwrap_or(to_goal), PERSISTENCE);
        let (yaw, pitch) = (bearing(middle), libm::asin(to_goal.z.clamp(-1.0, 1.0)));
        let step = settings.angle_step.to_radians();
        let turns = (0..=(PI / step) as u32).map(|number| f64::from(number) * step);
        // Going over is the last resort, since a camera sees little of what is above.
        let offsets = turns
            .flat_map(|turn| [(turn, 0.0), (-turn, 0.0), (0.0, turn / 2.0), (0.0, -turn / 2.0)]);
        let ways = offsets.skip(3).filter(|(_, up)| up.abs() <= STEEPEST).map(|(left, up)| {
            let (sine, cosine) = libm::sincos(pitch + up);
            heading_vector(yaw + left) * cosine + Vec3::z() * sine
        });
        for length in [1.0, 0.5, 0.25].map(|share| share * (direct - from).norm().max(1.0)) {
            self.blocked.clear();
            for way in ways.clone() {
                let end = from + way * length;
                if is_free(end) {
                    (self.line, self.detour) = ([from, end], Some(way));
                    return;
                }
                self.blocked.push(end);
            }
        }
        (self.line, self.detour) = ([from; 2], None);
    }

    /// The end of the segment, unless that leads straight to the goal.
    pub fn waypoint(&self, goal: Vec3) -> Vec3 {
        if self.detour.is_none() && self.blocked.is_empty() { goal } else { self.line[1] }
    }

    pub fn lines(&self) -> Vec<Vec<[f64; 3]>> {
        let ends = self.blocked.iter().chain(self.detour.map(|_| &self.line[1]));
        ends.map(|&end| vec![to_array(self.line[0]), to_array(end)]).collect()
    }
}
