//! The suites in which each trial is a flight.

use super::{Args, Progress};
use crate::output::{json_line, optional};
use crate::{files, parallel};
use anyhow::{Result, anyhow};
use jink_sim::{BallKind, Cell, Outcome, Recording, Suite, SuiteError, Summary};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

/// The method that ignores moving things. It is always flown, to show how hard a cell is.
const CONTROL: &str = "none";

#[derive(serde::Serialize)]
struct Row<'a> {
    suite: &'a str,
    group: &'a str,
    cell: &'a str,
    method: &'a str,
    #[serde(flatten)]
    summary: Summary,
    paper: Option<f64>,
    failed_seeds: Vec<u64>,
}

pub fn run(args: &Args) -> Result<()> {
    let throws = args.throws.as_deref().map(|path| read_throws(path, args.ball)).transpose()?;
    let suite =
        Suite::named(&args.suite, throws.unwrap_or_default()).map_err(|error| match error {
            SuiteError::NeedsThrows => {
                anyhow!("{error}: name a folder of t,x,y,z files with --throws")
            }
            other => other.into(),
        })?;
    let cells = args.choose(suite.cells(), |cell| [cell.group(), cell.label()])?;
    let is_chosen = |name: &&str| {
        args.method.is_empty()
            || *name == CONTROL
            || args.method.iter().any(|chosen| chosen == name)
    };
    let methods: Vec<&str> =
        jink_core::methods().iter().map(|method| method.name).filter(is_chosen).collect();

    let mut progress = Progress::new(
        cells.iter().map(|cell| args.trials_of(cell.trials()).len() * methods.len()),
    )?;
    for cell in cells {
        let starts_group = progress.begin(cell.group(), cell.label());
        let rows = methods
            .iter()
            .map(|method| fly(args, cell, method, &progress))
            .collect::<Result<Vec<_>>>()?;
        progress.end(|out| match args.json {
            true => rows.iter().try_for_each(|row| json_line(out, row)),
            false => print(out, &rows, starts_group),
        })?;
    }
    Ok(())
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

/// Prints the rows of one cell.
fn print(out: &mut impl Write, rows: &[Row], starts_group: bool) -> io::Result<()> {
    for (index, Row { group, cell, method, summary, paper, .. }) in rows.iter().enumerate() {
        if starts_group && index == 0 {
            writeln!(
                out,
                "\n{group:<30}  method  trials  success  95% interval  paper  nearest m  time s  effort m/s  replan ms"
            )?;
        }
        let percent = |share: f64| format!("{:.0}%", 100.0 * share);
        writeln!(
            out,
            "{:<30}  {method:<6}  {:>6}  {:>7}  {:>12}  {:>5}  {:>9}  {:>6}  {:>10}  {:>9}",
            if index == 0 { cell } else { "" },
            summary.trials,
            if summary.trials == 0 {
                "-".into()
            } else {
                format!("{:.1}%", 100.0 * summary.success_rate)
            },
            format!("{:.1}-{:.1}%", 100.0 * summary.interval[0], 100.0 * summary.interval[1]),
            paper.map_or("-".into(), percent),
            optional(summary.min_distance, 2),
            optional(summary.flight_time, 1),
            optional(summary.effort, 1),
            optional(Some(summary.timings.replan_median_ms).filter(|&ms| ms > 0.0), 2),
        )?;
    }
    Ok(())
}
