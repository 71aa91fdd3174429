//! How soon a vehicle can get out of the way, by the same model that predicts its response in flight.

use super::vehicle_response::ResponseModel;
use crate::geometry::Vec3;
use crate::types::{Airframe, Odometry};

impl Airframe {
    /// The least time in which it moves `distance` metres from a hover, command latency included, s.
    /// It is infinite if that takes over 10 s.
    pub fn time_to_move(&self, distance: f64) -> f64 {
        self.time_until(distance, Vec3::norm)
    }

    /// The same for `distance` metres over the ground. It is longer, because the vehicle must tilt first,
    /// and it is the one that counts with a camera, which cannot tell a ball's height well enough to
    /// dodge upwards.
    pub fn time_to_move_sideways(&self, distance: f64) -> f64 {
        self.time_until(distance, |position| position.xy().norm())
    }

    fn time_until(&self, distance: f64, measure: fn(&Vec3) -> f64) -> f64 {
        let (model, hover) = (ResponseModel::new(self), Odometry::at_rest(0.0, Vec3::zeros()));
        let time_at = |tilt: f64| {
            let (sine, cosine) = libm::sincos(tilt.to_radians());
            let (mut state, mut before) = (model.extrapolate(&hover, None, 0.0), 0.0);
            for step in 0..500 {
                model.advance(&mut state, Vec3::new(sine, 0.0, cosine) * self.max_thrust);
                let after = measure(&state.position);
                if after >= distance {
                    return (f64::from(step) + (distance - before) / (after - before))
                        * ResponseModel::STEP;
                }
                before = after;
            }
            f64::INFINITY
        };
        let times = (0..=16).map(|step| time_at(self.max_tilt * f64::from(step) / 16.0));
        self.command_latency + times.fold(f64::INFINITY, f64::min)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::G;

    #[test]
    fn fault_26_moving_sideways_takes_longer_than_moving_in_any_direction() {
        let airframe = Airframe::preset("px4-default").unwrap();
        assert!((airframe.time_to_move(0.4) - 0.32).abs() < 0.01);
        assert!((airframe.time_to_move_sideways(0.4) - 0.37).abs() < 0.01);
    }

    #[test]
    fn the_sih_presets_move_sideways_in_the_times_that_were_measured_on_px4() {
        for (preset, measured) in [("px4-sih", 0.455), ("px4-sih-1.17", 0.48)] {
            let time = Airframe::preset(preset).unwrap().time_to_move_sideways(0.4);
            assert!((time / measured - 1.0).abs() < 0.02, "{preset}: {time}");
        }
    }

    #[test]
    fn torque_that_costs_thrust_slows_a_move_sideways() {
        let (free, costly) =
            (Airframe::default(), Airframe { torque_cost: 0.1, ..Airframe::default() });
        assert!(costly.time_to_move_sideways(0.4) > free.time_to_move_sideways(0.4) + 0.01);
        assert_eq!(free.max_angular_acceleration(), f64::INFINITY);
    }

    #[test]
    fn the_throttle_for_a_thrust_gives_that_thrust() {
        for thrust_curve in [-0.5, 0.0, 0.4, 1.0] {
            let airframe = Airframe { thrust_curve, ..Airframe::default() };
            for thrust in [0.5, G, 20.0, airframe.max_thrust] {
                assert!((airframe.thrust_at(airframe.throttle_for(thrust)) - thrust).abs() < 1e-9);
            }
        }
    }
}
