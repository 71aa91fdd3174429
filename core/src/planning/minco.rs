//! The minimum-jerk trajectory through given waypoints at given times, and its gradients.
//!
//! Wang, Zhou, Xu and Gao, "Geometrically Constrained Trajectory Optimization for Multicopters".
//!
//! They solve for the six coefficients of every piece. Here the unknowns are the velocity and the
//! acceleration at each inner waypoint, which fix the same quintics: a third as many, in a system that
//! is symmetric and positive-definite. Its equations say that jerk and snap are continuous. A cost's
//! gradient in waypoints and durations takes one more solve with the same factors (the adjoint).

use super::banded::Banded;
use super::trajectory::{Kinematics, Piece, Trajectory};
use crate::math::Vec3;
use crate::scratch::{PIECES, Scratch};

/// A cost's partial derivatives in one piece.
#[derive(Clone, Copy, Default)]
pub(crate) struct PieceGradient {
    pub coefficients: [Vec3; 6],
    pub duration: f64,
}

#[derive(Default)]
pub(crate) struct Minco {
    /// The state at each end of each piece. The caller sets the two ends and every position.
    pub knots: Scratch<Kinematics, PIECES>,
    pub durations: Scratch<f64, PIECES>,
    pub trajectory: Trajectory,
    /// Set by `propagate`: the gradient in each knot's position, and in each duration.
    pub position_gradients: Scratch<Vec3, PIECES>,
    pub duration_gradients: Scratch<f64, PIECES>,
    system: Banded<4>,
    /// Two for each inner knot: velocity and acceleration, or their adjoints.
    unknowns: Scratch<Vec3, { 6 * PIECES }>,
}

/// Half the Hessian of a piece's jerk energy in (p, v, a) at its start, then at its end.
#[inline]
pub(crate) fn stiffness(duration: f64) -> [[f64; 6]; 6] {
    let r1 = 1.0 / duration;
    let r2 = r1 * r1;
    let (r3, r4, r5) = (r2 * r1, r2 * r2, r2 * r2 * r1);
    [
        [720.0 * r5, 360.0 * r4, 60.0 * r3, -720.0 * r5, 360.0 * r4, -60.0 * r3],
        [360.0 * r4, 192.0 * r3, 36.0 * r2, -360.0 * r4, 168.0 * r3, -24.0 * r2],
        [60.0 * r3, 36.0 * r2, 9.0 * r1, -60.0 * r3, 24.0 * r2, -3.0 * r1],
        [-720.0 * r5, -360.0 * r4, -60.0 * r3, 720.0 * r5, -360.0 * r4, 60.0 * r3],
        [360.0 * r4, 168.0 * r3, 24.0 * r2, -360.0 * r4, 192.0 * r3, -36.0 * r2],
        [-60.0 * r3, -24.0 * r2, -3.0 * r1, 60.0 * r3, -36.0 * r2, 9.0 * r1],
    ]
}

/// The rows of `stiffness` that belong to velocities and accelerations.
const FREE: [usize; 4] = [1, 2, 4, 5];

impl Minco {
    /// Works out the inner knots' velocities and accelerations, and `trajectory`.
    pub fn solve(&mut self) {
        let last = self.durations.len() - 1;
        self.system.reset(2 * last);
        self.unknowns.clear();
        self.unknowns.resize(2 * last, Vec3::zeros());
        for (index, &duration) in self.durations.iter().enumerate() {
            let stiffness = stiffness(duration);
            let first = 2 * index as isize - 2;
            self.system
                .add_block(first, &FREE.map(|row| FREE.map(|column| stiffness[row][column])));

            let (from, to) = (&self.knots[index], &self.knots[index + 1]);
            for (at, row) in (first..).zip(FREE.map(|row| &stiffness[row])) {
                let Some(known) = self.unknowns.get_mut(at as usize) else { continue };
                *known -= (to.position - from.position) * row[3];
                if index == 0 {
                    *known -= from.velocity * row[1] + from.acceleration * row[2];
                }
                if index == last {
                    *known -= to.velocity * row[4] + to.acceleration * row[5];
                }
            }
        }
        self.system.factor();
        self.system.solve(&mut self.unknowns);

        for (knot, solved) in self.knots[1..].iter_mut().zip(self.unknowns.chunks_exact(2)) {
            (knot.velocity, knot.acceleration) = (solved[0], solved[1]);
        }
        let ends = self.knots.windows(2).zip(&self.durations);
        self.trajectory.pieces.clear();
        self.trajectory.pieces.extend(ends.map(|(at, &time)| Piece::joining(&at[0], &at[1], time)));
    }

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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Dice;
    use alloc::vec;
    use alloc::vec::Vec;

    #[test]
    fn waypoints_on_the_textbook_minimum_jerk_curve_reproduce_it() {
        let curve = |s: f64| Vec3::x() * 3.0 * s * s * s * (10.0 - 15.0 * s + 6.0 * s * s);
        let knots = [0.0, 0.2, 0.7, 1.0].map(|s| Kinematics::at_rest(curve(s))).to_vec();
        let mut minco = Minco {
            knots: knots.into(),
            durations: vec![0.4, 1.0, 0.6].into(),
            ..Minco::default()
        };

        minco.solve();

        for step in 0..=20 {
            let share = f64::from(step) / 20.0;
            assert!((minco.trajectory.at(2.0 * share).position - curve(share)).norm() < 1e-12);
        }
        let energy = minco.propagate(&[PieceGradient::default(); 3]);
        assert!((energy - 720.0 * 9.0 / 32.0).abs() < 1e-9);
    }

    #[test]
    fn the_ends_are_met_and_snap_is_continuous() {
        let mut dice = Dice::new(6);
        let mut state = || Kinematics {
            position: dice.vector(3.0),
            velocity: dice.vector(3.0),
            acceleration: dice.vector(3.0),
        };
        let knots: Vec<_> = (0..6).map(|_| state()).collect();
        let durations = vec![0.2, 1.5, 0.4, 0.9, 0.7];
        let mut minco =
            Minco { knots: knots.clone().into(), durations: durations.into(), ..Minco::default() };

        minco.solve();

        let pieces = &minco.trajectory.pieces;
        assert_eq!(minco.trajectory.at(0.0), knots[0]);
        assert!((pieces[4].acceleration(0.7) - knots[5].acceleration).norm() < 1e-9);
        for (pair, knot) in pieces.windows(2).zip(&knots[1..]) {
            assert!((pair[0].position(pair[0].duration) - knot.position).norm() < 1e-9);
            for derivative in [Piece::velocity, Piece::acceleration, Piece::jerk, Piece::snap] {
                let jump = derivative(&pair[0], pair[0].duration) - derivative(&pair[1], 0.0);
                assert!(jump.norm() < 1e-6);
            }
        }
    }
}
