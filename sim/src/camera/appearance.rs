//! How a world looks: its light, its ground and its horizon, all drawn from the seed.

use super::lanes::{
    LANES, Mask, Vec3x8, clamp, counting_from, greater, round_to_low_bits, splat, store,
};
use super::texture::{SIDE, Tile, Vec3f, gather, nearest_texels, pack, random_colour};
use crate::random::Random;
use std::array::from_fn;
use wide::{f32x8, u32x8};

/// The ground's pattern repeats after this far, m.
pub(super) const GROUND_PERIOD: f64 = 8.0;
/// Columns and rows of the panorama.
const PANORAMA: [usize; 2] = [4 * SIDE, SIDE / 2];

/// Packed colours: the two tiles of the ground, or the panorama, which has as many texels.
type Painting = Box<[u32; TEXELS]>;
const TEXELS: usize = 2 * SIDE * SIDE;

/// Ranges of hue, saturation and value.
pub(super) type Palette = [[f32; 2]; 3];
pub(super) const ANY_COLOUR: Palette = [[0.0, 360.0], [0.0, 0.8], [0.15, 0.95]];
pub(super) const BALL_COLOUR: Palette = [[58.0, 80.0], [0.55, 0.9], [0.8, 1.0]];
const FOLIAGE: Palette = [[70.0, 140.0], [0.3, 0.7], [0.15, 0.5]];
const STONE: Palette = [[15.0, 60.0], [0.0, 0.25], [0.3, 0.8]];
/// Grass, dry grass, earth, concrete, and a blue and a clay court.
const GROUNDS: [Palette; 6] = [
    [[78.0, 125.0], [0.4, 0.75], [0.3, 0.65]],
    [[42.0, 70.0], [0.3, 0.55], [0.4, 0.7]],
    [[20.0, 40.0], [0.3, 0.6], [0.25, 0.6]],
    STONE,
    [[200.0, 220.0], [0.4, 0.65], [0.4, 0.65]],
    [[10.0, 22.0], [0.5, 0.7], [0.5, 0.75]],
];

#[derive(Clone)]
pub(super) struct Appearance {
    towards_sun: Vec3f,
    sunlight: Vec3f,
    skylight: Vec3f,
    /// Variation for every surface.
    pub grain: Tile<f32>,
    /// Lit, in full detail and with its fine grain averaged away.
    ground: Painting,
    panorama: Painting,
    /// Standard deviation of the colour sensor's noise, out of 255.
    pub sensor_noise: f32,
}

impl Appearance {
    pub fn new(random: &mut Random) -> Self {
        let brightness = random.within(0.6, 1.2);
        let sunshine = random.within(-0.15, 0.7).max(0.0);
        let warmth = random.within(-0.06, 0.14);
        let tint = |warmth: f32| Vec3f::new(1.0 + warmth, 1.0, 1.0 - warmth) * brightness;
        let [east, north] = [(); 2].map(|()| random.within(-1.0, 1.0));
        let mut look = Self {
            towards_sun: Vec3f::new(east, north, random.within(0.15, 1.2)).normalize(),
            sunlight: tint(warmth) * sunshine,
            skylight: tint(warmth - 0.15 * sunshine) * (1.0 - 0.6 * sunshine),
            grain: Tile::noise(random, &[(32, 1.0), (8, 0.8), (2, 0.6)]),
            ground: blank(),
            panorama: blank(),
            sensor_noise: random.within(0.8, 2.5) / brightness,
        };
        let patches = Tile::noise(random, &[(64, 1.0), (16, 0.5), (4, 0.25)]);
        look.paint_ground(random, &patches);
        look.paint_panorama(random, &patches, sunshine);
        look
    }

    /// What falls on a surface that faces along `normal`.
    #[inline]
    pub fn light(&self, normal: Vec3f) -> Vec3f {
        self.skylight * (0.8 + 0.2 * normal.z)
            + self.sunlight * normal.dot(&self.towards_sun).max(0.0)
    }

    /// [`light`](Self::light) for eight normals.
    #[inline(always)]
    pub fn lights(&self, normal: Vec3x8) -> Vec3x8 {
        Vec3x8::from(self.skylight) * (0.8 + 0.2 * normal.z)
            + Vec3x8::from(self.sunlight) * greater(normal.dot(self.towards_sun), splat(0.0))
    }

    /// The packed colours of the ground at `east` and `north`, which are in texels.
    #[inline(always)]
    pub fn ground(&self, east: f32x8, north: f32x8, is_far: Mask) -> [u32; LANES] {
        let tile = is_far.to_bits() & u32x8::splat((SIDE * SIDE) as u32);
        gather(&self.ground, tile | nearest_texels(east, north))
    }

    /// The packed colour that is seen along each `ray`, if nothing is in the way.
    #[inline(always)]
    pub fn distance(&self, ray: Vec3x8) -> [u32; LANES] {
        let [columns, rows] = PANORAMA;
        // A pseudo-angle (the diamond angle) avoids one arctangent for each pixel.
        let scale = 1.0 / (ray.x.abs() + ray.y.abs() + 1e-9);
        let quarters = ray.x.simd_gt(0.0).select(1.0 + ray.y * scale, 3.0 - ray.y * scale);
        let column = round_to_low_bits(quarters * SIDE as f32) & u32x8::splat(columns as u32 - 1);
        let row = round_to_low_bits(clamp(ray.z * scale * SIDE as f32, 0.0, (rows - 1) as f32));
        gather(&self.panorama, row << columns.ilog2() | column)
    }

    fn paint_ground(&mut self, random: &mut Random, patches: &Tile<f32>) {
        let kind = GROUNDS[random.below(GROUNDS.len())];
        let worn = if random.chance(0.5) { kind } else { GROUNDS[random.below(3)] };
        let [main, worn] = [kind, worn].map(|palette| random_colour(random, palette));
        let (roughness, shade) = (random.within(0.03, 0.2), random.within(0.0, 2.5));
        let speckle = Tile::noise(random, &[(1, 1.0)]);
        let (main, sunlit) = (Vec3x8::from(main), Vec3x8::from(self.light(Vec3f::z())));
        for at in (0..SIDE * SIDE).step_by(LANES) {
            let (x, y) = (at % SIDE, at / SIDE);
            let here = |tile: &Tile<f32>| f32x8::from_array(tile.eight_at(x, y));
            let colour = main.lerp(worn, clamp(here(patches) - 0.3, 0.0, 1.0));
            let cover = f32x8::from_array(from_fn(|lane| patches.at(y + 90, x + lane)));
            let light = sunlit.lerp(self.skylight, clamp(4.0 * (cover - shade), 0.0, 1.0));
            let (lit, smooth) = (colour.component_mul(light), 1.0 + 0.04 * here(&self.grain));
            let rough = smooth + roughness * here(&speckle);
            store(&mut self.ground[..], at, pack(lit * rough).to_array());
            store(&mut self.ground[..], SIDE * SIDE + at, pack(lit * smooth).to_array());
        }
    }

    /// The sky, behind stretches of trees and of buildings.
    fn paint_panorama(&mut self, random: &mut Random, patches: &Tile<f32>, sunshine: f32) {
        let [columns, rows] = PANORAMA;
        let blue = random_colour(random, [[200.0, 222.0], [0.3, 0.6], [0.75, 1.0]]);
        let cloud = random_colour(random, [[200.0, 230.0], [0.0, 0.08], [0.7, 1.0]]);
        let (light, tallest) = (self.light(Vec3f::x()), random.within(8.0, 110.0));
        for at in (0..columns * rows).step_by(LANES) {
            let (x, y) = (at % columns, at / columns);
            // The last row stands for all that is above it, so it must be of one colour.
            let clouds = 0.5
                * f32x8::from_array(patches.eight_at(x, 3 * y))
                * (1.0 - y as f32 / rows as f32);
            let sky =
                Vec3x8::from(blue).lerp(cloud, clamp(0.9 - 1.5 * sunshine + clouds, 0.0, 1.0));
            store(&mut self.panorama[..], at, pack(sky).to_array());
        }
        let (mut stretch_end, mut is_built, mut colour, mut height) = (0, false, cloud, 0.0);
        for column in 0..columns {
            if column >= stretch_end {
                stretch_end += 12 + random.below(70);
                is_built = random.chance(0.35);
                let walls = if random.chance(0.7) { STONE } else { ANY_COLOUR };
                colour = random_colour(random, if is_built { walls } else { FOLIAGE });
                height = tallest * random.within(0.3, 1.0);
            }
            let top = height * if is_built { 1.0 } else { 1.0 + 0.12 * self.grain.at(column, 0) };
            let lit = Vec3x8::from(colour.component_mul(&light));
            for first in (0..rows).step_by(LANES).take_while(|&row| (row as f32) < top) {
                let detail = from_fn(|lane| match (is_built, first + lane) {
                    (true, row) if column % 7 < 3 && row % 8 > 3 => 0.45,
                    (true, _) => 1.0,
                    (false, row) => 1.0 + 0.25 * self.grain.at(2 * column, 2 * row),
                });
                let seen =
                    pack((lit * f32x8::from_array(detail)).lerp(cloud, splat(0.1))).to_array();
                let under_top = counting_from(first).simd_lt(top).to_bitmask().count_ones();
                for (row, &seen) in (first..).zip(&seen[..under_top as usize]) {
                    self.panorama[row * columns + column] = seen;
                }
            }
        }
    }
}

fn blank() -> Painting {
    vec![0; TEXELS].try_into().unwrap_or_else(|_| unreachable!("there is a value for each texel"))
}
