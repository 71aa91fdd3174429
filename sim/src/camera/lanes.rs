//! Eight pixels at once, on the processor's vector instructions.
//!
//! Every lane gets the same bits on every platform. So of `wide`, use only arithmetic, square roots, comparisons and
//! operations on bits: its minimum, maximum, reciprocal and multiply-add depend on the processor.

use super::texture::{ROUNDING_SHIFT, Vec3f};
use std::ops::{Add, Div, Mul, Sub};
use wide::{f32x8, i16x8, u8x16, u16x8, u32x8};

pub(super) const LANES: usize = 8;
/// Each lane's own number.
pub(super) const LANE_NUMBERS: f32x8 = f32x8::from_array([0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0]);

/// The result of a comparison: all bits are set in the lanes where it holds.
pub(super) type Mask = f32x8;
pub(super) const ALL_LANES: Mask = f32x8::from_bits(u32x8::splat(u32::MAX));

/// SSE's minimum and maximum are defined as a comparison and a choice, and take one instruction in place of four.
const HAS_PLAIN_MIN_MAX: bool = cfg!(target_feature = "sse");

#[inline(always)]
pub(super) fn splat(value: f32) -> f32x8 {
    f32x8::splat(value)
}

/// The eight whole numbers from `first` on.
#[inline(always)]
pub(super) fn counting_from(first: usize) -> f32x8 {
    LANE_NUMBERS + first as i32 as f32
}

/// `b`, if they are equal or either is NaN.
#[inline(always)]
pub(super) fn lesser(a: f32x8, b: f32x8) -> f32x8 {
    if HAS_PLAIN_MIN_MAX { a.fast_min(b) } else { a.simd_lt(b).select(a, b) }
}

/// `b`, if they are equal or either is NaN.
#[inline(always)]
pub(super) fn greater(a: f32x8, b: f32x8) -> f32x8 {
    if HAS_PLAIN_MIN_MAX { a.fast_max(b) } else { b.simd_lt(a).select(a, b) }
}

/// NaN gives `least`.
#[inline(always)]
pub(super) fn clamp(value: f32x8, least: f32, most: f32) -> f32x8 {
    lesser(greater(value, splat(least)), splat(most))
}

/// The low 22 bits are those of [`fast_round`](super::texture::fast_round). The others mean nothing.
#[inline(always)]
pub(super) fn round_to_low_bits(value: f32x8) -> u32x8 {
    (value + ROUNDING_SHIFT).to_bits()
}

#[inline(always)]
pub(super) fn widen(bytes: [u8; LANES]) -> u16x8 {
    let mut all = [0; 2 * LANES];
    all[..LANES].copy_from_slice(&bytes);
    i16x8::from_u8x16_low(u8x16::from_array(all)).cast_unsigned()
}

/// Each limited to what a byte holds.
#[inline(always)]
pub(super) fn narrow(values: i16x8) -> [u8; LANES] {
    load(u8x16::narrow_i16x8(values, values).as_array(), 0)
}

/// The eight values from `at` on. Those past the end are the default.
#[inline(always)]
pub(super) fn load<T: Copy + Default>(values: &[T], at: usize) -> [T; LANES] {
    #[cold]
    fn padded<T: Copy + Default>(values: &[T]) -> [T; LANES] {
        std::array::from_fn(|lane| values.get(lane).copied().unwrap_or_default())
    }
    match values.get(at..at + LANES).and_then(<[T]>::first_chunk) {
        Some(&group) => group,
        None => padded(values.get(at..).unwrap_or_default()),
    }
}

/// Writes as much of `group` as fits from `at` on.
#[inline(always)]
pub(super) fn store<T: Copy, const N: usize>(values: &mut [T], at: usize, group: [T; N]) {
    #[cold]
    fn partly<T: Copy, const N: usize>(values: &mut [T], group: [T; N]) {
        values.copy_from_slice(&group[..values.len()]);
    }
    match values.get_mut(at..at + N) {
        Some(place) => place.copy_from_slice(&group),
        None => partly(&mut values[at..], group),
    }
}

#[inline(always)]
pub(super) fn equal_to(values: [u32; LANES], value: u32) -> Mask {
    f32x8::from_bits(u32x8::from_array(values).simd_eq(u32x8::splat(value)))
}

/// Eight points, directions or colours.
#[derive(Clone, Copy)]
pub(super) struct Vec3x8 {
    pub x: f32x8,
    pub y: f32x8,
    pub z: f32x8,
}

impl From<Vec3f> for Vec3x8 {
    #[inline(always)]
    fn from(vector: Vec3f) -> Self {
        Self { x: splat(vector.x), y: splat(vector.y), z: splat(vector.z) }
    }
}

impl Vec3x8 {
    #[inline(always)]
    pub fn select(mask: Mask, then: Self, otherwise: Self) -> Self {
        Self {
            x: mask.select(then.x, otherwise.x),
            y: mask.select(then.y, otherwise.y),
            z: mask.select(then.z, otherwise.z),
        }
    }

    #[inline(always)]
    pub fn dot(self, other: impl Into<Self>) -> f32x8 {
        let other = other.into();
        self.x * other.x + self.y * other.y + self.z * other.z
    }

    #[inline(always)]
    pub fn norm_squared(self) -> f32x8 {
        self.dot(self)
    }

    #[inline(always)]
    pub fn cross(self, other: Self) -> Self {
        Self {
            x: self.y * other.z - self.z * other.y,
            y: self.z * other.x - self.x * other.z,
            z: self.x * other.y - self.y * other.x,
        }
    }

    #[inline(always)]
    pub fn component_mul(self, other: impl Into<Self>) -> Self {
        let other = other.into();
        Self { x: self.x * other.x, y: self.y * other.y, z: self.z * other.z }
    }

    #[inline(always)]
    pub fn lerp(self, other: impl Into<Self>, share: f32x8) -> Self {
        self * (1.0 - share) + other.into() * share
    }
}

impl<T: Into<Self>> Add<T> for Vec3x8 {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: T) -> Self {
        let other = other.into();
        Self { x: self.x + other.x, y: self.y + other.y, z: self.z + other.z }
    }
}

impl<T: Into<Self>> Sub<T> for Vec3x8 {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: T) -> Self {
        let other = other.into();
        Self { x: self.x - other.x, y: self.y - other.y, z: self.z - other.z }
    }
}

impl Mul<f32x8> for Vec3x8 {
    type Output = Self;

    #[inline(always)]
    fn mul(self, factor: f32x8) -> Self {
        Self { x: self.x * factor, y: self.y * factor, z: self.z * factor }
    }
}

impl Div<f32x8> for Vec3x8 {
    type Output = Self;

    #[inline(always)]
    fn div(self, divisor: f32x8) -> Self {
        Self { x: self.x / divisor, y: self.y / divisor, z: self.z / divisor }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_lesser_and_the_greater_have_the_bits_of_a_plain_comparison() {
        let awkward = [0.0, -0.0, 1e-42, -3.7, 0.1, 3e38, f32::INFINITY, f32::NAN];
        let all = std::hint::black_box(f32x8::from_array(awkward));
        for b in awkward {
            let least = awkward.map(|a| if a < b { a } else { b }.to_bits());
            let most = awkward.map(|a| if a > b { a } else { b }.to_bits());
            assert_eq!(lesser(all, splat(b)).to_bits().to_array(), least);
            assert_eq!(greater(all, splat(b)).to_bits().to_array(), most);
        }
    }

    #[test]
    fn a_group_stops_at_the_end_of_a_slice() {
        let mut values = [1, 2, 3];
        assert_eq!(load(&values, 1), [2, 3, 0, 0, 0, 0, 0, 0]);
        assert_eq!(load(&values, 9), [0; LANES]);
        store(&mut values, 1, [9; LANES]);
        assert_eq!(values, [1, 9, 9]);
    }
}
