//! The detector, which is in another WebAssembly module: `jink-wasm-network`.

use jink_core::{Class, Detector, Image, ImageBox};
use wasm_bindgen::prelude::*;

#[wasm_bindgen]
extern "C" {
    /// That module's `Network`.
    #[wasm_bindgen(
        typescript_type = "{ detect(width: number, height: number, rgb: Uint8Array): Float32Array }"
    )]
    pub type Network;

    #[wasm_bindgen(method, catch, js_name = detect)]
    fn find(this: &Network, width: usize, height: usize, rgb: &[u8]) -> Result<Vec<f32>, JsValue>;
}

impl Detector for Network {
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
}
