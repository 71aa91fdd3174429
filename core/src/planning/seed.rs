//! A rough timed path: what the search finds, and what the optimiser starts from.

use super::trajectory::{Kinematics, Trajectory};
use crate::math::Vec3;
use crate::scratch::{PIECES, Scratch};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Mark {
    pub time: f64,
    pub position: Vec3,
    pub velocity: Vec3,
}

#[derive(Default)]
pub(crate) struct Seed {
    /// In order of time, from zero. Never empty once started.
    pub marks: Scratch<Mark, { 4 * PIECES }>,
}

impl Seed {
    pub fn start(&mut self, state: &Kinematics) {
        self.marks.clear();
        self.push(0.0, state);
    }

    pub fn push(&mut self, time: f64, state: &Kinematics) {
        self.marks.push(Mark { time, position: state.position, velocity: state.velocity });
    }

    pub fn last(&self) -> Mark {
        self.marks[self.marks.len() - 1]
    }

    /// Continues along `earlier` from its time `from` to `until`, for as long as `is_usable` holds.
    pub fn follow(
        &mut self,
        earlier: &Trajectory,
        from: f64,
        until: f64,
        is_usable: impl Fn(Vec3) -> bool,
    ) {
        let steps = libm::ceil((until - from) / 0.05) as u32;
        for step in 1..=steps {
            let time = (until - from) * f64::from(step) / f64::from(steps);
            let state = earlier.at(from + time);
            if !is_usable(state.position) {
                // Leave room to turn away.
                let kept = self.marks.len().saturating_sub(12).max(1);
                self.marks.truncate(kept);
                return;
            }
            self.push(time, &state);
        }
    }

    /// Drops what lies beyond the first mark that is `range` from the start. True if there was one.
    pub fn cut_at(&mut self, range: f64) -> bool {
        let origin = self.marks[0].position;
        let beyond = self.marks.iter().position(|mark| (mark.position - origin).norm() > range);
        beyond.inspect(|&at| self.marks.truncate(at.max(2))).is_some()
    }
}
