//! The limits and margins that prediction and every method share.

crate::settings! {
    /// The limits and margins that every method flies by.
    pub struct FlightSettings {
        /// Speed limit while nothing threatens.
        cruise_speed: f64 = 2.0, "m/s", 0.1..=30.0;
        /// Speed limit while dodging, if above the cruise speed.
        dodge_speed: f64 = 6.0, "m/s", 0.1..=30.0;
        /// Acceleration limit. The vehicle's thrust and tilt apply as well.
        max_acceleration: f64 = 29.0, "m/s²", 0.5..=100.0;
        /// Least gap between the vehicle's body and a static obstacle or the ground.
        clearance: f64 = 0.3, "m", 0.02..=5.0;
        /// Gap to keep from a moving thing's predicted place, for errors of control.
        margin: f64 = 0.25, "m", 0.0..=5.0;
        /// How many standard deviations of the prediction's error widen that gap.
        uncertainty_sigmas: f64 = 1.0, "σ", 0.0..=5.0;
        /// The most that uncertainty widens it by.
        max_uncertainty: f64 = 0.35, "m", 0.0..=5.0;
        /// How far the vehicle may climb above the higher of its start and its goal.
        headroom: f64 = 5.0, "m", 0.1..=1000.0;
        /// Height of a level ceiling, which it keeps the clearance from. Zero is none.
        ceiling: f64 = 0.0, "m", 0.0..=1000.0;
        /// How far it stays from the person whom it follows. Every method but `yopo` also has a safety radius of 2 m round them.
        stand_off: f64 = 4.0, "m", 2.5..=8.0;
        /// Time from a cycle's start until its setpoint is sent.
        compute_time: f64 = 0.005, "s", 0.0..=0.5;
    }
}

impl FlightSettings {
    /// The limit while dodging, m/s.
    pub(crate) fn top_speed(&self) -> f64 {
        self.dodge_speed.max(self.cruise_speed)
    }
}
