//! What the pilot asks of the autopilot.

use super::airframe::Airframe;
use crate::geometry::{G, Kinematics, Quat, Vec3, horizontal, sqrt};
use nalgebra::Quaternion;

const PX4_DAMPING: f64 = 0.2;

/// A command for the autopilot, in the world frame.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Setpoint {
    /// For the position controller: the velocity and acceleration are fed forward.
    Position {
        /// m.
        position: Vec3,
        /// m/s.
        velocity: Vec3,
        /// m/s²; zero in a hover.
        acceleration: Vec3,
        /// Heading, rad, anticlockwise from +x.
        yaw: f64,
    },
    /// For the attitude controller, bypassing the position controller.
    Attitude {
        /// The attitude to take.
        world_from_body: Quat,
        /// Thrust over mass along the body's z axis, m/s².
        thrust: f64,
    },
}

impl Setpoint {
    /// Stop at `position` and stay there.
    pub fn hold(position: Vec3, yaw: f64) -> Self {
        Self::Position { position, velocity: Vec3::zeros(), acceleration: Vec3::zeros(), yaw }
    }

    /// The attitude and thrust that give `thrust_in_world`, m/s². Straight down, or none, is level.
    pub fn from_thrust(thrust_in_world: Vec3, yaw: f64) -> Self {
        let up = thrust_in_world
            .try_normalize(1e-9)
            .filter(|up| up.z > -1.0 + 1e-12 || up.z.is_nan())
            .unwrap_or(Vec3::z());
        let scale = 1.0 / sqrt(2.0 * (1.0 + up.z));
        let tilt = Quaternion::new(1.0 + up.z, -up.y, up.x, 0.0) * scale;
        let (sine, cosine) = libm::sincos(yaw / 2.0);
        let world_from_body = Quat::new_unchecked(tilt * Quaternion::new(cosine, 0.0, 0.0, sine));
        Self::Attitude { world_from_body, thrust: thrust_in_world.norm() }
    }

    pub(crate) fn is_finite(&self) -> bool {
        match self {
            Self::Position { position, velocity, acceleration, yaw } => {
                (position + velocity + acceleration).sum() + yaw
            }
            Self::Attitude { world_from_body, thrust } => {
                world_from_body.coords.normalize().sum() + thrust
            }
        }
        .is_finite()
    }

    /// The nearest that asks for no more than `airframe` can give. PX4 does not limit the tilt of an
    /// attitude setpoint.
    pub(crate) fn within(self, airframe: &Airframe) -> Self {
        let Airframe { min_thrust, max_thrust, max_speed, max_climb, max_descent, .. } = *airframe;
        let (sine, cosine) = libm::sincos(airframe.max_tilt.to_radians());
        let capped = |vector: Vec3, level: f64, [low, high]: [f64; 2]| {
            vector.xy().cap_magnitude(level).push(vector.z.clamp(low, high))
        };
        match self {
            Self::Position { position, velocity, acceleration, yaw } => {
                // Full tilt, and the most that PX4's damping can take off it.
                let level = G * sine / cosine + PX4_DAMPING * max_thrust * sine;
                let velocity = capped(velocity, max_speed, [-max_descent, max_climb]);
                let acceleration = capped(acceleration, level, [min_thrust - G, max_thrust - G]);
                Self::Position { position, velocity, acceleration, yaw }
            }
            Self::Attitude { world_from_body, thrust } => {
                let (axis, thrust) =
                    (world_from_body * Vec3::z(), thrust.clamp(min_thrust, max_thrust));
                if axis.z < cosine * (1.0 - 1e-9) {
                    let lean = horizontal(axis).try_normalize(1e-9).unwrap_or(Vec3::x());
                    let yaw = 2.0 * libm::atan2(world_from_body.k, world_from_body.w);
                    Self::from_thrust((lean * sine + Vec3::z() * cosine) * thrust, yaw)
                } else {
                    Self::Attitude { world_from_body, thrust }
                }
            }
        }
    }

    /// The position setpoint that makes PX4 give `thrust`, while the vehicle is at `reference` with the
    /// acceleration `present`.
    ///
    /// By default PX4 works out its tilt as if the vertical acceleration were zero (`MPC_ACC_DECOUPLE`),
    /// and damps horizontal acceleration (`MPC_XY_VEL_D_ACC`). This undoes both.
    pub(crate) fn feeding_forward(
        thrust: Vec3,
        reference: &Kinematics,
        present: Vec3,
        yaw: f64,
    ) -> Self {
        let level =
            horizontal(thrust) * (G / thrust.z.max(1.0)) + horizontal(present) * PX4_DAMPING;
        let acceleration = Vec3::new(level.x, level.y, thrust.z - G);
        Self::Position {
            position: reference.position,
            velocity: reference.velocity,
            acceleration,
            yaw,
        }
    }

    /// The thrust over mass, m/s², that it asks of PX4 at the acceleration `present`, if the vehicle is on course.
    /// A position setpoint's own acceleration allows for PX4's controller, so give another controller this.
    pub fn thrust_in_world(&self, present: Vec3) -> Vec3 {
        match *self {
            Self::Position { acceleration, .. } => {
                let tilt = horizontal(acceleration - present * PX4_DAMPING) / G;
                (tilt + Vec3::z()) * (acceleration.z + G)
            }
            Self::Attitude { world_from_body, thrust } => world_from_body * Vec3::z() * thrust,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_attitude_past_the_limits_keeps_its_bearing_and_its_heading() {
        let airframe = Airframe::preset("px4-default").unwrap();
        let limited = Setpoint::from_thrust(Vec3::new(0.0, 50.0, 1.0), 2.0).within(&airframe);
        let most = Vec3::new(0.0, 1.0, 1.0).normalize() * airframe.max_thrust;
        let (
            Setpoint::Attitude { world_from_body, thrust },
            Setpoint::Attitude { world_from_body: expected, .. },
        ) = (limited, Setpoint::from_thrust(most, 2.0))
        else {
            panic!()
        };
        assert!(
            (world_from_body.coords - expected.coords).norm() < 1e-9
                && (thrust - 19.6).abs() < 1e-9
        );
    }

    #[test]
    fn an_attitude_gives_back_its_thrust_and_its_heading() {
        let thrust = Vec3::new(12.0, -7.0, 5.0);
        assert!(
            (Setpoint::from_thrust(thrust, 2.0).thrust_in_world(Vec3::zeros()) - thrust).norm()
                < 1e-12
        );

        let level = Setpoint::from_thrust(Vec3::z(), core::f64::consts::FRAC_PI_2);
        let Setpoint::Attitude { world_from_body, .. } = level else { panic!("{level:?}") };
        assert!((world_from_body * Vec3::x() - Vec3::y()).norm() < 1e-12);
    }
}
