//! The interface to `yopo`'s policy network, which the caller supplies.

use crate::types::Task;
use alloc::string::String;
use alloc::vec::Vec;

/// Runs one of `yopo`'s networks. `jink-inference` has one that runs them as ONNX, and
/// `inference/models/README.md` says what the numbers mean.
pub trait Policy: Send {
    /// Takes a panorama of 4 x 96 x 160 bytes and 12 numbers for each of the 15 cells. Gives 10 numbers
    /// for each cell, or 14 if it tracks. An error should say what went wrong.
    fn propose(&mut self, panorama: &[u8], states: &[f32]) -> Result<Vec<f32>, String>;
}

/// Which of the two networks a task needs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PolicyKind {
    /// It flies to a goal.
    Navigation,
    /// It finds a person too.
    Tracking,
}

impl PolicyKind {
    pub(crate) fn for_task(task: Task) -> Self {
        if task == Task::Follow { Self::Tracking } else { Self::Navigation }
    }

    /// The cells, and the numbers that are given for each.
    pub const STATES: [usize; 2] = [super::lattice::CELLS, super::lattice::INPUTS];

    /// `navigation` or `tracking`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Navigation => "navigation",
            Self::Tracking => "tracking",
        }
    }

    /// How many numbers it gives for each cell.
    pub fn outputs(self) -> usize {
        match self {
            Self::Navigation => 10,
            Self::Tracking => 14,
        }
    }
}
