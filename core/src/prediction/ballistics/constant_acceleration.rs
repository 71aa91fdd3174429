//! The constant-acceleration baseline. To be a fair one it is told the recording's noise, and starts
//! afresh after a bounce, as the physics filter is and does.

use super::Sample;
use super::gating::run_gated;
use super::noise::Noise;
use super::regression::latest;
use crate::geometry::{GRAVITY, Kinematics, Vec3};
use crate::perception::{AnisotropicFilter, TrackerSettings};

pub(super) fn fit(samples: &[Sample]) -> Kinematics {
    let (noise, settings) = (Noise::of(samples), TrackerSettings::default());
    let noise_at =
        |at: usize| noise.covariance(latest(&samples[..samples.len().min(at + 3)]).velocity);
    let start = |at: usize| {
        let acceleration = (GRAVITY, settings.thrown_acceleration);
        AnisotropicFilter::new(
            samples[at].1,
            noise_at(at),
            (Vec3::zeros(), 20.0),
            acceleration,
            settings.thrown_jerk,
        )
    };
    let (filter, since) = run_gated(samples, start, |filter, elapsed, at| {
        let mut expected = filter.predicted(elapsed);
        let fit = expected.update(samples[at].1, &noise_at(at));
        (expected, fit)
    });
    let last = filter.predicted(since).isotropic();
    Kinematics {
        position: last.position(),
        velocity: last.velocity(),
        acceleration: last.acceleration(),
    }
}
