//! A ball's velocity by regression, and its flight under gravity and drag.
//!
//! Tan, Dasgupta, Agrawal and Srigrarom, "Trajectory Prediction & Path Planning for an Object Intercepting UAV
//! with a Mounted Depth Camera", 2021 (<https://doi.org/10.23919/ICCAS52745.2021.9649912>), section III-A.2.
//! The paper fixes the Reynolds number at that of 1 m/s, and splits the drag by angles that do not decompose
//! it. Here it follows the speed, and drag opposes the velocity.

use super::{BallModel, Sample, steps};
use crate::geometry::{GRAVITY, Kinematics, Vec3};

const QUEUE: usize = 5;
const STEP: f64 = 0.002;
/// Of air at room temperature, m²/s.
const VISCOSITY: f64 = 1.51e-5;

/// The last position, with the slope of the last few (Eq. 1). There must be at least two.
pub(super) fn latest(samples: &[Sample]) -> Kinematics {
    let queue = &samples[samples.len().saturating_sub(QUEUE)..];
    let (now, position) = queue[queue.len() - 1];
    let mean_age = queue.iter().map(|sample| sample.0 - now).sum::<f64>() / queue.len() as f64;
    let (moment, spread) =
        queue.iter().fold((Vec3::zeros(), 0.0), |(moment, spread), (time, seen)| {
            let offset = time - now - mean_age;
            (moment + (seen - position) * offset, spread + offset * offset)
        });
    Kinematics { position, velocity: moment / spread, acceleration: Vec3::zeros() }
}

/// The state `duration` seconds on (Eq. 3 and 4).
pub(super) fn fly(mut state: Kinematics, ball: &BallModel, duration: f64) -> Kinematics {
    for step in steps(duration, STEP) {
        let speed = state.velocity.norm().max(1e-6);
        let drag = ball.air_per_mass() * drag_coefficient(speed * 2.0 * ball.radius / VISCOSITY);
        state.acceleration = GRAVITY - state.velocity * (drag * speed);
        state = state.after(step);
    }
    state
}

/// Morrison's correlation for a smooth sphere (Eq. 2).
fn drag_coefficient(reynolds: f64) -> f64 {
    let (low, critical, high) = (reynolds / 5.0, reynolds / 2.63e5, reynolds / 1e6);
    24.0 / reynolds
        + 2.6 * low / (1.0 + libm::pow(low, 1.52))
        + 0.411 * libm::pow(critical, -7.94) / (1.0 + libm::pow(critical, -8.0))
        + 0.25 * high / (1.0 + high)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_drag_coefficient_is_the_papers_and_stokes_law_at_a_crawl() {
        assert!((drag_coefficient(2700.0) - 0.42).abs() < 0.002);
        assert!((drag_coefficient(0.01) / 2400.0 - 1.0).abs() < 1e-3);
    }
}
