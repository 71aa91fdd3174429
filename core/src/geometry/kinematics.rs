//! Position, velocity and acceleration, and how they change over a short time.

use super::vector::Vec3;

/// Position and its first two derivatives, in the world frame.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Kinematics {
    /// m.
    pub position: Vec3,
    /// m/s.
    pub velocity: Vec3,
    /// m/s².
    pub acceleration: Vec3,
}

impl Kinematics {
    pub(crate) fn at_rest(position: Vec3) -> Self {
        Self { position, ..Self::default() }
    }

    /// The state after `elapsed` seconds at this acceleration.
    #[inline]
    pub(crate) fn after(&self, elapsed: f64) -> Self {
        let change = self.acceleration * elapsed;
        Self {
            position: self.position + (self.velocity + change * 0.5) * elapsed,
            velocity: self.velocity + change,
            acceleration: self.acceleration,
        }
    }

    /// The state after `elapsed` seconds at this `jerk`.
    #[inline]
    pub(crate) fn jerked(&self, jerk: Vec3, elapsed: f64) -> Self {
        let (steady, change) = (self.after(elapsed), jerk * elapsed);
        Self {
            position: steady.position + change * (elapsed * elapsed / 6.0),
            velocity: steady.velocity + change * (elapsed / 2.0),
            acceleration: steady.acceleration + change,
        }
    }
}
