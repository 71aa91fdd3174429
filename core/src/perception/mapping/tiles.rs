//! A depth image in small tiles, each of which stands for the nearest surface in it.
//!
//! Keeping the nearest keeps a wire that is one pixel wide. Averaging that surface's pixels, and then like tiles round
//! it, takes away most of a stereo camera's noise.

use crate::geometry::{F32x8, LANES, Vec3};
use crate::perception::depth_view::DepthView;
use crate::types::Intrinsics;
use alloc::vec::Vec;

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
            self.add_row(band, row * self.side, view);
        }
        self.drop_false_pixels();
        self.smooth(view.noise_at(1.0) as f32);
    }

    /// `band` is the rows of pixels from `top` on.
    fn add_row(&mut self, band: &[u16], top: usize, view: &DepthView) {
        let (width, scale, noise) =
            (view.intrinsics.width, view.depth_scale as f32, view.noise_at(1.0) as f32);
        self.least.clear();
        self.least.resize(width, u16::MAX);
        for row in band.chunks_exact(width) {
            for (least, reading) in self.least.iter_mut().zip(row) {
                *least = (*least).min(reading.wrapping_sub(1));
            }
        }
        let first = self.tiles.len();
        for columns in self.least.chunks_mut(self.side) {
            let least = columns.iter().fold(u16::MAX, |all, &own| all.min(own)).wrapping_add(1);
            let nearest = f32::from(least) * scale;
            self.tiles.push(Tile { nearest, ..Tile::default() });
            let limit = (nearest + thickness(nearest, noise * nearest * nearest)) * (1.0 / scale);
            columns.fill(limit as u16);
        }

        // Whole rows at a time, so that this compiles to vector instructions.
        let [counts, depths, downs] = self.sums.each_mut().map(|sums| {
            sums.clear();
            sums.resize(width, 0);
            &mut sums[..width]
        });
        let limits = &self.least[..width];
        for (down, row) in (0..).zip(band.chunks_exact(width)) {
            for column in 0..width {
                let is_on =
                    0_u32.wrapping_sub(u32::from(row[column].wrapping_sub(1) < limits[column]));
                counts[column] += is_on & 1;
                depths[column] += is_on & u32::from(row[column]);
                downs[column] += is_on & down;
            }
        }
        for (tile, left) in self.tiles[first..].iter_mut().zip((0..width).step_by(self.side)) {
            let [mut count, mut depth, mut across, mut down] = [0; 4];
            for column in left..width.min(left + self.side) {
                count += counts[column];
                depth += depths[column];
                across += counts[column] * (column - left) as u32;
                down += downs[column];
            }
            let mean = |sum: u32| sum as i32 as f32 / count.max(1) as i32 as f32;
            tile.depth = mean(depth) * scale;
            tile.noise = noise * tile.depth * tile.depth;
            tile.pixel = [left as i32 as f32 + mean(across), top as i32 as f32 + mean(down)];
            tile.is_single = count == 1;
            tile.is_thin = count > 0 && 2 * count as usize <= self.side * self.side;
        }
    }

    /// At an edge, a stereo matcher puts some pixels between the two surfaces. They are few, and lie beside
    /// something nearer. A false match is one pixel with nothing like it nearby, where a wire goes on into the next tile.
    fn drop_false_pixels(&mut self) {
        for at in 0..self.tiles.len() {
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
            if tile.is_thin
                && (self.around(at).any(is_nearer)
                    || (tile.is_single && !self.around(at).any(is_alike)))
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
                    let apart = a.max(b).max(none - a.min(b));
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

/// How far behind the nearest reading the others of the same surface may be, m.
#[inline]
fn thickness(depth: f32, noise: f32) -> f32 {
    0.02 + 0.02 * depth + 3.0 * noise
}
