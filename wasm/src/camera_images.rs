//! Renders again any frame that the pilot got. Keeping them all would take 15 MB for each second.

use crate::attachments::Attachments;
use crate::to_js;
use jink_core::Observation;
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
    /// How many times as large things are in the colour image as in the depth image.
    colour_zoom: f64,
}

#[wasm_bindgen]
impl CameraImages {
    /// Takes what [`LoadedScenario::new`](crate::LoadedScenario::new) takes.
    #[wasm_bindgen(constructor)]
    pub fn new(text: &str, files: Map) -> Result<CameraImages, JsError> {
        Ok(Self(Camera::new(&Scenario::parse(text, &Attachments::whole(files))?)))
    }

    /// The images of a frame's `shot`. One of depth alone comes with the colour of the same moment.
    pub fn render(&mut self, shot: JsValue) -> Result<JsValue, JsError> {
        let shot: Shot = serde_wasm_bindgen::from_value(shot)?;
        let own_colour = shot.in_colour().and_then(|shot| match self.0.observe(&shot) {
            Observation::Colour(frame) => {
                Some((Uint8Array::from(frame.colour), frame.intrinsics.focal[0]))
            }
            _ => None,
        });
        let Observation::Frame(frame) = self.0.observe(&shot) else {
            return Err(JsError::new("this shot has no depth"));
        };
        let (colour, focal) =
            own_colour.unwrap_or_else(|| (frame.colour.into(), frame.intrinsics.focal[0]));
        to_js(&Images {
            width: frame.intrinsics.width,
            height: frame.intrinsics.height,
            colour,
            depth: frame.depth.into(),
            depth_scale: frame.depth_scale,
            colour_zoom: focal / frame.intrinsics.focal[0],
        })
    }

    /// What [`Flight::supply`](crate::Flight::supply) takes for `shot`.
    pub fn rendered(&mut self, shot: JsValue) -> Result<JsValue, JsError> {
        let images = self.0.rendered(&serde_wasm_bindgen::from_value(shot)?);
        to_js(&Rendered {
            stamp: images.stamp,
            depth: images.depth[..].into(),
            colour: images.colour[..].into(),
        })
    }
}

#[derive(serde::Serialize)]
struct Rendered {
    stamp: f64,
    #[serde(with = "serde_wasm_bindgen::preserve")]
    depth: Uint16Array,
    #[serde(with = "serde_wasm_bindgen::preserve")]
    colour: Uint8Array,
}
