//! Solves a symmetric positive-definite banded system in linear time, by its LDLᵀ factors.

use crate::geometry::Vec3;
use crate::types::{PIECES, Scratch};

/// A matrix with `WIDTH - 1` diagonals on each side of the main one.
#[derive(Default)]
pub(crate) struct Banded<const WIDTH: usize> {
    /// `rows[i][k]` is entry (i, i - k). Once factored: L below the diagonal, and 1/D on it.
    rows: Scratch<[f64; WIDTH], { 6 * PIECES }>,
}

impl<const WIDTH: usize> Banded<WIDTH> {
    pub fn reset(&mut self, size: usize) {
        self.rows.clear();
        self.rows.resize(size, [0.0; WIDTH]);
    }

    /// Adds a symmetric block whose first row and column are `first`. What falls outside the matrix
    /// is dropped, as the fixed ends of a trajectory need.
    #[inline]
    pub fn add_block(&mut self, first: isize, block: &[[f64; WIDTH]; WIDTH]) {
        for (row, entries) in block.iter().enumerate() {
            let at = first + row as isize;
            let Some(target) = self.rows.get_mut(at as usize) else { continue };
            for back in 0..=row.min(at as usize) {
                target[back] += entries[row - back];
            }
        }
    }

    pub fn factor(&mut self) {
        for i in 0..self.rows.len() {
            let reach = i.min(WIDTH - 1);
            // Row i of L·D, which the later entries of the row are reduced by.
            let mut scaled = self.rows[i];
            for back in (1..=reach).rev() {
                let above = self.rows[i - back];
                for further in back + 1..=reach {
                    scaled[back] -= scaled[further] * above[further - back];
                }
                self.rows[i][back] = scaled[back] * above[0];
                scaled[0] -= scaled[back] * self.rows[i][back];
            }
            self.rows[i][0] = 1.0 / scaled[0];
        }
    }

    /// Replaces three right-hand sides, one for each axis, by the solutions.
    pub fn solve(&self, values: &mut [Vec3]) {
        for (i, row) in self.rows.iter().enumerate() {
            let mut value = values[i];
            for back in 1..=i.min(WIDTH - 1) {
                value -= values[i - back] * row[back];
            }
            values[i] = value;
        }
        for i in (0..self.rows.len()).rev() {
            let mut value = values[i] * self.rows[i][0];
            for ahead in 1..WIDTH.min(self.rows.len() - i) {
                value -= values[i + ahead] * self.rows[i + ahead][ahead];
            }
            values[i] = value;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::TestRandom;
    use nalgebra::{DMatrix, Matrix4};

    #[test]
    fn the_solution_satisfies_the_dense_system() {
        let mut random = TestRandom::new(5);
        for size in [1, 2, 3, 12] {
            let (mut banded, mut padded) =
                (Banded::<4>::default(), DMatrix::zeros(size + 6, size + 6));
            banded.reset(size);
            for first in 0..size + 3 {
                let root = Matrix4::from_fn(|_, _| random.between(-1.0, 1.0));
                let block = root * root.transpose();
                banded.add_block(first as isize - 3, &block.into());
                let mut part = padded.fixed_view_mut::<4, 4>(first, first);
                part += block;
            }
            let wanted = random.cloud(size, 1.0);
            let mut solution = wanted.clone();

            banded.factor();
            banded.solve(&mut solution);

            for (row, wanted) in wanted.iter().enumerate() {
                let got: Vec3 = (0..size).map(|at| solution[at] * padded[(row + 3, at + 3)]).sum();
                assert!((got - wanted).norm() < 1e-10);
            }
        }
    }
}
