//! Finds balls by their colour alone.
//!
//! Tan, Dasgupta, Agrawal and Srigrarom, "Trajectory Prediction & Path Planning for an Object Intercepting UAV
//! with a Mounted Depth Camera", 2021 (<https://doi.org/10.23919/ICCAS52745.2021.9649912>), section III-A.1.
//! The paper takes every pixel of the colour for one ball. Here each connected patch is a ball of its own, if
//! it is roughly round.

use super::detector::Detector;
use crate::geometry::sqrt;
use crate::perception::colour_histogram::hsv;
use crate::perception::settings::BallSettings;
use crate::types::{Class, Image, ImageBox};
use alloc::string::String;
use alloc::vec::Vec;

const MIN_PIXELS: usize = 3;
/// A disc scores 1. A patch that scores less than this is too long or too ragged.
const MIN_ROUNDNESS: f64 = 0.45;

impl BallSettings {
    #[inline]
    pub(crate) fn has_colour(&self, pixel: [u8; 3]) -> bool {
        let [hue, saturation, value] = hsv(pixel).map(f64::from);
        let apart = (hue - self.hue).abs();
        apart.min(360.0 - apart) <= self.hue_tolerance
            && saturation >= self.min_saturation
            && value >= self.min_value
    }
}

/// A [`Detector`] that takes each round patch of one colour for a ball. Its scores are roundness.
#[derive(Clone, Default)]
pub struct ColourDetector {
    settings: BallSettings,
    unvisited: Vec<bool>,
    patch: Vec<[usize; 2]>,
}

impl ColourDetector {
    /// One for the colour in `settings`.
    pub fn new(settings: BallSettings) -> Self {
        Self { settings, ..Self::default() }
    }

    /// Moves all that is joined to `first` from `unvisited` to `patch`.
    fn flood(&mut self, first: usize, width: usize) {
        self.unvisited[first] = false;
        self.patch.clear();
        self.patch.push([first % width, first / width]);
        let mut next = 0;
        while let Some(&[x, y]) = self.patch.get(next) {
            next += 1;
            for [x, y] in
                [[x + 1, y], [x.saturating_sub(1), y], [x, y + 1], [x, y.saturating_sub(1)]]
            {
                if x < width && self.unvisited.get_mut(y * width + x).is_some_and(core::mem::take) {
                    self.patch.push([x, y]);
                }
            }
        }
    }

    /// The ellipse with the patch's mean and spread, if the patch is round and fills it.
    fn measure(&self) -> Option<ImageBox> {
        let count = self.patch.len() as f64;
        let mean_of = |value: &dyn Fn([f64; 2]) -> f64| {
            self.patch.iter().map(|pixel| value(pixel.map(|at| at as f64 + 0.5))).sum::<f64>()
                / count
        };
        let centre = [0, 1].map(|axis| mean_of(&|pixel| pixel[axis]));
        let moment =
            |a: usize, b: usize| mean_of(&|pixel| (pixel[a] - centre[a]) * (pixel[b] - centre[b]));
        // A pixel has a spread of its own.
        let spread = [0, 1].map(|axis| moment(axis, axis) + 1.0 / 12.0);
        let half_gap = libm::hypot((spread[0] - spread[1]) / 2.0, moment(0, 1));
        let longest = (spread[0] + spread[1]) / 2.0 + half_gap;
        let roundness = (count / (4.0 * core::f64::consts::PI * longest)).min(1.0);
        let size = spread.map(|variance| (4.0 * sqrt(variance)) as f32);
        (roundness >= MIN_ROUNDNESS).then(|| {
            ImageBox::around(Class::Ball, roundness as f32, centre.map(|at| at as f32), size)
        })
    }
}

impl Detector for ColourDetector {
    fn detect(&mut self, image: Image<'_>, boxes: &mut Vec<ImageBox>) -> Result<(), String> {
        self.unvisited.clear();
        self.unvisited.extend(image.pixels().iter().map(|&pixel| self.settings.has_colour(pixel)));
        for first in 0..self.unvisited.len() {
            if self.unvisited[first] {
                self.flood(first, image.width());
                if self.patch.len() >= MIN_PIXELS {
                    boxes.extend(self.measure());
                }
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_yellow_disc_is_a_ball_and_neither_a_yellow_stripe_nor_a_red_disc_is() {
        let pixel = |at: i32| match (at % 60, at / 60) {
            (x, y) if (x - 12).pow(2) + (y - 20).pow(2) <= 64 || (x - y - 25).abs() < 2 => {
                [200, 220, 40]
            }
            (x, y) if (x - 36).pow(2) + (y - 30).pow(2) <= 36 => [220, 40, 40],
            _ => [90, 100, 130],
        };
        let (rgb, mut boxes): (Vec<u8>, _) = ((0..60 * 40).flat_map(pixel).collect(), Vec::new());
        ColourDetector::default().detect(Image::new(60, 40, &rgb).unwrap(), &mut boxes).unwrap();
        let [found] = boxes[..] else { panic!("{boxes:?}") };
        assert!(found.iou(&ImageBox::around(Class::Ball, 1.0, [12.5, 20.5], [16.0; 2])) > 0.95);
    }
}
