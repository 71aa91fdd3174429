//! A Kalman filter for motion at constant acceleration, disturbed by white jerk.
//!
//! Lu, Chen and Lu, "Perception and Avoidance of Multiple Small Fast Moving Objects for Quadrotors with Only
//! Low-cost RGBD Camera", 2022 (<https://doi.org/10.1109/LRA.2022.3205114>), Eq. 3-5. The noise is the same
//! along each axis, so the three axes share one 3x3 covariance.

use crate::geometry::Vec3;
use nalgebra::{Matrix2, Matrix3};

/// For a value and its rate, which white noise of this `density` disturbs: the transition over `t` seconds,
/// and their covariance then.
pub(crate) fn coast(
    covariance: Matrix2<f64>,
    t: f64,
    density: f64,
) -> (Matrix2<f64>, Matrix2<f64>) {
    let transition = Matrix2::new(1.0, t, 0.0, 1.0);
    let noise = Matrix2::new(t * t / 3.0, t / 2.0, t / 2.0, 1.0) * (t.abs() * density);
    (transition, transition * covariance * transition.transpose() + noise)
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct MotionFilter {
    /// Columns: position, velocity and acceleration.
    mean: Matrix3<f64>,
    /// Between position, velocity and acceleration along any one axis.
    covariance: Matrix3<f64>,
    /// Spectral density of the jerk, m²/s⁵.
    jerk_density: f64,
}

/// What a measurement is of.
#[derive(Clone, Copy)]
pub(crate) enum Quantity {
    Position = 0,
    Velocity = 1,
}

/// How position, velocity and acceleration along one axis carry on for `t` seconds.
pub(crate) fn transition(t: f64) -> Matrix3<f64> {
    Matrix3::new(1.0, t, t * t / 2.0, 0.0, 1.0, t, 0.0, 0.0, 1.0)
}

/// The covariance that white jerk of unit density adds to them meanwhile.
#[rustfmt::skip]
pub(crate) fn jerk_noise(t: f64) -> Matrix3<f64> {
    let t2 = t * t;
    Matrix3::new(
        t2 * t2 / 20.0, t2 * t / 8.0, t2 / 6.0,
        t2 * t / 8.0,   t2 / 3.0,     t / 2.0,
        t2 / 6.0,       t / 2.0,      1.0,
    ) * t.abs()
}

impl MotionFilter {
    /// Starts from a position, velocity and acceleration, each with its standard deviation.
    pub fn new(prior: [(Vec3, f64); 3], jerk_density: f64) -> Self {
        Self {
            mean: Matrix3::from_columns(&prior.map(|(mean, _)| mean)),
            covariance: Matrix3::from_diagonal(&prior.map(|(_, sigma)| sigma * sigma).into()),
            jerk_density,
        }
    }

    pub(super) fn from_parts(
        mean: Matrix3<f64>,
        covariance: Matrix3<f64>,
        jerk_density: f64,
    ) -> Self {
        Self { mean, covariance, jerk_density }
    }

    /// The same belief, but expecting no acceleration.
    pub fn coasting(mut self) -> Self {
        self.mean.column_mut(2).fill(0.0);
        self
    }

    /// Moves it, and leaves it as uncertain as it was.
    pub fn set_course(&mut self, position: Vec3, velocity: Vec3) {
        self.mean.set_column(0, &position);
        self.mean.set_column(1, &velocity);
    }

    /// Puts it at this height, neither rising nor falling.
    pub fn set_level(&mut self, height: f64) {
        self.mean.set_row(2, &[height, 0.0, 0.0].into());
    }

    pub fn position(&self) -> Vec3 {
        self.mean.column(0).into()
    }

    pub fn velocity(&self) -> Vec3 {
        self.mean.column(1).into()
    }

    pub fn acceleration(&self) -> Vec3 {
        self.mean.column(2).into()
    }

    /// The belief `elapsed` seconds later.
    pub fn predicted(&self, elapsed: f64) -> Self {
        let (transition, noise) = (transition(elapsed), jerk_noise(elapsed) * self.jerk_density);
        Self {
            mean: self.mean * transition.transpose(),
            covariance: transition * self.covariance * transition.transpose() + noise,
            jerk_density: self.jerk_density,
        }
    }

    /// The variance of `predicted(elapsed)` in position, without working out the rest.
    #[inline]
    pub fn position_variance_after(&self, elapsed: f64) -> f64 {
        let t2 = elapsed * elapsed;
        let row = Vec3::new(1.0, elapsed, t2 / 2.0);
        row.dot(&(self.covariance * row)) + self.jerk_density * t2 * t2 * elapsed.abs() / 20.0
    }

    pub fn velocity_variance(&self) -> f64 {
        self.covariance[(1, 1)]
    }

    /// How far a measurement is from what was expected, and the variance of that along an axis.
    pub fn innovation(&self, of: Quantity, measured: Vec3, sigma: f64) -> (Vec3, f64) {
        let at = of as usize;
        (measured - self.mean.column(at), self.covariance[(at, at)] + sigma * sigma)
    }

    pub fn update(&mut self, of: Quantity, measured: Vec3, sigma: f64) {
        let (innovation, variance) = self.innovation(of, measured, sigma);
        let gain = self.covariance.column(of as usize) / variance;
        self.mean += innovation * gain.transpose();
        self.covariance -= gain * gain.transpose() * variance;
    }

    /// Takes in a measure of what the velocity was `age` seconds ago.
    pub fn update_past_velocity(&mut self, measured: Vec3, age: f64, sigma: f64) {
        let row = Vec3::new(0.0, 1.0, -age);
        let variance = row.dot(&(self.covariance * row)) + sigma * sigma;
        let gain = self.covariance * row / variance;
        self.mean += (measured - self.mean * row) * gain.transpose();
        self.covariance -= gain * gain.transpose() * variance;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::TestRandom;

    fn vague(jerk_density: f64) -> MotionFilter {
        MotionFilter::new([(Vec3::zeros(), 1e3); 3], jerk_density)
    }

    #[test]
    fn without_process_noise_it_is_the_least_squares_parabola() {
        let mut random = TestRandom::new(2);
        let mut filter = vague(0.0);
        let (mut normal, mut moments) = (Matrix3::zeros(), Matrix3::zeros());
        for step in -19..=0 {
            let (t, measured) = (f64::from(step) * 0.05, random.vector(1.0));
            filter = filter.predicted(0.05);
            filter.update(Quantity::Position, measured, 0.1);
            let row = Vec3::new(1.0, t, t * t / 2.0);
            normal += row * row.transpose();
            moments += measured * row.transpose();
        }
        let inverse = normal.try_inverse().unwrap();
        assert!((filter.mean - moments * inverse).norm() < 1e-4);
        assert!((filter.covariance - inverse * 0.01).norm() < 1e-4);
    }

    #[test]
    fn one_long_prediction_equals_many_short_ones() {
        let filter = MotionFilter::new([(Vec3::x(), 0.1), (Vec3::y(), 0.5), (Vec3::z(), 2.0)], 7.0);
        let stepped = (0..100).fold(filter, |filter, _| filter.predicted(0.01));
        assert!((stepped.covariance - filter.predicted(1.0).covariance).norm() < 1e-9);
        assert!((stepped.covariance[(0, 0)] - filter.position_variance_after(1.0)).abs() < 1e-9);
        assert!((stepped.position() - Vec3::new(1.0, 1.0, 0.5)).norm() < 1e-12);
    }
}
