//! A rigid body with four rotors in an X, on springy legs.

use crate::autopilot::TICK;
use crate::options::RigidBody;
use jink_core::{Airframe, GRAVITY, Odometry, Quat, Vec3};
use jink_sim::{STANDING_HEIGHT, Scenario};
use std::f64::consts::FRAC_1_SQRT_2;

/// In PX4's order: whether each is ahead, whether it is to the left, and whether it turns anticlockwise.
pub const ROTORS: [[f64; 3]; 4] =
    [[1.0, -1.0, 1.0], [-1.0, 1.0, 1.0], [1.0, 1.0, -1.0], [-1.0, -1.0, -1.0]];
/// A rotor's drag torque over its thrust, in arm lengths.
pub const TORQUE_RATIO: f64 = 0.12;
/// The inertia about the yaw axis, over that about the others.
pub const YAW_INERTIA: f64 = 1.8;
/// The curve of a typical rotor. A vehicle whose thrust is linear has this, and PX4 undoes it.
pub const DEFAULT_CURVE: f64 = 0.4;
/// Of the legs, over the mass: 1/s² and 1/s.
const STIFFNESS: f64 = 2500.0;
const DAMPING: f64 = 90.0;

pub struct Quadrotor {
    /// Each rotor's throttle, from 0 to 1, as it is asked for and as it has got to.
    pub commands: [f64; 4],
    throttles: [f64; 4],
    /// With the curve of the rotors themselves.
    airframe: Airframe,
    body: RigidBody,
    wind: Vec3,
    strength: f64,
    state: Odometry,
}

impl Quadrotor {
    pub fn new(scenario: &Scenario, body: RigidBody) -> Self {
        let (mut airframe, (wind, thrust_error)) =
            (scenario.pilot.airframe, scenario.disturbances());
        if airframe.thrust_curve == 0.0 {
            airframe.thrust_curve = DEFAULT_CURVE;
        }
        let mut state = scenario.ground_state();
        state.position.z += GRAVITY.z / STIFFNESS;
        Self {
            commands: [0.0; 4],
            throttles: [0.0; 4],
            airframe,
            body,
            wind,
            strength: 1.0 + thrust_error,
            state,
        }
    }

    /// The mean of the four.
    pub fn throttle(&self) -> f64 {
        self.throttles.iter().sum::<f64>() / 4.0
    }

    pub fn tick(&mut self) -> Odometry {
        let (RigidBody { mass, inertia, arm_length }, state) = (self.body, &mut self.state);
        let share = 1.0 - libm::exp(-TICK / self.airframe.motor_lag);
        let (mut thrust, mut torque) = (0.0, Vec3::zeros());
        for ((throttle, command), [ahead, left, spin]) in
            self.throttles.iter_mut().zip(self.commands).zip(ROTORS)
        {
            // PX4 stops a motor with NaN.
            *throttle += (if command > 0.0 { command.min(1.0) } else { 0.0 } - *throttle) * share;
            let force = self.airframe.thrust_at(*throttle) * self.strength * mass / 4.0;
            thrust += force / mass;
            torque += Vec3::new(left * FRAC_1_SQRT_2, -ahead * FRAC_1_SQRT_2, -spin * TORQUE_RATIO)
                * (force * arm_length);
        }
        let inertia = Vec3::new(1.0, 1.0, YAW_INERTIA) * inertia;
        let (rates, up) = (state.body_rates, state.world_from_body * Vec3::z());
        let mut turning =
            (torque - rates.cross(&rates.component_mul(&inertia))).component_div(&inertia);
        let mut acceleration =
            up * thrust + GRAVITY + (self.wind - state.velocity) * self.airframe.drag;

        let sunk = STANDING_HEIGHT - state.position.z;
        let support = STIFFNESS * sunk - DAMPING * state.velocity.z;
        if sunk > 0.0 && support > 0.0 {
            // Friction stops the sliding, and the legs set it level, as far as the weight on them can.
            let friction =
                (-acceleration.xy() - state.velocity.xy() * DAMPING).cap_magnitude(support);
            acceleration += friction.push(support);
            let levelling = state.world_from_body.inverse() * up.cross(&Vec3::z()) * STIFFNESS;
            turning += (levelling - rates * DAMPING - turning)
                .cap_magnitude(support * mass * arm_length / inertia.x);
        }

        state.body_rates += turning * TICK;
        state.world_from_body *= Quat::from_scaled_axis((rates + state.body_rates) * (TICK / 2.0));
        state.world_from_body.renormalize();
        state.position += (state.velocity + acceleration * (TICK / 2.0)) * TICK;
        state.velocity += acceleration * TICK;
        (state.acceleration, state.time) = (acceleration, state.time + TICK);
        *state
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use jink_sim::NoFiles;

    fn quadrotor(text: &str) -> Quadrotor {
        Quadrotor::new(
            &Scenario::parse(&format!("format = 1\n{text}"), &NoFiles).unwrap(),
            RigidBody::default(),
        )
    }

    #[test]
    fn it_stands_still_in_a_wind_and_lifts_off_as_its_thrust_curve_says() {
        let mut quadrotor =
            quadrotor("wind = [5, 0, 0]\nvehicle = { thrust_curve = 0.5, max_thrust = 40 }");
        let before = quadrotor.state.position;
        assert!((0..2000).all(|_| (quadrotor.tick().position - before).norm() < 1e-6));
        quadrotor.commands = [0.5; 4];
        let state = (0..500).map(|_| quadrotor.tick()).last().unwrap();
        let thrust = state.acceleration.z - GRAVITY.z + state.velocity.z * quadrotor.airframe.drag;
        assert!((thrust - 40.0 * (0.25 + 0.125)).abs() < 0.01, "{thrust}");
    }

    #[test]
    fn each_pair_of_rotors_turns_it_as_px4_expects() {
        // The left pair rolls it to the right, the front pair lifts the nose, and the anticlockwise pair yaws it clockwise.
        let RigidBody { mass, inertia, arm_length } = RigidBody::default();
        let lever = 2.0 * 30.7 * mass / 4.0 * arm_length / inertia;
        for (pair, expected) in [
            ([0.0, 1.0, 1.0, 0.0], Vec3::x() * FRAC_1_SQRT_2),
            ([1.0, 0.0, 1.0, 0.0], -Vec3::y() * FRAC_1_SQRT_2),
            ([1.0, 1.0, 0.0, 0.0], -Vec3::z() * TORQUE_RATIO / YAW_INERTIA),
        ] {
            let mut quadrotor = quadrotor("");
            (quadrotor.state.position.z, quadrotor.commands, quadrotor.throttles) =
                (5.0, pair, pair);
            assert!((quadrotor.tick().body_rates / TICK - expected * lever).norm() < 1e-6);
        }
    }
}
