//! How a world looks: its light, its ground and its horizon, all drawn from the seed.

use super::texture::{SIDE, Tile, Vec3f, fast_round, random_colour, to_bytes};
use crate::random::Random;

/// The ground's pattern repeats after this far, m.
pub(super) const GROUND_PERIOD: f64 = 8.0;
/// Columns and rows of the panorama.
const PANORAMA: [usize; 2] = [4 * SIDE, SIDE / 2];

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

pub(super) struct Appearance {
    towards_sun: Vec3f,
    sunlight: Vec3f,
    skylight: Vec3f,
    /// Variation for every surface.
    pub grain: Tile<f32>,
    /// Lit, in full detail and with its fine grain averaged away.
    ground: [Tile<[u8; 3]>; 2],
    panorama: Vec<[u8; 3]>,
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
            ground: [(); 2].map(|()| Tile::from_fn(|_, _| [0; 3])),
            panorama: Vec::new(),
            sensor_noise: random.within(0.8, 2.5) / brightness,
        };
        let patches = Tile::noise(random, &[(64, 1.0), (16, 0.5), (4, 0.25)]);
        look.ground = look.paint_ground(random, &patches);
        look.panorama = look.paint_panorama(random, &patches, sunshine);
        look
    }

    /// What falls on a surface that faces along `normal`.
    #[inline]
    pub fn light(&self, normal: Vec3f) -> Vec3f {
        self.skylight * (0.8 + 0.2 * normal.z)
            + self.sunlight * normal.dot(&self.towards_sun).max(0.0)
    }

    /// The ground at `east` and `north`, which are in texels.
    #[inline]
    pub fn ground(&self, east: f32, north: f32, is_far: bool) -> [u8; 3] {
        self.ground[usize::from(is_far)].at(fast_round(east), fast_round(north))
    }

    /// What is seen along `ray`, if nothing is in the way.
    #[inline]
    pub fn distance(&self, ray: Vec3f) -> [u8; 3] {
        // A pseudo-angle (the diamond angle) avoids one arctangent for each pixel.
        let scale = 1.0 / (ray.x.abs() + ray.y.abs() + 1e-9);
        let quarters = if ray.x > 0.0 { 1.0 + ray.y * scale } else { 3.0 - ray.y * scale };
        let column = fast_round(quarters * SIDE as f32) as usize % PANORAMA[0];
        let row = fast_round((ray.z * scale * SIDE as f32).clamp(0.0, (PANORAMA[1] - 1) as f32))
            as usize
            % PANORAMA[1];
        self.panorama[row * PANORAMA[0] + column]
    }

    fn paint_ground(&self, random: &mut Random, patches: &Tile<f32>) -> [Tile<[u8; 3]>; 2] {
        let kind = GROUNDS[random.below(GROUNDS.len())];
        let worn = if random.chance(0.5) { kind } else { GROUNDS[random.below(3)] };
        let [main, worn] = [kind, worn].map(|palette| random_colour(random, palette));
        let (roughness, shade) = (random.within(0.03, 0.2), random.within(0.0, 2.5));
        let speckle = Tile::noise(random, &[(1, 1.0)]);
        [roughness, 0.0].map(|roughness| {
            Tile::from_fn(|x, y| {
                let colour = main.lerp(&worn, (patches.at(x, y) - 0.3).clamp(0.0, 1.0));
                let shadow = (4.0 * (patches.at(y + 90, x) - shade)).clamp(0.0, 1.0);
                let light = self.light(Vec3f::z()).lerp(&self.skylight, shadow);
                let rough = 1.0 + 0.04 * self.grain.at(x, y) + roughness * speckle.at(x, y);
                to_bytes(colour.component_mul(&light) * rough)
            })
        })
    }

    /// The sky, behind stretches of trees and of buildings.
    fn paint_panorama(
        &self,
        random: &mut Random,
        patches: &Tile<f32>,
        sunshine: f32,
    ) -> Vec<[u8; 3]> {
        let [columns, rows] = PANORAMA;
        let blue = random_colour(random, [[200.0, 222.0], [0.3, 0.6], [0.75, 1.0]]);
        let cloud = random_colour(random, [[200.0, 230.0], [0.0, 0.08], [0.7, 1.0]]);
        let (light, tallest) = (self.light(Vec3f::x()), random.within(8.0, 110.0));
        let mut panorama = vec![[0; 3]; columns * rows];
        let (mut stretch_end, mut is_built, mut colour, mut height) = (0, false, cloud, 0.0);
        for column in 0..columns {
            if column >= stretch_end {
                stretch_end += 12 + random.below(70);
                is_built = random.chance(0.35);
                let walls = if random.chance(0.7) { STONE } else { ANY_COLOUR };
                colour = random_colour(random, if is_built { walls } else { FOLIAGE });
                height = tallest * random.within(0.3, 1.0);
            }
            let x = column as i32;
            let top = height * if is_built { 1.0 } else { 1.0 + 0.12 * self.grain.at(x, 0) };
            for row in 0..rows {
                let y = row as i32;
                let seen = if (row as f32) < top {
                    let is_window = x % 7 < 3 && y % 8 > 3;
                    let detail = match (is_built, is_window) {
                        (true, true) => 0.45,
                        (true, false) => 1.0,
                        (false, _) => 1.0 + 0.25 * self.grain.at(2 * x, 2 * y),
                    };
                    (colour.component_mul(&light) * detail).lerp(&cloud, 0.1)
                } else {
                    // The last row stands for all that is above it, so it must be of one colour.
                    let clouds = 0.5 * patches.at(x, 3 * y) * (1.0 - row as f32 / rows as f32);
                    blue.lerp(&cloud, (0.9 - 1.5 * sunshine + clouds).clamp(0.0, 1.0))
                };
                panorama[row * columns + column] = to_bytes(seen);
            }
        }
        panorama
    }
}
