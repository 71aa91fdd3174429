//! "Will my drone dodge?": one ball at a hovering vehicle, over a grid of speeds and distances.
//!
//! Each trial is the text of a scenario, so that any of them can be opened, saved and flown again.
//!
//! ```
//! use jink_sim::dodge_map::DodgeMap;
//! use jink_sim::{Outcome, Scenario, Simulation};
//!
//! let mut map = DodgeMap::new(&Scenario::default());
//! map.set_first_seed(0);
//! let outcome_at = |wanted| -> Result<Outcome, Box<dyn std::error::Error>> {
//!     let cell = (0..DodgeMap::CELLS).find(|&cell| DodgeMap::cell(cell) == wanted).unwrap();
//!     Ok(Simulation::new(&map.trial(cell, 0)?)?.run().outcome)
//! };
//! assert_eq!(outcome_at((6.0, 5.0))?, Outcome::Success);
//! assert_ne!(outcome_at((18.0, 1.0))?, Outcome::Success);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod svg;

use crate::ScenarioError;
use crate::camera::CameraSettings;
use crate::random::{Random, Stream};
use crate::scenario::{Files, Scenario};
use crate::score::NEAR_MISS;
use crate::sensor::SensorSettings;
use jink_core::{Airframe, Setting, Settings, Task, Vec3};
use jink_formats::config::Mission;
use serde::{Deserialize, Serialize};

/// The ball's speed in each column, m/s. Both axes are evenly spaced, so that the limits are straight lines.
pub const SPEEDS: [f64; 8] = [4.0, 6.0, 8.0, 10.0, 12.0, 14.0, 16.0, 18.0];
/// How far off the ball is thrown in each row, m.
pub const DISTANCES: [f64; 8] = [1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0];
/// Of the first trial in the first cell. Methods are tuned on seeds below it.
const FIRST_SEED: u64 = 1000;
/// How far to either side of the camera's axis a ball may come from, °.
const SPREAD: f64 = 15.0;

/// The vehicle, the sensor and the pilot that are tried. Nothing else of a scenario is kept.
pub struct DodgeMap {
    rig: Scenario,
    first_seed: u64,
}

/// How one cell has gone so far. Cells run along the speeds, from the nearest distance out.
#[derive(Clone, Copy, Debug, Default, Deserialize, Serialize)]
pub struct Tally {
    /// How many have been flown.
    pub trials: u32,
    /// How many of those cleared the ball.
    pub successes: u32,
}

impl DodgeMap {
    /// One for each speed at each distance.
    pub const CELLS: usize = SPEEDS.len() * DISTANCES.len();

    /// For the vehicle, the sensor and the pilot of `scenario`.
    pub fn new(scenario: &Scenario) -> Self {
        let mut rig = scenario.clone();
        // A method that only catches gives way to the usual one.
        rig.pilot.task = Task::Hover;
        if rig.pilot.validate().is_err() {
            rig.pilot.method = Scenario::default().pilot.method;
        }
        (rig.pilot.flight.ceiling, rig.start, rig.heading) = (0.0, Scenario::default().start, 0.0);
        rig.start.z += (rig.pilot.airframe.radius - 0.2).max(0.0);
        rig.later_goals.clear();
        Self { rig, first_seed: FIRST_SEED }
    }

    /// Sets the seed of the first trial, which is otherwise 1000.
    pub fn set_first_seed(&mut self, seed: u64) {
        self.first_seed = seed;
    }

    /// Makes it see through `camera`.
    pub fn set_camera(&mut self, camera: CameraSettings) {
        self.rig.camera = camera;
        self.rig.set_sensing(crate::sensor::Sensing::Camera);
    }

    /// From an exposure or a measurement until the pilot has it, s.
    fn latency(&self) -> f64 {
        if self.rig.has_camera() { self.rig.camera.latency } else { self.rig.sensor.delay }
    }

    /// Sets the latency of its sensor or its camera, s.
    pub fn set_latency(&mut self, latency: f64) {
        (self.rig.camera.latency, self.rig.sensor.delay) = (latency, latency);
    }

    /// The least time in which the vehicle gets out of a ball's way, s.
    pub fn least_time(&self) -> f64 {
        self.rig.pilot.airframe.time_to_move(NEAR_MISS)
    }

    /// The same if it must go sideways, s.
    pub fn sideways_time(&self) -> f64 {
        self.rig.pilot.airframe.time_to_move_sideways(NEAR_MISS)
    }

    /// The ball's speed and distance.
    pub fn cell(cell: usize) -> (f64, f64) {
        (SPEEDS[cell % SPEEDS.len()], DISTANCES[cell / SPEEDS.len() % DISTANCES.len()])
    }

    /// As a scenario with nothing thrown.
    pub fn base_scenario_text(&self) -> String {
        format!("format = 1\n{}", self.tables())
    }

    /// One trial of one cell, as the text of a scenario.
    pub fn trial_text(&self, cell: usize, trial: u32) -> String {
        let (speed, distance) = Self::cell(cell);
        let seed =
            self.first_seed.wrapping_add(u64::from(trial) * Self::CELLS as u64 + cell as u64);
        let mut random = Random::new(seed, Stream::Attack);
        let bearing = self.rig.camera.yaw + random.between(-SPREAD, SPREAD);
        let (below, at) = (random.between(0.0, 0.1) * distance.min(5.0), random.between(0.3, 0.4));
        let ((north, east), level) =
            (libm::sincos(bearing.to_radians()), (distance * distance - below * below).sqrt());
        format!(
            "format = 1\nname = \"{speed} m/s from {distance} m, trial {}\"\nseed = {seed}\nduration = {:.1}\n{}\n\
             [[ball]]\nkind = \"{}\"\nat = {at:.3}\noffset = [{:.3}, {:.3}, {:.3}]\naim = \"lead\"\nspeed = {speed:.1}\n",
            trial + 1,
            at + distance / speed + 0.3,
            self.tables(),
            self.rig.target_ball_kind(),
            level * east,
            level * north,
            -below
        )
    }

    /// The same, ready to fly.
    pub fn trial(&self, cell: usize, trial: u32) -> Result<Scenario, ScenarioError> {
        Scenario::parse(&self.trial_text(cell, trial), self)
    }

    fn tables(&self) -> String {
        let rig = &self.rig;
        // A preset is written by its name, and not as its numbers.
        let mut mission: Mission = rig.mission();
        let airframe = self.vehicle_preset();
        if airframe.is_some() {
            mission.pilot.airframe = Airframe::default();
        }
        let named = |table: &str, preset: Option<&str>| {
            format!("[{table}]\n")
                + &preset.map(|name| format!("preset = \"{name}\"\n")).unwrap_or_default()
        };
        let tables = format!("{:#}", mission.sensed_by(rig.sensing_name()));
        let mut text = tables.replacen("[vehicle]\n", &named("vehicle", airframe), 1);
        if rig.has_camera() {
            let preset = self.camera_preset();
            let usual = preset.and_then(CameraSettings::preset).unwrap_or_default();
            text += &format!("\n{}{}", named("camera", preset), differences(&rig.camera, &usual));
        } else {
            text +=
                &format!("\n[sensor]\n{}", differences(&rig.sensor, &SensorSettings::default()));
        }
        text
    }

    fn vehicle_preset(&self) -> Option<&'static str> {
        Airframe::PRESETS
            .iter()
            .copied()
            .find(|name| Airframe::preset(name) == Some(self.rig.pilot.airframe))
    }

    /// By its optics, however it is run and mounted.
    fn camera_preset(&self) -> Option<&'static str> {
        let optics = |camera: CameraSettings| (camera.field_of_view, camera.baseline);
        CameraSettings::PRESETS
            .iter()
            .copied()
            .find(|name| CameraSettings::preset(name).map(optics) == Some(optics(self.rig.camera)))
    }
}

fn differences<S: Settings>(settings: &S, usual: &S) -> String {
    let changed =
        S::ALL.iter().filter(|setting| settings.get(setting.key) != usual.get(setting.key));
    changed
        .filter_map(|Setting { key, .. }| Some(format!("{key} = {:?}\n", settings.get(key)?)))
        .collect()
}

/// The only file that a trial can name is the detector's model.
impl Files for DodgeMap {
    fn cloud(&self, path: &str) -> Result<Vec<Vec3>, String> {
        crate::NoFiles.cloud(path)
    }

    fn recording(&self, path: &str) -> Result<Vec<(f64, Vec3)>, String> {
        crate::NoFiles.recording(path)
    }

    fn model(&self, path: &str) -> Result<Vec<u8>, String> {
        self.rig.model().map_or_else(|| crate::NoFiles.model(path), |(_, bytes)| Ok(bytes.to_vec()))
    }
}
