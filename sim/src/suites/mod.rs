//! Benchmarks: families of seeded scenarios, and the statistics of flying them.

mod balls;
mod perception;
mod summary;

pub use perception::{Figure, Moment, PerceptionCell, Thing};
pub use summary::Summary;

use crate::{BallKind, Recording, Scenario};

/// A named table of cells.
pub struct Suite {
    cells: Vec<Cell>,
}

/// One set of conditions, from which any number of trials can be drawn.
pub struct Cell {
    group: &'static str,
    label: String,
    /// Success rates that the paper reports for methods here, from 0 to 1.
    paper: Vec<(&'static str, f64)>,
    trials: u32,
    draw: Box<dyn Fn(u32, u64) -> Scenario + Send + Sync>,
}

/// Why a suite cannot be set up.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SuiteError {
    /// No suite has this name.
    #[error("there is no suite `{0}`; the suites are {names}", names = Suite::NAMES.join(", "))]
    Unknown(String),
    /// The suite flies recorded throws, and was given none.
    #[error("this suite needs recorded throws")]
    NeedsThrows,
    /// The suite makes its own throws, and was given some.
    #[error("only `balls-real` takes recorded throws")]
    TakesNoThrows,
}

impl Suite {
    /// The name of every suite.
    pub const NAMES: &'static [&'static str] =
        &["balls-paper", "balls-led", "balls-real", "balls-camera"];

    /// The suite called `name`. `throws` is for `balls-real`, and must be empty for the others.
    pub fn named(name: &str, throws: Vec<(BallKind, Recording)>) -> Result<Self, SuiteError> {
        let cells = match (name, throws.is_empty()) {
            ("balls-paper", true) => balls::paper(),
            ("balls-led", true) => balls::led(),
            ("balls-camera", true) => balls::camera(),
            ("balls-real", false) => balls::real(throws),
            ("balls-real", true) => return Err(SuiteError::NeedsThrows),
            _ if Self::NAMES.contains(&name) => return Err(SuiteError::TakesNoThrows),
            _ => return Err(SuiteError::Unknown(name.into())),
        };
        Ok(Self { cells })
    }

    /// Its cells, in the order of its table.
    pub fn cells(&self) -> &[Cell] {
        &self.cells
    }
}

impl Cell {
    /// The part of the table that it belongs to.
    pub fn group(&self) -> &str {
        self.group
    }

    /// Its conditions, in a few words. No two cells of a suite have the same.
    pub fn label(&self) -> &str {
        &self.label
    }

    /// The success rate that the paper gives for `method` here, from 0 to 1.
    pub fn paper_rate(&self, method: &str) -> Option<f64> {
        self.paper.iter().find(|(name, _)| *name == method).map(|(_, rate)| *rate)
    }

    /// How many trials it usually has.
    pub fn trials(&self) -> u32 {
        self.trials
    }

    /// Trial number `trial`, whose seed is `first_seed + trial`. Every method meets the same trial.
    pub fn scenario(&self, method: &str, first_seed: u64, trial: u32) -> Scenario {
        let seed = first_seed.wrapping_add(trial.into());
        let mut scenario = (self.draw)(trial, seed);
        (scenario.name, scenario.seed, scenario.pilot.method) =
            (self.label.clone(), seed, method.into());
        scenario
    }
}
