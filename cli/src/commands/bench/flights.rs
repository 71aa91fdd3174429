//! The suites in which each trial is a flight.

use super::table::{self, Row};
use super::{Args, Progress};
use crate::parallel;
use anyhow::Result;
use jink_core::Airframe;
use jink_headless::bench::SuiteOptions;
use jink_sim::{Cell, Report, Suite};

/// The method that ignores moving things. It shows how hard a cell is.
pub const BASELINE_METHOD: &str = "none";

pub fn run(args: &Args) -> Result<()> {
    let suite = suite(&args.suite, args.vehicle.as_deref(), args)?;
    let cells = args.choose(suite.cells(), |cell| [cell.group(), cell.label()])?;
    let methods = cells.iter().map(|cell| methods(args, cell)).collect::<Result<Vec<_>>>()?;

    let work = cells.iter().zip(&methods);
    let mut progress = Progress::new(
        work.clone().map(|(cell, methods)| args.trials_of(cell.trials()).len() * methods.len()),
    )?;
    for (cell, methods) in work {
        let starts_group = progress.begin(cell.group(), cell.label());
        let row = |method| {
            let trials = fly(args, cell, method, &progress)?;
            Ok(Row::new(&args.suite, args.vehicle.as_deref(), cell, method, &trials))
        };
        let rows = methods.iter().copied().map(row).collect::<Result<Vec<_>>>()?;
        progress.end(|out| table::show(out, &rows, starts_group, args.json))?;
    }
    Ok(())
}

/// The suite `name`, with any recordings of `args` that it can use.
pub fn suite(name: &str, vehicle: Option<&str>, args: &Args) -> Result<Suite> {
    let options = SuiteOptions {
        throws: args.throws.as_deref().filter(|_| ["balls-real", "catch"].contains(&name)),
        ball: args.ball,
        crowds: args.crowds.as_deref().filter(|_| name == "crowd"),
        errors: args.errors,
        airframe: vehicle.and_then(Airframe::preset),
    };
    options.suite(name, &args.convention.files())
}

/// Whether the options let this method be flown.
pub fn is_chosen(args: &Args, method: &str) -> bool {
    args.method.iter().any(|chosen| chosen == method)
        || if method == BASELINE_METHOD { !args.no_control } else { args.method.is_empty() }
}

/// Those to fly in `cell`. One that was asked for and does not fit its task is refused.
fn methods(args: &Args, cell: &Cell) -> Result<Vec<&'static str>> {
    for method in &args.method {
        cell.scenario(method, args.seed, 0).pilot.validate()?;
    }
    let fitting = || cell.task().methods().map(|method| method.name).collect();
    let mut methods = if args.method.is_empty() { cell.methods() } else { fitting() };
    methods.retain(|method| is_chosen(args, method));
    Ok(methods)
}

/// This shard's trials, each with its seed.
pub fn fly(
    args: &Args,
    cell: &Cell,
    method: &str,
    progress: &Progress,
) -> Result<Vec<(u64, Report)>> {
    parallel::map(&args.trials_of(cell.trials()), |&trial| {
        let scenario = cell.scenario(method, args.seed, trial);
        let report = args.network.simulation(&scenario)?.run_with_feasibility();
        progress.count_trial();
        Ok((scenario.seed, report))
    })
}
