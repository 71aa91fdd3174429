//! Seeded patterns that repeat, and colours.

use super::lanes::{LANES, Vec3x8, clamp, load, round_to_low_bits};
use crate::random::Random;
use std::array::from_fn;
use wide::{f32x8, u32x8};

/// Red, green and blue from 0 to 1; or a point or direction from the camera, along the world's axes.
pub(super) type Vec3f = nalgebra::Vector3<f32>;

/// Texels along the side of a [`Tile`].
pub(super) const SIDE: usize = 256;

/// Adding this to a number of under 2²² in size leaves the nearest whole number in the low bits of the sum.
pub(super) const ROUNDING_SHIFT: f32 = 12_582_912.0;

/// A square of values that repeats in both directions.
#[derive(Clone)]
pub(super) struct Tile<T>(Box<[T; SIDE * SIDE]>);

impl<T: Copy + Default> Tile<T> {
    pub fn from_fn(mut value: impl FnMut(i32, i32) -> T) -> Self {
        let values: Vec<T> =
            (0..SIDE * SIDE).map(|at| value((at % SIDE) as i32, (at / SIDE) as i32)).collect();
        Self(values.try_into().unwrap_or_else(|_| unreachable!("there is a value for each texel")))
    }

    #[inline(always)]
    pub fn at(&self, column: usize, row: usize) -> T {
        self.0[row % SIDE * SIDE + column % SIDE]
    }

    /// The eight values from `column` on.
    #[inline(always)]
    pub fn eight_at(&self, column: usize, row: usize) -> [T; LANES] {
        if column % SIDE + LANES <= SIDE {
            load(&self.0[..], row % SIDE * SIDE + column % SIDE)
        } else {
            self.eight_round_edge(column, row)
        }
    }

    #[cold]
    #[inline(never)]
    fn eight_round_edge(&self, column: usize, row: usize) -> [T; LANES] {
        from_fn(|lane| self.at(column + lane, row))
    }
}

/// The numbers within a [`Tile`] of the texels nearest to eight places.
#[inline(always)]
pub(super) fn nearest_texels(column: f32x8, row: f32x8) -> u32x8 {
    let last = u32x8::splat(SIDE as u32 - 1);
    (round_to_low_bits(row) & last) << SIDE.ilog2() | round_to_low_bits(column) & last
}

/// The `values` with these numbers. `N` should be a power of two, so that the check of range is one instruction.
#[inline(always)]
pub(super) fn gather<T: Copy, const N: usize>(values: &[T; N], numbers: u32x8) -> [T; LANES] {
    let numbers = numbers.to_array();
    from_fn(|lane| values[numbers[lane] as usize % N])
}

impl Tile<f32> {
    /// The values nearest to eight places, which are in texels.
    #[inline(always)]
    pub fn nearest(&self, column: f32x8, row: f32x8) -> f32x8 {
        f32x8::from_array(gather(&self.0, nearest_texels(column, row)))
    }

    /// Smooth noise with no mean and a deviation of 1. Each octave is a cell size, which must divide
    /// [`SIDE`], and a weight.
    pub fn noise(random: &mut Random, octaves: &[(usize, f32)]) -> Self {
        let mut tile = Self::from_fn(|_, _| 0.0);
        for &(cell, weight) in octaves {
            let cells = SIDE / cell;
            let ease = |texel: usize| {
                let share = (texel % cell) as f32 / cell as f32;
                share * share * (3.0 - 2.0 * share)
            };
            let (lefts, eased): ([usize; SIDE], [f32; SIDE]) =
                (from_fn(|at| at / cell), from_fn(ease));
            // Draws a row of knots, and gives the values along it.
            let mut next_line = || -> [f32; SIDE] {
                let mut knots = [0.0; SIDE + 1];
                knots[..cells].fill_with(|| random.within(-1.0, 1.0));
                knots[cells] = knots[0];
                match cell {
                    1 => from_fn(|at| knots[at]),
                    _ => from_fn(|at| mix(knots[lefts[at]], knots[lefts[at] + 1], eased[at])),
                }
            };
            let first = next_line();
            let mut above = first;
            for (number, band) in tile.0.chunks_mut(cell * SIDE).enumerate() {
                let below = if number + 1 < cells { next_line() } else { first };
                for (values, &down) in band.chunks_mut(SIDE).zip(&eased) {
                    for (value, (&above, &below)) in values.iter_mut().zip(above.iter().zip(&below))
                    {
                        *value += weight * mix(above, below, down);
                    }
                }
                above = below;
            }
        }
        let count = (SIDE * SIDE) as f32;
        let mean = tile.0.iter().sum::<f32>() / count;
        let variance =
            tile.0.iter().map(|value| (value - mean) * (value - mean)).sum::<f32>() / count;
        tile.0.iter_mut().for_each(|value| *value = (*value - mean) / variance.sqrt());
        tile
    }
}

#[inline]
pub(super) fn mix(from: f32, to: f32, share: f32) -> f32 {
    from + (to - from) * share
}

/// The nearest whole number to one of under 2²² in size. Adding a large number leaves that in a
/// float's low bits, which is several times quicker than a cast with its checks of range.
#[inline]
pub(super) fn fast_round(value: f32) -> i32 {
    (value + ROUNDING_SHIFT).to_bits().wrapping_sub(ROUNDING_SHIFT.to_bits()) as i32
}

#[inline]
pub(super) fn to_bytes(colour: Vec3f) -> [u8; 3] {
    [colour.x, colour.y, colour.z].map(|part| fast_round(part.clamp(0.0, 1.0) * 255.0) as u8)
}

/// [`to_bytes`] for eight colours. Each is the low three bytes of a word, with red lowest.
#[inline(always)]
pub(super) fn pack(colour: Vec3x8) -> u32x8 {
    let byte = |part: f32x8| round_to_low_bits(clamp(part, 0.0, 1.0) * 255.0);
    // Of the rounding's other bits, only those of red are not shifted out of the three bytes.
    byte(colour.x) & u32x8::splat(0xff) | byte(colour.y) << 8 | byte(colour.z) << 16
}

/// Writes as much as fits of eight packed colours from the byte `at` on. It may also spoil the byte after them.
#[inline(always)]
pub(super) fn store_colours(bytes: &mut [u8], at: usize, colours: [u32; LANES]) {
    #[cold]
    fn partly(bytes: &mut [u8], colours: [u32; LANES]) {
        for (pixel, colour) in bytes.chunks_exact_mut(3).zip(colours) {
            pixel.copy_from_slice(&colour.to_le_bytes()[..3]);
        }
    }
    let Some(place) = bytes.get_mut(at..at + 3 * LANES + 1) else {
        return partly(&mut bytes[at..], colours);
    };
    for (lane, colour) in colours.into_iter().enumerate() {
        place[3 * lane..][..4].copy_from_slice(&colour.to_le_bytes());
    }
}

/// A colour with its hue (°), saturation and value each drawn from a range.
pub(super) fn random_colour(random: &mut Random, ranges: [[f32; 2]; 3]) -> Vec3f {
    let [hue, saturation, value] = ranges.map(|[low, high]| random.within(low, high));
    Vec3f::new(5.0, 3.0, 1.0).map(|offset| {
        let sector = (offset + hue / 60.0) % 6.0;
        value * (1.0 - saturation * sector.min(4.0 - sector).clamp(0.0, 1.0))
    })
}
