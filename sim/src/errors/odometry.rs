//! The vehicle's estimate of its own state: noisy, drifting, late, and not at every cycle.
//!
//! Its errors are Gauss-Markov processes, sized from two real visual-inertial flights of the EuRoC data.

use super::{ErrorSettings, small_turn};
use crate::random::{Random, Stream};
use crate::scenario::Scenario;
use jink_core::{Odometry, Vec3};
use std::collections::VecDeque;

/// The time constants of the errors of velocity, of position and of attitude, s.
const VELOCITY_TIME: f64 = 0.5;
const POSITION_TIME: f64 = 10.0;
const ATTITUDE_TIME: f64 = 5.0;
/// A position's noise over this time is a velocity's, and that over this time is an acceleration's, s.
const NOISE_TIME: f64 = 0.1;

/// The estimate less the truth. The autopilot steers by the estimate too.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct EstimateError {
    pub position: Vec3,
    velocity: Vec3,
    /// A rotation vector in the world frame.
    attitude: Vec3,
}

impl EstimateError {
    pub fn added_to(&self, mut state: Odometry) -> Odometry {
        if *self != Self::default() {
            state.position += self.position;
            state.velocity += self.velocity;
            state.world_from_body = small_turn(self.attitude) * state.world_from_body;
        }
        state
    }
}

#[derive(Clone)]
pub(crate) struct Estimator {
    settings: ErrorSettings,
    random: Random,
    /// It starts at zero, since the estimate's frame is the one in which the flight is laid out.
    pub error: EstimateError,
    time: f64,
    next_sample: f64,
    in_transit: VecDeque<Odometry>,
}

impl Estimator {
    /// It is exact without a camera or a lidar: the other sensors report in the true frame, and a drift would move all that they see.
    pub fn new(scenario: &Scenario) -> Self {
        Self {
            settings: if scenario.pilot.has_camera {
                scenario.errors
            } else {
                ErrorSettings::default()
            },
            random: Random::new(scenario.seed, Stream::Odometry),
            error: EstimateError::default(),
            time: 0.0,
            next_sample: 0.0,
            in_transit: VecDeque::new(),
        }
    }

    /// Moves on to the time of `truth`. Gives the estimate that reaches the pilot then, if one does.
    pub fn update(&mut self, truth: Odometry) -> Option<Odometry> {
        let ErrorSettings { velocity_drift, attitude_drift, odometry_noise, odometry_rate, .. } =
            self.settings;
        let elapsed = truth.time - std::mem::replace(&mut self.time, truth.time);
        let mut normal = |deviation: f64| match deviation {
            0.0 => Vec3::zeros(),
            _ => Vec3::from_fn(|_, _| deviation * self.random.normal()),
        };
        let error = &mut self.error;
        error.position += (error.velocity - error.position / POSITION_TIME) * elapsed;
        for (value, deviation, time) in [
            (&mut error.velocity, velocity_drift, VELOCITY_TIME),
            (&mut error.attitude, attitude_drift.to_radians(), ATTITUDE_TIME),
        ] {
            *value += normal(deviation * (2.0 * elapsed / time).sqrt()) - *value * (elapsed / time);
        }
        if truth.time + 1e-6 >= self.next_sample {
            self.next_sample += 1.0 / odometry_rate;
            let mut estimate = error.added_to(truth);
            if odometry_noise > 0.0 {
                estimate.position += normal(odometry_noise);
                estimate.velocity += normal(odometry_noise / NOISE_TIME);
                estimate.acceleration += normal(odometry_noise / NOISE_TIME / NOISE_TIME);
            }
            self.in_transit.push_back(estimate);
        }
        let sent_by = truth.time - self.settings.odometry_delay + 1e-6;
        self.in_transit.pop_front_if(|estimate| estimate.time <= sent_by)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scenario::NoFiles;

    #[test]
    fn realistic_odometry_drifts_as_the_euroc_flights_do() {
        let text = "format = 1\npilot.sensing = 'camera'\nerrors.preset = 'realistic'";
        let mut estimator = Estimator::new(&Scenario::parse(text, &NoFiles).unwrap());
        let still =
            (0..200_000).map(|step| Odometry::at_rest(f64::from(step) / 100.0, Vec3::zeros()));
        let estimates: Vec<_> = still.filter_map(|truth| estimator.update(truth)).collect();
        assert_eq!(estimates.len(), 100_000);
        // Over 0.2, 1 and 5 s: the two flights' median errors in centimetres and in degrees, a fifth wider.
        for (steps, shifts, turns) in
            [(10, 0.8..1.9, 0.06..0.13), (50, 3.3..6.0, 0.15..0.35), (250, 7.8..19.4, 0.35..0.56)]
        {
            let median = |apart: fn(&Odometry, &Odometry) -> f64| {
                let mut all: Vec<_> =
                    estimates.iter().zip(&estimates[steps..]).map(|(a, b)| apart(a, b)).collect();
                all.sort_by(f64::total_cmp);
                all[all.len() / 2]
            };
            let shift = median(|a, b| (a.position - b.position).norm() * 100.0);
            let turn = median(|a, b| {
                (2.0 * (a.world_from_body / b.world_from_body).imag().norm()).to_degrees()
            });
            assert!(shifts.contains(&shift) && turns.contains(&turn), "{steps}: {shift} {turn}");
        }
    }
}
