//! The flight envelope: the accelerations and jerks that a plan may ask for.

use super::airframe::Airframe;
use crate::geometry::{G, GRAVITY, Vec3, horizontal, square};

/// The accelerations and jerks that may be asked of the vehicle. Both sets are convex.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Envelope {
    pub acceleration: f64,
    pub max_thrust: f64,
    /// The least upward part of the thrust.
    pub min_lift: f64,
    /// The most horizontal thrust for each unit of upward thrust.
    pub tilt_tangent: f64,
    /// Jerk stays inside the ellipsoid with these half-axes.
    pub jerk: Vec3,
}

impl Envelope {
    pub fn new(airframe: &Airframe, acceleration: f64) -> Self {
        // Sideways jerk comes from turning the thrust, and upward jerk from the motors.
        let turn_rate = airframe.max_body_rate.to_radians();
        let turn_rate = turn_rate.min(airframe.max_tilt.to_radians() / airframe.attitude_lag);
        let sideways = turn_rate * G * 1.2;
        let upward = (airframe.max_thrust - G) / (2.0 * airframe.motor_lag);
        Self {
            acceleration,
            max_thrust: airframe.max_thrust,
            min_lift: airframe.min_thrust.max(0.5),
            tilt_tangent: libm::tan(airframe.max_tilt.to_radians()),
            jerk: Vec3::new(sideways, sideways, upward),
        }
    }

    #[inline]
    pub fn allows(&self, acceleration: Vec3) -> bool {
        let thrust = acceleration - GRAVITY;
        acceleration.norm_squared() <= square(self.acceleration)
            && thrust.norm_squared() <= square(self.max_thrust)
            && thrust.z >= self.min_lift
            && horizontal(thrust).norm_squared() <= square(self.tilt_tangent * thrust.z)
    }

    pub fn allows_jerk(&self, jerk: Vec3) -> bool {
        jerk.component_div(&self.jerk).norm_squared() <= 1.0
    }

    /// `acceleration`, shortened if need be to one that is allowed.
    pub fn clamp(&self, acceleration: Vec3) -> Vec3 {
        if self.allows(acceleration) {
            return acceleration;
        }
        let (mut inside, mut outside) = (0.0, 1.0);
        for _ in 0..12 {
            let middle = (inside + outside) / 2.0;
            *(if self.allows(acceleration * middle) { &mut inside } else { &mut outside }) = middle;
        }
        acceleration * inside
    }

    /// The envelope scaled towards a hover by `share`.
    pub fn scaled(&self, share: f64) -> Self {
        Self {
            acceleration: self.acceleration * share,
            max_thrust: G + (self.max_thrust - G) * share,
            min_lift: G + (self.min_lift - G) * share,
            tilt_tangent: self.tilt_tangent * share,
            jerk: self.jerk * share,
        }
    }
}
