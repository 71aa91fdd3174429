//! `jink bench all` and `jink bench merge`.
//!
//! Every trial goes into a `journal`, one for each shard. The `report` is always made from those, so
//! it is the same however the work was shared out.

mod html;
mod journal;
mod link;
mod papers;
mod plot;
mod report;

use super::flights::{self, BASELINE_METHOD};
use super::table::{self, Row};
use super::{Args, Progress, perception};
use crate::files;
use anyhow::{Context, Result, ensure};
use jink_sim::{Cell, Outcome, PerceptionCell, Report, Suite};
use journal::{Entry, Flights, Header, Journal, Run, Scores, StoredMetric, Trial};
use std::path::{Path, PathBuf};

/// In the report's order, each with the vehicle that replaces its own.
const SUITES: &[(&str, Option<&str>)] = &[
    ("gauntlet", None),
    ("balls-led", None),
    ("balls-led", Some("px4-default")),
    ("balls-camera", None),
    ("balls-unknown", None),
    ("reaction", None),
    ("lobs", None),
    ("balls-all-round", None),
    ("balls-wide", None),
    ("balls-speed", None),
    ("balls-paper", None),
    ("balls-real", None),
    ("crowd", None),
    ("active", None),
    ("catch", None),
    ("forest", None),
    ("follow", None),
    ("buildings", None),
    ("wires", None),
];

/// One entry of the journal, before it has been flown.
enum Job<'a> {
    Flights {
        suite: &'a str,
        vehicle: Option<&'a str>,
        cell: &'a Cell,
        method: &'static str,
    },
    /// Its figures are not sums over trials, so one shard plays them all.
    Perception(&'a PerceptionCell),
}

pub fn run(args: &Args) -> Result<()> {
    let wanted = SUITES.iter().filter(|(name, _)| *name != "balls-real" || args.throws.is_some());
    let suites: Vec<_> = wanted
        .map(|&(name, vehicle)| Ok((name, vehicle, flights::suite(name, vehicle, args)?)))
        .collect::<Result<_>>()?;
    let scenes = PerceptionCell::all();
    let jobs = jobs(args, &suites, &scenes);
    ensure!(
        !jobs.is_empty(),
        "no cell has `{}` in its name and fits the methods",
        args.cell.as_deref().unwrap_or_default()
    );

    let (index, count) = args.shard.unwrap_or((0, 1));
    let run = Run {
        version: env!("CARGO_PKG_VERSION").into(),
        seed: args.seed,
        trials: args.trials,
        shards: count,
        entries: jobs.iter().map(Job::name).collect(),
    };
    let (mut journal, done) =
        Journal::open(folder(args), &Header::new(run, index % count), args.resume)?;
    let seeds = |number: usize, scene: &PerceptionCell| -> Vec<u64> {
        let is_ours = number as u32 % count == index % count;
        let trials = if is_ours { scene.trials().min(args.trials.unwrap_or(u32::MAX)) } else { 0 };
        (0..trials).map(|trial| args.seed.wrapping_add(trial.into())).collect()
    };
    let left = jobs.iter().enumerate().skip(done);
    let mut progress = Progress::new(left.clone().map(|(number, job)| match job {
        Job::Flights { cell, .. } => args.trials_of(cell.trials()).len(),
        Job::Perception(scene) => seeds(number, scene).len(),
    }))?;
    for (number, job) in left {
        match *job {
            Job::Flights { suite, vehicle, cell, method } => {
                let starts_group =
                    progress.begin(&format!("{vehicle:?}{}", cell.group()), &job.name());
                let trials = flights::fly(args, cell, method, &progress)?;
                let row = Row::new(suite, vehicle, cell, method, &trials);
                journal.add(&Entry::Flights(Flights {
                    suite: suite.into(),
                    vehicle: vehicle.map(String::from),
                    group: cell.group().into(),
                    cell: cell.label().into(),
                    method: method.into(),
                    paper: cell.paper_rate(method),
                    trials: trials
                        .into_iter()
                        .map(|flown| trial(args, cell, method, flown))
                        .collect(),
                }))?;
                progress.end(|out| table::show(out, &[row], starts_group, args.json))?;
            }
            Job::Perception(scene) => {
                progress.begin(scene.group(), &job.name());
                let trials = perception::play(args, scene, &seeds(number, scene), &progress)?;
                journal.add(&Entry::Perception(Scores {
                    group: scene.group().into(),
                    cell: scene.label().into(),
                    trials: trials.len(),
                    figures: scene.figures(&trials).iter().map(StoredMetric::from).collect(),
                }))?;
                progress.end(|_| Ok(()))?;
            }
        }
    }
    drop(progress);
    if count > 1 {
        eprintln!(
            "Wrote {}. When every shard has finished, run `jink bench merge`.",
            journal.path.display()
        );
        return Ok(());
    }
    write_report(&[journal.path], args)
}

pub fn merge(args: &Args) -> Result<()> {
    let usual = [folder(args).into()];
    let places = if args.shards.is_empty() { &usual } else { &args.shards[..] };
    let paths: Vec<_> =
        places.iter().map(|place| files::list(place, &["jsonl"])).collect::<Result<_>>()?;
    write_report(&paths.concat(), args)
}

fn folder(args: &Args) -> &Path {
    args.out.as_deref().unwrap_or(Path::new("report"))
}

fn jobs<'a>(
    args: &Args,
    suites: &'a [(&'a str, Option<&'a str>, Suite)],
    scenes: &'a [PerceptionCell],
) -> Vec<Job<'a>> {
    let is_picked = |names: [&str; 3]| args.picks(&names);
    let mut jobs = Vec::new();
    for &(suite, vehicle, ref cells) in suites {
        for cell in
            cells.cells().iter().filter(|cell| is_picked([suite, cell.group(), cell.label()]))
        {
            let mut methods = cell.methods();
            methods.retain(|method| flights::is_chosen(args, method));
            if methods != [BASELINE_METHOD]
                || args.method.iter().any(|method| method == BASELINE_METHOD)
            {
                jobs.extend(methods.into_iter().map(|method| Job::Flights {
                    suite,
                    vehicle,
                    cell,
                    method,
                }));
            }
        }
    }
    let is_wanted = |scene: &&PerceptionCell| {
        args.method.is_empty() && is_picked(["perception", scene.group(), scene.label()])
    };
    jobs.extend(scenes.iter().filter(is_wanted).map(Job::Perception));
    jobs
}

impl Job<'_> {
    fn name(&self) -> String {
        match self {
            Self::Flights { suite, vehicle, cell, method } => {
                let vehicle = vehicle.map(|name| format!(" on {name}")).unwrap_or_default();
                format!("{suite}{vehicle}: {}, {method}", cell.label())
            }
            Self::Perception(scene) => format!("perception: {}", scene.label()),
        }
    }
}

fn trial(args: &Args, cell: &Cell, method: &str, (seed, report): (u64, Report)) -> Trial {
    let link = (report.outcome != Outcome::Success).then(|| {
        link::code(&cell.scenario(method, args.seed, seed.wrapping_sub(args.seed) as u32))
    });
    Trial { seed, link, report }
}

fn write_report(journals: &[PathBuf], args: &Args) -> Result<()> {
    let (run, entries) = journal::merge(journals)?;
    let report = report::Report::of(run, entries, &args.playground);
    let (page, data) = (folder(args).join("report.html"), folder(args).join("report.json"));
    std::fs::create_dir_all(folder(args)).with_context(|| folder(args).display().to_string())?;
    files::write_whole(&data, "report", &serde_json::to_vec_pretty(&report)?)?;
    files::write_whole(&page, "report", html::page(&report).into_string().as_bytes())?;
    eprintln!("Wrote {} and {}.", page.display(), data.display());
    Ok(())
}
