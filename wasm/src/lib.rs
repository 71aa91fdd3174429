//! What the page calls. The worker flies a [`Flight`]; the page's own thread draws a [`Scene`] and edits
//! the scenario's text, and has a [`Reader`] decode real flights. `schema.rs` lists the values that
//! cross.

mod attachments;
mod camera_images;
mod dodge_map;
mod edit;
mod flight;
mod identify;
mod outline;
mod page_message;
mod reader;
mod scene;
#[cfg(test)]
mod schema;

pub use camera_images::CameraImages;
pub use dodge_map::DodgeMapModel;
pub use flight::{Flight, LoadedScenario, SavedFlights};
pub use identify::identify_log;
pub use reader::Reader;
pub use scene::Scene;

use wasm_bindgen::prelude::*;

fn to_js(value: &impl serde::Serialize) -> Result<JsValue, JsError> {
    Ok(value.serialize(&serde_wasm_bindgen::Serializer::json_compatible())?)
}

/// The allocator grows the memory a page at a time, and the browser collects garbage at each. Pages cost
/// nothing until they are used, so it is grown once.
#[wasm_bindgen(start)]
fn reserve_memory() {
    std::hint::black_box(Vec::<u8>::with_capacity(32 << 20));
}

/// Every method, with its summary and its settings.
#[wasm_bindgen]
pub fn methods() -> Result<JsValue, JsError> {
    to_js(&jink_core::methods())
}

/// Decodes a text file as the command line would.
#[wasm_bindgen(js_name = readText)]
pub fn read_text(bytes: &[u8]) -> Result<String, JsError> {
    Ok(jink_formats::read_text(bytes)?.into_owned())
}

/// Names a known kind of file that starts like this, with a command that reads it or converts it.
#[wasm_bindgen(js_name = describeFile)]
pub fn describe_file(name: &str, start: &[u8]) -> Option<String> {
    jink_formats::describe_file(name, start)
}
