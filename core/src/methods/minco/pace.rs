//! Flies a trajectory more slowly than it was planned, along the same path, to keep within a limit that changes.

use crate::geometry::Kinematics;

/// The greatest acceleration along the path at each speed, m/s². It is negative where the vehicle must brake.
pub(in crate::methods) type Throttle<'a> = &'a dyn Fn(f64) -> f64;

/// The motion along the path, while it is slower than the plan's.
#[derive(Clone, Copy)]
pub(super) struct Pace {
    speed: f64,
    acceleration: f64,
}

impl Pace {
    /// The pace `elapsed` seconds after `last`, where the plan has the state `planned`. `None` if the plan's own will do.
    pub fn next(
        last: Option<Self>,
        planned: &Kinematics,
        throttle: Throttle,
        elapsed: f64,
    ) -> Option<Self> {
        /// It catches up with the plan's speed in about this time, s.
        const CATCHING_UP: f64 = 0.3;
        let own = planned.velocity.norm();
        let speed =
            last.map_or(own, |last| (last.speed + last.acceleration * elapsed).clamp(0.0, own));
        let along = planned.acceleration.dot(&planned.velocity) / (own + 1e-9);
        let (most, wanted) =
            (throttle(speed), along * speed / (own + 1e-9) + (own - speed) / CATCHING_UP);
        (speed < own - 0.02 || most <= wanted)
            .then_some(Self { speed, acceleration: wanted.min(most) })
    }

    /// How many of the plan's seconds pass in one.
    pub fn rate(&self, planned: &Kinematics) -> f64 {
        (self.speed / (planned.velocity.norm() + 1e-9)).min(1.0)
    }

    /// The `planned` state at this pace.
    pub fn applied_to(&self, planned: &Kinematics) -> Kinematics {
        let (way, rate) =
            (planned.velocity.try_normalize(1e-9).unwrap_or_default(), self.rate(planned));
        let turning = planned.acceleration - way * way.dot(&planned.acceleration);
        Kinematics {
            position: planned.position,
            velocity: way * self.speed,
            acceleration: turning * (rate * rate) + way * self.acceleration,
        }
    }
}
