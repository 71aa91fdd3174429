//! Eight numbers at once, on the processor's vector instructions: SSE or AVX on x86-64, NEON on aarch64
//! and SIMD128 in WebAssembly.
//!
//! Only operations that IEEE 754 fixes to the bit are offered, so that every processor gives the same
//! result. There is no fused multiply-add, no approximate reciprocal and no sum across lanes. The
//! processors' own minimum and maximum disagree about NaN and the sign of zero, so those compare and select.

use super::vector::{Vec3, to_f32};
use core::ops::{Add, Div, Mul, Sub};
use wide::f32x8;

pub(crate) const LANES: usize = 8;
/// SSE's minimum and maximum are just such a comparison and selection.
const HAS_PLAIN_MIN_MAX: bool = cfg!(target_feature = "sse2");

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct F32x8(f32x8);

impl From<f32> for F32x8 {
    #[inline(always)]
    fn from(value: f32) -> Self {
        Self(f32x8::splat(value))
    }
}

impl F32x8 {
    #[inline(always)]
    pub fn from_fn(value: impl FnMut(usize) -> f32) -> Self {
        Self(f32x8::from_array(core::array::from_fn(value)))
    }

    #[inline(always)]
    pub fn lane(&self, lane: usize) -> f32 {
        self.0.as_array()[lane]
    }

    #[inline(always)]
    pub fn lanes(self) -> impl Iterator<Item = f32> {
        self.0.to_array().into_iter()
    }

    #[inline(always)]
    pub fn sqrt(self) -> Self {
        Self(self.0.sqrt())
    }

    /// `then` in the lanes where it is under `other`, and `otherwise` in the rest.
    #[inline(always)]
    pub fn if_under(self, other: Self, then: Self, otherwise: Self) -> Self {
        Self(self.0.simd_lt(other.0).select(then.0, otherwise.0))
    }

    /// A bit for each lane that is under `limit`.
    #[inline(always)]
    pub fn lanes_under(self, limit: f32) -> u8 {
        self.0.simd_lt(f32x8::splat(limit)).to_bitmask() as u8
    }

    #[inline(always)]
    pub fn is_any_under(self, limit: f32) -> bool {
        self.0.simd_lt(f32x8::splat(limit)).any()
    }

    #[inline(always)]
    pub fn min(self, other: impl Into<Self>) -> Self {
        let other = other.into();
        if HAS_PLAIN_MIN_MAX {
            Self(self.0.fast_min(other.0))
        } else {
            self.if_under(other, self, other)
        }
    }

    #[inline(always)]
    pub fn max(self, other: impl Into<Self>) -> Self {
        let other = other.into();
        if HAS_PLAIN_MIN_MAX {
            Self(self.0.fast_max(other.0))
        } else {
            other.if_under(self, self, other)
        }
    }

    #[inline(always)]
    pub fn clamp(self, least: f32, most: f32) -> Self {
        self.max(least).min(most)
    }

    #[inline(always)]
    pub fn magnitude(self) -> Self {
        Self(self.0.abs())
    }

    /// Each rounded towards zero. Do not use a lane that was NaN or beyond an `i32`: processors disagree about it.
    #[inline(always)]
    pub fn whole_parts(self) -> [i32; LANES] {
        self.0.fast_trunc_int().to_array()
    }
}

/// Eight points or directions.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Vec3x8 {
    pub x: F32x8,
    pub y: F32x8,
    pub z: F32x8,
}

impl From<[f32; 3]> for Vec3x8 {
    #[inline(always)]
    fn from([x, y, z]: [f32; 3]) -> Self {
        Self { x: x.into(), y: y.into(), z: z.into() }
    }
}

impl From<Vec3> for Vec3x8 {
    #[inline(always)]
    fn from(vector: Vec3) -> Self {
        to_f32(vector).into()
    }
}

impl Vec3x8 {
    #[inline(always)]
    pub fn lane(&self, lane: usize) -> Vec3 {
        Vec3::new(self.x.lane(lane).into(), self.y.lane(lane).into(), self.z.lane(lane).into())
    }

    #[inline(always)]
    pub fn dot(self, other: Self) -> F32x8 {
        self.x * other.x + self.y * other.y + self.z * other.z
    }

    /// Never quite zero, so that it can be divided by.
    #[inline(always)]
    pub fn norm(self) -> F32x8 {
        (self.dot(self) + 1e-12).sqrt()
    }

    /// Each shortened to `most`, if it is longer.
    #[inline(always)]
    pub fn capped(self, most: impl Into<F32x8>) -> Self {
        self * (most.into() / self.norm()).min(1.0)
    }
}

macro_rules! operators {
    ($($name:ident $method:ident),*) => {$(
        impl<T: Into<F32x8>> $name<T> for F32x8 {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: T) -> Self {
                Self(self.0.$method(other.into().0))
            }
        }
    )*};
}

operators!(Add add, Sub sub, Mul mul, Div div);

impl Add for Vec3x8 {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self { x: self.x + other.x, y: self.y + other.y, z: self.z + other.z }
    }
}

impl Sub for Vec3x8 {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self { x: self.x - other.x, y: self.y - other.y, z: self.z - other.z }
    }
}

impl<T: Into<F32x8>> Mul<T> for Vec3x8 {
    type Output = Self;

    #[inline(always)]
    fn mul(self, factor: T) -> Self {
        let factor = factor.into();
        Self { x: self.x * factor, y: self.y * factor, z: self.z * factor }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_operation_gives_the_bits_of_plain_arithmetic() {
        let awkward = [0.0, -0.0, 1e-42, -3.7, 0.1, 3e38, f32::INFINITY, f32::NAN];
        let all = F32x8::from_fn(|lane| awkward[lane]);
        for b in awkward {
            let results =
                [all + b, all - b, all * b + b, all / b, all.sqrt(), all.min(b), all.max(b)];
            for (lane, a) in awkward.into_iter().enumerate() {
                let (least, most) = (if a < b { a } else { b }, if b < a { a } else { b });
                let plain = [a + b, a - b, a * b + b, a / b, libm::sqrtf(a), least, most];
                let bits = |value: f32| (!value.is_nan()).then_some(value.to_bits());
                assert_eq!(results.map(|all| bits(all.lane(lane))), plain.map(bits), "{a} {b}");
            }
        }
    }
}
