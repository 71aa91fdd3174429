//! A flight's state at one moment, from which it can go on with a different future.

use super::Simulation;
use crate::episode::Progress;
use crate::errors::Estimator;
use crate::scenario::Scenario;
use crate::sensor::Sensor;
use crate::vehicle::{Servo, TICK, Vehicle};
use crate::world::Gait;
use jink_core::{Pilot, Task};
use std::sync::Arc;

/// A flight as it was at one moment; see [`Simulation::save`].
pub struct SavedFlight {
    scenario: Arc<Scenario>,
    time: f64,
    progress: Progress,
    vehicle: Vehicle,
    servo: Option<Servo>,
    sensor: Sensor,
    estimator: Estimator,
    pilot: Pilot,
}

impl Simulation {
    /// Its state now. There is none if it flies a planner of your own.
    pub fn save(&self) -> Option<SavedFlight> {
        Some(SavedFlight {
            pilot: self.pilot.try_clone()?,
            scenario: Arc::clone(&self.scenario),
            time: self.time(),
            progress: self.episode.progress(),
            vehicle: self.vehicle.clone(),
            servo: self.servo.clone(),
            sensor: self.sensor.clone(),
            estimator: self.estimator.clone(),
        })
    }
}

impl SavedFlight {
    /// When it was saved, s.
    pub fn time(&self) -> f64 {
        self.time
    }

    /// Whether a flight of `scenario` would have come to this very state. That is so if the two differ only in the balls, the
    /// goals and the walkers' turns that are still to come, and in their duration.
    pub fn leads_to(&self, scenario: &Scenario) -> bool {
        let has_evader = scenario
            .walkers
            .iter()
            .any(|walker| walker.evades && matches!(walker.gait, Gait::Path { .. }));
        // An evader's whole path is planned at the start, and a catch counts its balls then.
        let is_planned_ahead = has_evader || scenario.pilot.task == Task::Catch;
        let time = if is_planned_ahead { f64::INFINITY } else { self.time + TICK };
        self.time < scenario.duration
            && (!is_planned_ahead || scenario.duration == self.scenario.duration)
            && scenario.until(time) == self.scenario.until(time)
            && (!self.progress.has_arrived()
                || scenario
                    .throws
                    .iter()
                    .any(|throw| throw.at < scenario.duration && throw.spent_at() > self.time))
    }

    /// A simulation of `scenario` at this moment, if it [leads to](Self::leads_to) that. It needs its clock and its networks
    /// as a new one does, and then flies just as one from the start would.
    pub fn resume(&self, scenario: &Scenario) -> Option<Simulation> {
        let mut simulation = Simulation::new(self.leads_to(scenario).then_some(scenario)?).ok()?;
        simulation.episode.resume(&self.progress);
        Some(Simulation {
            vehicle: self.vehicle.clone(),
            servo: self.servo.clone(),
            sensor: self.sensor.clone(),
            estimator: self.estimator.clone(),
            pilot: self.pilot.try_clone()?,
            ..simulation
        })
    }
}
