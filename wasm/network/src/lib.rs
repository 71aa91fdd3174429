//! The runtime and the shipped model weigh more than all the rest of the page, and most flights need
//! neither. So they are a module of their own, which `jink-wasm` calls through JavaScript.

use jink_core::{Class, Detector, Image, Policy, PolicyKind};
use jink_inference::{Options, Yolo, Yopo};
use wasm_bindgen::prelude::*;

/// A YOLO model.
#[wasm_bindgen]
pub struct Network(Yolo);

#[wasm_bindgen]
impl Network {
    /// From the bytes of an ONNX file; without them, Jink's own detector of tennis balls.
    #[wasm_bindgen(constructor)]
    pub fn new(onnx: Option<Vec<u8>>, min_score: f32) -> Result<Network, JsError> {
        let mut options = Options::default();
        options.min_score = Some(min_score);
        Ok(Self(onnx.map_or_else(|| Yolo::tennis(&options), |onnx| Yolo::load(&onnx, &options))?))
    }

    /// Whether its input may be of any size.
    #[wasm_bindgen(js_name = takesCrops)]
    pub fn takes_crops(&self) -> bool {
        self.0.takes_crops()
    }

    /// Six numbers for each box: 1 for a person or 0 for a ball, the score, x, y, width and height.
    pub fn detect(&mut self, width: usize, height: usize, rgb: &[u8]) -> Result<Vec<f32>, String> {
        let mut boxes = Vec::new();
        self.0.detect(
            Image::new(width, height, rgb).ok_or("the image's size is wrong")?,
            &mut boxes,
        )?;
        let numbers = boxes.iter().flat_map(|found| {
            [
                f32::from(found.class == Class::Person),
                found.score,
                found.x,
                found.y,
                found.width,
                found.height,
            ]
        });
        Ok(numbers.collect())
    }
}

/// One of the networks that `yopo` flies by.
#[wasm_bindgen]
pub struct Instinct(Yopo);

#[wasm_bindgen]
impl Instinct {
    /// From the bytes of an ONNX file. Jink's own are files beside the page, fetched only when flown.
    #[wasm_bindgen(constructor)]
    pub fn new(onnx: &[u8], tracks: bool) -> Result<Instinct, JsError> {
        let kind = if tracks { PolicyKind::Tracking } else { PolicyKind::Navigation };
        Ok(Self(Yopo::load(onnx, kind, &Options::default())?))
    }

    /// The outputs of each cell.
    pub fn propose(&mut self, panorama: &[u8], states: &[f32]) -> Result<Vec<f32>, String> {
        self.0.propose(panorama, states)
    }
}
