//! A piece at evenly spaced instants, laid out so that the compiler works on several instants at once.
//!
//! These are plain arrays, and every sum is in a fixed order, so each processor gives the same bits.

use crate::geometry::{Face, Piece, Vec3};

/// Each piece is sampled at the ends of this many intervals.
pub(super) const INTERVALS: usize = 8;
/// The samples are worked on in pairs, so the last is there twice. Its copy has no weight.
pub(super) const SAMPLES: usize = INTERVALS + 2;

pub(super) type Samples = [f64; SAMPLES];

/// How far through the piece each sample is.
pub(super) const SHARES: Samples = [0.0, 0.125, 0.25, 0.375, 0.5, 0.625, 0.75, 0.875, 1.0, 1.0];
/// The trapezoid rule.
pub(super) const WEIGHTS: Samples =
    [0.0625, 0.125, 0.125, 0.125, 0.125, 0.125, 0.125, 0.125, 0.0625, 0.0];

#[inline(always)]
pub(super) fn each(mut value: impl FnMut(usize) -> f64) -> Samples {
    let mut samples = [0.0; SAMPLES];
    for (at, sample) in samples.iter_mut().enumerate() {
        *sample = value(at);
    }
    samples
}

#[inline(always)]
pub(super) fn sum(samples: &Samples) -> f64 {
    let (pairs, mut sums) = (samples.as_chunks::<2>().0, [samples[0], samples[1]]);
    for pair in &pairs[1..] {
        sums = [sums[0] + pair[0], sums[1] + pair[1]];
    }
    sums[0] + sums[1]
}

/// A vector at each sample, by axis.
#[derive(Clone)]
pub(super) struct SampledVector(pub [Samples; 3]);

impl SampledVector {
    pub fn positions(piece: &Piece) -> Self {
        Self::of_polynomial(&piece.coefficients, piece.duration)
    }

    #[inline]
    pub fn velocities(piece: &Piece) -> Self {
        let [_, c1, c2, c3, c4, c5] = piece.coefficients;
        Self::of_polynomial(&[c1, c2 * 2.0, c3 * 3.0, c4 * 4.0, c5 * 5.0], piece.duration)
    }

    #[inline(always)]
    fn of_polynomial<const COUNT: usize>(coefficients: &[Vec3; COUNT], duration: f64) -> Self {
        let (times, mut axes) = (each(|at| SHARES[at] * duration), [[0.0; SAMPLES]; 3]);
        for (axis, values) in axes.iter_mut().enumerate() {
            *values = [coefficients[COUNT - 1][axis]; SAMPLES];
            for coefficient in coefficients[..COUNT - 1].iter().rev() {
                *values = each(|at| values[at] * times[at] + coefficient[axis]);
            }
        }
        Self(axes)
    }

    #[inline(always)]
    pub fn norms_squared(&self) -> Samples {
        let [x, y, z] = &self.0;
        each(|at| x[at] * x[at] + y[at] * y[at] + z[at] * z[at])
    }

    /// How far each is beyond `face`, or `None` if none is.
    #[inline(always)]
    pub fn beyond(&self, face: &Face) -> Option<Samples> {
        let ([x, y, z], normal) = (&self.0, face.normal);
        let excess =
            each(|at| x[at] * normal.x + y[at] * normal.y + z[at] * normal.z - face.offset);
        // The sign bit is set in all of them only if all are negative. This takes no branches.
        let signs = excess.iter().fold(u64::MAX, |signs, excess| signs & excess.to_bits());
        (signs >> 63 == 0).then(|| each(|at| positive_part(excess[at])))
    }
}

/// Zero for NaN too.
#[inline(always)]
pub(super) fn positive_part(value: f64) -> f64 {
    if value > 0.0 { value } else { 0.0 }
}

/// The gradient in a polynomial's coefficients, from `slopes` in its value at each sample.
#[inline(always)]
pub(super) fn by_coefficient<const COUNT: usize>(
    mut slopes: Samples,
    duration: f64,
) -> [f64; COUNT] {
    let (times, mut gradient) = (each(|at| SHARES[at] * duration), [0.0; COUNT]);
    for part in &mut gradient {
        *part = sum(&slopes);
        slopes = each(|at| slopes[at] * times[at]);
    }
    gradient
}
