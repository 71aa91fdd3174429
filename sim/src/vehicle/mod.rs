//! A quadrotor as a rigid body, under an autopilot shaped like PX4's.
//!
//! The thrust follows its command with the motors' lag. The body rates follow theirs sooner, because
//! the rate loop overdrives the motors.

mod autopilot;
mod servo;

pub(crate) use servo::Servo;

use crate::errors::{EstimateError, SteadyErrors};
use crate::scenario::Scenario;
use autopilot::Autopilot;
use jink_core::{Airframe, GRAVITY, Odometry, Quat, Setpoint, Vec3};
use nalgebra::Quaternion;
use std::collections::VecDeque;

/// The step of all the physics, s.
pub(crate) const TICK: f64 = 0.001;
/// How high the vehicle's centre is when it stands, m.
pub const STANDING_HEIGHT: f64 = 0.1;

/// What the autopilot is to follow.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub enum Demand {
    /// A part of a position, velocity or acceleration that is NaN is left out.
    Setpoint(Setpoint),
    /// Body rates, and thrust over mass.
    Rates(Vec3, f64),
    /// The motors give nothing.
    Idle,
}

/// The vehicle that every simulated flight is flown with, unless PX4 flies it.
#[derive(Clone)]
pub struct Vehicle {
    airframe: Airframe,
    wind: Vec3,
    /// What the motors give for each unit that is asked of them.
    strength: f64,
    autopilot: Autopilot,
    /// Whether setpoints mean what they do to PX4, thrust curve and all. A pilot in the same process is taken
    /// to have allowed for the difference.
    is_over_mavlink: bool,
    /// Where it truly is.
    pub state: Odometry,
    /// How far off its autopilot's belief of that is.
    pub(crate) estimate_error: EstimateError,
    /// Over mass, m/s².
    pub thrust: f64,
    /// How much of its error the thrust, and the body rates, make up in a tick.
    motor_share: f64,
    rate_share: f64,
    demand: Demand,
    /// Those on their way, each with the time at which it arrives.
    in_transit: VecDeque<(f64, Demand)>,
}

impl Vehicle {
    /// A vehicle that has been hovering at `position`, in this wind, for some time.
    pub fn hovering(airframe: Airframe, position: Vec3, yaw: f64, wind: Vec3) -> Self {
        let trim = -wind * airframe.drag;
        let mut state = Odometry::at_rest(0.0, position);
        if let Setpoint::Attitude { world_from_body, .. } =
            Setpoint::from_thrust(trim - GRAVITY, yaw)
        {
            state.world_from_body = world_from_body;
        }
        Self {
            airframe,
            wind,
            strength: 1.0,
            is_over_mavlink: false,
            autopilot: Autopilot::new(airframe, trim),
            state,
            estimate_error: EstimateError::default(),
            thrust: (trim - GRAVITY).norm().min(airframe.max_thrust),
            motor_share: 1.0 - libm::exp(-TICK / airframe.motor_lag),
            rate_share: 1.0 - libm::exp(-TICK / airframe.rate_lag),
            demand: Demand::Setpoint(Setpoint::hold(position, yaw)),
            in_transit: VecDeque::new(),
        }
    }

    /// The scenario's vehicle as it truly is, hovering at `position`.
    pub(crate) fn of(scenario: &Scenario, position: Vec3) -> Self {
        let SteadyErrors { airframe, thrust, .. } = SteadyErrors::of(scenario);
        Self::hovering(airframe, position, scenario.heading.to_radians(), scenario.wind)
            .with_thrust_error(thrust)
    }

    /// The scenario's vehicle on the ground, with its motors off, for a program to fly over MAVLink.
    pub fn standing(scenario: &Scenario) -> Self {
        let position = scenario.ground_state().position;
        let mut vehicle = Self::of(scenario, position);
        (vehicle.is_over_mavlink, vehicle.demand, vehicle.thrust) = (true, Demand::Idle, 0.0);
        vehicle.stand_at(position);
        vehicle
    }

    /// A vehicle in mid-flight at `state`, as a log has it, whose motors have settled on `setpoint`.
    pub fn resuming(airframe: Airframe, state: Odometry, wind: Vec3, setpoint: Setpoint) -> Self {
        let mut vehicle = Self::hovering(airframe, state.position, 0.0, wind);
        (vehicle.is_over_mavlink, vehicle.state) = (true, state);
        vehicle.restart_autopilot(-wind * airframe.drag);
        vehicle.demand = Demand::Setpoint(setpoint);
        vehicle.thrust = vehicle.control().0;
        vehicle
    }

    /// This vehicle, with motors that are stronger by this share. Its position loop has learnt that too.
    pub fn with_thrust_error(self, error: f64) -> Self {
        let (strength, wind) = (1.0 + error, -self.wind * self.airframe.drag);
        let trim = wind - Vec3::z() * ((wind - GRAVITY).z * error / strength);
        let autopilot =
            if error == 0.0 { self.autopilot } else { Autopilot::new(self.airframe, trim) };
        Self { strength, autopilot, ..self }
    }

    /// Sends a setpoint `delay` seconds from now. It then takes the command latency to arrive.
    pub fn send(&mut self, setpoint: Setpoint, delay: f64) {
        self.demand(Demand::Setpoint(setpoint), delay);
    }

    /// The same for any demand.
    pub fn demand(&mut self, demand: Demand, delay: f64) {
        self.in_transit
            .push_back((self.state.time + delay + self.airframe.command_latency, demand));
    }

    /// Puts it down level and still at `position`, facing as it did.
    pub fn stand_at(&mut self, position: Vec3) {
        let turn = self.state.world_from_body;
        self.state = Odometry::at_rest(self.state.time, position);
        self.state.world_from_body = Quat::try_new(Quaternion::new(turn.w, 0.0, 0.0, turn.k), 1e-9)
            .unwrap_or(Quat::identity());
        self.reset_integrators();
    }

    /// Has the position loop forget what it has learnt.
    pub fn reset_integrators(&mut self) {
        self.restart_autopilot(Vec3::zeros());
    }

    fn restart_autopilot(&mut self, trim: Vec3) {
        let mut believed = self.airframe;
        if self.is_over_mavlink {
            // PX4 draws a straight line from no throttle through that of a hover.
            believed.max_thrust = -GRAVITY.z / self.airframe.hover_throttle();
        }
        self.autopilot = Autopilot::new(believed, trim);
        self.autopilot.takes_bearings = self.is_over_mavlink;
    }

    /// The thrust and the body rates that the vehicle tends to.
    fn control(&mut self) -> (f64, Vec3) {
        let estimate = self.estimate_error.added_to(self.state);
        let (mut thrust, body_rates) = self.autopilot.control(&self.demand, &estimate);
        if self.is_over_mavlink {
            thrust = self.airframe.thrust_at(thrust / -GRAVITY.z * self.airframe.hover_throttle());
        }
        (thrust, body_rates)
    }

    /// The throttle that gives its present thrust, from 0 to 1.
    pub fn throttle(&self) -> f64 {
        self.airframe.throttle_for(self.thrust / self.strength)
    }

    /// Advances one tick, to `time`.
    pub fn tick(&mut self, time: f64) {
        while let Some((_, demand)) =
            self.in_transit.pop_front_if(|next| next.0 < self.state.time + TICK / 2.0)
        {
            self.demand = demand;
        }
        let (mut thrust, body_rates) = self.control();
        let state = &mut self.state;

        let rates_before = state.body_rates;
        let mut gained = (body_rates - state.body_rates) * self.rate_share;
        if self.airframe.torque_cost > 0.0 {
            // As in PX4's control allocation, the torque comes first and the thrust gets what is left.
            let tilting =
                gained.xy().cap_magnitude(self.airframe.max_angular_acceleration() * TICK);
            gained = tilting.push(gained.z);
            thrust = thrust
                .min(self.airframe.max_thrust - self.airframe.torque_cost * tilting.norm() / TICK);
        }
        state.body_rates += gained;
        self.thrust += (thrust * self.strength - self.thrust) * self.motor_share;
        let half_turn = (rates_before + state.body_rates) * (TICK / 4.0);
        let turned = *state.world_from_body * Quaternion::from_parts(1.0, half_turn);
        state.world_from_body = Quat::new_normalize(turned);

        let drag = (self.wind - state.velocity) * self.airframe.drag;
        let acceleration = state.world_from_body * Vec3::z() * self.thrust + GRAVITY + drag;
        let change = (state.acceleration + acceleration) * (TICK / 2.0);
        state.position += (state.velocity + change / 2.0) * TICK;
        state.velocity += change;
        (state.acceleration, state.time) = (acceleration, time);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_moves_sideways_as_soon_as_the_pilots_model_says_when_torque_costs_thrust() {
        let airframe = Airframe::preset("px4-sih").unwrap();
        let dash =
            Setpoint::from_thrust(Vec3::new(1.0, 0.0, 1.0).normalize() * airframe.max_thrust, 0.0);
        let there =
            fly(airframe, Vec3::zeros(), dash).find(|state| state.position.x >= 0.4).unwrap();
        assert!((there.time - airframe.time_to_move_sideways(0.4)).abs() < 0.015, "{}", there.time);
    }

    fn fly(airframe: Airframe, wind: Vec3, setpoint: Setpoint) -> impl Iterator<Item = Odometry> {
        let mut vehicle = Vehicle::hovering(airframe, Vec3::zeros(), 0.0, wind);
        vehicle.send(setpoint, 0.0);
        (1..).map(move |tick| {
            vehicle.tick(f64::from(tick) * TICK);
            vehicle.state
        })
    }

    #[test]
    fn the_least_time_to_move_40_cm_is_the_designed_one() {
        for (preset, designed) in [("q250", 0.22), ("px4-default", 0.31)] {
            let airframe = Airframe::preset(preset).unwrap();
            let time_at = |tilt: i32| {
                let (sine, cosine) = libm::sincos(f64::from(tilt).to_radians());
                let full = Setpoint::from_thrust(Vec3::new(sine, 0.0, cosine) * 100.0, 0.0);
                fly(airframe, Vec3::zeros(), full)
                    .find(|state| state.position.norm() >= 0.4)
                    .unwrap()
                    .time
            };
            let least = (0..90).step_by(5).map(time_at).fold(f64::INFINITY, f64::min);
            assert!((least / designed - 1.0).abs() < 0.06, "{preset}: {least}");
            let reckoned = airframe.time_to_move(0.4);
            assert!((reckoned - least).abs() < 0.012, "{preset}: {reckoned} {least}");
        }
    }

    #[test]
    fn a_step_in_thrust_climbs_as_the_closed_form_says() {
        let mut airframe = Airframe::default();
        airframe.drag = 0.0;
        let climb = Setpoint::from_thrust(Vec3::z() * 19.81, 0.0);
        let height = fly(airframe, Vec3::zeros(), climb).nth(514).unwrap().position.z;

        let (t, lag) = (0.515 - airframe.command_latency, airframe.motor_lag);
        let expected = 10.0 * (t * t / 2.0 - lag * t + lag * lag * (1.0 - libm::exp(-t / lag)));
        assert!((height - expected).abs() < 1e-4, "{height} {expected}");
    }

    #[test]
    fn a_held_tilt_settles_where_drag_balances_it() {
        let lean = Setpoint::from_thrust(Vec3::new(1.0, 0.0, 9.81), 0.0);
        let end = fly(Airframe::default(), Vec3::y() * 2.0, lean).nth(60_000).unwrap();
        assert!((end.velocity - Vec3::new(1.0 / 0.2, 2.0, 0.0)).norm() < 1e-3);
    }

    #[test]
    fn it_starts_trimmed_in_a_wind() {
        let hold = Setpoint::hold(Vec3::zeros(), 0.0);
        let flight = fly(Airframe::default(), Vec3::new(6.0, -3.0, 0.0), hold);
        assert!(flight.take(3000).all(|state| state.position.norm() < 1e-3));
    }

    #[test]
    fn a_far_position_is_reached_within_the_tilt_and_rate_limits() {
        let airframe = Airframe::preset("px4-default").unwrap();
        let target = Vec3::new(30.0, -20.0, 5.0);
        let flight: Vec<_> =
            fly(airframe, Vec3::zeros(), Setpoint::hold(target, 2.0)).take(30_000).collect();
        for state in &flight {
            assert!(libm::acos((state.world_from_body * Vec3::z()).z.min(1.0)).to_degrees() < 47.0);
            assert!(state.body_rates.xy().norm().to_degrees() <= 220.001);
        }
        let end = flight[flight.len() - 1];
        let nose = end.world_from_body * Vec3::x();
        assert!(
            (end.position - target).norm() < 0.01
                && (libm::atan2(nose.y, nose.x) - 2.0).abs() < 1e-3
        );
    }
}
