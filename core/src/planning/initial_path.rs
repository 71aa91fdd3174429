//! A rough timed path: what the search finds, and what the optimiser starts from.

use super::trajectory::Trajectory;
use crate::geometry::{Kinematics, Vec3};
use crate::types::{PIECES, Scratch};

#[derive(Clone, Copy, Debug)]
pub(crate) struct PathPoint {
    pub time: f64,
    pub position: Vec3,
    pub velocity: Vec3,
}

#[derive(Clone, Default)]
pub(crate) struct InitialPath {
    /// In order of time, from zero. Never empty once started.
    pub points: Scratch<PathPoint, { 4 * PIECES }>,
}

impl InitialPath {
    pub fn start(&mut self, state: &Kinematics) {
        self.points.clear();
        self.push(0.0, state);
    }

    pub fn push(&mut self, time: f64, state: &Kinematics) {
        self.points.push(PathPoint { time, position: state.position, velocity: state.velocity });
    }

    pub fn last(&self) -> PathPoint {
        self.points[self.points.len() - 1]
    }

    /// Continues along `earlier` from its time `from` to `until`, for as long as `is_usable` holds.
    pub fn follow(
        &mut self,
        earlier: &Trajectory,
        from: f64,
        until: f64,
        mut is_usable: impl FnMut(Vec3) -> bool,
    ) {
        let steps = libm::ceil((until - from) / 0.05) as u32;
        for step in 1..=steps {
            let time = (until - from) * f64::from(step) / f64::from(steps);
            let state = earlier.at(from + time);
            if !is_usable(state.position) {
                // Leave room to turn away.
                let kept = self.points.len().saturating_sub(12).max(1);
                self.points.truncate(kept);
                return;
            }
            self.push(time, &state);
        }
    }

    /// Drops what lies beyond the first point that is `range` from the start. True if there was one.
    pub fn cut_at(&mut self, range: f64) -> bool {
        let origin = self.points[0].position;
        let beyond = self.points.iter().position(|point| (point.position - origin).norm() > range);
        beyond.inspect(|&at| self.points.truncate(at.max(2))).is_some()
    }
}
