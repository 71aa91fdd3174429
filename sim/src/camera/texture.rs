//! Seeded patterns that repeat, and colours.

use crate::random::Random;

/// Red, green and blue from 0 to 1; or a point or direction from the camera, along the world's axes.
pub(super) type Vec3f = nalgebra::Vector3<f32>;

/// Texels along the side of a [`Tile`].
pub(super) const SIDE: usize = 256;

/// A square of values that repeats in both directions.
pub(super) struct Tile<T>(Box<[T; SIDE * SIDE]>);

impl<T: Copy> Tile<T> {
    pub fn from_fn(mut value: impl FnMut(i32, i32) -> T) -> Self {
        let values: Vec<T> =
            (0..SIDE * SIDE).map(|at| value((at % SIDE) as i32, (at / SIDE) as i32)).collect();
        Self(values.try_into().unwrap_or_else(|_| unreachable!("there is a value for each texel")))
    }

    #[inline]
    pub fn at(&self, column: i32, row: i32) -> T {
        self.0[(row as usize % SIDE) * SIDE + column as usize % SIDE]
    }

    pub fn row(&self, row: usize) -> &[T] {
        &self.0[row % SIDE * SIDE..][..SIDE]
    }
}

impl Tile<f32> {
    /// Smooth noise with no mean and a deviation of 1. Each octave is a cell size, which must divide
    /// [`SIDE`], and a weight.
    pub fn noise(random: &mut Random, octaves: &[(usize, f32)]) -> Self {
        let mut tile = Self::from_fn(|_, _| 0.0);
        for &(cell, weight) in octaves {
            let cells = SIDE / cell;
            let knots: Vec<f32> = (0..cells * cells).map(|_| random.within(-1.0, 1.0)).collect();
            let place = |texel: usize| {
                let share = (texel % cell) as f32 / cell as f32;
                (texel / cell, (texel / cell + 1) % cells, share * share * (3.0 - 2.0 * share))
            };
            let places: Vec<_> = (0..SIDE).map(place).collect();
            for (values, &(above, below, down)) in tile.0.chunks_mut(SIDE).zip(&places) {
                for (value, &(left, right, across)) in values.iter_mut().zip(&places) {
                    let along = |row: usize| {
                        mix(knots[row * cells + left], knots[row * cells + right], across)
                    };
                    *value += weight * mix(along(above), along(below), down);
                }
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
    const SHIFT: f32 = 12_582_912.0;
    (value + SHIFT).to_bits().wrapping_sub(SHIFT.to_bits()) as i32
}

#[inline]
pub(super) fn to_bytes(colour: Vec3f) -> [u8; 3] {
    [colour.x, colour.y, colour.z].map(|part| fast_round(part.clamp(0.0, 1.0) * 255.0) as u8)
}

/// A colour with its hue (°), saturation and value each drawn from a range.
pub(super) fn random_colour(random: &mut Random, ranges: [[f32; 2]; 3]) -> Vec3f {
    let [hue, saturation, value] = ranges.map(|[low, high]| random.within(low, high));
    Vec3f::new(5.0, 3.0, 1.0).map(|offset| {
        let sector = (offset + hue / 60.0) % 6.0;
        value * (1.0 - saturation * sector.min(4.0 - sector).clamp(0.0, 1.0))
    })
}
