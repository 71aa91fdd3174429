//! The pilot's own quick model of how the vehicle answers a thrust command: the thrust turns through
//! the attitude loop, at a limited rate, and grows through the motors' lag. The wind pushes it.

use crate::geometry::{G, GRAVITY, Kinematics, Vec3, horizontal, lag_share};
use crate::types::{Airframe, Odometry, Setpoint};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Response {
    pub position: Vec3,
    pub velocity: Vec3,
    /// The body's z axis, and its rate of change.
    pub axis: Vec3,
    pub axis_rate: Vec3,
    pub thrust: f64,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct ResponseModel {
    airframe: Airframe,
    pub radius: f64,
    step: f64,
    motor_share: f64,
    rate_share: f64,
    /// The acceleration that the wind gives it, m/s².
    pub push: Vec3,
}

impl ResponseModel {
    pub const STEP: f64 = 0.02;

    pub fn new(airframe: &Airframe) -> Self {
        Self::with_step(airframe, Self::STEP)
    }

    fn with_step(airframe: &Airframe, step: f64) -> Self {
        let motor_share = lag_share(step, airframe.motor_lag);
        Self {
            airframe: *airframe,
            radius: airframe.radius,
            step,
            motor_share,
            rate_share: lag_share(step, airframe.rate_lag),
            push: Vec3::zeros(),
        }
    }

    /// Learns the wind from `odometry`, `elapsed` seconds after the last. Thrust is along the body's
    /// axis, so any acceleration across that is the wind's.
    pub fn estimate_wind(&mut self, odometry: &Odometry, elapsed: f64) {
        /// How long that takes (s), and the least that is not rounding (m/s²).
        const LAG: f64 = 1.0;
        const LEAST: f64 = 1e-6;
        let axis = odometry.world_from_body * Vec3::z();
        let thrust = self.thrust_for(odometry.acceleration, odometry.velocity);
        let across = horizontal(thrust - axis * thrust.dot(&axis));
        if across.norm() > LEAST {
            self.push = (self.push + across * lag_share(elapsed, LAG)).cap_magnitude(G);
        }
    }

    /// The wind that would push it so, m/s. A vehicle with next to no drag cannot tell.
    pub fn wind(&self) -> Vec3 {
        if self.airframe.drag < 0.05 { Vec3::zeros() } else { self.push / self.airframe.drag }
    }

    /// The thrust that gives `acceleration` at `velocity`.
    #[inline]
    pub fn thrust_for(&self, acceleration: Vec3, velocity: Vec3) -> Vec3 {
        acceleration - GRAVITY + velocity * self.airframe.drag - self.push
    }

    /// The thrust that `setpoint` asks for, while the vehicle has this `acceleration`.
    pub fn thrust_of(&self, setpoint: &Setpoint, acceleration: Vec3) -> Vec3 {
        // The position loop's integrator has learnt the wind too.
        let trim =
            if matches!(setpoint, Setpoint::Position { .. }) { self.push } else { Vec3::zeros() };
        setpoint.thrust_in_world(acceleration) - trim
    }

    /// The state `elapsed` seconds after `odometry`, with `sent` still in force.
    pub fn extrapolate(
        &self,
        odometry: &Odometry,
        sent: Option<&Setpoint>,
        elapsed: f64,
    ) -> Response {
        let axis = odometry.world_from_body * Vec3::z();
        let thrust = self.thrust_for(odometry.acceleration, odometry.velocity);
        let mut state = Response {
            position: odometry.position,
            velocity: odometry.velocity,
            axis,
            axis_rate: (odometry.world_from_body * odometry.body_rates).cross(&axis),
            thrust: thrust.dot(&axis),
        };
        let steps = libm::ceil(elapsed / Self::STEP).clamp(1.0, 50.0);
        let model = Self {
            push: self.push,
            ..Self::with_step(&self.airframe, (elapsed / steps).min(Self::STEP))
        };
        let wanted = sent.map_or(thrust, |sent| self.thrust_of(sent, odometry.acceleration));
        (0..steps as u32).for_each(|_| model.advance(&mut state, wanted));
        state
    }

    /// Takes one step under `wanted`, a thrust over mass in the world frame.
    #[inline]
    pub fn advance(&self, state: &mut Response, wanted: Vec3) {
        let size = wanted.norm() + 1e-9;
        let turn = (wanted / size - state.axis) / self.airframe.attitude_lag;
        let mut turn = turn.cap_magnitude(self.airframe.max_body_rate.to_radians());
        let mut most = self.airframe.max_thrust;
        if self.airframe.torque_cost > 0.0 && self.rate_share > 0.0 {
            // As in PX4's control allocation, the torque comes first and the thrust gets what is left.
            let gain = self.rate_share / self.step;
            let error = (turn - state.axis_rate)
                .cap_magnitude(self.airframe.max_angular_acceleration() / gain);
            turn = state.axis_rate + error;
            most -= self.airframe.torque_cost * gain * error.norm();
        }
        let before = self.acceleration(state);

        let gained = (turn - state.axis_rate) * self.rate_share;
        state.axis_rate += gained;
        state.axis = (state.axis + turn * self.step - gained * self.airframe.rate_lag).normalize();
        state.thrust += (size.min(most) - state.thrust) * self.motor_share;
        let change = (before + self.acceleration(state)) * (self.step / 2.0);
        state.position += (state.velocity + change / 2.0) * self.step;
        state.velocity += change;
    }

    #[inline]
    fn acceleration(&self, state: &Response) -> Vec3 {
        state.axis * state.thrust + GRAVITY - state.velocity * self.airframe.drag + self.push
    }

    pub fn kinematics(&self, state: &Response) -> Kinematics {
        Kinematics {
            position: state.position,
            velocity: state.velocity,
            acceleration: self.acceleration(state),
        }
    }
}
