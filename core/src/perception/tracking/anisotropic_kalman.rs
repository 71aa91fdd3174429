//! [`MotionFilter`] for measurements whose error depends on the direction, as a stereo camera's does:
//! at 5 m it is millimetres across the line of sight and decimetres along it.

use super::kalman::{MotionFilter, jerk_noise, transition};
use crate::geometry::Vec3;
use nalgebra::{Matrix3, SMatrix, SVector};

#[derive(Clone, Copy, Debug)]
pub(crate) struct AnisotropicFilter {
    /// Position, velocity and acceleration.
    mean: SVector<f64, 9>,
    covariance: SMatrix<f64, 9, 9>,
    jerk_density: f64,
}

/// How well a measurement agrees with a filter.
#[derive(Clone, Copy)]
pub(crate) struct Innovation {
    /// In standard deviations.
    pub squared_distance: f64,
    determinant: f64,
}

impl Innovation {
    /// Of an `error` that should have this `covariance`; also the inverse of that.
    pub fn of(error: Vec3, covariance: Matrix3<f64>) -> (Self, Matrix3<f64>) {
        let inverse = covariance.try_inverse().unwrap_or_default();
        let determinant = covariance.determinant().max(f64::MIN_POSITIVE);
        (Self { squared_distance: error.dot(&(inverse * error)), determinant }, inverse)
    }

    /// Twice the negative log-likelihood, up to a constant.
    pub fn misfit(&self) -> f64 {
        self.squared_distance + libm::log(self.determinant)
    }
}

impl AnisotropicFilter {
    /// The velocity and the acceleration each come with a standard deviation.
    pub fn new(
        position: Vec3,
        covariance: Matrix3<f64>,
        velocity: (Vec3, f64),
        acceleration: (Vec3, f64),
        jerk_density: f64,
    ) -> Self {
        let mut filter =
            Self { mean: SVector::zeros(), covariance: SMatrix::zeros(), jerk_density };
        filter.mean.fixed_rows_mut::<3>(0).copy_from(&position);
        filter.covariance.fixed_view_mut::<3, 3>(0, 0).copy_from(&covariance);
        filter.assume(3, velocity);
        filter.assume(6, acceleration);
        filter
    }

    /// Takes over `other`'s position, and its velocity unless one is given.
    pub fn restart_from(
        &mut self,
        other: &Self,
        velocity: Option<(Vec3, f64)>,
        acceleration: (Vec3, f64),
    ) {
        (self.mean, self.covariance) = (other.mean, other.covariance);
        velocity.into_iter().for_each(|velocity| self.assume(3, velocity));
        self.assume(6, acceleration);
    }

    fn assume(&mut self, first: usize, (value, sigma): (Vec3, f64)) {
        self.mean.fixed_rows_mut::<3>(first).copy_from(&value);
        self.covariance.fixed_rows_mut::<3>(first).fill(0.0);
        self.covariance.fixed_columns_mut::<3>(first).fill(0.0);
        self.covariance.fixed_view_mut::<3, 3>(first, first).fill_diagonal(sigma * sigma);
    }

    pub fn position(&self) -> Vec3 {
        self.mean.fixed_rows::<3>(0).into()
    }

    /// The same belief, with its uncertainty averaged over the three axes.
    pub fn isotropic(&self) -> MotionFilter {
        let averaged =
            |row, column| self.covariance.fixed_view::<3, 3>(3 * row, 3 * column).trace() / 3.0;
        let mean = Matrix3::from_column_slice(self.mean.as_slice());
        MotionFilter::from_parts(mean, Matrix3::from_fn(averaged), self.jerk_density)
    }

    pub fn predicted(&self, elapsed: f64) -> Self {
        let on_each_axis = |matrix: Matrix3<f64>| matrix.kronecker(&Matrix3::identity());
        let transition = on_each_axis(transition(elapsed));
        Self {
            mean: transition * self.mean,
            covariance: transition * self.covariance * transition.transpose()
                + on_each_axis(jerk_noise(elapsed) * self.jerk_density),
            jerk_density: self.jerk_density,
        }
    }

    pub fn fit(&self, measured: Vec3, noise: &Matrix3<f64>) -> Innovation {
        Innovation::of(measured - self.position(), self.covariance.fixed_view::<3, 3>(0, 0) + noise)
            .0
    }

    /// Takes in a measured position, and says how well it had been foreseen.
    pub fn update(&mut self, measured: Vec3, noise: &Matrix3<f64>) -> Innovation {
        correct(&mut self.mean, &mut self.covariance, measured, noise)
    }
}

/// The Kalman update for a measurement of a state's first three parts.
pub(crate) fn correct<const N: usize>(
    mean: &mut SVector<f64, N>,
    covariance: &mut SMatrix<f64, N, N>,
    measured: Vec3,
    noise: &Matrix3<f64>,
) -> Innovation {
    let error = measured - mean.fixed_rows::<3>(0);
    let (fit, inverse) = Innovation::of(error, covariance.fixed_view::<3, 3>(0, 0) + noise);
    let gain = covariance.fixed_columns::<3>(0) * inverse;
    *mean += gain * error;
    let reduced = *covariance - gain * covariance.fixed_rows::<3>(0);
    *covariance = (reduced + reduced.transpose()) / 2.0;
    fit
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::perception::tracking::kalman::Quantity;
    use crate::testing::TestRandom;

    #[test]
    fn with_the_same_noise_on_every_axis_it_is_the_isotropic_filter() {
        let (velocity, acceleration, noise) =
            ((Vec3::x(), 3.0), (Vec3::z(), 2.0), Matrix3::identity() * 0.01);
        let mut spatial = AnisotropicFilter::new(Vec3::y(), noise, velocity, acceleration, 5.0);
        let mut plain = MotionFilter::new([(Vec3::y(), 0.1), velocity, acceleration], 5.0);
        for measured in TestRandom::new(5).cloud(10, 1.0) {
            (spatial, plain) = (spatial.predicted(0.04), plain.predicted(0.04));
            spatial.update(measured, &noise);
            plain.update(Quantity::Position, measured, 0.1);
        }
        let reduced = spatial.isotropic();
        assert!((reduced.acceleration() - plain.acceleration()).norm() < 1e-9);
        assert!(
            (reduced.position_variance_after(0.5) - plain.position_variance_after(0.5)).abs()
                < 1e-9
        );
    }
}
