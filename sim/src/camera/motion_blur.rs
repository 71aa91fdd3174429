//! Blur from the camera's own motion: each pixel is averaged along its optical flow.

use super::canvas::Canvas;
use super::colour::ExposureMotion;
use super::lanes::{LANE_NUMBERS, LANES, Vec3x8, clamp, load, narrow, splat, widen};
use jink_core::Intrinsics;
use std::array::from_fn;
use wide::{f32x8, u16x8};

/// The flow is taken to be the same for this many pixels in a row.
const RUN: usize = 8;
/// With a shorter flow than this, every tap falls on the pixel itself, px.
const LEAST_FLOW: f32 = 1.99;

#[derive(Clone, Default)]
pub(super) struct MotionBlur {
    /// For the middle of each run of a row, its ray's x in the camera's frame.
    ray_xs: Vec<f32>,
}

impl MotionBlur {
    /// Puts the blurred canvas in `out`. False, with nothing done, if no pixel would change.
    pub fn apply(
        &mut self,
        canvas: &Canvas,
        camera: &Intrinsics,
        ExposureMotion { shift, turn }: ExposureMotion,
        out: &mut Vec<[u8; 3]>,
    ) -> bool {
        let (width, focal) = (camera.width, camera.focal[0] as f32);
        if focal * (turn.norm() + shift.norm() / 4.0) < 1.0 {
            return false;
        }
        let middle = |run: usize| (run * RUN + RUN / 2).min((run * RUN + width) / 2).min(width - 1);
        let runs = width.div_ceil(RUN);
        self.ray_xs.clear();
        self.ray_xs.extend((0..runs).map(|run| camera.ray(middle(run) as f64, 0.0).x as f32));
        // Where along the flow each tap is, for each number of taps from one up.
        let taps: [f32x8; LANES] = from_fn(|more| (LANE_NUMBERS + 0.5) / (more + 1) as f32 - 0.5);

        let mut is_blurred = false;
        for (row, depths) in canvas.depth.chunks(width).enumerate() {
            let (y, z) = (splat(camera.ray(0.0, row as f64).y as f32), splat(1.0));
            for first in (0..runs).step_by(LANES) {
                let ray = Vec3x8 { x: f32x8::from_array(load(&self.ray_xs, first)), y, z };
                let depth = f32x8::from_array(from_fn(|lane| depths[middle(first + lane)]));
                let moved = Vec3x8::from(turn).cross(ray) + Vec3x8::from(shift) / depth;
                let flow = (moved - ray * moved.z) * splat(focal);
                let length = (flow.x * flow.x + flow.y * flow.y).sqrt();
                let mut lanes = length.simd_ge(LEAST_FLOW).to_bitmask();
                lanes &= (1 << LANES.min(runs - first)) - 1;
                if lanes != 0 && !is_blurred {
                    out.clone_from(&canvas.colour);
                    is_blurred = true;
                }
                let more_taps = clamp(length, 0.0, (LANES - 1) as f32).fast_trunc_int().to_array();
                while lanes != 0 {
                    let lane = lanes.trailing_zeros() as usize % LANES;
                    lanes &= lanes - 1;
                    let (column, more) = ((first + lane) * RUN, more_taps[lane] as usize % LANES);
                    let pixels = RUN.min(width - column);
                    let place = |own: usize, flow: f32x8, last: usize| {
                        let place = own as i32 as f32 + flow.as_array()[lane] * taps[more] + 0.5;
                        clamp(place, 0.0, last as i32 as f32).fast_trunc_int().to_array()
                    };
                    let xs = place(column, flow.x, width - pixels);
                    let ys = place(row, flow.y, camera.height - 1);
                    let starts = (0..more + 1).map(|at| ys[at] as usize * width + xs[at] as usize);
                    let mean = mean_of_runs(&canvas.colour, starts);
                    match out[row * width + column..][..pixels].as_flattened_mut() {
                        whole if pixels == RUN => whole[..3 * RUN].copy_from_slice(&mean),
                        part => part.copy_from_slice(&mean[..3 * pixels]),
                    }
                }
            }
        }
        is_blurred
    }
}

/// The mean of the runs of `pixels` that begin at `starts`, of which there are from two to eight.
#[inline(always)]
fn mean_of_runs(pixels: &[[u8; 3]], starts: impl ExactSizeIterator<Item = usize>) -> [u8; 3 * RUN] {
    /// 2¹⁶ over each count, and one more.
    const SHARES: [u16; LANES + 1] = [0, 0, 32_769, 21_846, 16_385, 13_108, 10_923, 9_363, 8_193];
    let share = u16x8::splat(SHARES[starts.len()]);
    let mut sums = [u16x8::splat(0); 3];
    for start in starts {
        for (part, sum) in sums.iter_mut().enumerate() {
            *sum += widen(load(pixels.as_flattened(), 3 * start + part * LANES));
        }
    }
    let means = sums.map(|sum| narrow(sum.mul_keep_high(share).cast_signed()));
    let mut bytes = [0; 3 * RUN];
    bytes.copy_from_slice(means.as_flattened());
    bytes
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::camera::texture::Vec3f;

    #[test]
    fn a_pan_smears_a_vertical_edge_and_nothing_else_at_any_width() {
        for width in 96..=104 {
            let camera = Intrinsics::from_field_of_view([width, 9], 60.0);
            let grey = |at: usize| [if at % width < 48 { 40 } else { 200 }; 3];
            let canvas = Canvas {
                colour: (0..9 * width).map(grey).collect(),
                depth: vec![5.0; 9 * width],
                ..Canvas::default()
            };
            let motion = ExposureMotion { shift: Vec3f::zeros(), turn: Vec3f::y() * 0.07 };
            let mut out = Vec::new();
            assert!(MotionBlur::default().apply(&canvas, &camera, motion, &mut out));
            for (at, &pixel) in out.iter().enumerate() {
                match at % width {
                    47 | 48 => assert!(40 < pixel[0] && pixel[0] < 200),
                    44..=51 => {}
                    _ => assert_eq!(pixel, grey(at)),
                }
            }
        }
    }
}
