//! Whether the vehicle can be at a point at a given time, and what it must do now to be there.
//!
//! The paper asks only whether the distance over a fixed speed is short enough. In the second that a
//! throw lasts, a quadrotor is limited by its acceleration and by how long that takes to build up.
//!
//! Tan, Dasgupta, Agrawal and Srigrarom, "Trajectory Prediction & Path Planning for an Object Intercepting UAV
//! with a Mounted Depth Camera", 2021 (<https://doi.org/10.23919/ICCAS52745.2021.9649912>), section III-A.3.

use crate::geometry::{Kinematics, Vec3, lag_share, sqrt};
use crate::types::{Airframe, Envelope, Quantities};

#[derive(Clone, Copy)]
pub(super) struct Reachability {
    pub envelope: Envelope,
    max_speed: f64,
    /// Of the acceleration along each axis, s.
    lags: Vec3,
}

impl Reachability {
    pub fn new(airframe: &Airframe, envelope: Envelope, max_speed: f64) -> Self {
        let sideways = airframe.attitude_lag + airframe.rate_lag;
        Self { envelope, max_speed, lags: Vec3::new(sideways, sideways, airframe.motor_lag) }
    }

    /// What holding a command for `after` seconds would do.
    pub fn effect(&self, state: &Kinematics, after: f64) -> StepResponse {
        // The distance that each m/s² of the present acceleration adds as it fades.
        let fading = self.lags.map(|lag| lag * (after - lag * lag_share(after, lag)));
        StepResponse {
            drift: state.position
                + state.velocity * after
                + state.acceleration.component_mul(&fading),
            gain: fading.map(|fading| (after * after / 2.0 - fading).max(1e-6)),
            velocity: state.velocity,
            after,
            max_speed: self.max_speed,
        }
    }
}

/// The vehicle's place after a time, as a function of the acceleration that it is asked for.
#[derive(Clone, Copy)]
pub(super) struct StepResponse {
    /// With none.
    drift: Vec3,
    /// Metres for each m/s².
    gain: Vec3,
    velocity: Vec3,
    after: f64,
    max_speed: f64,
}

impl StepResponse {
    /// The acceleration to ask for now, to get to within `slack` of `point`. If holding one all the way
    /// would break the speed limit, it is a harder one that is then to be taken off.
    pub fn command(&self, point: Vec3, slack: f64) -> Vec3 {
        let miss = point - self.drift;
        let held = (miss - miss.cap_magnitude(slack)).component_div(&self.gain);
        let (gained, spare) = (held.norm() * self.after, self.spare_speed(held));
        if gained <= spare {
            return held;
        }
        let pushing = 2.0 - gained / spare;
        held * (spare / gained / pushing.max(1e-3))
    }

    /// How far from `point` the vehicle would be left, doing all that `envelope` allows, m.
    pub fn shortfall(&self, point: Vec3, envelope: &Envelope) -> f64 {
        let held = (point - self.drift).component_div(&self.gain);
        let most = envelope.clamp(held.cap_magnitude(envelope.acceleration));
        let pushing = (self.spare_speed(held) / (most.norm() * self.after + 1e-9)).min(1.0);
        (held - most * (pushing * (2.0 - pushing))).component_mul(&self.gain).norm()
    }

    /// The level acceleration that, held, would take the vehicle to `point`.
    pub fn quantities(&self, point: Vec3, out: &mut Quantities) {
        let distance = (point - self.drift).xy().norm();
        out.numbers([
            ("intercept.time", self.after),
            ("intercept.distance", distance),
            ("intercept.lag", self.after * self.after / 2.0 - self.gain.x),
            ("intercept.acceleration", distance / self.gain.x),
        ]);
    }

    /// How much velocity can be added along `way` within the speed limit.
    fn spare_speed(&self, way: Vec3) -> f64 {
        let along = self.velocity.dot(&way) / (way.norm() + 1e-12);
        let across = self.velocity.norm_squared() - along * along;
        (sqrt((self.max_speed * self.max_speed - across).max(0.0)) - along).max(0.05)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::GRAVITY;
    use crate::prediction::ResponseModel;
    use crate::testing::TestRandom;
    use crate::types::Odometry;

    #[test]
    fn a_point_that_is_called_reachable_is_reached_through_the_lags_of_either_vehicle() {
        let mut random = TestRandom::new(15);
        for preset in Airframe::PRESETS {
            let airframe = Airframe::preset(preset).unwrap();
            let (envelope, model) = (Envelope::new(&airframe, 29.0), ResponseModel::new(&airframe));
            let (reachability, mut reached) = (Reachability::new(&airframe, envelope, 6.0), 0);
            for _ in 0..300 {
                let (point, steps) = (random.vector(2.5), random.between(15.0, 60.0) as u32);
                let left = |step: u32| f64::from(steps - step) * ResponseModel::STEP;
                let mut state =
                    model.extrapolate(&Odometry::at_rest(0.0, Vec3::zeros()), None, 0.0);
                if reachability
                    .effect(&model.kinematics(&state), left(0))
                    .shortfall(point, &envelope.scaled(0.7))
                    > 1e-3
                {
                    continue;
                }
                for step in 0..steps {
                    let command = reachability
                        .effect(&model.kinematics(&state), left(step))
                        .command(point, 0.02);
                    let thrust = envelope.clamp(command.cap_magnitude(29.0)) - GRAVITY
                        + state.velocity * airframe.drag;
                    model.advance(&mut state, thrust);
                }
                assert!(
                    (state.position - point).norm() < 0.15,
                    "{preset}: {point} in {steps} steps"
                );
                reached += 1;
            }
            assert!((20..250).contains(&reached), "{preset}: {reached}");
        }
    }
}
