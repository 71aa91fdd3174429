//! The settings that methods fly by. Those of perception and of the gaze are not among them.

use crate::prediction::Predictor;
use crate::settings::Settings;
use crate::types::{Airframe, Envelope, FlightSettings, Task};
use alloc::vec::Vec;

/// All that a method is built from.
#[derive(Clone)]
pub(crate) struct MethodSettings {
    /// The task that it was built for. The present goal comes with each cycle.
    pub task: Task,
    pub airframe: Airframe,
    pub flight: FlightSettings,
    /// Whether obstacles are known only from a camera.
    pub has_camera: bool,
    /// The speed at which a ball is assumed to approach until its own has been measured, m/s.
    pub ball_approach_speed: f64,
    pub catch: CatchSettings,
    pub predictor: Predictor,
    pub tuning: Tuning,
}

impl MethodSettings {
    /// What may be asked of the vehicle.
    pub fn envelope(&self) -> Envelope {
        Envelope::new(&self.airframe, self.flight.max_acceleration)
    }

    /// The own settings of the method called `method`.
    pub fn tuned<S: Settings>(&self, method: &str) -> S {
        self.tuning.settings_of(method)
    }
}

/// The methods' own settings that have been changed: method, key and value.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Tuning(Vec<(&'static str, &'static str, f64)>);

impl Tuning {
    pub fn set(&mut self, method: &'static str, key: &'static str, value: f64) {
        self.0.retain(|entry| (entry.0, entry.1) != (method, key));
        self.0.push((method, key, value));
    }

    pub fn changes_of(&self, method: &str) -> impl Iterator<Item = (&'static str, f64)> {
        self.0.iter().filter(move |entry| entry.0 == method).map(|entry| (entry.1, entry.2))
    }

    pub fn settings_of<S: Settings>(&self, method: &str) -> S {
        let mut settings = S::default();
        self.changes_of(method).for_each(|(key, value)| settings.store(key, value));
        settings
    }
}

crate::settings! {
    /// How `jink`, `chase`, `shortest` and `fastest` catch.
    pub struct CatchSettings {
        /// How near the vehicle's centre a ball must come to be in the net.
        net: f64 = 0.3, "m", 0.05..=2.0;
        /// 1 has all but `chase` meet a thrown ball in the upright plane where the vehicle starts; 0 anywhere.
        plane: u32 = 0, "", 0..=1;
        /// The most that the vehicle tilts while it needs to keep the ball in view.
        view_tilt: f64 = 14.0, "°", 1.0..=80.0;
        /// How fast a ball is expected to spin (1 σ). One that is hit with a bat may need 150.
        spin: f64 = 15.0, "rad/s", 0.0..=1000.0;
        /// How long a ball in flight is predicted after it was last seen.
        memory: f64 = 1.2, "s", 0.1..=3.0;
    }
}
