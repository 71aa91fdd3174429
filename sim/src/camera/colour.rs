//! The colour sensor: blur from the camera's own motion, a soft lens, and noise. With errors, it also has automatic
//! exposure and a rolling shutter.

use super::canvas::Canvas;
use super::texture::{Vec3f, fast_round};
use super::view::View;
use crate::random::Random;
use jink_core::Intrinsics;

const MAX_TAPS: usize = 8;
/// The noise table's length beyond one row.
const NOISE_SLACK: usize = 1 << 14;

pub(super) struct ColourSensor {
    noise: Vec<i8>,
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
        let sample = |_| libm::round(random.normal() * f64::from(deviation)) as i8;
        let noise = (0..3 * width + NOISE_SLACK).map(sample).collect();
        Self { noise, smeared: Vec::new(), image: Vec::new() }
    }

    pub fn expose(
        &mut self,
        canvas: &Canvas,
        view: &View,
        shake: ExposureMotion,
        random: &mut Random,
    ) {
        let is_smeared = self.apply_motion_blur(canvas, view, shake);
        let source = if is_smeared { &self.smeared } else { &canvas.colour }.as_flattened();
        let (length, last) = (3 * view.intrinsics.width, view.intrinsics.height - 1);
        self.image.resize(source.len(), 0);
        for (row, out) in self.image.chunks_mut(length).enumerate() {
            let [above, level, below] = [row.saturating_sub(1), row, last.min(row + 1)]
                .map(|row| &source[row * length..][..length]);
            out.copy_from_slice(level);
            let inner = length - 6;
            let noise = &self.noise[random.below(NOISE_SLACK)..][..inner];
            let [left, middle, right, above, below] =
                [level, &level[3..], &level[6..], &above[3..], &below[3..]]
                    .map(|bytes| &bytes[..inner]);
            for (at, byte) in out[3..][..inner].iter_mut().enumerate() {
                let around = [left[at], right[at], above[at], below[at]].map(i16::from);
                let soft = (4 * i16::from(middle[at]) + around.iter().sum::<i16>() + 4) >> 3;
                *byte = (soft + i16::from(noise[at])).clamp(0, 255) as u8;
            }
        }
    }

    /// Multiplies the image by `gain`, and with it the noise.
    pub fn brighten(&mut self, gain: f32) {
        let scale = (gain * 256.0) as u32;
        self.image
            .iter_mut()
            .for_each(|byte| *byte = ((u32::from(*byte) * scale) >> 8).min(255) as u8);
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

    /// Averages each pixel along its optical flow. False, with nothing done, if that is under a pixel.
    fn apply_motion_blur(
        &mut self,
        canvas: &Canvas,
        view: &View,
        ExposureMotion { shift, turn }: ExposureMotion,
    ) -> bool {
        /// The flow is taken to be the same for this many pixels in a row.
        const RUN: usize = 8;
        let camera = &view.intrinsics;
        let focal = camera.focal[0] as f32;
        if focal * (turn.norm() + shift.norm() / 4.0) < 1.0 {
            return false;
        }
        self.smeared.clone_from(&canvas.colour);
        for (row, out) in self.smeared.chunks_mut(camera.width).enumerate() {
            for (first, out) in (0..).step_by(RUN).zip(out.chunks_mut(RUN)) {
                let middle = first + out.len() / 2;
                let ray: Vec3f = camera.ray(middle as f64, row as f64).cast();
                let moved = turn.cross(&ray) + shift / canvas.depth[row * camera.width + middle];
                let flow = (moved.xy() - ray.xy() * moved.z) * focal;
                let taps = (flow.norm() as usize + 1).min(MAX_TAPS);
                if taps == 1 {
                    continue;
                }
                let mut sums = [0u16; 3 * RUN];
                for tap in 0..taps {
                    let offset = flow * ((tap as f32 + 0.5) / taps as f32 - 0.5);
                    let x =
                        ((first as f32 + offset.x + 0.5) as usize).min(camera.width - out.len());
                    let y = ((row as f32 + offset.y + 0.5) as usize).min(camera.height - 1);
                    let bytes = canvas.colour[y * camera.width + x..][..out.len()].as_flattened();
                    sums.iter_mut().zip(bytes).for_each(|(sum, &byte)| *sum += u16::from(byte));
                }
                let share = 65_536 / taps as u32 + 1;
                for (byte, sum) in out.as_flattened_mut().iter_mut().zip(sums) {
                    *byte = ((u32::from(sum) * share) >> 16) as u8;
                }
            }
        }
        true
    }
}
