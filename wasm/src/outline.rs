//! What the editor shows of a scenario, without flying it.

use crate::attachments::Attachments;
use jink_sim::outline::{self, Outline};
use jink_sim::{NoFiles, Scenario};
use js_sys::Map;
use wasm_bindgen::prelude::*;

/// Its items and its settings, as JSON.
#[wasm_bindgen(js_name = readOutline)]
pub fn read_outline(text: &str, files: Map) -> Result<String, JsError> {
    Ok(serde_json::to_string(&Outline::read(text, &Attachments::light(files))?)?)
}

/// The fields of each kind of item, as JSON.
#[wasm_bindgen(js_name = itemFields)]
pub fn item_fields() -> Result<String, JsError> {
    Ok(serde_json::to_string(&outline::fields())?)
}

/// The path of the first ball in `text`, as x, y and z for every 20 ms. `vehicle` is its position and then
/// its velocity at the throw.
#[wasm_bindgen(js_name = throwArc)]
pub fn throw_arc(text: &str, vehicle: &[f64]) -> Result<Vec<f64>, JsError> {
    let [x, y, z, east, north, up] = vehicle.try_into()?;
    let arc =
        outline::arc(&Scenario::parse(text, &NoFiles)?, [x, y, z].into(), [east, north, up].into());
    Ok(arc.iter().flatten().copied().collect())
}
