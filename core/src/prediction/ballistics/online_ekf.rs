//! The extended Kalman filter of `ekf`, fed one measurement at a time, each with its own covariance.

use super::ekf::{BallDynamics, DRAG, Ekf, State, VELOCITY, part};
use super::{BallFlight, BallModel, MotionLaw};
use crate::geometry::{Vec3, sqrt, square};
use crate::perception::{BallMeasurement, Innovation, correct};

#[derive(Clone, Copy)]
pub(crate) struct OnlineEkf {
    filter: Ekf,
    dynamics: BallDynamics,
    time: f64,
}

impl OnlineEkf {
    /// For a ball over the ground, which is at zero.
    pub fn new(first: &BallMeasurement, ball: &BallModel) -> Self {
        let velocity = first.velocity.unwrap_or_default().0;
        let mut filter = Ekf::new(first.position, velocity, &first.covariance, ball);
        if let Some((_, deviation)) = first.velocity {
            filter
                .covariance
                .fixed_view_mut::<3, 3>(VELOCITY, VELOCITY)
                .fill_diagonal(square(deviation));
        }
        Self { filter, dynamics: BallDynamics::new(ball, 0.0), time: first.time }
    }

    /// For something of which only the size is known. Its drag is left for the measurements to find: from a stone's to
    /// an empty box's, drags differ twentyfold.
    pub fn of_unknown_kind(first: &BallMeasurement) -> Self {
        /// The first guess of the deceleration over the square of the speed (1/m), and the deviation of its logarithm.
        const USUAL_DRAG: (f64, f64) = (0.03, 0.9);
        /// The speed of its surface about each axis, m/s.
        const SPIN: f64 = 0.7;
        let radius = first.radius.max(BallModel::TABLE_TENNIS.radius);
        let mut ball = BallModel { radius, spin: SPIN / radius, ..BallModel::TENNIS };
        ball.mass *= ball.air_per_mass() * ball.drag / USUAL_DRAG.0;
        let mut own = Self::new(first, &ball);
        own.filter.covariance[(DRAG, DRAG)] = square(USUAL_DRAG.1);
        own
    }

    /// The belief once it has taken in `measurement`, and how well that had been foreseen.
    pub fn with(&self, measurement: &BallMeasurement) -> (Self, Innovation) {
        let mut filter = self.filter.predicted(measurement.time - self.time, &self.dynamics);
        let fit = correct(
            &mut filter.mean,
            &mut filter.covariance,
            measurement.position,
            &measurement.covariance,
        );
        (Self { filter, time: measurement.time, ..*self }, fit)
    }

    pub fn flight(&self) -> BallFlight {
        BallFlight { time: self.time, motion: MotionLaw::Physics(self.filter.mean, self.dynamics) }
    }

    pub fn seen_at(&self) -> f64 {
        self.time
    }

    /// How its error is shaped. A camera measures range far worse than bearing, so most of it lies
    /// along one axis.
    pub fn spread(&self) -> Spread {
        let covariance = &self.filter.covariance;
        let of_velocity = covariance.fixed_view::<3, 3>(VELOCITY, VELOCITY);
        let widest = of_velocity.column(of_velocity.diagonal().imax()).into_owned();
        let axis = (0..3).fold(widest, |axis, _| (of_velocity * axis).normalize());
        let shift =
            covariance.fixed_columns::<3>(VELOCITY) * axis / sqrt(axis.dot(&(of_velocity * axis)));
        let left = |a: usize, b: usize| {
            (covariance.fixed_view::<3, 3>(a, b).trace() - part(&shift, a).dot(&part(&shift, b)))
                / 2.0
        };
        Spread { shift, rest: [left(0, 0), 2.0 * left(0, VELOCITY), left(VELOCITY, VELOCITY)] }
    }

    /// Where the ball is at each of `times`, which rise by 0.1 s at most, if the truth is `sigmas` along
    /// the main axis of `spread`.
    pub fn path(
        &self,
        (spread, sigmas): (&Spread, f64),
        times: impl Iterator<Item = f64>,
    ) -> impl Iterator<Item = Vec3> {
        let (mut state, mut time) = (self.filter.mean + spread.shift * sigmas, self.time);
        times.map(move |next| {
            let gap = next - core::mem::replace(&mut time, next);
            state =
                super::steps(gap, 0.101).fold(state, |state, step| self.dynamics.step(state, step));
            part(&state, 0)
        })
    }

    /// How far off its velocity may be (1 σ), m/s.
    pub fn velocity_error(&self) -> f64 {
        sqrt(self.filter.covariance.fixed_view::<3, 3>(VELOCITY, VELOCITY).trace())
    }
}

/// The error of a [`OnlineEkf`], as its main axis and the rest.
#[derive(Clone, Copy)]
pub(crate) struct Spread {
    /// One standard deviation along that axis.
    shift: State,
    /// The variance of position across it, as the coefficients of 1, t and t².
    rest: [f64; 3],
}

impl Spread {
    /// The standard deviations of position along the axis and across it, `age` seconds after the last
    /// measurement, m.
    pub fn after(&self, age: f64) -> (f64, f64) {
        let [steady, linear, quadratic] = self.rest;
        (
            (part(&self.shift, 0) + part(&self.shift, VELOCITY) * age).norm(),
            sqrt((steady + (linear + quadratic * age) * age).max(0.0)),
        )
    }
}
