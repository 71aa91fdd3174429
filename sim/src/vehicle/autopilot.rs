//! A cascade of position, velocity and attitude loops, with PX4's default gains and its saturation.
//!
//! Unlike PX4 it keeps to the tilt and thrust limits under attitude setpoints too, so that no pilot can
//! get more from a vehicle than its preset says. As in PX4, a part of a position setpoint that is NaN is
//! left out.

use super::{Demand, TICK};
use jink_core::{Airframe, GRAVITY, Odometry, Quat, Setpoint, Vec3};

const POSITION_GAIN: Vec3 = Vec3::new(0.95, 0.95, 1.0);
const VELOCITY_GAIN: Vec3 = Vec3::new(1.8, 1.8, 4.0);
const INTEGRAL_GAIN: Vec3 = Vec3::new(0.4, 0.4, 2.0);
const DAMPING_GAIN: Vec3 = Vec3::new(0.2, 0.2, 0.0);
/// The share of the thrust kept for moving sideways while climbing at full thrust.
const SIDEWAYS_RESERVE: f64 = 0.3;
const YAW_GAIN: f64 = 2.8;
const MAX_YAW_RATE: f64 = 200.0_f64.to_radians();

#[derive(Clone)]
pub(super) struct Autopilot {
    airframe: Airframe,
    max_tilt_tangent: f64,
    integral: Vec3,
    /// Whether a yaw is where the nose points seen from above, as it is over MAVLink.
    pub takes_bearings: bool,
}

impl Autopilot {
    /// `trim` is the acceleration that its integrators have learnt to ask for.
    pub fn new(airframe: Airframe, trim: Vec3) -> Self {
        Self {
            airframe,
            max_tilt_tangent: libm::tan(airframe.max_tilt.to_radians()),
            integral: trim,
            takes_bearings: false,
        }
    }

    /// The thrust and the body rates to ask of the motors.
    pub fn control(&mut self, demand: &Demand, state: &Odometry) -> (f64, Vec3) {
        let Airframe { min_thrust, max_thrust, max_body_rate, .. } = self.airframe;
        let setpoint = match *demand {
            Demand::Setpoint(setpoint) => setpoint,
            Demand::Rates(rates, thrust) => {
                return (
                    thrust.clamp(min_thrust, max_thrust),
                    rates.cap_magnitude(max_body_rate.to_radians()),
                );
            }
            Demand::Idle => return (0.0, Vec3::zeros()),
        };
        let (axis, thrust, yaw) = match setpoint {
            Setpoint::Position { position, velocity, acceleration, yaw } => {
                let thrust = self.position_loop(position, velocity, acceleration, state);
                (
                    thrust,
                    thrust.norm(),
                    if self.takes_bearings { heading_for(thrust, yaw) } else { yaw },
                )
            }
            Setpoint::Attitude { world_from_body, thrust } => {
                (world_from_body * Vec3::z(), thrust, heading(&world_from_body))
            }
            _ => (Vec3::z(), -GRAVITY.z, heading(&state.world_from_body)),
        };
        let thrust = thrust.clamp(min_thrust, max_thrust);
        (thrust, self.attitude_loop(self.within_tilt(axis).normalize(), yaw, state))
    }

    /// Returns the thrust in the world frame.
    fn position_loop(
        &mut self,
        position: Vec3,
        velocity: Vec3,
        feed_forward: Vec3,
        state: &Odometry,
    ) -> Vec3 {
        let Airframe { max_speed, max_climb, max_descent, min_thrust, max_thrust, .. } =
            self.airframe;
        let given = |vector: Vec3| vector.map(|part| if part.is_nan() { 0.0 } else { part });
        // An axis with only an acceleration has no feedback.
        let closed =
            position.zip_map(&velocity, |a, b| if a.is_nan() && b.is_nan() { 0.0 } else { 1.0 });
        let feed_forward = given(feed_forward);
        let wanted =
            given(velocity) + given(position - state.position).component_mul(&POSITION_GAIN);
        let wanted =
            wanted.xy().cap_magnitude(max_speed).push(wanted.z.clamp(-max_descent, max_climb));
        let error = (wanted - state.velocity).component_mul(&closed);
        let acceleration = feed_forward
            + error.component_mul(&VELOCITY_GAIN)
            + self.integral.component_mul(&closed)
            - state.acceleration.component_mul(&DAMPING_GAIN).component_mul(&closed);

        // The tilt is set as if there were no vertical acceleration, and height comes first.
        let lean = self.within_tilt(acceleration.xy().push(-GRAVITY.z));
        let lift = (acceleration.z - GRAVITY.z).max(min_thrust.max(1e-3));
        let sideways = lean.xy() * (lift / lean.z);
        let reserved = sideways.norm().min(SIDEWAYS_RESERVE * max_thrust);
        let given_lift = lift.min((max_thrust * max_thrust - reserved * reserved).sqrt());
        let spare = (max_thrust * max_thrust - given_lift * given_lift).max(0.0).sqrt();

        let is_level_saturated = lean.xy() != acceleration.xy() || sideways.norm() > spare;
        let is_lift_saturated = given_lift != acceleration.z - GRAVITY.z;
        for (axis, is_saturated) in
            [is_level_saturated, is_level_saturated, is_lift_saturated].into_iter().enumerate()
        {
            if !is_saturated {
                self.integral[axis] += error[axis] * INTEGRAL_GAIN[axis] * TICK;
            }
        }
        sideways.cap_magnitude(spare).push(given_lift)
    }

    fn within_tilt(&self, axis: Vec3) -> Vec3 {
        let up = axis.z.max(1e-6);
        axis.xy().cap_magnitude(up * self.max_tilt_tangent).push(up)
    }

    /// Tilts the shortest way to `axis`, and turns about the body's z axis to `yaw`.
    fn attitude_loop(&self, axis: Vec3, yaw: f64, state: &Odometry) -> Vec3 {
        let axis_in_body = state.world_from_body.inverse() * axis;
        let sine = axis_in_body.xy().norm();
        let gain = libm::atan2(sine, axis_in_body.z) / (sine + 1e-12) / self.airframe.attitude_lag;
        let tilt_rate = (Vec3::z().cross(&axis_in_body) * gain)
            .cap_magnitude(self.airframe.max_body_rate.to_radians());
        let yaw_error =
            libm::remainder(yaw - heading(&state.world_from_body), std::f64::consts::TAU);
        tilt_rate + Vec3::z() * (YAW_GAIN * yaw_error).clamp(-MAX_YAW_RATE, MAX_YAW_RATE)
    }
}

/// The heading at which the nose has this `bearing`, while the body's z axis is along `axis`.
fn heading_for(axis: Vec3, bearing: f64) -> f64 {
    let (sine, cosine) = libm::sincos(bearing);
    let untilt = Quat::rotation_between(&axis, &Vec3::z()).unwrap_or_default();
    let nose = untilt * Vec3::new(-sine, cosine, 0.0).cross(&axis);
    libm::atan2(nose.y, nose.x)
}

/// The turn about z that is left once the tilt has been taken out.
fn heading(world_from_body: &Quat) -> f64 {
    2.0 * libm::atan2(world_from_body.k, world_from_body.w)
}
