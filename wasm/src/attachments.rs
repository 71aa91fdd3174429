//! The files that a scenario names, as the page holds them.

use jink_core::Vec3;
use jink_formats::Mesh;
use jink_sim::Files;
use js_sys::{Map, Uint8Array};
use std::cell::Cell;
use wasm_bindgen::JsCast;

/// From each file's name to its bytes.
pub struct Attachments {
    files: Map,
    is_whole: bool,
    /// Bytes. One file may be named many times, and is parsed each time.
    parsed: Cell<u64>,
}

impl Attachments {
    pub fn whole(files: Map) -> Self {
        Self { files, is_whole: true, parsed: Cell::default() }
    }

    /// For the page's own thread. Clouds, meshes and models must be there, but read as empty.
    pub fn light(files: Map) -> Self {
        Self { files, is_whole: false, parsed: Cell::default() }
    }

    fn parse<T>(
        &self,
        path: &str,
        parse: impl Fn(&[u8]) -> Result<T, jink_formats::Error>,
    ) -> Result<T, String> {
        parse(&self.read(path)?).map_err(|error| error.to_string())
    }

    fn read(&self, path: &str) -> Result<Vec<u8>, String> {
        let (bytes, most) = (self.find(path)?, if self.is_whole { 256 } else { 32 });
        self.parsed.set(self.parsed.get() + u64::from(bytes.length()));
        if self.parsed.get() > most * 1_000_000 {
            return Err(format!("with this the page would read over {most} MB; use `jink run`"));
        }
        Ok(bytes.to_vec())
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
        if self.is_whole {
            self.parse(path, jink_formats::read_cloud)
        } else {
            self.find(path).map(|_| Vec::new())
        }
    }

    fn mesh(&self, path: &str) -> Result<Mesh, String> {
        if self.is_whole {
            self.parse(path, |bytes| jink_formats::read_mesh(path, bytes, |name| self.read(name)))
        } else {
            self.find(path).map(|_| Mesh::default())
        }
    }

    fn recording(&self, path: &str) -> Result<Vec<(f64, Vec3)>, String> {
        self.parse(path, jink_formats::read_recording)
    }

    fn recording_in(&self, path: &str, units: [f64; 2]) -> Result<Vec<(f64, Vec3)>, String> {
        self.parse(path, |bytes| jink_formats::read_recording_in(bytes, units))
    }

    fn model(&self, path: &str) -> Result<Vec<u8>, String> {
        self.find(path).map(|bytes| if self.is_whole { bytes.to_vec() } else { Vec::new() })
    }
}
