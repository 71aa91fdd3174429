//! The states of the last flight, from which the next can resume if it has the same past.

use jink_sim::{FailureAnalysis, SavedFlight, Scenario, Simulation};
use std::cell::RefCell;
use std::rc::Rc;
use wasm_bindgen::prelude::*;

/// The least time between two states, s, and how many are kept. Each takes several megabytes for each camera.
const INTERVAL: f64 = 1.0;
const MOST: usize = 16;

/// They outlive each flight. The earliest is first.
#[wasm_bindgen]
#[derive(Clone, Default)]
pub struct SavedFlights(Rc<RefCell<Vec<(SavedFlight, FailureAnalysis)>>>);

#[wasm_bindgen]
impl SavedFlights {
    /// With none yet.
    #[wasm_bindgen(constructor)]
    pub fn new() -> Self {
        Self::default()
    }
}

impl SavedFlights {
    /// Drops those that do not lead to `scenario`, and resumes from the last of the rest that is no later than `time`.
    pub(super) fn resume(
        &self,
        scenario: &Scenario,
        time: f64,
    ) -> Option<(Simulation, FailureAnalysis)> {
        let mut saves = self.0.borrow_mut();
        saves.retain(|(saved, _)| saved.leads_to(scenario));
        let (saved, analysis) = saves.iter().rfind(|(saved, _)| saved.time() <= time)?;
        Some((saved.resume(scenario)?, analysis.clone()))
    }

    /// Keeps this state, if it is long enough after the last. A long flight keeps them farther apart.
    pub(super) fn offer(&self, simulation: &Simulation, analysis: &FailureAnalysis) {
        let (mut saves, time) = (self.0.borrow_mut(), simulation.time());
        let last = saves.last().map_or(0.0, |(saved, _)| saved.time());
        if time - last < INTERVAL.max(time / MOST as f64) - 1e-6 || simulation.is_over() {
            return;
        }
        if saves.len() == MOST {
            let gap = |at: usize| saves[at + 1].0.time() - saves[at - 1].0.time();
            let closest = (1..MOST - 1).min_by(|&a, &b| gap(a).total_cmp(&gap(b)));
            saves.remove(closest.unwrap_or(0));
        }
        saves.extend(simulation.save().map(|saved| (saved, analysis.clone())));
    }
}
