//! Cuts crops out of a colour image round the places where a ball may be, and lays them side by side.
//!
//! A detector's cost goes with its pixels, and four crops have a tenth of those of a 424x240 frame.

use crate::geometry::Vec3;
use crate::perception::colour_view::ColourView;
use crate::types::{Crops, ImageBox};
use arrayvec::ArrayVec;

/// The side of a crop, px, and how many there are across and down.
const SIDE: usize = 48;
const GRID: usize = 2;
/// A ball that is wider than this is shrunk, px.
const WIDEST_BALL: f64 = 20.0;
/// A place that is this far inside another's crop needs none of its own, in the mosaic's pixels.
const WELL_INSIDE: f64 = 10.0;
/// The grey that detectors are trained to take for padding.
const PADDING: u8 = 114;

#[derive(Clone, Copy)]
struct Crop {
    /// Its top left pixel in the image, which it may reach out of.
    corner: [isize; 2],
    /// How many of the image's pixels there are along the side of one of its own.
    step: usize,
}

/// Where the crops of one image came from.
#[derive(Clone, Default)]
pub(crate) struct Mosaic(ArrayVec<Crop, { GRID * GRID }>);

impl Mosaic {
    /// Crops round the first of `places` that are in `view`, for a ball of this `diameter`. `None` if none is.
    pub fn round(
        places: impl Iterator<Item = Vec3>,
        view: &ColourView,
        diameter: f64,
    ) -> Option<Self> {
        let (mut mosaic, camera) = (Self::default(), &view.intrinsics);
        for place in places.map(|place| view.in_camera(place)) {
            let Some(pixel @ [column, row]) = camera.project(place) else { continue };
            let is_inside = (0.0..camera.width as f64).contains(&column)
                && (0.0..camera.height as f64).contains(&row);
            let is_covered = mosaic.0.iter().any(|crop| {
                let inner = WELL_INSIDE..SIDE as f64 - WELL_INSIDE;
                (0..2).all(|axis| {
                    inner.contains(&((pixel[axis] - crop.corner[axis] as f64) / crop.step as f64))
                })
            });
            if is_inside && !is_covered && !mosaic.0.is_full() {
                let step = ((camera.focal[0].abs() * diameter / place.z / WIDEST_BALL) as usize
                    + 1)
                .min(16);
                mosaic.0.push(Crop {
                    corner: pixel.map(|at| at as isize - (step * SIDE / 2) as isize),
                    step,
                });
            }
        }
        (!mosaic.0.is_empty()).then_some(mosaic)
    }

    /// The crops of `view`, as one image.
    pub fn crops(&self, view: &ColourView, number: u32) -> Crops {
        let (size, camera) = (SIDE * GRID, &view.intrinsics);
        let (mut rgb, pixels) =
            (alloc::vec![[PADDING; 3]; size * size], view.rgb.as_chunks::<3>().0);
        for (at, crop) in self.0.iter().enumerate() {
            // Past the image's edge, its last pixel is repeated.
            let source = |axis: usize, own: usize, count: usize| {
                (crop.corner[axis] + (own * crop.step + crop.step / 2) as isize)
                    .clamp(0, count as isize - 1) as usize
            };
            for row in 0..SIDE {
                let from = &pixels[source(1, row, camera.height) * camera.width..];
                let out = &mut rgb[(at / GRID * SIDE + row) * size + at % GRID * SIDE..][..SIDE];
                out.iter_mut()
                    .enumerate()
                    .for_each(|(column, out)| *out = from[source(0, column, camera.width)]);
            }
        }
        Crops { number, size: [size; 2], rgb: rgb.into_flattened() }
    }

    /// Where a box that was found in the crops is in the image. `None` if it lies across the edge of a crop.
    pub fn in_image(&self, found: &ImageBox) -> Option<ImageBox> {
        let (centre, size) = (found.centre(), [found.width, found.height]);
        let cell = centre.map(|at| (at as usize / SIDE).min(GRID - 1));
        let crop = self.0.get(cell[1] * GRID + cell[0])?;
        let within = [0, 1].map(|axis| centre[axis] - (cell[axis] * SIDE) as f32);
        let is_whole =
            (0..2).all(|axis| within[axis].min(SIDE as f32 - within[axis]) > 0.5 * size[axis]);
        let centre = [0, 1].map(|axis| crop.corner[axis] as f32 + within[axis] * crop.step as f32);
        is_whole.then(|| {
            ImageBox::around(
                found.class,
                found.score,
                centre,
                size.map(|side| side * crop.step as f32),
            )
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::Pose;
    use crate::perception::{BallSettings, ColourDetector, Detector};
    use crate::types::{Image, Intrinsics};
    use alloc::vec::Vec;

    #[test]
    fn a_ball_is_found_in_the_crops_where_it_is_in_the_image() {
        let camera = Intrinsics::new([424, 240], [300.0; 2], [211.5, 119.5]);
        // Far, at the image's edge, and so near that it is shrunk.
        let balls = [([100.0, 80.0], 3.0), ([415.0, 10.0], 2.0), ([250.0, 150.0], 0.4)];
        let is_on_ball = |at: usize| {
            let off = |[x, y]: [f64; 2]| libm::hypot((at % 424) as f64 - x, (at / 424) as f64 - y);
            balls.iter().any(|&(pixel, depth)| off(pixel) < 10.05 / depth)
        };
        let rgb: Vec<u8> = (0..424 * 240)
            .flat_map(|at| if is_on_ball(at) { [200, 220, 40] } else { [40; 3] })
            .collect();
        let view = ColourView::new(
            0.0,
            (camera, Image::new(424, 240, &rgb).unwrap()),
            Pose::identity(),
            None,
        );
        let places = balls.iter().map(|&([x, y], depth)| camera.ray(x + 5.0, y - 4.0) * depth);
        let (mosaic, mut boxes) = (Mosaic::round(places, &view, 0.067).unwrap(), Vec::new());
        ColourDetector::new(BallSettings::default())
            .detect(mosaic.crops(&view, 0).image().unwrap(), &mut boxes)
            .unwrap();
        for ([x, y], depth) in balls {
            let is_it = |found: ImageBox| {
                let ([column, row], width) =
                    (found.centre().map(f64::from), f64::from(found.width));
                libm::hypot(column - 0.5 - x, row - 0.5 - y) < 1.6
                    && (width * depth / 20.1 - 1.0).abs() < 0.2
            };
            assert!(boxes.iter().filter_map(|found| mosaic.in_image(found)).any(is_it), "{x} {y}");
        }
        assert!(Mosaic::round([-Vec3::z()].into_iter(), &view, 0.067).is_none());
    }
}
