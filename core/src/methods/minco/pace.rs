//! Flies a trajectory more slowly than it was planned, along the same path, to keep under a speed limit that changes.

use crate::geometry::{Kinematics, Vec3};

/// A speed to keep under, m/s, and how hard to brake for it, m/s².
#[derive(Clone, Copy)]
pub(in crate::methods) struct SpeedLimit {
    pub speed: f64,
    pub deceleration: f64,
}

/// The motion along the path, while it is slower than the plan's.
#[derive(Clone, Copy)]
pub(super) struct Pace {
    speed: f64,
    acceleration: f64,
}

impl Pace {
    /// Closes the gap to the limit in about this time, s.
    const RESPONSE: f64 = 0.06;

    /// The pace `elapsed` seconds after `last`, where the plan has the state `planned`. `None` if the plan's own will do.
    pub fn next(
        last: Option<Self>,
        planned: &Kinematics,
        limit: SpeedLimit,
        elapsed: f64,
    ) -> Option<Self> {
        let own = planned.velocity.norm();
        let speed =
            last.map_or(own, |last| (last.speed + last.acceleration * elapsed).clamp(0.0, own));
        let wanted = ((limit.speed - speed) / Self::RESPONSE)
            .clamp(-1.5 * limit.deceleration, 0.7 * limit.deceleration);
        let way = planned.velocity.try_normalize(1e-9).unwrap_or_default();
        let is_free =
            speed >= own && limit.speed > own && wanted >= planned.acceleration.dot(&way).min(0.0);
        (!is_free).then_some(Self { speed, acceleration: wanted })
    }

    /// How many of the plan's seconds pass in one.
    pub fn rate(&self, planned: &Kinematics) -> f64 {
        (self.speed / (planned.velocity.norm() + 1e-9)).min(1.0)
    }

    /// The `planned` state at this pace.
    pub fn applied_to(&self, planned: &Kinematics) -> Kinematics {
        let (way, rate): (Vec3, _) =
            (planned.velocity.try_normalize(1e-9).unwrap_or_default(), self.rate(planned));
        let turning = planned.acceleration - way * way.dot(&planned.acceleration);
        Kinematics {
            position: planned.position,
            velocity: way * self.speed,
            acceleration: turning * (rate * rate) + way * self.acceleration,
        }
    }
}
