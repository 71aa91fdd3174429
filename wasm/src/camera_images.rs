//! Renders again any frame that the pilot got. Keeping them all would take 15 MB for each second.

use crate::attachments::Attachments;
use crate::to_js;
use jink_sim::{Camera, Scenario, Shot};
use js_sys::{Map, Uint8Array, Uint16Array};
use wasm_bindgen::prelude::*;

/// The camera of one scenario.
#[wasm_bindgen]
pub struct CameraImages(Camera);

#[derive(serde::Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(crate) struct Images {
    width: usize,
    height: usize,
    #[serde(with = "serde_wasm_bindgen::preserve")]
    #[cfg_attr(test, schemars(with = "serde_json::Value", extend("tsType" = "Uint8Array")))]
    colour: Uint8Array,
    #[serde(with = "serde_wasm_bindgen::preserve")]
    #[cfg_attr(test, schemars(with = "serde_json::Value", extend("tsType" = "Uint16Array")))]
    depth: Uint16Array,
    depth_scale: f64,
}

#[wasm_bindgen]
impl CameraImages {
    /// Takes what [`LoadedScenario::new`](crate::LoadedScenario::new) takes.
    #[wasm_bindgen(constructor)]
    pub fn new(text: &str, files: Map) -> Result<CameraImages, JsError> {
        Ok(Self(Camera::new(&Scenario::parse(text, &Attachments::whole(files))?)))
    }

    /// The images of a frame's `shot`.
    pub fn render(&mut self, shot: JsValue) -> Result<JsValue, JsError> {
        let frame = self.0.render(&serde_wasm_bindgen::from_value::<Shot>(shot)?);
        to_js(&Images {
            width: frame.intrinsics.width,
            height: frame.intrinsics.height,
            colour: frame.colour.into(),
            depth: frame.depth.into(),
            depth_scale: frame.depth_scale,
        })
    }
}
