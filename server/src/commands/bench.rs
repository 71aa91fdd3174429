//! `jink bench`.

use crate::files;
use crate::output::{json_line, milliseconds, optional};
use anyhow::{Context, Result, anyhow, ensure};
use clap::builder::PossibleValuesParser;
use indicatif::{ProgressBar, ProgressStyle};
use jink_sim::{
    BallKind, Cell, Outcome, Recording, Report, Simulation, Suite, SuiteError, Summary,
};
use rayon::prelude::*;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

/// The method that ignores moving things. It is always flown, to show how hard a cell is.
const CONTROL: &str = "none";

#[derive(clap::Args)]
pub struct Args {
    /// The suite
    #[arg(value_parser = PossibleValuesParser::new(Suite::NAMES))]
    suite: String,
    /// Fly only this method, beside `none`. May be repeated [default: all]
    #[arg(long, value_name = "M", value_delimiter = ',', value_parser = super::method_names())]
    method: Vec<String>,
    /// Trials in each cell [default: 100, or one for each recorded throw]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=1_000_000))]
    trials: Option<u32>,
    /// The seed of the first trial. Tune below 1000, and report from 1000 up
    #[arg(long, value_name = "N", default_value_t = 1000)]
    seed: u64,
    /// Fly only share I of N of each cell's trials. Count from 0 or from 1
    #[arg(long, value_name = "I/N", value_parser = parse_shard)]
    shard: Option<(u32, u32)>,
    /// Fly only the cells whose group or name holds this text
    #[arg(long, value_name = "TEXT")]
    cell: Option<String>,
    /// For balls-real: a folder of t,x,y,z files, or one such file
    #[arg(long, value_name = "FOLDER")]
    throws: Option<PathBuf>,
    /// For balls-real: what was thrown
    #[arg(long, value_name = "KIND", default_value = "tennis", requires = "throws")]
    #[arg(value_parser = PossibleValuesParser::new(BallKind::NAMED.iter().map(|(name, _)| *name)))]
    ball: String,
    /// Print a line of JSON for each cell and method
    #[arg(long)]
    json: bool,
}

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

fn parse_shard(text: &str) -> Result<(u32, u32), String> {
    let numbers = text
        .split_once('/')
        .and_then(|(index, count)| Some((index.parse().ok()?, count.parse().ok()?)));
    numbers
        .filter(|&(index, count)| count > 0 && index <= count)
        .ok_or("expected I/N with I from 1 to N, such as 2/8".into())
}

pub fn run(args: &Args) -> Result<()> {
    let kind = BallKind::NAMED
        .iter()
        .find(|(name, _)| *name == args.ball)
        .map(|named| named.1)
        .unwrap_or_default();
    let throws = args.throws.as_deref().map(|path| read_throws(path, kind)).transpose()?;
    let suite =
        Suite::named(&args.suite, throws.unwrap_or_default()).map_err(|error| match error {
            SuiteError::NeedsThrows => {
                anyhow!("{error}: name a folder of t,x,y,z files with --throws")
            }
            other => other.into(),
        })?;
    let text = args.cell.as_deref().unwrap_or_default();
    let cells: Vec<&Cell> = suite
        .cells()
        .iter()
        .filter(|cell| cell.group().contains(text) || cell.label().contains(text))
        .collect();
    ensure!(!cells.is_empty(), "no cell of {} has `{text}` in its name", args.suite);
    let is_chosen = |name: &&str| {
        args.method.is_empty()
            || *name == CONTROL
            || args.method.iter().any(|chosen| chosen == name)
    };
    let methods: Vec<&str> =
        jink_core::methods().iter().map(|method| method.name).filter(is_chosen).collect();

    let total: usize = cells.iter().map(|cell| args.trials_of(cell).len() * methods.len()).sum();
    let style =
        ProgressStyle::with_template("{bar:32} {pos}/{len} trials, {eta} left  {wide_msg}")?;
    let progress = ProgressBar::new(total as u64).with_style(style);
    let (out, mut group) = (&mut io::stdout(), "");
    for (done, cell) in cells.iter().enumerate() {
        progress.set_message(cell.label().to_owned());
        let rows = methods
            .iter()
            .map(|method| fly(args, cell, method, &progress))
            .collect::<Result<Vec<_>>>()?;
        if args.json {
            progress.suspend(|| rows.iter().try_for_each(|row| json_line(out, row)))?;
        } else {
            let starts_group = std::mem::replace(&mut group, cell.group()) != cell.group();
            progress.suspend(|| print(out, &rows, starts_group))?;
        }
        // With no terminal there is no bar, but a log should still show that the run is alive.
        if progress.is_hidden() {
            eprintln!(
                "{} of {} cells, {} of {total} trials",
                done + 1,
                cells.len(),
                progress.position()
            );
        }
    }
    progress.finish_and_clear();
    Ok(())
}

impl Args {
    fn trials_of(&self, cell: &Cell) -> Vec<u32> {
        let (index, count) = self.shard.unwrap_or((0, 1));
        (0..self.trials.unwrap_or(cell.trials()))
            .filter(|trial| trial % count == index % count)
            .collect()
    }
}

fn fly<'a>(
    args: &'a Args,
    cell: &'a Cell,
    method: &'a str,
    progress: &ProgressBar,
) -> Result<Row<'a>> {
    let trials = args.trials_of(cell);
    let fly_one = |&trial: &u32| {
        let report = Simulation::new(&cell.scenario(method, args.seed, trial))?
            .with_clock(milliseconds)
            .run();
        progress.inc(1);
        Ok(report)
    };
    let reports: Vec<Report> = trials.par_iter().map(fly_one).collect::<Result<_>>()?;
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
    let name = |path: &Path| path.display().to_string();
    let mut paths = vec![path.to_owned()];
    if !path.is_file() {
        let entries =
            path.read_dir().and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
        paths = entries.with_context(|| name(path))?;
        let is_hidden = |path: &Path| {
            path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."))
        };
        paths.retain(|path| {
            !is_hidden(path)
                && path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("csv"))
        });
        paths.sort();
    }
    ensure!(!paths.is_empty(), "{}: there are no .csv files in this folder", name(path));
    let read = |path: &PathBuf| {
        let samples = files::read(path, jink_formats::read_recording)?;
        Ok((kind, Recording::new(&samples).map_err(|cause| anyhow!("{}: {cause}", name(path)))?))
    };
    paths.iter().map(read).collect()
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
