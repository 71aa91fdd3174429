//! The minimum-jerk trajectory through given waypoints at given times, and its gradients.
//!
//! Wang, Zhou, Xu and Gao, "Geometrically Constrained Trajectory Optimization for Multicopters", 2021
//! (<https://arxiv.org/abs/2103.00190>).
//!
//! They solve for the six coefficients of every piece. Here the unknowns are the velocity and the
//! acceleration at each inner waypoint, which fix the same quintics: a third as many, in a system that
//! is symmetric and positive-definite. Its equations say that jerk and snap are continuous. A cost's
//! gradient in waypoints and durations takes one more solve with the same factors (the adjoint).

mod gradient;

pub(crate) use gradient::PieceGradient;

use super::block_tridiagonal::{BlockTridiagonal, Element};
use super::trajectory::Trajectory;
use crate::geometry::{Kinematics, Piece, Vec3};
use crate::types::{PIECES, Scratch};

#[derive(Clone, Default)]
pub(crate) struct Minco {
    /// The state at each end of each piece. The caller sets the two ends and every position.
    pub knots: Scratch<Kinematics, PIECES>,
    pub durations: Scratch<f64, PIECES>,
    pub trajectory: Trajectory,
    /// Set by `propagate`: the gradient in each knot's position, and in each duration.
    pub position_gradients: Scratch<Vec3, PIECES>,
    pub duration_gradients: Scratch<f64, PIECES>,
    system: BlockTridiagonal<2>,
    /// For each knot: velocity and acceleration, or their adjoints.
    unknowns: Scratch<[Vec3; 2], PIECES>,
}

/// Half the Hessian of a piece's jerk energy in (p, v, a) at its start, then at its end.
#[inline(always)]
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

impl Minco {
    /// Works out the inner knots' velocities and accelerations, and `trajectory`.
    pub fn solve(&mut self) {
        let given = |knot: &Kinematics| [knot.velocity, knot.acceleration];
        let (knots, unknowns) = (&self.knots, &mut self.unknowns);
        unknowns.clear();
        let mut carried = [Vec3::zeros(); 2];
        self.system.factor(knots.windows(2).zip(&self.durations).map(|(ends, &duration)| {
            let (stiffness, span) = (stiffness(duration), ends[1].position - ends[0].position);
            let known = |row: usize| span * -stiffness[row][3];
            unknowns.push([carried[0] + known(1), carried[1] + known(2)]);
            carried = [known(4), known(5)];
            Element::of(&stiffness)
        }));
        unknowns[0] = given(&knots[0]);
        unknowns.push(given(&knots[knots.len() - 1]));
        self.system.solve(unknowns);

        for (knot, solved) in self.knots.iter_mut().zip(&self.unknowns) {
            [knot.velocity, knot.acceleration] = *solved;
        }
        let ends = self.knots.windows(2).zip(&self.durations);
        self.trajectory.pieces.clear();
        self.trajectory.pieces.extend(ends.map(|(at, &time)| Piece::joining(&at[0], &at[1], time)));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::TestRandom;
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
        let mut random = TestRandom::new(6);
        let mut state = || Kinematics {
            position: random.vector(3.0),
            velocity: random.vector(3.0),
            acceleration: random.vector(3.0),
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
