//! The suites in which each trial is a flight.

use super::table::{self, Row};
use super::{Args, Progress};
use crate::output::json_line;
use crate::{files, parallel};
use anyhow::{Result, anyhow};
use jink_sim::{BallKind, Cell, Crowd, Outcome, Recording, Suite, SuiteError, Summary};
use std::path::{Path, PathBuf};

/// The method that ignores moving things. It is always flown, to show how hard a cell is.
const CONTROL: &str = "none";

pub fn run(args: &Args) -> Result<()> {
    let suite = suite(args)?;
    let cells = args.choose(suite.cells(), |cell| [cell.group(), cell.label()])?;
    let methods = cells.iter().map(|cell| methods(args, cell)).collect::<Result<Vec<_>>>()?;

    let work = cells.iter().zip(&methods);
    let mut progress = Progress::new(
        work.clone().map(|(cell, methods)| args.trials_of(cell.trials()).len() * methods.len()),
    )?;
    for (cell, methods) in work {
        let starts_group = progress.begin(cell.group(), cell.label());
        let rows = methods
            .iter()
            .map(|method| fly(args, cell, method, &progress))
            .collect::<Result<Vec<_>>>()?;
        progress.end(|out| match args.json {
            true => rows.iter().try_for_each(|row| json_line(out, row)),
            false => table::print(out, &rows, starts_group),
        })?;
    }
    Ok(())
}

fn suite(args: &Args) -> Result<Suite> {
    if let Some(path) = &args.crowds {
        return Ok(Suite::of_crowds(read_crowds(path)?));
    }
    let throws = args.throws.as_deref().map(|path| read_throws(path, args.ball)).transpose()?;
    Suite::named(&args.suite, throws.unwrap_or_default()).map_err(|error| match error {
        SuiteError::NeedsThrows => anyhow!("{error}: name a folder of t,x,y,z files with --throws"),
        other => other.into(),
    })
}

/// Those to fly in `cell`. One that was asked for and does not fit its task is refused.
fn methods(args: &Args, cell: &Cell) -> Result<Vec<&'static str>> {
    for method in &args.method {
        cell.scenario(method, args.seed, 0).pilot.validate()?;
    }
    let is_chosen =
        |name: &&str| *name == CONTROL || args.method.iter().any(|chosen| chosen == name);
    let chosen = cell.task().methods().map(|method| method.name).filter(is_chosen);
    Ok(if args.method.is_empty() { cell.methods() } else { chosen.collect() })
}

fn fly<'a>(
    args: &'a Args,
    cell: &'a Cell,
    method: &'a str,
    progress: &Progress,
) -> Result<Row<'a>> {
    let trials = args.trials_of(cell.trials());
    let reports = parallel::map(&trials, |&trial| {
        let report = args.network.simulation(&cell.scenario(method, args.seed, trial))?.run();
        progress.count_trial();
        Ok(report)
    })?;
    let failed =
        trials.iter().zip(&reports).filter(|(_, report)| report.outcome != Outcome::Success);
    Ok(Row {
        suite: &args.suite,
        group: cell.group(),
        cell: cell.label(),
        method,
        summary: Summary::of(&reports),
        paper: cell.paper_rate(method),
        failed_seeds: failed.map(|(&trial, _)| args.seed.wrapping_add(trial.into())).collect(),
    })
}

fn read_throws(path: &Path, kind: BallKind) -> Result<Vec<(BallKind, Recording)>> {
    let read = |path: &PathBuf| {
        let samples = files::read(path, jink_formats::read_recording)?;
        Ok((
            kind,
            Recording::new(&samples).map_err(|cause| anyhow!("{}: {cause}", path.display()))?,
        ))
    };
    files::list(path, &["csv"])?.iter().map(read).collect()
}

fn read_crowds(path: &Path) -> Result<Vec<Crowd>> {
    let read = |path: &PathBuf| {
        let people = files::read(path, jink_formats::read_crowd)?;
        let name = path.file_stem().unwrap_or_default().to_string_lossy();
        Crowd::new(&name, &people).map_err(|cause| anyhow!("{}: {cause}", path.display()))
    };
    files::list(path, &["txt", "csv", "tsv"])?.iter().map(read).collect()
}
