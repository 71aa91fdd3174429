//! The MPC's prediction horizon. Its steps are short at first, where they must resolve a fast ball, and longer
//! later, where only people and walls matter.

use crate::geometry::Vec3x8;

pub(super) const STEPS: usize = 40;
/// A risk this far ahead counts for half, s.
const HALF_WEIGHT: f64 = 0.9;

/// Seconds from the present to the start of each step, and to the end of the last.
pub(super) const TIMES: [f64; STEPS + 1] = {
    let (mut times, mut step) = ([0.0; STEPS + 1], 0);
    while step < STEPS {
        times[step + 1] = times[step] + length(step);
        step += 1;
    }
    times
};

/// s.
pub(super) const fn length(step: usize) -> f64 {
    match step {
        ..16 => 0.025,
        16..28 => 0.05,
        _ => 0.1,
    }
}

/// What a risk at each of those times counts for. There will be time to correct a late one.
pub(super) const WEIGHTS: [f32; STEPS + 1] = {
    let (mut weights, mut step) = ([0.0; STEPS + 1], 0);
    while step <= STEPS {
        let late = TIMES[step] / HALF_WEIGHT;
        weights[step] = (1.0 / (1.0 + late * late)) as f32;
        step += 1;
    }
    weights
};

/// Eight paths, measured from where the vehicle is now.
pub(super) type Paths = [Vec3x8; STEPS + 1];
