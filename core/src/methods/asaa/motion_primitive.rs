//! The quickest change to a velocity, within limits on acceleration and jerk.
//!
//! Lopez and How, "Aggressive 3-D Collision Avoidance for High-Speed Navigation", 2017
//! (<https://doi.org/10.1109/ICRA.2017.7989677>). Along each axis the acceleration ramps to a peak, stays there
//! if that is the limit, and ramps back to zero.

use crate::geometry::{Kinematics, Vec3, sqrt};

/// The limits along each axis.
#[derive(Clone, Copy)]
pub(super) struct AxisLimits {
    /// In the negative direction and the positive one, both as sizes.
    pub acceleration: [Vec3; 2],
    pub jerk: Vec3,
}

#[derive(Clone, Copy)]
pub(super) struct MinimumTimePrimitive {
    start: Kinematics,
    /// For each axis, the duration and the jerk of its three phases.
    phases: [[(f64, f64); 3]; 3],
}

impl MinimumTimePrimitive {
    pub fn new(start: &Kinematics, velocity: Vec3, motion_limits: &AxisLimits) -> Self {
        let phases = [0, 1, 2].map(|axis| {
            let (change, present, jerk) = (
                velocity[axis] - start.velocity[axis],
                start.acceleration[axis],
                motion_limits.jerk[axis],
            );
            // The peak is on the side that is still needed once the present acceleration has been taken off.
            let is_positive = change >= present * present.abs() / (2.0 * jerk);
            let sign = if is_positive { 1.0 } else { -1.0 };
            let (change, present) = (sign * change, sign * present);
            let unlimited = sqrt((jerk * change + present * present / 2.0).max(0.0));
            let peak = unlimited.min(motion_limits.acceleration[usize::from(is_positive)][axis]);
            let (rise, fall) = ((peak - present).abs() / jerk, peak / jerk);
            let hold = (change - (present + peak) * rise / 2.0 - peak * fall / 2.0).max(0.0)
                / peak.max(1e-9);
            [(rise, sign * jerk.copysign(peak - present)), (hold, 0.0), (fall, -sign * jerk)]
        });
        Self { start: *start, phases }
    }

    /// The time until it has its velocity, s.
    pub fn duration(&self) -> f64 {
        self.phases
            .iter()
            .map(|phases| phases.iter().map(|phase| phase.0).sum())
            .fold(0.0, f64::max)
    }

    #[inline]
    pub fn at(&self, after: f64) -> Kinematics {
        let mut state = self.start;
        for (axis, phases) in self.phases.iter().enumerate() {
            let Kinematics { position, velocity, acceleration } = &mut state;
            let mut left = after;
            for &(duration, jerk) in phases {
                let time = duration.min(left);
                position[axis] +=
                    (velocity[axis] + (acceleration[axis] / 2.0 + jerk * time / 6.0) * time) * time;
                velocity[axis] += (acceleration[axis] + jerk * time / 2.0) * time;
                acceleration[axis] += jerk * time;
                left -= time;
            }
            position[axis] += velocity[axis] * left;
        }
        state
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::TestRandom;

    const LIMITS: AxisLimits = AxisLimits {
        acceleration: [Vec3::new(3.0, 3.0, 2.0), Vec3::new(3.0, 3.0, 4.0)],
        jerk: Vec3::new(8.0, 8.0, 8.0),
    };

    #[test]
    fn from_any_state_it_ends_at_the_velocity_with_no_acceleration() {
        let mut random = TestRandom::new(14);
        for _ in 0..1000 {
            let start = Kinematics {
                position: Vec3::zeros(),
                velocity: random.vector(3.0),
                acceleration: random.vector(6.0),
            };
            let velocity = random.vector(3.0);
            let primitive = MinimumTimePrimitive::new(&start, velocity, &LIMITS);
            let end = primitive.at(primitive.duration() + 0.1);
            assert!((end.velocity - velocity).norm() < 1e-6 && end.acceleration.norm() < 1e-9);

            let time = random.between(0.0, primitive.duration());
            let [before, after] = [time, time + 1e-6].map(|time| primitive.at(time));
            assert!(((after.position - before.position) / 1e-6 - before.velocity).norm() < 1e-4);
        }
    }

    #[test]
    fn from_rest_it_takes_the_least_time_there_is() {
        let time_to = |speed| {
            MinimumTimePrimitive::new(&Kinematics::default(), Vec3::x() * speed, &LIMITS).duration()
        };
        assert!((time_to(0.5) - 2.0 * sqrt(0.5 / 8.0)).abs() < 1e-9);
        assert!((time_to(6.0) - (6.0 / 3.0 + 3.0 / 8.0)).abs() < 1e-9);
    }
}
