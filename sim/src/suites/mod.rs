//! Benchmarks: families of seeded scenarios, and the statistics of flying them.

mod active;
mod backgrounds;
mod balls;
mod buildings;
mod catching;
mod crowd;
mod floor_plan;
mod forest;
mod gauntlet;
mod perception;
mod reaction;
mod summary;
mod wide;

pub use backgrounds::{BackgroundTrial, Drawn};
pub use crowd::{Crowd, CrowdError};
pub use perception::{Metric, PerceptionCell, ScoredFrame, ScoredObject};
pub use summary::{Catches, Summary};

use crate::errors::ErrorSettings;
use crate::scenario::Scenario;
use crate::world::{BallKind, Recording};
use jink_core::{Airframe, Task, Vec3};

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
    /// The methods that it is about. With none, all that fit its task and foresee what moves.
    methods: &'static [&'static str],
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
    #[error("only `balls-real` and `catch` take recorded throws")]
    TakesNoThrows,
}

impl Suite {
    /// The name of every suite.
    pub const NAMES: &'static [&'static str] = &[
        "balls-paper",
        "balls-led",
        "balls-real",
        "balls-camera",
        "crowd",
        "active",
        "catch",
        "forest",
        "follow",
        "balls-wide",
        "gauntlet",
        "balls-speed",
        "buildings",
        "wires",
        "balls-unknown",
        "reaction",
        "lobs",
        "balls-all-round",
    ];

    /// The suite called `name`. `balls-real` needs `throws`, `catch` adds cells for any, and the others
    /// take none.
    pub fn named(name: &str, throws: Vec<(BallKind, Recording)>) -> Result<Self, SuiteError> {
        let cells = match (name, throws.is_empty()) {
            ("balls-paper", true) => balls::paper(),
            ("balls-led", true) => balls::led(),
            ("balls-camera", true) => balls::camera(),
            ("balls-unknown", true) => balls::unknown(),
            ("balls-speed", true) => balls::speeds(),
            ("reaction", true) => reaction::soon(),
            ("lobs", true) => reaction::lobs(),
            ("balls-all-round", true) => reaction::all_round(),
            ("balls-wide", true) => wide::cells(),
            ("gauntlet", true) => gauntlet::cells(),
            ("buildings", true) => buildings::cells(),
            ("wires", true) => buildings::wire_cells(),
            ("crowd", true) => crowd::generated(),
            ("active", true) => active::cells(),
            ("forest", true) => forest::crossings(),
            ("follow", true) => forest::chases(),
            ("catch", _) => catching::cells(throws),
            ("balls-real", false) => balls::real(throws),
            ("balls-real", true) => return Err(SuiteError::NeedsThrows),
            _ if Self::NAMES.contains(&name) => return Err(SuiteError::TakesNoThrows),
            _ => return Err(SuiteError::Unknown(name.into())),
        };
        Ok(Self { cells })
    }

    /// The suite `crowd`, with further cells for each of these recordings.
    pub fn of_crowds(crowds: Vec<Crowd>) -> Self {
        Self {
            cells: crowd::generated()
                .into_iter()
                .chain(crowds.into_iter().flat_map(crowd::recorded))
                .collect(),
        }
    }

    /// The same trials, flown by another vehicle. The papers' figures are not for that, and are dropped.
    pub fn flown_by(self, airframe: Airframe) -> Self {
        self.changed(move |scenario| scenario.pilot.airframe = airframe)
    }

    /// The same trials, with these errors. The papers' figures are dropped here too.
    pub fn with_errors(self, errors: ErrorSettings) -> Self {
        self.changed(move |scenario| scenario.errors = errors)
    }

    fn changed(self, change: impl Fn(&mut Scenario) + Copy + Send + Sync + 'static) -> Self {
        let refit = |cell: Cell| {
            let draw = move |trial, seed| {
                let mut scenario = (cell.draw)(trial, seed);
                change(&mut scenario);
                scenario
            };
            Cell { paper: Vec::new(), draw: Box::new(draw), ..cell }
        };
        Self { cells: self.cells.into_iter().map(refit).collect() }
    }

    /// Its cells, in the order of its table.
    pub fn cells(&self) -> &[Cell] {
        &self.cells
    }
}

impl Cell {
    /// `draw` makes a trial from its number and its seed.
    fn new(
        group: &'static str,
        label: impl Into<String>,
        trials: u32,
        draw: impl Fn(u32, u64) -> Scenario + Send + Sync + 'static,
    ) -> Self {
        Self {
            group,
            label: label.into(),
            paper: Vec::new(),
            trials,
            methods: &[],
            draw: Box::new(draw),
        }
    }

    /// The methods that are flown in it unless others are asked for. `none` is always among them.
    pub fn methods(&self) -> Vec<&'static str> {
        let fitting = self.task().methods().map(|method| method.name);
        fitting
            .filter(|name| {
                (self.methods.is_empty() && *name != "yopo")
                    || self.methods.contains(name)
                    || *name == "none"
            })
            .collect()
    }

    /// The task of its first trial. The others' are of the same kind.
    pub fn task(&self) -> Task {
        (self.draw)(0, 0).pilot.task
    }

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

/// The level unit vector that is `degrees` anticlockwise from +x.
fn towards(degrees: f64) -> Vec3 {
    let (sine, cosine) = libm::sincos(degrees.to_radians());
    Vec3::new(cosine, sine, 0.0)
}
