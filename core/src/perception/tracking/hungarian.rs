//! The cheapest one-to-one assignment, by the Hungarian method in its shortest-augmenting-path form.

use alloc::vec::Vec;

#[derive(Clone, Copy, Default)]
struct Column {
    potential: f64,
    row: Option<usize>,
    /// The least reduced cost of reaching it in the present search, and the column before it.
    slack: f64,
    reached_from: Option<usize>,
    visited: bool,
}

#[derive(Clone, Default)]
pub(crate) struct Hungarian {
    row_potentials: Vec<f64>,
    columns: Vec<Column>,
}

impl Hungarian {
    /// Gives each row a column of its own, at the least total of the finite `cost(row, column)`.
    fn solve(&mut self, rows: usize, columns: usize, cost: impl Fn(usize, usize) -> f64) {
        debug_assert!(rows <= columns);
        self.row_potentials.clear();
        self.row_potentials.resize(rows, 0.0);
        self.columns.clear();
        self.columns.resize(columns, Column::default());
        (0..rows).for_each(|row| self.add_row(row, &cost));
    }

    /// Matches measurements to tracks. Gives each measurement with its track, or with `None` if every track
    /// left to it has no `cost(measurement, track)` or a higher one than `unmatched`.
    pub fn pair(
        &mut self,
        measurements: usize,
        tracks: usize,
        unmatched: f64,
        cost: &dyn Fn(usize, usize) -> Option<f64>,
    ) -> impl Iterator<Item = (usize, Option<usize>)> + use<'_> {
        // The spare columns let any measurement go unmatched.
        self.solve(measurements, tracks + measurements, |row, column| match column < tracks {
            true => cost(row, column).filter(|cost| cost.is_finite()).unwrap_or(2.0 * unmatched),
            false => unmatched,
        });
        (0..tracks + measurements).filter_map(move |column| {
            Some((self.row_of(column)?, (column < tracks).then_some(column)))
        })
    }

    fn row_of(&self, column: usize) -> Option<usize> {
        self.columns[column].row
    }

    fn add_row(&mut self, new_row: usize, cost: &impl Fn(usize, usize) -> f64) {
        for column in &mut self.columns {
            (column.slack, column.visited) = (f64::INFINITY, false);
        }
        let (mut row, mut last) = (new_row, None);
        loop {
            let (mut least, mut cheapest) = (f64::INFINITY, 0);
            for (at, column) in self.columns.iter_mut().enumerate().filter(|(_, c)| !c.visited) {
                let reduced = cost(row, at) - self.row_potentials[row] - column.potential;
                if reduced < column.slack {
                    (column.slack, column.reached_from) = (reduced, last);
                }
                if column.slack < least {
                    (least, cheapest) = (column.slack, at);
                }
            }
            self.row_potentials[new_row] += least;
            for column in &mut self.columns {
                match column.row {
                    Some(held) if column.visited => {
                        self.row_potentials[held] += least;
                        column.potential -= least;
                    }
                    _ => column.slack -= least,
                }
            }
            self.columns[cheapest].visited = true;
            last = Some(cheapest);
            match self.columns[cheapest].row {
                Some(held) => row = held,
                None => break,
            }
        }
        while let Some(at) = last {
            last = self.columns[at].reached_from;
            self.columns[at].row = last.map_or(Some(new_row), |before| self.columns[before].row);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::TestRandom;

    fn brute_force(costs: &[Vec<f64>], taken: u32) -> f64 {
        let Some((row, rest)) = costs.split_first() else { return 0.0 };
        let free = (0..row.len()).filter(|column| taken & (1 << column) == 0);
        free.map(|at| row[at] + brute_force(rest, taken | 1 << at)).fold(f64::INFINITY, f64::min)
    }

    #[test]
    fn it_finds_the_cheapest_of_all_assignments() {
        let (mut random, mut solver) = (TestRandom::new(3), Hungarian::default());
        for trial in 0..300 {
            let (rows, columns) = (trial % 6, trial % 6 + trial % 4);
            let mut row = || (0..columns).map(|_| libm::round(random.between(-9.0, 9.0))).collect();
            let costs: Vec<Vec<f64>> = (0..rows).map(|_| row()).collect();

            solver.solve(rows, columns, |row, column| costs[row][column]);

            let chosen: Vec<f64> =
                (0..columns).filter_map(|at| Some(costs[solver.row_of(at)?][at])).collect();
            assert_eq!(chosen.len(), rows);
            assert_eq!(chosen.iter().sum::<f64>(), brute_force(&costs, 0));
        }
    }
}
