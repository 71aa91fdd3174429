//! Solves a symmetric positive-definite block-tridiagonal system in linear time, by the block Thomas algorithm.
//!
//! Such a system comes from a chain of pieces, each of which couples the knots at its two ends. The first and last
//! knots are given, and those between are unknown.

use crate::geometry::Vec3;
use crate::types::{PIECES, Scratch};
use core::array::from_fn;

type Matrix<const N: usize> = [[f64; N]; N];

/// One piece's part of the matrix, with `N` values at each knot.
#[derive(Clone, Copy)]
pub(crate) struct Element<const N: usize> {
    pub start: Matrix<N>,
    /// Its rows belong to the piece's start, and its columns to the end.
    pub coupling: Matrix<N>,
    pub end: Matrix<N>,
}

impl<const N: usize> Element<N> {
    /// The last `N` of the three values at each end of a piece's whole matrix.
    #[inline(always)]
    pub fn of(whole: &Matrix<6>) -> Self {
        let part = |top: usize, left: usize| {
            from_fn(|row| from_fn(|column| whole[top - N + row][left - N + column]))
        };
        Self { start: part(3, 3), coupling: part(3, 6), end: part(6, 6) }
    }
}

/// The factors at one inner knot.
#[derive(Clone, Copy)]
struct Factors<const N: usize> {
    /// The coupling to the knot before.
    before: Matrix<N>,
    /// Of the diagonal block, once the earlier knots are eliminated.
    inverse: Matrix<N>,
    /// That inverse times the coupling to the knot after.
    after: Matrix<N>,
}

#[derive(Clone, Default)]
pub(crate) struct BlockTridiagonal<const N: usize> {
    knots: Scratch<Factors<N>, PIECES>,
}

impl<const N: usize> BlockTridiagonal<N> {
    /// Factors the sum of the pieces' `elements`.
    #[inline]
    pub fn factor(&mut self, mut elements: impl Iterator<Item = Element<N>>) {
        self.knots.clear();
        let Some(mut last) = elements.next() else { return };
        let mut after = [[0.0; N]; N];
        for next in elements {
            let before = transposed(&last.coupling);
            let eliminated = product(&before, &after);
            let inverse = inverted(from_fn(|row| {
                from_fn(|at| last.end[row][at] + next.start[row][at] - eliminated[row][at])
            }));
            after = product(&inverse, &next.coupling);
            self.knots.push(Factors { before, inverse, after });
            last = next;
        }
    }

    /// `values` has an entry for every knot. Replaces the right-hand sides at the inner ones by the solutions, for
    /// three axes at once.
    #[inline]
    pub fn solve(&self, values: &mut [[Vec3; N]]) {
        let [first, inner @ .., last] = values else { return };
        let less = |a: &[Vec3; N], b: [Vec3; N]| from_fn(|at| a[at] - b[at]);
        let mut known = *first;
        for (value, knot) in inner.iter_mut().zip(&self.knots) {
            known = applied(&knot.inverse, &less(value, applied(&knot.before, &known)));
            *value = known;
        }
        known = *last;
        for (value, knot) in inner.iter_mut().zip(&self.knots).rev() {
            known = less(value, applied(&knot.after, &known));
            *value = known;
        }
    }
}

#[inline(always)]
fn transposed<const N: usize>(matrix: &Matrix<N>) -> Matrix<N> {
    from_fn(|row| from_fn(|column| matrix[column][row]))
}

#[inline(always)]
fn product<const N: usize>(a: &Matrix<N>, b: &Matrix<N>) -> Matrix<N> {
    let mut result = [[0.0; N]; N];
    for (out, row) in result.iter_mut().zip(a) {
        for column in 0..N {
            out[column] = (1..N).fold(row[0] * b[0][column], |sum, k| sum + row[k] * b[k][column]);
        }
    }
    result
}

#[inline(always)]
fn applied<const N: usize>(matrix: &Matrix<N>, values: &[Vec3; N]) -> [Vec3; N] {
    let mut result = *values;
    for (out, row) in result.iter_mut().zip(matrix) {
        *out = (1..N).fold(values[0] * row[0], |sum, k| sum + values[k] * row[k]);
    }
    result
}

/// Gauss-Jordan elimination in place. A positive-definite matrix needs no pivoting.
#[inline(always)]
fn inverted<const N: usize>(mut matrix: Matrix<N>) -> Matrix<N> {
    for pivot in 0..N {
        let scale = 1.0 / core::mem::replace(&mut matrix[pivot][pivot], 1.0);
        let scaled = matrix[pivot].map(|entry| entry * scale);
        for row in &mut matrix {
            let factor = core::mem::replace(&mut row[pivot], 0.0);
            *row = from_fn(|at| row[at] - factor * scaled[at]);
        }
        matrix[pivot] = scaled;
    }
    matrix
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::TestRandom;
    use alloc::vec::Vec;
    use nalgebra::{DMatrix, Matrix6};

    fn satisfies_the_dense_system<const N: usize>(pieces: usize) {
        let mut random = TestRandom::new(5);
        let (mut dense, mut elements) =
            (DMatrix::zeros(3 * pieces + 3, 3 * pieces + 3), Vec::new());
        for first in (0..pieces).map(|piece| 3 * piece) {
            let root = Matrix6::from_fn(|_, _| random.between(-1.0, 1.0));
            let whole = root * root.transpose();
            elements.push(Element::<N>::of(&whole.into()));
            let mut part = dense.fixed_view_mut::<6, 6>(first, first);
            part += whole;
        }
        let given: Vec<[Vec3; N]> = (0..=pieces).map(|_| from_fn(|_| random.vector(1.0))).collect();
        let (mut system, mut solution) = (BlockTridiagonal::default(), given.clone());

        system.factor(elements.into_iter());
        system.solve(&mut solution);

        assert_eq!((solution[0], solution[pieces]), (given[0], given[pieces]));
        let place = |at: usize| at / N * 3 + 3 - N + at % N;
        for row in N..N * pieces {
            let terms = solution.as_flattened().iter().enumerate();
            let got: Vec3 = terms.map(|(at, value)| value * dense[(place(row), place(at))]).sum();
            assert!((got - given.as_flattened()[row]).norm() < 1e-10);
        }
    }

    #[test]
    fn the_solution_satisfies_the_dense_system() {
        for pieces in [1, 2, 3, 12] {
            satisfies_the_dense_system::<2>(pieces);
            satisfies_the_dense_system::<3>(pieces);
        }
    }
}
