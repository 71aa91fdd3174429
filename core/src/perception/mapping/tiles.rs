//! A depth image in small tiles, each of which stands for the nearest surface in it.
//!
//! Keeping the nearest keeps a wire that is one pixel wide. Averaging that surface's pixels, and then like tiles round
//! it, takes away most of a stereo camera's noise.

use crate::geometry::Vec3;
use crate::perception::depth_view::DepthView;
use crate::types::Intrinsics;
use alloc::vec::Vec;

/// A tile is about this wide, rad.
const TILE_ANGLE: f64 = 1.0 / 75.0;
/// A reading with less noise than this is not averaged with other tiles, m.
const PRECISE: f32 = 0.03;
/// The share of a reading's variance that is common to a wide patch, so that no averaging removes it.
const SHARED_VARIANCE: f32 = 0.2;

#[derive(Clone, Copy, Default)]
pub(super) struct Tile {
    /// The least reading, m. It is zero if there is none.
    pub nearest: f32,
    /// The depth of the nearest surface, m. It is zero if there is none, or only a flying pixel.
    pub depth: f32,
    /// The standard deviation of `depth`, m.
    pub noise: f32,
    /// The middle of that surface's pixels: its column and row in the whole image.
    pub pixel: [f32; 2],
    /// Whether that surface fills half of the tile or less.
    pub is_thin: bool,
}

#[derive(Default)]
pub(super) struct Tiles {
    /// Pixels along each side of a tile.
    pub side: usize,
    pub width: usize,
    pub height: usize,
    pub tiles: Vec<Tile>,
    /// For each column of a row of tiles, its least reading less one, so that no reading is the greatest.
    least: Vec<u16>,
    inverse_depths: Vec<f32>,
}

impl Tiles {
    pub fn fill(&mut self, view: &DepthView) {
        let Intrinsics { width, height, focal, .. } = view.intrinsics;
        self.side = ((focal[0].abs() * TILE_ANGLE + 0.5) as usize).clamp(2, 16);
        (self.width, self.height) = (width.div_ceil(self.side), height.div_ceil(self.side));
        self.tiles.clear();
        for (row, band) in view.depth.chunks(width * self.side).enumerate() {
            self.add_row(band, row * self.side, view);
        }
        self.drop_flying_pixels();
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
        for (columns, left) in self.least.chunks(self.side).zip((0..).step_by(self.side)) {
            let least = columns.iter().fold(u16::MAX, |all, &own| all.min(own));
            if least == u16::MAX {
                self.tiles.push(Tile::default());
                continue;
            }
            let nearest = (f32::from(least) + 1.0) * scale;
            let limit = ((nearest + thickness(nearest, noise * nearest * nearest)) / scale) as u16;
            let (mut count, mut depth, mut across, mut down) = (0, 0, 0, 0);
            for (row, start) in (0..).zip((left..band.len()).step_by(width)) {
                for (column, &reading) in (0..).zip(&band[start..start + columns.len()]) {
                    let is_on = u32::from(reading.wrapping_sub(1) < limit);
                    count += is_on;
                    depth += is_on * u32::from(reading);
                    across += is_on * column;
                    down += is_on * row;
                }
            }
            let share = 1.0 / count.max(1) as f32;
            let depth = depth as f32 * share * scale;
            self.tiles.push(Tile {
                nearest,
                depth,
                noise: noise * depth * depth,
                pixel: [left as f32 + across as f32 * share, top as f32 + down as f32 * share],
                is_thin: 2 * count as usize <= self.side * self.side,
            });
        }
    }

    /// At an edge, a stereo matcher puts some pixels between the two surfaces. They are few, and lie beside
    /// something nearer.
    fn drop_flying_pixels(&mut self) {
        for at in 0..self.tiles.len() {
            let tile = self.tiles[at];
            let is_nearer = |other: usize| {
                let other = self.tiles[other].nearest;
                other > 0.0 && other < tile.nearest - 0.6 * thickness(tile.nearest, tile.noise)
            };
            if tile.is_thin && self.around(at).any(is_nearer) {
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
        self.inverse_depths.resize(stride * (self.height + 4), -1e6);
        for (row, tiles) in self.tiles.chunks(width).enumerate() {
            for (inverse, tile) in
                self.inverse_depths[(row + 2) * stride + 2..].iter_mut().zip(tiles)
            {
                *inverse = if tile.depth > 0.0 { 1.0 / tile.depth } else { -1e6 };
            }
        }
        let steps =
            [1, 2, stride - 1, stride, stride + 1, 2 * stride - 2, 2 * stride, 2 * stride + 2];
        for (row, tiles) in self.tiles.chunks_mut(width).enumerate() {
            for (at, tile) in ((row + 2) * stride + 2..).zip(tiles) {
                if tile.noise < PRECISE || tile.depth == 0.0 {
                    continue;
                }
                let (own, mut sum, mut count) = (self.inverse_depths[at], 0.0, 1.0);
                for step in steps {
                    let [a, b] = [at - step, at + step].map(|at| self.inverse_depths[at] - own);
                    let agrees = f32::from(u8::from(
                        (a.abs() < 3.5 * deviation) & (b.abs() < 3.5 * deviation),
                    ));
                    sum += agrees * (a + b);
                    count += 2.0 * agrees;
                }
                tile.depth = 1.0 / (own + sum / count);
                let share = SHARED_VARIANCE + (1.0 - SHARED_VARIANCE) / count;
                tile.noise = deviation
                    * tile.depth
                    * tile.depth
                    * crate::geometry::sqrt(share.into()) as f32;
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
