//! What a vehicle can do. Plans keep to its thrust, tilt and lags, setpoints keep to its speeds too, and
//! the simulator enforces them all.

use crate::geometry::{G, sqrt};

crate::settings! {
    /// A quadrotor and its autopilot, as limits and lags. The default is the `q250` preset.
    pub struct Airframe {
        /// Radius of the sphere that holds the vehicle.
        radius: f64 = 0.2, "m", 0.02..=2.0;
        /// Greatest thrust over mass.
        max_thrust: f64 = 30.7, "m/s²", 11.0..=100.0;
        /// Least thrust over mass.
        min_thrust: f64 = 3.7, "m/s²", 0.0..=8.0;
        /// The share of the thrust that grows with the square of the throttle, and that PX4's `THR_MDL_FAC` has not undone.
        thrust_curve: f64 = 0.0, "", -0.5..=1.0;
        /// Greatest angle from level.
        max_tilt: f64 = 70.0, "°", 5.0..=85.0;
        /// Time constant of the attitude loop.
        attitude_lag: f64 = 0.06, "s", 0.02..=1.0;
        /// Greatest roll and pitch rate.
        max_body_rate: f64 = 600.0, "°/s", 30.0..=3000.0;
        /// Time constant of the rate loop.
        rate_lag: f64 = 0.01, "s", 0.002..=0.1;
        /// Thrust over mass that is given up for each rad/s² of roll or pitch: the inertia, over the mass and the rotors' lever arm. With 0, turning is free.
        torque_cost: f64 = 0.0, "m", 0.0..=1.0;
        /// Time constant of the thrust.
        motor_lag: f64 = 0.03, "s", 0.002..=0.3;
        /// Time for a setpoint to reach the autopilot.
        command_latency: f64 = 0.015, "s", 0.0..=0.5;
        /// Deceleration by drag for each m/s of airspeed.
        drag: f64 = 0.2, "1/s", 0.0..=2.0;
        /// The autopilot's limit on horizontal velocity setpoints.
        max_speed: f64 = 12.0, "m/s", 0.5..=50.0;
        /// The autopilot's limit on upward velocity setpoints.
        max_climb: f64 = 6.0, "m/s", 0.2..=50.0;
        /// The autopilot's limit on downward velocity setpoints.
        max_descent: f64 = 6.0, "m/s", 0.2..=50.0;
    }
}

impl Airframe {
    /// The greatest acceleration in roll or pitch, with two rotors at full thrust and two at none, rad/s².
    /// It is infinite with no `torque_cost`.
    pub fn max_angular_acceleration(&self) -> f64 {
        self.max_thrust / (2.0 * self.torque_cost)
    }

    /// The thrust over mass at a `throttle` from 0 to 1, m/s².
    pub fn thrust_at(&self, throttle: f64) -> f64 {
        self.max_thrust * throttle * (1.0 - self.thrust_curve + self.thrust_curve * throttle)
    }

    /// The throttle that gives `thrust`: the inverse of [`thrust_at`](Self::thrust_at).
    pub fn throttle_for(&self, thrust: f64) -> f64 {
        let (share, linear) =
            ((thrust / self.max_thrust).clamp(1e-12, 1.0), 1.0 - self.thrust_curve);
        2.0 * share / (linear + sqrt(linear * linear + 4.0 * self.thrust_curve * share))
    }

    /// The throttle of a hover, which is PX4's `MPC_THR_HOVER`.
    pub fn hover_throttle(&self) -> f64 {
        self.throttle_for(G)
    }

    /// How long the thrust takes to turn and to grow, s.
    pub(crate) fn lag(&self) -> f64 {
        self.attitude_lag + self.motor_lag
    }

    /// The presets' names in files.
    pub const PRESETS: &'static [&'static str] =
        &["q250", "px4-default", "px4-sih", "px4-sih-1.17"];

    /// The preset called `name`: `q250`, with the thrust of Lu, Chen and Lu's vehicle;
    /// `px4-default`, with PX4's default limits; or `px4-sih`, fitted to the quadrotor of PX4's own
    /// simulator. PX4 v1.17 has a softer attitude loop, and so a preset of its own.
    pub fn preset(name: &str) -> Option<Self> {
        match name {
            "q250" => Some(Self::default()),
            "px4-default" => Some(Self {
                max_thrust: 19.6,
                min_thrust: 2.35,
                max_tilt: 45.0,
                attitude_lag: 0.15,
                max_body_rate: 220.0,
                max_climb: 3.0,
                max_descent: 1.5,
                ..Self::default()
            }),
            "px4-sih" => Some(Self {
                max_thrust: 19.2,
                thrust_curve: -0.07,
                attitude_lag: 0.12,
                max_body_rate: 270.0,
                rate_lag: 0.064,
                torque_cost: 0.18,
                motor_lag: 0.023,
                command_latency: 0.045,
                drag: 0.95,
                ..Self::preset("px4-default")?
            }),
            "px4-sih-1.17" => Some(Self {
                attitude_lag: 0.233,
                max_body_rate: 287.0,
                rate_lag: 0.077,
                torque_cost: 0.24,
                motor_lag: 0.035,
                command_latency: 0.028,
                drag: 0.77,
                ..Self::preset("px4-sih")?
            }),
            _ => None,
        }
    }
}
