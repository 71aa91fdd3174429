//! How a ball's box changes: 3D-SORT's second Kalman filter, at a constant rate (Eq. 6).
//!
//! Its state is the box's area and aspect ratio. Both are kept as logarithms, because the area of an
//! approaching ball grows a hundredfold and must not be predicted below zero when it recedes.
//!
//! Lu, Chen and Lu, "Perception and Avoidance of Multiple Small Fast Moving Objects for Quadrotors with Only
//! Low-cost RGBD Camera", 2022 (<https://doi.org/10.1109/LRA.2022.3205114>), section III-B.

use crate::perception::tracking::kalman::coast;
use crate::types::ImageBox;
use nalgebra::{Matrix2, Vector2};

/// Standard deviations of a measurement, and of the rate at first (1/s).
const NOISE: f64 = 0.15;
const FIRST_RATE: f64 = 4.0;
/// Spectral density of the rate's changes, 1/s³.
const PROCESS_NOISE: f64 = 60.0;

#[derive(Clone, Copy)]
pub(crate) struct BoxFilter {
    /// Columns: the two logarithms, and their rates.
    mean: Matrix2<f64>,
    /// Between either of them and its rate.
    covariance: Matrix2<f64>,
}

fn measure(image_box: &ImageBox) -> Vector2<f64> {
    let (width, height) = (f64::from(image_box.width), f64::from(image_box.height));
    Vector2::new(libm::log(width * height), libm::log(width / height))
}

impl BoxFilter {
    pub fn new(first: &ImageBox) -> Self {
        Self {
            mean: Matrix2::from_columns(&[measure(first), Vector2::zeros()]),
            covariance: Matrix2::new(NOISE * NOISE, 0.0, 0.0, FIRST_RATE * FIRST_RATE),
        }
    }

    pub fn predicted(&self, t: f64) -> Self {
        let (transition, covariance) = coast(self.covariance, t, PROCESS_NOISE);
        Self { mean: self.mean * transition.transpose(), covariance }
    }

    pub fn update(&mut self, seen: &ImageBox) {
        let variance = self.covariance[(0, 0)] + NOISE * NOISE;
        let gain = self.covariance.column(0) / variance;
        self.mean += (measure(seen) - self.mean.column(0)) * gain.transpose();
        self.covariance -= gain * gain.transpose() * variance;
    }

    /// Width and height, in pixels.
    pub fn size(&self) -> [f32; 2] {
        [1.0, -1.0]
            .map(|sign| libm::exp((self.mean[(0, 0)] + sign * self.mean[(1, 0)]) / 2.0) as f32)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::types::Class;

    #[test]
    fn a_steadily_growing_box_is_predicted() {
        let size =
            |frame: i32| [6.0, 4.0].map(|side| (side * libm::exp(f64::from(frame) / 10.0)) as f32);
        let at = |frame| ImageBox::around(Class::Ball, 1.0, [0.0; 2], size(frame));
        let mut filter = BoxFilter::new(&at(0));
        for frame in 1..15 {
            filter = filter.predicted(0.03);
            filter.update(&at(frame));
        }
        let predicted = filter.predicted(0.06).size();
        assert!((0..2).all(|axis| (predicted[axis] / size(16)[axis] - 1.0).abs() < 0.01));
    }
}
