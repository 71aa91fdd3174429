//! The suites of flights. Python names a cell by its place in the suite.

use crate::error::{Error, Result};
use crate::interrupt::{Signals, on_another_thread};
use crate::lock;
use crate::options::{NetworkOptions, UnitOptions, json, named, named_if_given};
use crate::planner::PendingException;
use crate::scenario::Scenario;
use anyhow::anyhow;
use jink_core::Airframe;
use jink_headless::bench::{Row, SuiteOptions, has_in_name, parse_errors};
use jink_headless::{Networks, parallel};
use jink_sim::{BallKind, Cell, Report};
use pyo3::prelude::*;
use std::path::PathBuf;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

#[pyclass(frozen, module = "jink._native")]
pub struct Suite {
    inner: jink_sim::Suite,
    name: String,
    vehicle: Option<&'static str>,
}

/// The trials of one row.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Trials {
    /// What the row calls them.
    name: String,
    /// The method that flies, or whose perception the planner gets.
    method: String,
    /// Gives the planner for one flight.
    make_planner: Option<Py<PyAny>>,
    count: u32,
    seed: u64,
    is_parallel: bool,
}

impl Trials {
    /// Flies one, unless `check` fails after some step.
    fn fly(
        &self,
        cell: &Cell,
        trial: u32,
        networks: &Networks,
        mut check: impl FnMut() -> anyhow::Result<()>,
    ) -> anyhow::Result<(u64, Report)> {
        let (scenario, exception) =
            (cell.scenario(&self.method, self.seed, trial), PendingException::default());
        let mut simulation = networks.simulation(&scenario)?;
        if let Some(make) = &self.make_planner {
            let function = Python::attach(|py| make.call0(py))?;
            simulation = simulation.with_planner(exception.planner(function));
        }
        let report = simulation.try_run_with_feasibility(|| {
            exception.raise()?;
            check()
        })?;
        Ok((scenario.seed, report))
    }

    fn fly_in_turn(&self, cell: &Cell, networks: &Networks) -> Result<Vec<(u64, Report)>> {
        let mut signals = Signals::new();
        let fly = |trial| self.fly(cell, trial, networks, || Ok(signals.check()?));
        Ok((0..self.count).map(fly).collect::<anyhow::Result<_>>()?)
    }

    /// The first failure stops the others, and is the one that is given.
    fn fly_on_all_cores(&self, cell: &Cell, networks: &Networks) -> Result<Vec<(u64, Report)>> {
        let (stop, trials) = (AtomicBool::new(false), Vec::from_iter(0..self.count));
        let check = || if stop.load(Ordering::Relaxed) { Err(anyhow!("stopped")) } else { Ok(()) };
        let first_failure = Mutex::new(None);
        let fly = |&trial: &u32| {
            self.fly(cell, trial, networks, check).map_err(|failure| {
                lock(&first_failure).get_or_insert(failure);
                stop.store(true, Ordering::Relaxed);
                anyhow!("stopped")
            })
        };
        let flown = on_another_thread(&stop, || parallel::map(&trials, fly))?;
        flown.map_err(|stopped| Error(lock(&first_failure).take().unwrap_or(stopped)))
    }
}

impl Suite {
    fn cell(&self, place: usize) -> Result<&Cell> {
        Ok(self.inner.cells().get(place).ok_or_else(|| anyhow!("there is no cell {place}"))?)
    }
}

#[pymethods]
impl Suite {
    #[new]
    fn new(
        py: Python,
        name: String,
        changes: (Option<String>, Option<String>),
        recordings: (Option<PathBuf>, String, Option<PathBuf>),
        units: UnitOptions,
    ) -> Result<Self> {
        let ((vehicle, errors), (throws, ball, crowds)) = (changes, recordings);
        if crowds.is_some() && (name != "crowd" || throws.is_some()) {
            return Err(Error(anyhow!(
                "`crowds` is only for the suite `crowd`, which takes no throws"
            )));
        }
        let presets: Vec<_> = Airframe::PRESETS.iter().map(|&name| (name, name)).collect();
        let vehicle = named_if_given(&presets, "vehicle", vehicle.as_deref())?;
        if vehicle.is_some() && name == "gauntlet" {
            return Err(Error(anyhow!("`vehicle` is not for `gauntlet`, which chooses its own")));
        }
        let errors = errors.as_deref().map(parse_errors).transpose();
        let options = SuiteOptions {
            throws: throws.as_deref(),
            ball: named(BallKind::KNOWN, "ball", &ball)?,
            crowds: crowds.as_deref(),
            errors: errors.map_err(|cause| anyhow!("`errors`: {cause}"))?,
            airframe: vehicle.and_then(Airframe::preset),
        };
        Ok(Self { inner: units.read(py, |files| options.suite(&name, files))?, name, vehicle })
    }

    /// Each one's group, label, usual number of trials and usual methods.
    fn cells(&self) -> Vec<(&str, &str, u32, Vec<&str>)> {
        let cells = self.inner.cells().iter();
        cells.map(|cell| (cell.group(), cell.label(), cell.trials(), cell.methods())).collect()
    }

    /// The places of the cells that have `text` in their group or label.
    fn find(&self, text: &str) -> Vec<usize> {
        let cells = self.inner.cells().iter().enumerate();
        cells
            .filter(|(_, cell)| has_in_name(&[cell.group(), cell.label()], text))
            .map(|(place, _)| place)
            .collect()
    }

    fn scenario(&self, place: usize, method: &str, seed: u64, trial: u32) -> Result<Scenario> {
        let scenario = self.cell(place)?.scenario(method, seed, trial);
        scenario.pilot.validate()?;
        Ok(Scenario::new(scenario))
    }

    /// Gives the row that `jink bench --json` prints, and each trial's seed and report.
    fn fly(
        &self,
        py: Python,
        place: usize,
        trials: Trials,
        networks: NetworkOptions,
    ) -> Result<(String, String)> {
        let cell = self.cell(place)?;
        let networks = networks.for_scenario(py, &cell.scenario(&trials.method, trials.seed, 0))?;
        let flown = py.detach(|| match trials.is_parallel {
            true => trials.fly_on_all_cores(cell, &networks),
            false => trials.fly_in_turn(cell, &networks),
        })?;
        Ok((json(&Row::new(&self.name, self.vehicle, cell, &trials.name, &flown)), json(&flown)))
    }
}

#[pyfunction]
pub fn suites() -> Vec<&'static str> {
    jink_sim::Suite::NAMES.into()
}
