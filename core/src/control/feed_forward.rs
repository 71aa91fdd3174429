//! Flies any setpoint through PX4's position controller.
//!
//! PX4 takes up to half a second to notice a change between position and attitude setpoints, so a flight
//! keeps to one kind. That is the position kind, because PX4 goes on acting on the last setpoint when the
//! link is lost: a position bounds the run that follows, and an attitude does not. An attitude is
//! therefore sent as the acceleration from which the position controller works out that same attitude.

use crate::geometry::{G, Kinematics, Vec3};
use crate::types::{Airframe, Setpoint};

#[derive(Clone, Default)]
pub(crate) struct FeedForward {
    /// The push of the wind that PX4's integrator has learnt to cancel, m/s². The integrator stands still
    /// while an attitude is flown, since it is then shown no error.
    learnt: Vec3,
}

impl FeedForward {
    /// `setpoint` as one of the position kind. The vehicle will be at `expected` when it takes effect,
    /// its latest measured acceleration is `present`, and the wind gives it `push`.
    pub fn convert(
        &mut self,
        setpoint: Setpoint,
        expected: &Kinematics,
        (present, push): (Vec3, Vec3),
        airframe: &Airframe,
    ) -> Setpoint {
        let (thrust, reference, yaw) = match setpoint {
            Setpoint::Position { position, velocity, yaw, .. } => {
                self.learnt = push;
                let reference = Kinematics { position, velocity, ..*expected };
                (setpoint.thrust_in_world(present), reference, yaw)
            }
            Setpoint::Attitude { world_from_body, .. } => {
                let (thrust, yaw) = (
                    setpoint.thrust_in_world(present),
                    2.0 * libm::atan2(world_from_body.k, world_from_body.w),
                );
                // The integrator acts on the tilt, which PX4 works out for a hover's lift.
                (thrust + self.learnt * (thrust.z / G), *expected, yaw)
            }
        };
        // PX4 takes the thrust to be in proportion to the throttle.
        let size = thrust.norm().max(1e-9);
        let asked = G * airframe.throttle_for(size) / airframe.hover_throttle();
        Setpoint::feeding_forward(
            thrust * (asked / size),
            &reference,
            present,
            bearing_of_nose(thrust, yaw),
        )
    }
}

/// Our yaw is the turn that is left when the tilt is taken out. PX4's is where the nose points, seen from
/// above. In a steep diagonal dodge they differ by 25°, and turning through that would cost thrust.
fn bearing_of_nose(thrust: Vec3, yaw: f64) -> f64 {
    let Setpoint::Attitude { world_from_body, .. } = Setpoint::from_thrust(thrust, yaw) else {
        return yaw;
    };
    let nose = world_from_body * Vec3::x();
    libm::atan2(nose.y, nose.x)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fault_28_the_throttle_that_px4_works_out_gives_the_wanted_thrust_on_a_curve() {
        let airframe = Airframe { thrust_curve: 0.5, ..Airframe::default() };
        let (wanted, present) = (Vec3::new(15.0, -5.0, 12.0), Vec3::new(3.0, 1.0, 0.0));
        let sent = FeedForward::default().convert(
            Setpoint::from_thrust(wanted, 1.0),
            &Kinematics::at_rest(Vec3::z()),
            (present, Vec3::zeros()),
            &airframe,
        );
        let asked = sent.thrust_in_world(present);
        let given = airframe.thrust_at(asked.norm() / G * airframe.hover_throttle());
        assert!((asked.normalize() * given - wanted).norm() < 1e-9);
        assert!(matches!(sent, Setpoint::Position { position, .. } if position == Vec3::z()));
    }

    #[test]
    fn the_attitude_that_px4_builds_from_the_yaw_needs_no_turn_about_the_thrust() {
        let (thrust, yaw) = (Vec3::new(15.0, 15.0, 8.0), 0.3);
        let (sine, cosine) = libm::sincos(bearing_of_nose(thrust, yaw));
        let nose = Vec3::new(-sine, cosine, 0.0).cross(&thrust).normalize();
        let Setpoint::Attitude { world_from_body, .. } = Setpoint::from_thrust(thrust, yaw) else {
            panic!()
        };
        assert!((world_from_body * Vec3::x() - nose).norm() < 1e-9);
    }
}
