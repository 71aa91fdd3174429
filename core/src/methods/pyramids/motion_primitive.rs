//! A constant jerk that brings the vehicle to a chosen velocity.
//!
//! Its duration fixes the jerk, so the paper's optimisation has one free variable, which is scanned.
//! Only the start of a primitive is ever flown, and its end is where it accelerates most. Holding that
//! end to the limit, as the paper does, leaves a vehicle that cannot turn round. So the acceleration is
//! cut off at the limit instead.
//!
//! Chen and Lu, "Real-time Identification and Simultaneous Avoidance of Static and Dynamic Obstacles on Point
//! Cloud for UAVs Navigation", 2022 (<https://doi.org/10.1016/j.robot.2022.104124>), section 4.2.

use super::PyramidSettings;
use crate::geometry::{Kinematics, Vec3, nearest_on_segment, to_array};
use crate::types::Envelope;
use alloc::vec::Vec;

/// By how much each duration that is tried is longer than the last, and the most that are tried.
const GROWTH: f64 = 1.08;
const MAX_DURATIONS: usize = 64;
/// How many of those within the limit are weighed. Far longer ones end near the line only by chance.
const WEIGHED: usize = 4;

/// How hard a change of velocity may be.
#[derive(Clone, Copy)]
pub(super) struct MotionLimits {
    pub envelope: Envelope,
    pub jerk: f64,
    /// The least duration. A primitive is made anew in every cycle, and shorter ones would ring.
    pub shortest: f64,
}

impl MotionLimits {
    /// Less time than this would not let the present acceleration be taken off again, s.
    fn least_duration(&self, start: &Kinematics) -> f64 {
        self.shortest.max(start.acceleration.norm() / self.jerk)
    }
}

#[derive(Clone, Copy)]
pub(super) struct ConstantJerkPrimitive {
    start: Kinematics,
    pub jerk: Vec3,
    pub duration: f64,
    envelope: Envelope,
}

impl ConstantJerkPrimitive {
    /// The one from `start` to `velocity` that is quickest and ends nearest to the `line`.
    pub fn towards(
        start: &Kinematics,
        velocity: Vec3,
        line: [Vec3; 2],
        motion_limits: &MotionLimits,
        settings: &PyramidSettings,
    ) -> Self {
        Self::allowed(start, velocity, motion_limits)
            .min_by(|a, b| a.cost(line, settings).total_cmp(&b.cost(line, settings)))
            .unwrap_or_else(|| {
                Self::lasting(motion_limits.least_duration(start), start, velocity, motion_limits)
            })
    }

    /// The shortest few that keep to the jerk limit.
    pub fn allowed(
        start: &Kinematics,
        velocity: Vec3,
        motion_limits: &MotionLimits,
    ) -> impl Iterator<Item = Self> {
        let least = motion_limits.least_duration(start);
        core::iter::successors(Some(least), |duration| Some(duration * GROWTH))
            .take(MAX_DURATIONS)
            .map(move |duration| Self::lasting(duration, start, velocity, motion_limits))
            .filter(|primitive| primitive.jerk.norm() <= motion_limits.jerk)
            .take(WEIGHED)
    }

    fn lasting(
        duration: f64,
        start: &Kinematics,
        velocity: Vec3,
        motion_limits: &MotionLimits,
    ) -> Self {
        let jerk = (velocity - start.velocity - start.acceleration * duration)
            * (2.0 / (duration * duration));
        Self { start: *start, jerk, duration, envelope: motion_limits.envelope }
    }

    /// The cost of its duration, and that of its end's distance from the `line`.
    pub fn cost_terms(&self, line: [Vec3; 2], settings: &PyramidSettings) -> [f64; 2] {
        let end = self.start.jerked(self.jerk, self.duration).position;
        let astray = (nearest_on_segment(line[0], line[1] - line[0], end) - end).norm();
        [settings.time_weight * self.duration, settings.line_weight * astray]
    }

    pub fn cost(&self, line: [Vec3; 2], settings: &PyramidSettings) -> f64 {
        self.cost_terms(line, settings).iter().sum()
    }

    /// Its first 1.2 s.
    pub fn line(&self) -> Vec<[f64; 3]> {
        (0..=12).map(|step| to_array(self.at(f64::from(step) * 0.1).position)).collect()
    }

    /// The state `after` its start. Past its end the velocity is kept.
    pub fn at(&self, after: f64) -> Kinematics {
        let mut state = self.start.jerked(self.jerk, after.min(self.duration));
        if after > self.duration {
            state =
                Kinematics { acceleration: Vec3::zeros(), ..state }.after(after - self.duration);
        }
        Kinematics { acceleration: self.envelope.clamp(state.acceleration), ..state }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::TestRandom;

    #[test]
    fn made_anew_in_each_cycle_it_settles_on_the_velocity_within_its_limits() {
        let envelope = Envelope::new(&crate::Airframe::default(), 6.0);
        let (mut random, motion_limits) =
            (TestRandom::new(12), MotionLimits { envelope, jerk: 12.0, shortest: 0.3 });
        for _ in 0..100 {
            let mut state = Kinematics {
                position: random.vector(3.0),
                velocity: random.vector(2.0),
                acceleration: random.vector(3.0),
            };
            let velocity = random.vector(2.0);
            for _ in 0..350 {
                let primitive = ConstantJerkPrimitive::towards(
                    &state,
                    velocity,
                    [Vec3::zeros(), Vec3::x()],
                    &motion_limits,
                    &PyramidSettings::default(),
                );
                assert!((primitive.at(primitive.duration).velocity - velocity).norm() < 1e-9);
                state = primitive.at(0.01);
                assert!(primitive.jerk.norm() <= 12.0 && state.acceleration.norm() <= 6.0);
            }
            assert!((state.velocity - velocity).norm() < 0.02, "{state:?}");
        }
    }
}
