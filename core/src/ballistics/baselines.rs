//! The constant-acceleration baseline. To be a fair one it is told the recording's noise, and starts
//! afresh after a bounce, as the physics filter is and does.

use super::Sample;
use super::noise::Noise;
use super::regression::latest;
use crate::math::{GRAVITY, Vec3};
use crate::perception::{SpatialFilter, TrackerSettings};
use crate::planning::Kinematics;

/// A sample farther than this from a filter does not belong to its flight, in standard deviations.
pub(super) const GATE: f64 = 7.0;
/// This many of those in a row mean that the ball has been struck, and a new flight has begun.
pub(super) const STRUCK: usize = 3;

pub(super) fn constant_acceleration(samples: &[Sample]) -> Kinematics {
    let (noise, settings) = (Noise::of(samples), TrackerSettings::default());
    let noise_at =
        |at: usize| noise.covariance(latest(&samples[..samples.len().min(at + 3)]).velocity);
    let start = |at: usize| {
        let acceleration = (GRAVITY, settings.thrown_acceleration);
        SpatialFilter::new(
            samples[at].1,
            noise_at(at),
            (Vec3::zeros(), 20.0),
            acceleration,
            settings.thrown_jerk,
        )
    };
    let (mut filter, mut taken, mut next) = (start(0), 0, 1);
    while let Some(&(time, position)) = samples.get(next) {
        let mut expected = filter.predicted(time - samples[taken].0);
        if expected.update(position, &noise_at(next)).squared_distance <= GATE * GATE {
            (filter, taken) = (expected, next);
        } else if next - taken >= STRUCK {
            taken += 1;
            (filter, next) = (start(taken), taken);
        }
        next += 1;
    }
    let last = filter.predicted(samples[next - 1].0 - samples[taken].0).isotropic();
    Kinematics {
        position: last.position(),
        velocity: last.velocity(),
        acceleration: last.acceleration(),
    }
}
