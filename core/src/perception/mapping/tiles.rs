//! A depth image in small tiles, each of which stands for the nearest surface in it.
//!
//! Keeping the nearest keeps a wire that is one pixel wide. Averaging that surface's pixels, and then like tiles round
//! it, takes away most of a stereo camera's noise.

use crate::geometry::{F32x8, LANES, Vec3};
use crate::perception::depth_view::DepthView;
use crate::types::Intrinsics;
use alloc::vec::Vec;
use wide::{i32x8, u16x8};

/// An image is no more than this many tiles across, so one of 424 pixels has tiles of 4.
const MOST_ACROSS: usize = 108;
/// A reading with less noise than this is not averaged with other tiles, m.
const PRECISE: f32 = 0.03;
/// The share of a reading's variance that is common to a wide patch, so that no averaging removes it.
const SHARED_VARIANCE: f32 = 0.2;

#[derive(Clone, Copy, Default)]
pub(crate) struct Tile {
    /// The least reading, m. It is zero if there is none.
    pub nearest: f32,
    /// The depth of the nearest surface, m. It is zero if there is none, or only a false pixel.
    pub depth: f32,
    /// The standard deviation of `depth`, m.
    pub noise: f32,
    /// The middle of that surface's pixels: its column and row in the whole image.
    pub pixel: [f32; 2],
    /// Whether that surface fills half of the tile or less.
    pub is_thin: bool,
    /// Whether it is one pixel.
    is_single: bool,
}

#[derive(Clone, Default)]
pub(super) struct Tiles {
    /// Pixels along each side of a tile.
    pub side: usize,
    pub width: usize,
    pub height: usize,
    pub tiles: Vec<Tile>,
    /// For each column of a row of tiles: first its least reading less one, so that no reading is the greatest; and
    /// then the greatest reading that is on its tile's surface.
    least: Vec<u16>,
    /// For each such column, over the pixels on that surface: their number, their readings and their rows.
    sums: [Vec<u32>; 3],
    inverse_depths: Vec<f32>,
}

impl Tiles {
    pub fn fill(&mut self, view: &DepthView) {
        let Intrinsics { width, height, .. } = view.intrinsics;
        self.side = width.max(height).div_ceil(MOST_ACROSS).clamp(2, 64);
        (self.width, self.height) = (width.div_ceil(self.side), height.div_ceil(self.side));
        self.tiles.clear();
        for (row, band) in view.depth.chunks(width * self.side).enumerate() {
            // The usual side is a constant in its own copy of the code, where the loops over a tile are unrolled.
            match self.side {
                4 if band.len() == 4 * width => self.add_row(band, (4, 4), row * 4, view),
                side => self.add_row(band, (side, band.len() / width), row * side, view),
            }
        }
        self.drop_false_pixels();
        self.smooth(view.noise_at(1.0) as f32);
    }

    /// `band` is so many `rows` of pixels, from `top` on.
    #[inline(always)]
    fn add_row(
        &mut self,
        band: &[u16],
        (side, rows): (usize, usize),
        top: usize,
        view: &DepthView,
    ) {
        let (width, scale, noise) =
            (view.intrinsics.width, view.depth_scale as f32, view.noise_at(1.0) as f32);
        // Whole tiles and whole groups of eight. There are no readings in the columns that this adds.
        let padded = (self.width * side).next_multiple_of(LANES);
        let readings =
            |row: usize, group: usize| eight_readings(&band[row * width..][..width], group * LANES);
        let one = u16x8::splat(1);

        self.least.resize(padded, 0);
        for (group, least) in self.least.as_chunks_mut().0.iter_mut().enumerate() {
            *least = (0..rows)
                .fold(u16x8::MAX, |least, row| least.min(readings(row, group) - one))
                .to_array();
        }
        let first = self.tiles.len();
        self.tiles.resize(first + self.width, Tile::default());
        let tiles = &mut self.tiles[first..];
        for (tile, columns) in tiles.iter_mut().zip(self.least.chunks_exact_mut(side)) {
            let least = columns.iter().fold(u16::MAX, |all, &own| all.min(own)).wrapping_add(1);
            let nearest = f32::from(least) * scale;
            let limit = (nearest + thickness(nearest, noise * nearest * nearest)) * (1.0 / scale);
            tile.nearest = nearest;
            columns.fill(limit as u16);
        }

        let [counts, depths, downs] = self.sums.each_mut().map(|sums| {
            sums.resize(padded, 0);
            &mut sums[..padded]
        });
        for (group, &limits) in self.least.as_chunks().0.iter().enumerate() {
            let (mut count, mut depth, mut down) = (u16x8::ZERO, i32x8::ZERO, u16x8::ZERO);
            for row in 0..rows {
                let readings = readings(row, group);
                let is_on = (readings - one).simd_lt(u16x8::from_array(limits));
                count += is_on & one;
                depth += i32x8::from_u16x8(is_on & readings);
                down += is_on & u16x8::splat(row as u16);
            }
            let store = |sums: &mut [u32], values: i32x8| {
                sums[group * LANES..][..LANES].copy_from_slice(values.cast_unsigned().as_array());
            };
            store(counts, i32x8::from_u16x8(count));
            store(depths, depth);
            store(downs, i32x8::from_u16x8(down));
        }
        let sums =
            counts.chunks_exact(side).zip(depths.chunks_exact(side)).zip(downs.chunks_exact(side));
        for (number, (tile, ((counts, depths), downs))) in tiles.iter_mut().zip(sums).enumerate() {
            let (left, total) = (number * side, |sums: &[u32]| sums.iter().sum::<u32>());
            let (count, depth, down) = (total(counts), total(depths), total(downs));
            let across = counts.iter().zip(0..).map(|(count, column)| count * column).sum();
            let mean = |sum: u32| sum as i32 as f32 / count.max(1) as i32 as f32;
            tile.depth = mean(depth) * scale;
            tile.noise = noise * tile.depth * tile.depth;
            tile.pixel = [left as i32 as f32 + mean(across), top as i32 as f32 + mean(down)];
            tile.is_single = count == 1;
            tile.is_thin = count > 0 && 2 * count as usize <= side * side;
        }
    }

    /// At an edge, a stereo matcher puts some pixels between the two surfaces. They are few, and lie beside
    /// something nearer. A false match is one pixel with nothing like it nearby, where a wire goes on into the next tile.
    fn drop_false_pixels(&mut self) {
        for at in 0..self.tiles.len() {
            if !self.tiles[at].is_thin {
                continue;
            }
            let tile = self.tiles[at];
            let is_nearer = |other: usize| {
                let other = self.tiles[other].nearest;
                other > 0.0 && other < tile.nearest - 0.6 * thickness(tile.nearest, tile.noise)
            };
            let is_alike = |other: usize| {
                other != at
                    && (self.tiles[other].nearest - tile.nearest).abs()
                        < 0.6 * thickness(tile.nearest, tile.noise)
            };
            if self.around(at).any(is_nearer) || (tile.is_single && !self.around(at).any(is_alike))
            {
                self.tiles[at].depth = 0.0;
            }
        }
    }

    /// Averages each noisy tile with the pairs on opposite sides of it that agree with it. On a plane, the inverse
    /// depths of such a pair average to its own, so a slanted wall stays where it is. `deviation` is that of an
    /// inverse depth, 1/m.
    fn smooth(&mut self, deviation: f32) {
        let (width, stride) = (self.width, self.width + 4);
        // With a border of two empty tiles.
        self.inverse_depths.clear();
        self.inverse_depths.resize(stride * (self.height + 4) + LANES, -1e6);
        for (row, tiles) in self.tiles.chunks(width).enumerate() {
            for (inverse, tile) in
                self.inverse_depths[(row + 2) * stride + 2..].iter_mut().zip(tiles)
            {
                *inverse = if tile.depth > 0.0 { 1.0 / tile.depth } else { -1e6 };
            }
        }
        let steps =
            [1, 2, stride - 1, stride, stride + 1, 2 * stride - 2, 2 * stride, 2 * stride + 2];
        let tolerance = F32x8::from(3.5 * deviation);
        for (row, tiles) in self.tiles.chunks_mut(width).enumerate() {
            for (at, tiles) in
                ((row + 2) * stride + 2..).step_by(LANES).zip(tiles.chunks_mut(LANES))
            {
                if tiles.iter().all(|tile| tile.noise < PRECISE) {
                    continue;
                }
                let load = |at: usize| {
                    let values = &self.inverse_depths[at..at + LANES];
                    F32x8::from_fn(|lane| values[lane])
                };
                let (own, none) = (load(at), F32x8::default());
                let (mut sum, mut count) = (none, F32x8::from(1.0));
                for step in steps {
                    let (a, b) = (load(at - step) - own, load(at + step) - own);
                    let apart = a.magnitude().max(b.magnitude());
                    sum = sum + apart.if_under(tolerance, a + b, none);
                    count = count + apart.if_under(tolerance, 2.0.into(), none);
                }
                let depth = F32x8::from(1.0) / (own + sum / count);
                let share = F32x8::from(1.0 - SHARED_VARIANCE) / count + SHARED_VARIANCE;
                let noise = depth * depth * share.sqrt() * deviation;
                for (lane, tile) in tiles.iter_mut().enumerate() {
                    if tile.noise >= PRECISE && tile.depth > 0.0 {
                        (tile.depth, tile.noise) = (depth.lane(lane), noise.lane(lane));
                    }
                }
            }
        }
    }

    /// The numbers of tile `at` and of the eight round it, as far as they are in the image.
    #[inline]
    pub fn around(&self, at: usize) -> impl Iterator<Item = usize> + use<> {
        let (width, column, row) = (self.width, at % self.width, at / self.width);
        (row.saturating_sub(1)..(row + 2).min(self.height)).flat_map(move |row| {
            row * width + column.saturating_sub(1)..row * width + (column + 2).min(width)
        })
    }

    /// The numbers of the tiles that share a side with tile `at`.
    #[inline]
    pub fn beside(&self, at: usize) -> impl Iterator<Item = usize> + use<> {
        let (width, column) = (self.width, at % self.width);
        let sides = [
            (column > 0, at.wrapping_sub(1)),
            (column + 1 < width, at + 1),
            (at >= width, at.wrapping_sub(width)),
            (at + width < self.tiles.len(), at + width),
        ];
        sides.into_iter().filter_map(|(is_inside, other)| is_inside.then_some(other))
    }
}

impl Tile {
    /// Where its surface is in the world.
    #[inline]
    pub fn point(&self, view: &DepthView) -> Vec3 {
        let ray = view.intrinsics.ray(self.pixel[0].into(), self.pixel[1].into());
        view.in_world(ray * f64::from(self.depth))
    }
}

/// Those of a `row` from the column `first` on, and zero past its end.
#[inline(always)]
fn eight_readings(row: &[u16], first: usize) -> u16x8 {
    #[cold]
    fn padded(row: &[u16], first: usize) -> u16x8 {
        u16x8::from_array(core::array::from_fn(|lane| row.get(first + lane).copied().unwrap_or(0)))
    }
    match row.get(first..first + LANES).and_then(<[u16]>::first_chunk) {
        Some(&readings) => u16x8::from_array(readings),
        None => padded(row, first),
    }
}

/// How far behind the nearest reading the others of the same surface may be, m.
#[inline]
fn thickness(depth: f32, noise: f32) -> f32 {
    0.02 + 0.02 * depth + 3.0 * noise
}
