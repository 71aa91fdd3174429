//! The files that a scenario names, as the page holds them.

use jink_core::Vec3;
use jink_sim::Files;
use js_sys::{Map, Uint8Array};
use wasm_bindgen::JsCast;

/// From each file's name to its bytes.
pub struct Attachments {
    files: Map,
    is_whole: bool,
}

impl Attachments {
    pub fn whole(files: Map) -> Self {
        Self { files, is_whole: true }
    }

    /// Clouds and models must be there, but read as empty. That is quick enough for the page's own thread.
    pub fn light(files: Map) -> Self {
        Self { files, is_whole: false }
    }

    /// A browser does not say which folder a file came from, so they are known by name alone.
    fn find(&self, path: &str) -> Result<Uint8Array, String> {
        let name = path.rsplit(['/', '\\']).next().unwrap_or(path);
        let found = self.files.get(&name.into()).dyn_into::<Uint8Array>();
        found.map_err(|_| {
            "the page does not have this file; drop it together with the scenario".into()
        })
    }
}

impl Files for Attachments {
    fn cloud(&self, path: &str) -> Result<Vec<Vec3>, String> {
        let bytes = self.find(path)?;
        if !self.is_whole {
            return Ok(Vec::new());
        }
        jink_formats::read_cloud(&bytes.to_vec()).map_err(|error| error.to_string())
    }

    fn recording(&self, path: &str) -> Result<Vec<(f64, Vec3)>, String> {
        jink_formats::read_recording(&self.find(path)?.to_vec()).map_err(|error| error.to_string())
    }

    fn model(&self, path: &str) -> Result<Vec<u8>, String> {
        self.find(path).map(|bytes| if self.is_whole { bytes.to_vec() } else { Vec::new() })
    }
}
