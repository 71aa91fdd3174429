//! The colour sensor: blur from the camera's own motion, a soft lens, and noise. With errors, it also has automatic
//! exposure and a rolling shutter.

use super::canvas::Canvas;
use super::lanes::{LANES, load, narrow, store, widen};
use super::motion_blur::MotionBlur;
use super::texture::{Vec3f, fast_round};
use super::view::View;
use crate::random::Random;
use jink_core::Intrinsics;
use wide::{i16x8, u16x8};

/// The noise table's length beyond one row.
const NOISE_SLACK: usize = 1 << 14;

#[derive(Clone)]
pub(super) struct ColourSensor {
    noise: Vec<i16>,
    blur: MotionBlur,
    smeared: Vec<[u8; 3]>,
    pub image: Vec<u8>,
}

/// How far the camera moves (m) and turns (rad) during an exposure, in its own frame.
#[derive(Clone, Copy)]
pub(super) struct ExposureMotion {
    pub shift: Vec3f,
    pub turn: Vec3f,
}

/// How many times as long an automatic exposure would be, to make `canvas` a middle grey.
pub(super) fn automatic_gain(canvas: &Canvas) -> f32 {
    const MIDDLE_GREY: f32 = 118.0;
    let greens = canvas.colour.iter().step_by(37).map(|pixel| u32::from(pixel[1]));
    (MIDDLE_GREY * greens.len() as f32 / greens.sum::<u32>().max(1) as f32).clamp(0.5, 4.0)
}

impl ColourSensor {
    pub fn new(width: usize, deviation: f32, random: &mut Random) -> Self {
        let sample = |_| i16::from(libm::round(random.normal() * f64::from(deviation)) as i8);
        let noise = (0..3 * width + NOISE_SLACK).map(sample).collect();
        Self { noise, blur: MotionBlur::default(), smeared: Vec::new(), image: Vec::new() }
    }

    pub fn expose(
        &mut self,
        canvas: &Canvas,
        view: &View,
        shake: ExposureMotion,
        random: &mut Random,
    ) {
        let is_smeared = self.blur.apply(canvas, &view.intrinsics, shake, &mut self.smeared);
        let source = if is_smeared { &self.smeared } else { &canvas.colour }.as_flattened();
        let (length, last) = (3 * view.intrinsics.width, view.intrinsics.height - 1);
        self.image.resize(source.len(), 0);
        for (row, out) in self.image.chunks_mut(length).enumerate() {
            let [above, level, below] = [row.saturating_sub(1), row, last.min(row + 1)]
                .map(|row| &source[row * length..][..length]);
            // The first and the last pixel lack a neighbour, and stay as they are.
            let inner = length - 6;
            out[..3].copy_from_slice(&level[..3]);
            out[3 + inner..].copy_from_slice(&level[3 + inner..]);
            let noise = &self.noise[random.below(NOISE_SLACK)..][..inner];
            let bytes = [&level[3..], level, &level[6..], &above[3..], &below[3..]];
            soften(bytes.map(|bytes| &bytes[..inner]), noise, &mut out[3..][..inner]);
        }
    }

    /// Multiplies the image by `gain`, which is under 128, and with it the noise.
    pub fn brighten(&mut self, gain: f32) {
        // The whole and the fraction apart, so that each product fits in 16 bits.
        let [fraction, whole] =
            ((gain * 256.0) as u16).to_le_bytes().map(|part| u16x8::splat(part.into()));
        let brighter = |bytes| {
            let values = widen(bytes);
            narrow((values * whole + ((values * fraction) >> 8_u32)).cast_signed())
        };
        let (groups, rest) = self.image.as_chunks_mut();
        groups.iter_mut().for_each(|group| *group = brighter(*group));
        store(rest, 0, brighter(load(rest, 0)));
    }

    /// Skews the image as a rolling shutter does, if the camera makes this `turn` from its top row to its bottom one.
    pub fn skew(&mut self, view: &View, turn: Vec3f) {
        let Intrinsics { width, height, focal, .. } = view.intrinsics;
        let pixels = self.image.as_chunks_mut::<3>().0;
        pixels.clone_into(&mut self.smeared);
        for (row, out) in pixels.chunks_mut(width).enumerate() {
            let turned = turn * (focal[0] as f32 * (row as f32 / height as f32 - 0.5));
            let from = ((row as f32 - turned.x + 0.5) as usize).min(height - 1);
            let source = &self.smeared[from * width..][..width];
            let shift = (fast_round(turned.y).unsigned_abs() as usize).min(width);
            match turned.y > 0.0 {
                true => out[..width - shift].copy_from_slice(&source[shift..]),
                false => out[shift..].copy_from_slice(&source[..width - shift]),
            }
        }
    }
}

/// Blends each byte with those of the four pixels round it, and adds `noise`. All are as long as `out`.
fn soften(bytes: [&[u8]; 5], noise: &[i16], out: &mut [u8]) {
    let soft = |[middle, left, right, above, below]: [[u8; LANES]; 5], noise: [i16; LANES]| {
        let around = widen(left) + widen(right) + widen(above) + widen(below);
        let mean = ((widen(middle) << 2_u32) + around + u16x8::splat(4)) >> 3_u32;
        narrow(mean.cast_signed() + i16x8::from_array(noise))
    };
    let (groups, rest) = out.as_chunks_mut();
    let count = groups.len();
    let whole = |at: usize| &bytes[at].as_chunks().0[..count];
    let [middle, left, right, above, below] = [whole(0), whole(1), whole(2), whole(3), whole(4)];
    let noises = &noise.as_chunks().0[..count];
    for at in 0..count {
        groups[at] = soft([middle[at], left[at], right[at], above[at], below[at]], noises[at]);
    }
    store(rest, 0, soft(bytes.map(|bytes| load(bytes, count * LANES)), load(noise, count * LANES)));
}
