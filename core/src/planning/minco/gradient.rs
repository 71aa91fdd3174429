//! The gradient of a cost in a MINCO trajectory's waypoints and durations.
//!
//! A cost is first differentiated in each piece's coefficients. One more solve with the factors of the
//! trajectory's own system (the adjoint method) carries that back to the waypoints and the durations.
//!
//! Wang, Zhou, Xu and Gao, "Geometrically Constrained Trajectory Optimization for Multicopters", 2021
//! (<https://arxiv.org/abs/2103.00190>).

use super::{FREE, Minco, stiffness};
use crate::geometry::{Piece, Vec3};

/// A cost's partial derivatives in one piece.
#[derive(Clone, Copy, Default)]
pub(crate) struct PieceGradient {
    pub coefficients: [Vec3; 6],
    pub duration: f64,
}

impl Minco {
    /// Returns the integral of squared jerk, and sets the gradients to those of that plus a cost whose
    /// partial derivatives are `partials`.
    pub fn propagate(&mut self, partials: &[PieceGradient]) -> f64 {
        self.position_gradients.clear();
        self.position_gradients.resize(self.knots.len(), Vec3::zeros());
        self.duration_gradients.clear();
        self.unknowns.fill(Vec3::zeros());

        let mut energy = 0.0;
        for (index, (piece, partial)) in self.trajectory.pieces.iter().zip(partials).enumerate() {
            let (by_ends, by_duration) = through_coefficients(piece, partial);
            for (at, row) in (2 * index as isize - 2..).zip(FREE) {
                if let Some(adjoint) = self.unknowns.get_mut(at as usize) {
                    *adjoint += by_ends[row];
                }
            }
            // The energy is stationary in the unknowns, so it needs no adjoint.
            let (jerk, snap, crackle) = (piece.jerk(0.0), piece.snap(0.0), piece.crackle());
            let start = &self.knots[index];
            energy += jerk_energy(jerk, snap, crackle, piece.duration);
            self.position_gradients[index] += by_ends[0] - crackle * 2.0;
            self.position_gradients[index + 1] += by_ends[3] + crackle * 2.0;
            let hamiltonian = jerk.norm_squared() - 2.0 * snap.dot(&start.acceleration)
                + 2.0 * crackle.dot(&start.velocity);
            self.duration_gradients.push(by_duration - hamiltonian);
        }

        self.system.solve(&mut self.unknowns);
        for (index, piece) in self.trajectory.pieces.iter().enumerate() {
            let stiffness = stiffness(piece.duration);
            let rates = end_rates(piece);
            for (at, row) in (2 * index as isize - 2..).zip(FREE) {
                let Some(adjoint) = self.unknowns.get(at as usize) else { continue };
                let entries = &stiffness[row];
                self.position_gradients[index] -= adjoint * entries[0];
                self.position_gradients[index + 1] -= adjoint * entries[3];
                // This row's equation is snap or jerk at one end. Lengthening the piece with its ends
                // held is the same as running on along it and then pulling its end back.
                let pulled_back =
                    rates[0] * entries[3] + rates[1] * entries[4] + rates[2] * entries[5];
                let run_on = match row {
                    4 => -piece.crackle(),
                    5 => piece.snap(piece.duration),
                    _ => Vec3::zeros(),
                };
                self.duration_gradients[index] -= adjoint.dot(&(run_on - pulled_back));
            }
        }
        energy
    }
}

/// How fast position, velocity and acceleration change at the end of a piece.
#[inline]
fn end_rates(piece: &Piece) -> [Vec3; 3] {
    let end = piece.duration;
    [piece.velocity(end), piece.acceleration(end), piece.jerk(end)]
}

/// The gradient of `Piece::joining`: partial derivatives in the coefficients become derivatives in
/// the end states (ordered as in `stiffness`) and in the duration.
#[inline]
fn through_coefficients(piece: &Piece, partial: &PieceGradient) -> ([Vec3; 6], f64) {
    let [g0, g1, g2, g3, g4, g5] = partial.coefficients;
    let rate = 1.0 / piece.duration;
    let (h3, h4, h5) = (g3 * rate, g4 * (rate * rate), g5 * (rate * rate * rate));
    let by_span = (h3 * 10.0 - h4 * 15.0 + h5 * 6.0) * (rate * rate);
    let by_ends = [
        g0 - by_span,
        g1 + (h3 * -6.0 + h4 * 8.0 - h5 * 3.0) * rate,
        (g2 - h3 * 3.0 + h4 * 3.0 - h5) * 0.5,
        by_span,
        (h3 * -4.0 + h4 * 7.0 - h5 * 3.0) * rate,
        (h3 - h4 * 2.0 + h5) * 0.5,
    ];
    let pulled_back: f64 = end_rates(piece).iter().zip(&by_ends[3..]).map(|(a, b)| a.dot(b)).sum();
    (by_ends, partial.duration - pulled_back)
}

/// The integral of |jerk + snap·t + crackle·t²/2|² over a piece.
#[inline]
fn jerk_energy(jerk: Vec3, snap: Vec3, crackle: Vec3, t: f64) -> f64 {
    let cubic = (snap.norm_squared() + jerk.dot(&crackle)) / 3.0;
    let rest = snap.dot(&crackle) / 4.0 + t * crackle.norm_squared() / 20.0;
    t * (jerk.norm_squared() + t * (jerk.dot(&snap) + t * (cubic + t * rest)))
}
