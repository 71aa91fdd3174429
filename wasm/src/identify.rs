//! Fits the vehicle of a ULog that is dropped on the dodge map.

use crate::to_js;
use jink_identify::{Flight, identify};
use jink_telemetry::autopilot::is_ulog;
use std::collections::BTreeMap;
use wasm_bindgen::prelude::*;

#[derive(serde::Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(rename = "VehicleFit"))]
pub(crate) struct Fit {
    vehicle: BTreeMap<&'static str, f64>,
    summary: Vec<String>,
    table: String,
    plot: String,
}

/// Gives what `jink identify` does.
#[wasm_bindgen(js_name = identifyLog)]
pub fn identify_log(bytes: &[u8]) -> Result<JsValue, JsError> {
    if let Some(kind) = jink_formats::describe_file("", bytes).filter(|_| !is_ulog(bytes)) {
        return Err(JsError::new(&format!("a vehicle is fitted to a PX4 ULog; {kind}")));
    }
    let flight = Flight::from_ulog(bytes)?;
    let found = identify(&flight)?;
    to_js(&Fit {
        vehicle: found.table().collect(),
        summary: found.summary().into_iter().chain(flight.notes).collect(),
        table: found.to_string(),
        plot: found.plot,
    })
}
