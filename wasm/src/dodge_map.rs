//! "Will my drone dodge?". The page's workers fly its trials as they would any scenario.

use crate::attachments::Attachments;
use jink_sim::Scenario;
use jink_sim::dodge_map::DodgeMap;
use js_sys::Map;
use wasm_bindgen::prelude::*;

/// The map for the vehicle, the sensing and the pilot of one scenario.
#[wasm_bindgen]
pub struct DodgeMapModel(DodgeMap);

#[wasm_bindgen]
impl DodgeMapModel {
    /// Takes what [`LoadedScenario::new`](crate::LoadedScenario::new) takes.
    #[wasm_bindgen(constructor)]
    pub fn new(text: &str, files: Map) -> Result<DodgeMapModel, JsError> {
        Ok(Self(DodgeMap::new(&Scenario::parse(text, &Attachments::light(files))?)))
    }

    /// How many it has.
    pub fn cells() -> usize {
        DodgeMap::CELLS
    }

    /// A scenario that holds only what the map depends on.
    pub fn rig(&self) -> String {
        self.0.base_scenario_text()
    }

    /// The scenario of one trial.
    pub fn trial(&self, cell: usize, trial: u32) -> String {
        self.0.trial_text(cell, trial)
    }

    /// The picture. `tallies` is JSON: the `trials` and `successes` of each cell.
    pub fn svg(&self, tallies: &str) -> Result<String, JsError> {
        Ok(self.0.svg(&serde_json::from_str::<Vec<_>>(tallies)?))
    }
}
