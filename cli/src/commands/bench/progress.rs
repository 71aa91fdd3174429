//! Shows how far a suite has got, without getting in the way of its results.

use anyhow::Result;
use indicatif::{ProgressBar, ProgressStyle};
use std::io::{self, Stdout};

pub struct Progress {
    bar: ProgressBar,
    cells: usize,
    done: usize,
    group: String,
}

impl Progress {
    /// From the count of trials in each cell.
    pub fn new(trials: impl ExactSizeIterator<Item = usize>) -> Result<Self> {
        let style =
            ProgressStyle::with_template("{bar:32} {pos}/{len} trials, {eta} left  {wide_msg}")?;
        let cells = trials.len();
        let bar = ProgressBar::new(trials.sum::<usize>() as u64).with_style(style);
        Ok(Self { bar, cells, done: 0, group: String::new() })
    }

    /// Starts a cell, and says whether it is the first of its group.
    pub fn begin(&mut self, group: &str, label: &str) -> bool {
        self.bar.set_message(label.to_owned());
        std::mem::replace(&mut self.group, group.into()) != group
    }

    pub fn count_trial(&self) {
        self.bar.inc(1);
    }

    /// Ends a cell by printing its results.
    pub fn end(&mut self, print: impl FnOnce(&mut Stdout) -> io::Result<()>) -> io::Result<()> {
        self.bar.suspend(|| print(&mut io::stdout()))?;
        self.done += 1;
        // With no terminal there is no bar, but a log should still show that the run is alive.
        if self.bar.is_hidden() {
            let (position, total) = (self.bar.position(), self.bar.length().unwrap_or_default());
            eprintln!("{} of {} cells, {position} of {total} trials", self.done, self.cells);
        }
        Ok(())
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
