//! Puts an image into a model's input, and takes its boxes back out.

use crate::runtime::Tensor;
use image::imageops::{FilterType, resize};
use image::{ImageBuffer, Rgb};
use jink_core::{Image, ImageBox};

/// The grey that YOLO models are trained to take for padding.
const PADDING: f32 = 114.0;
/// For a model that takes any size: a larger image is shrunk to this, and a smaller one padded.
const LONGEST_SIDE: usize = 1280;
const SHORTEST_SIDE: usize = 96;

/// How a family wants its images.
#[derive(Clone, Copy)]
pub(crate) struct Recipe {
    pub is_bgr: bool,
    /// What 255 becomes.
    pub white: f32,
    pub fit: Fit,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Fit {
    Stretched,
    TopLeft,
    Centred,
}

/// The width and height of a model's input.
#[derive(Clone, Copy)]
pub(crate) enum Size {
    Fixed([usize; 2]),
    /// Any multiples of this.
    Free(usize),
}

/// Where an image lies in an input, in the input's pixels.
#[derive(Clone, Copy)]
pub(crate) struct Placement {
    original: [usize; 2],
    scaled: [usize; 2],
    corner: [usize; 2],
    pub input: [usize; 2],
}

impl Placement {
    pub fn new(original: [usize; 2], size: Size, fit: Fit) -> Self {
        let scale_by =
            |factor: f64| original.map(|side| ((side as f64 * factor).round() as usize).max(1));
        let (scaled, input) = match size {
            Size::Fixed(input) if fit == Fit::Stretched => (input, input),
            Size::Fixed(input) => {
                let [across, down] = [0, 1].map(|axis| input[axis] as f64 / original[axis] as f64);
                (scale_by(across.min(down)), input)
            }
            Size::Free(multiple) => {
                let scaled =
                    scale_by((LONGEST_SIDE as f64 / original[0].max(original[1]) as f64).min(1.0));
                (scaled, scaled.map(|side| side.max(SHORTEST_SIDE).next_multiple_of(multiple)))
            }
        };
        let corner = [0, 1]
            .map(|axis| if fit == Fit::Centred { (input[axis] - scaled[axis]) / 2 } else { 0 });
        Self { original, scaled, corner, input }
    }

    pub fn fill(&self, image: Image, recipe: Recipe, tensor: &mut Tensor) {
        let ([width, height], gain) = (self.input, recipe.white / 255.0);
        tensor.shape = vec![1, 3, height, width];
        tensor.values.clear();
        tensor.values.resize(3 * width * height, PADDING * gain);

        let source = ImageBuffer::<Rgb<u8>, _>::from_raw(
            image.width() as u32,
            image.height() as u32,
            image.pixels().as_flattened(),
        );
        let resized = source.filter(|_| self.scaled != self.original).map(|source| {
            resize(&source, self.scaled[0] as u32, self.scaled[1] as u32, FilterType::Triangle)
        });
        let pixels = resized.as_ref().map_or(image.pixels(), |resized| resized.as_chunks().0);
        for (plane, values) in tensor.values.chunks_mut(width * height).enumerate() {
            let channel = if recipe.is_bgr { 2 - plane } else { plane };
            for (out, row) in
                values.chunks_mut(width).skip(self.corner[1]).zip(pixels.chunks(self.scaled[0]))
            {
                for (value, pixel) in out[self.corner[0]..].iter_mut().zip(row) {
                    *value = f32::from(pixel[channel]) * gain;
                }
            }
        }
    }

    /// A box of the input, as the part of it that is in the image.
    pub fn in_image(&self, found: ImageBox) -> Option<ImageBox> {
        let [[left, right], [top, bottom]] =
            [(0, found.x, found.width), (1, found.y, found.height)].map(|(axis, start, length)| {
                let (side, corner) = (self.original[axis] as f32, self.corner[axis] as f32);
                [start, start + length]
                    .map(|at| ((at - corner) * (side / self.scaled[axis] as f32)).clamp(0.0, side))
            });
        let (centre, size) =
            ([(left + right) / 2.0, (top + bottom) / 2.0], [right - left, bottom - top]);
        (size[0] > 0.0 && size[1] > 0.0)
            .then(|| ImageBox::around(found.class, found.score, centre, size))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use jink_core::Class;

    #[test]
    fn the_box_round_a_patch_in_the_input_comes_back_round_it_in_the_image() {
        let patch = ImageBox::around(Class::Ball, 1.0, [150.0, 30.0], [40.0, 20.0]);
        let is_in_patch =
            |at: usize| (130..170).contains(&(at % 200)) && (20..40).contains(&(at / 200));
        let rgb: Vec<u8> =
            (0..200 * 100).flat_map(|at| [if is_in_patch(at) { 255 } else { 0 }, 0, 0]).collect();
        for (size, fit) in [
            (Size::Fixed([320, 320]), Fit::Stretched),
            (Size::Fixed([100, 120]), Fit::Centred),
            (Size::Fixed([400, 400]), Fit::TopLeft),
            (Size::Free(32), Fit::Centred),
        ] {
            let (placement, mut tensor) =
                (Placement::new([200, 100], size, fit), Tensor::default());
            placement.fill(
                Image::new(200, 100, &rgb).unwrap(),
                Recipe { is_bgr: true, white: 1.0, fit },
                &mut tensor,
            );
            let [width, height] = placement.input;
            let red: Vec<usize> = (0..width * height)
                .filter(|at| tensor.values[2 * width * height + at] > 0.5)
                .collect();
            let [first, last] =
                [red[0], red[red.len() - 1]].map(|at| [(at % width) as f32, (at / width) as f32]);
            let centre = [0, 1].map(|axis| (first[axis] + last[axis] + 1.0) / 2.0);
            let found = ImageBox::around(
                Class::Ball,
                1.0,
                centre,
                [0, 1].map(|axis| last[axis] + 1.0 - first[axis]),
            );
            assert!(placement.in_image(found).unwrap().iou(&patch) > 0.95);
        }
    }
}
