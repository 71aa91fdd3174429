//! The gradient of a cost in a MINCO trajectory's waypoints and durations.
//!
//! A cost is first differentiated in each piece's coefficients. One more solve with the factors of the
//! trajectory's own system (the adjoint method) carries that back to the waypoints and the durations.
//!
//! Wang, Zhou, Xu and Gao, "Geometrically Constrained Trajectory Optimization for Multicopters", 2021
//! (<https://arxiv.org/abs/2103.00190>).

use super::{Minco, stiffness};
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
        let pieces = &self.trajectory.pieces[..];
        let count = pieces.len();
        self.position_gradients.resize(count + 1, Vec3::zeros());
        self.duration_gradients.resize(count, 0.0);
        let (by_position, by_duration) =
            (&mut self.position_gradients[..=count], &mut self.duration_gradients[..count]);
        let adjoints = &mut self.unknowns[..=count];

        // `carried` is what the piece before gives to the knot that the two share.
        let (mut energy, mut carried) = (0.0, [Vec3::zeros(); 3]);
        for (index, (piece, partial)) in pieces.iter().zip(partials).enumerate() {
            let (by_ends, by_own_duration) = through_coefficients(piece, partial);
            adjoints[index] = [carried[1] + by_ends[1], carried[2] + by_ends[2]];
            // The energy is stationary in the unknowns, so it needs no adjoint.
            let [_, velocity, c2, c3, c4, _] = &piece.coefficients;
            let (jerk, snap, crackle) = (c3 * 6.0, c4 * 24.0, piece.crackle());
            energy += jerk_energy(jerk, snap, crackle, piece.duration);
            by_position[index] = carried[0] + by_ends[0] - crackle * 2.0;
            carried = [by_ends[3] + crackle * 2.0, by_ends[4], by_ends[5]];
            let hamiltonian =
                jerk.norm_squared() - 4.0 * snap.dot(c2) + 2.0 * crackle.dot(velocity);
            by_duration[index] = by_own_duration - hamiltonian;
        }
        by_position[count] = carried[0];
        (adjoints[0], adjoints[count]) = Default::default();

        self.system.solve(adjoints);
        for (index, piece) in pieces.iter().enumerate() {
            let stiffness = stiffness(piece.duration);
            let ([v0, a0], [v1, a1]) = (adjoints[index], adjoints[index + 1]);
            let weighted = |column: usize| {
                let entry = |row: usize| stiffness[row][column];
                v0 * entry(1) + a0 * entry(2) + v1 * entry(4) + a1 * entry(5)
            };
            let by_span = weighted(3);
            by_position[index] += by_span;
            by_position[index + 1] -= by_span;
            // Each equation is snap or jerk at one end. Lengthening the piece with its ends held is the same as
            // running on along it and then pulling its end back.
            let rates = end_rates(piece);
            let pulled_back =
                rates[0].dot(&by_span) + rates[1].dot(&weighted(4)) + rates[2].dot(&weighted(5));
            let run_on = a1.dot(&piece.snap(piece.duration)) - v1.dot(&piece.crackle());
            by_duration[index] -= run_on - pulled_back;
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
    let cubic = (snap.norm_squared() + jerk.dot(&crackle)) * (1.0 / 3.0);
    let rest = snap.dot(&crackle) / 4.0 + t * crackle.norm_squared() * 0.05;
    t * (jerk.norm_squared() + t * (jerk.dot(&snap) + t * (cubic + t * rest)))
}
