//! An extended Kalman filter for a ball that feels gravity, drag and the Magnus force, and bounces.
//!
//! Gravity is known, so the samples go to finding what is not: the drag and the spin. Spin bends the
//! path and changes a bounce, and a bounce changes the spin, so the filter carries on through one.

use super::gating::{RESTART_OUTLIERS, run_gated};
use super::noise::Noise;
use super::regression::latest;
use super::{BallModel, Sample, steps};
use crate::geometry::{GRAVITY, Vec3, horizontal, square};
use crate::perception::correct;
use crate::types::Quantities;
use nalgebra::{Matrix3, SMatrix, SVector};

/// Position, velocity, spin (rad/s), any other acceleration (wind, or a tilted frame), and the
/// logarithm of the drag over the model's.
pub(super) type State = SVector<f64, 13>;
type Covariance = SMatrix<f64, 13, 13>;
const HEIGHT: usize = 2;
pub(super) const VELOCITY: usize = 3;
const SPIN: usize = 6;
const OTHER: usize = 9;
pub(super) const DRAG: usize = 12;

const STEP: f64 = 0.005;
/// The lift coefficient over the speed of the ball's surface as a share of its own.
const LIFT: f64 = 0.6;
/// Standard deviations at the start: of the other acceleration (m/s²), and of the drag as a share.
const OTHER_PRIOR: f64 = 0.15;
const DRAG_PRIOR: f64 = 0.3;
/// The spectral density of accelerations that the model lacks, m²/s³.
const DISTURBANCE: f64 = 0.002;
/// How far a bounce is from the model's, as a share of its speed and of its spin.
const BOUNCE_ERROR: f64 = 0.04;
/// A ball that leaves the floor slower than this rolls, m/s.
const ROLLING: f64 = 0.1;

#[derive(Clone, Copy, Debug)]
pub(super) struct BallDynamics {
    ball: BallModel,
    /// The height of the ball's centre when it touches the floor.
    contact: f64,
}

pub(super) fn part(state: &State, first: usize) -> Vec3 {
    state.fixed_rows::<3>(first).into()
}

fn add(state: &mut State, first: usize, change: Vec3) {
    let sum = part(state, first) + change;
    state.fixed_rows_mut::<3>(first).copy_from(&sum);
}

impl BallDynamics {
    pub fn new(ball: &BallModel, floor: f64) -> Self {
        Self { ball: *ball, contact: floor + ball.radius }
    }

    pub fn fly(&self, state: State, duration: f64) -> State {
        steps(duration, STEP).fold(state, |state, step| self.step(state, step))
    }

    /// One step, with any bounce that falls in it.
    pub fn step(&self, state: State, step: f64) -> State {
        let next = self.glide(state, step);
        if next[HEIGHT] >= self.contact || next[VELOCITY + 2] >= 0.0 || step < 0.0 {
            return next;
        }
        let share =
            ((state[HEIGHT] - self.contact) / (state[HEIGHT] - next[HEIGHT])).clamp(0.0, 1.0);
        let mut after =
            self.glide(self.bounce(self.glide(state, share * step)), (1.0 - share) * step);
        if after[VELOCITY + 2] < ROLLING {
            (after[HEIGHT], after[VELOCITY + 2]) = (self.contact, 0.0);
        }
        after
    }

    /// The factors of the drag (1/m) and of the Magnus force (1/s).
    fn air_factors(&self, state: &State) -> (f64, Vec3) {
        let air = self.ball.air_per_mass();
        (
            air * self.ball.drag * libm::exp(state[DRAG].clamp(-5.0, 3.0)),
            part(state, SPIN) * (air * LIFT * self.ball.radius),
        )
    }

    /// The parts of the ball's acceleration in `state`.
    pub fn quantities(&self, state: &State, out: &mut Quantities) {
        let ((factor, spin), velocity) = (self.air_factors(state), part(state, VELOCITY));
        let drag = velocity * (factor * velocity.norm());
        let other = spin.cross(&velocity) + part(state, OTHER);
        out.numbers([
            ("ball.speed", velocity.norm()),
            ("ball.drag_factor", factor),
            ("ball.deceleration", drag.norm()),
        ]);
        out.vectors([
            ("ball.drag", drag),
            ("ball.spin_and_wind", other),
            ("ball.acceleration", GRAVITY - drag + other),
        ]);
    }

    /// One step through the air, by the midpoint rule.
    fn glide(&self, mut state: State, step: f64) -> State {
        let ((drag, spin), steady) = (self.air_factors(&state), GRAVITY + part(&state, OTHER));
        let acceleration = |velocity: Vec3| {
            steady + spin.cross(&velocity)
                - velocity * (drag * velocity.norm()).min(1.0 / step.abs())
        };
        let velocity = part(&state, VELOCITY);
        let halfway = velocity + acceleration(velocity) * (step / 2.0);
        add(&mut state, 0, halfway * step);
        add(&mut state, VELOCITY, acceleration(halfway) * step);
        state
    }

    /// Friction slows the slip of the point of contact, until the ball rolls or has left the floor.
    fn bounce(&self, mut state: State) -> State {
        /// The share of the slip that a hollow sphere's velocity takes up in coming to roll.
        const GRIP: f64 = 0.4;
        let BallModel { radius, restitution, friction, .. } = self.ball;
        let velocity = part(&state, VELOCITY);
        let slip = horizontal(velocity) - part(&state, SPIN).cross(&Vec3::z()) * radius;
        let push = (1.0 + restitution) * (-velocity.z).max(0.0);
        let rub = slip * (friction * push / (slip.norm() + 1e-9)).min(GRIP);
        add(&mut state, VELOCITY, Vec3::z() * push - rub);
        add(&mut state, SPIN, Vec3::z().cross(&rub) * (1.5 / radius));
        state
    }
}

#[derive(Clone, Copy)]
pub(super) struct Ekf {
    pub mean: State,
    pub covariance: Covariance,
}

impl Ekf {
    pub fn new(position: Vec3, velocity: Vec3, noise: &Matrix3<f64>, ball: &BallModel) -> Self {
        let mut mean = State::zeros();
        add(&mut mean, 0, position);
        add(&mut mean, VELOCITY, velocity);
        let deviation = |at: usize, _| [0.0, 10.0, ball.spin, OTHER_PRIOR, DRAG_PRIOR][at / 3];
        let mut covariance = Covariance::from_diagonal(&State::from_fn(deviation).map(square));
        covariance.fixed_view_mut::<3, 3>(0, 0).copy_from(noise);
        Self { mean, covariance }
    }

    pub fn predicted(&self, elapsed: f64, dynamics: &BallDynamics) -> Self {
        const DIFFERENCE_STEP: f64 = 1e-6;
        let mean = dynamics.fly(self.mean, elapsed);
        let mut jacobian = Covariance::zeros();
        for (at, mut column) in jacobian.column_iter_mut().enumerate() {
            let nudged = dynamics.fly(self.mean + State::ith(at, DIFFERENCE_STEP), elapsed);
            // A nudge that moves a bounce out of the step has no slope to give.
            let slope = (nudged - mean) / DIFFERENCE_STEP;
            column.copy_from(&if slope.amax() < 1e5 { slope } else { State::ith(at, 1.0) });
        }
        let mut covariance = jacobian * self.covariance * jacobian.transpose();
        let (before, after) = (part(&self.mean, VELOCITY), part(&mean, VELOCITY));
        let has_bounced = before.z < 0.0
            && after.z > before.z + 0.3
            && mean[HEIGHT] < dynamics.contact + after.norm() * elapsed;
        let shock = if has_bounced { square(BOUNCE_ERROR * before.norm()) } else { 0.0 };
        for axis in 0..3 {
            covariance[(VELOCITY + axis, VELOCITY + axis)] += DISTURBANCE * elapsed + shock;
            covariance[(SPIN + axis, SPIN + axis)] +=
                square(dynamics.ball.spin) * 0.05 * elapsed + shock / square(dynamics.ball.radius);
        }
        if has_bounced {
            covariance[(HEIGHT, HEIGHT)] += square(0.01);
        }
        Self { mean, covariance }
    }
}

/// The state at the last sample.
pub(super) fn fit(
    samples: &[Sample],
    ball: &BallModel,
    floor: Option<f64>,
) -> (State, BallDynamics) {
    let noise = Noise::of(samples);
    let has_been_below = |floor: f64| {
        let is_below = |sample: &Sample| sample.1.z < floor - 0.03;
        samples.windows(RESTART_OUTLIERS.min(samples.len())).any(|run| run.iter().all(is_below))
    };
    let floor = floor.filter(|&floor| !has_been_below(floor)).unwrap_or(f64::NEG_INFINITY);
    let dynamics = BallDynamics::new(ball, floor);
    let start = |at: usize| {
        let velocity =
            latest(&samples[at.min(samples.len() - 2)..samples.len().min(at + 3)]).velocity;
        Ekf::new(samples[at].1, velocity, &noise.covariance(velocity), ball)
    };

    let (filter, since) = run_gated(samples, start, |filter, elapsed, at| {
        let (mut expected, position) = (filter.predicted(elapsed, &dynamics), samples[at].1);
        let mut error = noise.covariance(part(&expected.mean, VELOCITY));
        if position.z.min(expected.mean[HEIGHT]) < dynamics.contact + 0.015 {
            // It is not known which side of the bounce this sample is on.
            error += Matrix3::identity() * square(0.02);
        }
        let fit = correct(&mut expected.mean, &mut expected.covariance, position, &error);
        (expected, fit)
    });
    (dynamics.fly(filter.mean, since), dynamics)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::TestRandom;
    use alloc::vec::Vec;

    const WORLD: BallDynamics = BallDynamics { ball: BallModel::TABLE_TENNIS, contact: 0.02 };

    fn served(spin: Vec3, drag: f64) -> State {
        let mut state = State::ith(DRAG, libm::log(drag));
        add(&mut state, 0, Vec3::z() * 0.5);
        add(&mut state, VELOCITY, Vec3::new(7.0, 0.0, 1.5));
        add(&mut state, SPIN, spin);
        state
    }

    #[test]
    fn a_bounce_keeps_the_angular_momentum_about_the_contact_and_makes_no_energy() {
        let (mut random, radius) = (TestRandom::new(9), WORLD.ball.radius);
        let momentum = |state: &State| {
            (Vec3::z() * radius).cross(&part(state, VELOCITY))
                + part(state, SPIN) * (radius * radius / 1.5)
        };
        let energy = |state: &State| {
            part(state, VELOCITY).norm_squared()
                + part(state, SPIN).norm_squared() * radius * radius / 1.5
        };
        for _ in 0..100 {
            let mut before = served(random.vector(400.0), 1.0);
            before[VELOCITY + 2] = random.between(-8.0, -0.5);
            let after = WORLD.bounce(before);
            assert!(
                (momentum(&after) - momentum(&before)).norm() < 1e-12
                    && energy(&after) < energy(&before)
            );
        }
    }

    #[test]
    fn spin_and_drag_are_found_from_noisy_samples_with_a_stray_among_them() {
        let (truth, mut random) = (served(Vec3::new(0.0, 200.0, 100.0), 1.3), TestRandom::new(10));
        let seen = |frame| {
            let time = f64::from(frame) / 150.0;
            (time, part(&WORLD.fly(truth, time), 0) + random.vector(0.002))
        };
        let mut samples: Vec<Sample> = (0..=45).map(seen).collect();
        samples[30].1.z -= 1.0;
        let (state, dynamics) = fit(&samples, &WORLD.ball, Some(0.0));
        assert!(
            (part(&state, SPIN) - part(&truth, SPIN)).yz().norm() < 25.0
                && (state[DRAG] - truth[DRAG]).abs() < 0.06
        );
        let (predicted, actual) = (dynamics.fly(state, 0.3), WORLD.fly(truth, 0.6));
        assert!(
            actual[VELOCITY + 2] > 0.0 && (part(&predicted, 0) - part(&actual, 0)).norm() < 0.05
        );
    }
}
