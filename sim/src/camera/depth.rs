//! The stereo depth sensor. Its error is in the disparity, so that of the depth grows with the range
//! squared. Neighbouring pixels share a matching window, so they share much of their error too.

use super::lanes::{
    LANES, Mask, counting_from, greater, lesser, round_to_low_bits, splat, store, widen,
};
use super::settings::CameraSettings;
use super::texture::{SIDE, Tile};
use crate::random::Random;
use wide::{f32x8, i32x8};

/// Neighbours whose disparities differ by more than this share are at an edge.
const EDGE: f32 = 0.15;
/// Out of 256: the chances that a pixel at an edge is lost or lands between the two surfaces, and
/// that any other is lost.
const EDGE_HOLES: f32 = 56.0;
const FLYING_PIXEL_CHANCE: f32 = 40.0;
const HOLES: f32 = 2.0;

#[derive(Clone)]
pub(super) struct DepthSensor {
    noise: Tile<f32>,
    dice: Tile<u8>,
    /// The true disparities of three rows, px. Each has its first value twice, and its last up to the end of a
    /// group of eight and once more, so that every pixel has neighbours.
    truth: [Vec<f32>; 3],
    /// mm.
    pub image: Vec<u16>,
}

impl DepthSensor {
    pub fn new(random: &mut Random) -> Self {
        Self {
            noise: Tile::noise(random, &[(16, 0.5), (4, 1.0), (1, 0.35)]),
            dice: Tile::from_fn(|_, _| random.below(256) as u8),
            truth: Default::default(),
            image: Vec::new(),
        }
    }

    pub fn expose(&mut self, depths: &[f32], settings: &CameraSettings, random: &mut Random) {
        let ([width, height], scale) = (settings.size(), settings.disparity_scale() as f32);
        let (least, most) =
            (scale / settings.max_range as f32, scale / settings.least_depth() as f32);
        let deviation = settings.disparity_noise as f32;
        let [across, down, dice_across, dice_down] = [(); 4].map(|()| random.below(SIDE));
        let convert = |row: usize, truth: &mut Vec<f32>| {
            let depths = &depths[row.min(height - 1) * width..][..width];
            truth.clear();
            truth.push(scale / depths[0]);
            truth.extend(depths.iter().map(|depth| scale / depth));
            truth.resize(width.next_multiple_of(LANES) + 2, scale / depths[width - 1]);
        };
        self.truth[1..].iter_mut().for_each(|truth| convert(0, truth));
        self.image.resize(depths.len(), 0);

        for (row, out) in self.image.chunks_mut(width).enumerate() {
            self.truth.rotate_left(1);
            convert(row + 1, &mut self.truth[2]);
            let [above, level, below] = &self.truth;
            let is_near = |some: &[f32]| {
                some.iter().fold(false, |is_near, &own| is_near | (own >= 0.7 * least))
            };
            if !level.chunks(4 * LANES).any(is_near) {
                out.fill(0);
                continue;
            }
            let [left, own, right, above, below] =
                [level, &level[1..], &level[2..], &above[1..], &below[1..]]
                    .map(|values| &values.as_chunks::<LANES>().0[..width.div_ceil(LANES)]);
            let mut hidden_from = f32::INFINITY;
            for group in (0..own.len()).rev() {
                let (column, own) = (group * LANES, f32x8::from_array(own[group]));
                let around =
                    [left[group], right[group], above[group], below[group]].map(f32x8::from_array);
                let die = self.dice.eight_at(column + dice_across, row + dice_down);
                let die = i32x8::from_u16x8(widen(die)).round_float();
                let is_hidden = hidden(column, own, around[1], &mut hidden_from);
                let matched = !is_hidden & match_pixels(own, around, die);

                let noise = f32x8::from_array(self.noise.eight_at(column + across, row + down));
                let disparity = matched + deviation * noise;
                let is_valid =
                    matched.simd_gt(0.0) & disparity.simd_gt(least) & disparity.simd_lt(most);
                let reading = round_to_low_bits(1000.0 * scale / disparity) & is_valid.to_bits();
                store(out, column, reading.to_array().map(|bits| bits as u16));
            }
        }
    }
}

/// The right imager sees each pixel shifted left by its disparity, where a nearer one may hide it. This finds which
/// of the eight from `column` on are hidden. `hidden_from` is the least shifted column of all the pixels to their
/// right, and is brought up to date.
#[inline(always)]
fn hidden(column: usize, own: f32x8, right: f32x8, hidden_from: &mut f32) -> Mask {
    let shifted = counting_from(column) - own;
    let by_earlier = shifted.simd_gt(*hidden_from);
    let keeps_order = (right - own).simd_lt(1.0).all();
    let shifted_lanes = shifted.to_array();
    let mut include = |lane: usize| {
        let before = *hidden_from;
        *hidden_from = if shifted_lanes[lane] > before { before } else { shifted_lanes[lane] };
        before
    };
    if keeps_order {
        include(0);
        return by_earlier;
    }
    let mut limits = [0.0; LANES];
    (0..LANES).rev().for_each(|lane| limits[lane] = include(lane));
    shifted.simd_gt(f32x8::from_array(limits))
}

/// The disparities that a matcher finds, before noise; zero for none.
#[inline(always)]
fn match_pixels(own: f32x8, around: [f32x8; 4], die: f32x8) -> f32x8 {
    let [left, right, above, below] = around;
    let most = greater(greater(left, right), greater(above, below));
    let least = lesser(lesser(left, right), lesser(above, below));
    let is_at_edge = greater(most - own, own - least).simd_gt(EDGE * own);
    if is_at_edge.none() {
        return die.simd_ge(HOLES) & own;
    }
    // A flying pixel lands on the way to the first of its neighbours that is across the edge.
    let steps = [left - own, right - own, above - own, below - own];
    let step = (steps.iter().rev())
        .fold(splat(0.0), |later, &step| step.abs().simd_gt(EDGE * own).select(step, later));
    let flying = own + step * (die - EDGE_HOLES + 1.0) / (FLYING_PIXEL_CHANCE + 1.0);
    let flies = is_at_edge & die.simd_lt(EDGE_HOLES + FLYING_PIXEL_CHANCE);
    die.simd_ge(is_at_edge.select(splat(EDGE_HOLES), splat(HOLES))) & flies.select(flying, own)
}
