//! Straight up from the ground, and straight down to near it.

use crate::geometry::Vec3;
use crate::types::{Odometry, Setpoint};

/// The greatest speed that is fed forward, m/s. It is also that of PX4's own landing.
const SPEED: f64 = 0.7;

/// A climb or a descent.
#[derive(Clone, Copy)]
pub(super) struct Vertical {
    pub end: Vec3,
    pub yaw: f64,
}

impl Vertical {
    /// The target stays near, so that a climb is gentle however late it starts.
    pub fn climb(&self, state: &Odometry) -> Setpoint {
        let rise = (self.end.z - state.position.z).clamp(-SPEED, SPEED);
        self.setpoint(state.position.z + rise, rise)
    }

    pub fn descend(&self, state: &Odometry) -> Setpoint {
        self.setpoint(state.position.z, -SPEED)
    }

    fn setpoint(&self, height: f64, speed: f64) -> Setpoint {
        let (position, velocity) = (self.end.xy().push(height), Vec3::z() * speed);
        Setpoint::Position { position, velocity, acceleration: Vec3::zeros(), yaw: self.yaw }
    }

    /// Whether the vehicle has turned to the heading.
    pub fn is_faced(&self, state: &Odometry) -> bool {
        libm::remainder(state.heading() - self.yaw, core::f64::consts::TAU).abs() < 0.1
    }
}
