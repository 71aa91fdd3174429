//! The stereo depth sensor. Its error is in the disparity, so that of the depth grows with the range
//! squared. Neighbouring pixels share a matching window, so they share much of their error too.

use super::settings::CameraSettings;
use super::texture::{SIDE, Tile, fast_round};
use crate::random::Random;

/// Neighbours whose disparities differ by more than this share are at an edge.
const EDGE: f32 = 0.15;
/// Out of 256: the chances that a pixel at an edge is lost or lands between the two surfaces, and
/// that any other is lost.
const EDGE_HOLES: u8 = 56;
const FLYING_PIXEL_CHANCE: u8 = 40;
const HOLES: u8 = 2;

pub(super) struct DepthSensor {
    noise: Tile<f32>,
    dice: Tile<u8>,
    /// The true disparities, and one row of measured ones, px.
    truth: Vec<f32>,
    measured: Vec<f32>,
    /// mm.
    pub image: Vec<u16>,
}

impl DepthSensor {
    pub fn new(random: &mut Random) -> Self {
        Self {
            noise: Tile::noise(random, &[(16, 0.5), (4, 1.0), (1, 0.35)]),
            dice: Tile::from_fn(|_, _| random.below(256) as u8),
            truth: Vec::new(),
            measured: Vec::new(),
            image: Vec::new(),
        }
    }

    pub fn expose(&mut self, depths: &[f32], settings: &CameraSettings, random: &mut Random) {
        let ([width, height], scale) = (settings.size(), settings.disparity_scale() as f32);
        let (least, most) =
            (scale / settings.max_range as f32, scale / settings.least_depth() as f32);
        let deviation = settings.disparity_noise as f32;
        let [across, down, dice_across, dice_down] = [(); 4].map(|()| random.below(SIDE));
        self.truth.clear();
        self.truth.extend(depths.iter().map(|depth| scale / depth));
        self.image.resize(depths.len(), 0);

        for (row, out) in self.image.chunks_mut(width).enumerate() {
            let rows = [row.saturating_sub(1), row, (row + 1).min(height - 1)];
            let rows = rows.map(|row| &self.truth[row * width..][..width]);
            if rows[1].iter().fold(true, |is_far, &disparity| is_far & (disparity < 0.7 * least)) {
                out.fill(0);
                continue;
            }
            match_row(rows, self.dice.row(row + dice_down), dice_across, &mut self.measured);
            let noise = self.noise.row(row + down);
            for (column, (out, &matched)) in out.iter_mut().zip(&self.measured).enumerate() {
                let disparity = matched + deviation * noise[(column + across) % SIDE];
                let is_valid = matched > 0.0 && disparity > least && disparity < most;
                *out = if is_valid { fast_round(1000.0 * scale / disparity) as u16 } else { 0 };
            }
        }
    }
}

/// The disparities that a matcher finds in the middle one of three rows, before noise; zero for none.
fn match_row([above, level, below]: [&[f32]; 3], dice: &[u8], offset: usize, out: &mut Vec<f32>) {
    out.resize(level.len(), 0.0);
    // The right imager sees each pixel shifted left by its disparity, where a nearer one may hide it.
    let mut hidden_from = f32::INFINITY;
    for column in (0..level.len()).rev() {
        let (own, die) = (level[column], dice[(column + offset) % SIDE]);
        let shifted = column as i32 as f32 - own;
        let is_hidden = shifted > hidden_from;
        hidden_from = if is_hidden { hidden_from } else { shifted };

        let (left, right) =
            (level[column.saturating_sub(1)], level[(column + 1).min(level.len() - 1)]);
        let around = [left, right, above[column], below[column]];
        let is_across_edge = |other: &f32| (other - own).abs() > EDGE * own;
        out[column] = match around.into_iter().find(is_across_edge) {
            _ if is_hidden || die < HOLES => 0.0,
            Some(_) if die < EDGE_HOLES => 0.0,
            Some(other) if die < EDGE_HOLES + FLYING_PIXEL_CHANCE => {
                own + (other - own) * f32::from(die - EDGE_HOLES + 1)
                    / f32::from(FLYING_PIXEL_CHANCE + 1)
            }
            _ => own,
        };
    }
}
