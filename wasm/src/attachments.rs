//! The files that a scenario names, as the page holds them.

use jink_core::Vec3;
use jink_sim::Files;
use js_sys::{Map, Uint8Array};
use wasm_bindgen::JsCast;

/// From each file's name to its bytes.
pub struct Attachments(pub Map);

impl Attachments {
    /// A browser does not say which folder a file came from, so they are known by name alone.
    fn bytes(&self, path: &str) -> Result<Vec<u8>, String> {
        let name = path.rsplit(['/', '\\']).next().unwrap_or(path);
        let found = self.0.get(&name.into()).dyn_into::<Uint8Array>();
        found.map(|bytes| bytes.to_vec()).map_err(|_| {
            "the page does not have this file; drop it together with the scenario".into()
        })
    }
}

impl Files for Attachments {
    fn cloud(&self, path: &str) -> Result<Vec<Vec3>, String> {
        jink_formats::read_cloud(&self.bytes(path)?).map_err(|error| error.to_string())
    }

    fn recording(&self, path: &str) -> Result<Vec<(f64, Vec3)>, String> {
        jink_formats::read_recording(&self.bytes(path)?).map_err(|error| error.to_string())
    }

    fn model(&self, path: &str) -> Result<Vec<u8>, String> {
        self.bytes(path)
    }
}
