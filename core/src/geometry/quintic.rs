//! One piece of a trajectory: a polynomial of the fifth degree in time.

use super::kinematics::Kinematics;
use super::vector::Vec3;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Piece {
    pub duration: f64,
    /// Of 1, t, t², ... with t counted from the piece's start.
    pub coefficients: [Vec3; 6],
}

impl Piece {
    /// The only quintic that joins two states in `duration`.
    #[inline]
    pub fn joining(from: &Kinematics, to: &Kinematics, duration: f64) -> Self {
        let rate = 1.0 / duration;
        let mean = (to.position - from.position) * (rate * rate);
        let (v0, v1) = (from.velocity * rate, to.velocity * rate);
        let (a0, a1) = (from.acceleration * 0.5, to.acceleration * 0.5);
        let coefficients = [
            from.position,
            from.velocity,
            a0,
            (mean * 10.0 - v0 * 6.0 - v1 * 4.0 - a0 * 3.0 + a1) * rate,
            (mean * -15.0 + v0 * 8.0 + v1 * 7.0 + a0 * 3.0 - a1 * 2.0) * (rate * rate),
            (mean * 6.0 - (v0 + v1) * 3.0 - a0 + a1) * (rate * rate * rate),
        ];
        Self { duration, coefficients }
    }

    #[inline]
    pub fn position(&self, t: f64) -> Vec3 {
        let [c0, c1, c2, c3, c4, c5] = &self.coefficients;
        c0 + (c1 + (c2 + (c3 + (c4 + c5 * t) * t) * t) * t) * t
    }

    #[inline]
    pub fn velocity(&self, t: f64) -> Vec3 {
        let [_, c1, c2, c3, c4, c5] = &self.coefficients;
        c1 + (c2 * 2.0 + (c3 * 3.0 + (c4 * 4.0 + c5 * (5.0 * t)) * t) * t) * t
    }

    #[inline]
    pub fn acceleration(&self, t: f64) -> Vec3 {
        let [.., c2, c3, c4, c5] = &self.coefficients;
        c2 * 2.0 + (c3 * 6.0 + (c4 * 12.0 + c5 * (20.0 * t)) * t) * t
    }

    #[inline]
    pub fn jerk(&self, t: f64) -> Vec3 {
        let [.., c3, c4, c5] = &self.coefficients;
        c3 * 6.0 + (c4 * 24.0 + c5 * (60.0 * t)) * t
    }

    #[inline]
    pub fn snap(&self, t: f64) -> Vec3 {
        self.coefficients[4] * 24.0 + self.coefficients[5] * (120.0 * t)
    }

    #[inline]
    pub fn crackle(&self) -> Vec3 {
        self.coefficients[5] * 120.0
    }
}
