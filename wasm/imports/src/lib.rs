//! What the page's modules take from JavaScript: the clock, and the detector and the policy, which are in another
//! WebAssembly module, `jink-wasm-network`.

use jink_core::{Class, Detector, Image, ImageBox, Policy};
use wasm_bindgen::prelude::*;

#[wasm_bindgen]
extern "C" {
    /// In milliseconds.
    #[wasm_bindgen(js_namespace = performance, js_name = now)]
    pub fn performance_now() -> f64;

    /// That module's `DetectorNetwork`.
    #[wasm_bindgen(
        typescript_type = "{ detect(width: number, height: number, rgb: Uint8Array): Float32Array; takesCrops(): boolean }"
    )]
    #[derive(Clone)]
    pub type DetectorNetwork;

    #[wasm_bindgen(method, catch, js_name = detect)]
    fn find(
        this: &DetectorNetwork,
        width: usize,
        height: usize,
        rgb: &[u8],
    ) -> Result<Vec<f32>, JsValue>;

    #[wasm_bindgen(method, js_name = takesCrops)]
    fn is_for_crops(this: &DetectorNetwork) -> bool;

    /// That module's `PolicyNetwork`.
    #[wasm_bindgen(
        typescript_type = "{ propose(panorama: Uint8Array, states: Float32Array): Float32Array }"
    )]
    pub type PolicyNetwork;

    #[wasm_bindgen(method, catch, js_name = propose)]
    fn ask(this: &PolicyNetwork, panorama: &[u8], states: &[f32]) -> Result<Vec<f32>, JsValue>;
}

impl Policy for PolicyNetwork {
    fn propose(&mut self, panorama: &[u8], states: &[f32]) -> Result<Vec<f32>, String> {
        self.ask(panorama, states).map_err(|error| error.as_string().unwrap_or_default())
    }
}

impl Detector for DetectorNetwork {
    fn detect(&mut self, image: Image<'_>, boxes: &mut Vec<ImageBox>) -> Result<(), String> {
        let found = self.find(image.width(), image.height(), image.pixels().as_flattened());
        let numbers = found.map_err(|error| error.as_string().unwrap_or_default())?;
        boxes.extend(numbers.as_chunks().0.iter().map(
            |&[is_person, score, x, y, width, height]| {
                let class = if is_person > 0.0 { Class::Person } else { Class::Ball };
                let mut found = ImageBox::around(class, score, [0.0; 2], [width, height]);
                (found.x, found.y) = (x, y);
                found
            },
        ));
        Ok(())
    }

    fn takes_crops(&self) -> bool {
        self.is_for_crops()
    }
}
