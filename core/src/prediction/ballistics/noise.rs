//! How noisy a recording is, from the recording itself.

use super::Sample;
use crate::geometry::{Vec3, square};
use alloc::vec::Vec;
use nalgebra::Matrix3;

/// What is assumed of too short a recording (m), and the least that is believed of any.
const UNKNOWN: f64 = 0.004;
const LEAST: f64 = 0.0004;

#[derive(Clone, Copy)]
pub(super) struct Noise {
    /// Standard deviations of a position (m) and of a stamp (s).
    position: f64,
    stamp: f64,
}

impl Noise {
    /// From the third divided differences of the samples, which a parabola does not have. A wrong
    /// stamp shows as an error along the path alone. Medians keep bounces out of it.
    pub fn of(samples: &[Sample]) -> Self {
        let (mut across, mut along) = (Vec::new(), Vec::new());
        for four in samples.windows(4) {
            let weight = |at: usize| {
                1.0 / (0..4)
                    .filter(|&other| other != at)
                    .map(|other| four[at].0 - four[other].0)
                    .product::<f64>()
            };
            let weights = nalgebra::Vector4::from_fn(|at, _| weight(at)).normalize();
            let error: Vec3 = (0..4).map(|at| (four[at].1 - four[0].1) * weights[at]).sum();
            let velocity = (four[3].1 - four[0].1) / (four[3].0 - four[0].0);
            let Some(way) = velocity.try_normalize(1e-3) else { continue };
            across.push(error.cross(&way).norm());
            along.push(error.dot(&way).abs() / velocity.norm());
        }
        if across.len() < 3 {
            return Self { position: UNKNOWN, stamp: 0.0 };
        }
        // The medians of the size of a normal error in two dimensions and in one.
        Self {
            position: (median(&mut across) / 1.177).max(LEAST),
            stamp: median(&mut along) / 0.6745,
        }
    }

    pub fn covariance(&self, velocity: Vec3) -> Matrix3<f64> {
        Matrix3::identity() * square(self.position)
            + velocity * velocity.transpose() * square(self.stamp)
    }
}

fn median(values: &mut [f64]) -> f64 {
    *values.select_nth_unstable_by(values.len() / 2, f64::total_cmp).1
}
