//! The supervisor's settings.

crate::settings! {
    /// When a [`Supervisor`](crate::Supervisor) stops trusting something, and how long it waits for it to come back.
    pub struct SafetySettings {
        /// Odometry is stale at this age, by the autopilot's own stamp.
        odometry_age: f64 = 0.2, "s", 0.02..=2.0;
        /// The camera is blind when its last usable frame is this old.
        frame_age: f64 = 0.35, "s", 0.05..=5.0;
        /// A setpoint of the pilot's expires after this, and the planner is then taken to have stalled.
        setpoint_life: f64 = 0.1, "s", 0.02..=1.0;
        /// How long it holds for a fault to clear before it ends the flight.
        patience: f64 = 3.0, "s", 0.0..=60.0;
        /// It lands with less charge than this, and does not take off.
        min_battery: f64 = 20.0, "%", 0.0..=100.0;
    }
}
