//! `jink bench perception`.

use super::{Args, Progress};
use crate::files::NewFile;
use crate::output::json_line;
use crate::parallel;
use anyhow::{Context, Result};
use jink_core::{BallSettings, Detector};
use jink_sim::{Metric, PerceptionCell, ScoredFrame};
use std::fmt::Write as _;
use std::io::{self, Write};

#[derive(serde::Serialize)]
struct Row<'a> {
    suite: &'a str,
    group: &'a str,
    cell: &'a str,
    trials: usize,
    figures: Vec<Metric>,
}

pub fn run(args: &Args) -> Result<()> {
    let all = PerceptionCell::all();
    let cells = args.choose(&all, |cell| [cell.group(), cell.label()])?;
    let mut tracks = String::from("cell,seed,frame,t,source,id,x,y,z,vx,vy,vz\n");
    let file = args.tracks.as_deref().map(|path| NewFile::create(path, "tracks")).transpose()?;
    let mut progress = Progress::new(cells.iter().map(|cell| args.trials_of(cell.trials()).len()))?;
    for cell in cells {
        let seeds: Vec<u64> = args
            .trials_of(cell.trials())
            .iter()
            .map(|&trial| args.seed.wrapping_add(trial.into()))
            .collect();
        let starts_group = progress.begin(cell.group(), cell.label());
        let trials = play(args, cell, &seeds, &progress)?;
        if file.is_some() {
            seeds
                .iter()
                .zip(&trials)
                .try_for_each(|(seed, moments)| list(&mut tracks, cell.label(), *seed, moments))?;
        }
        let row = Row {
            suite: &args.suite,
            group: cell.group(),
            cell: cell.label(),
            trials: seeds.len(),
            figures: cell.figures(&trials),
        };
        progress.end(|out| {
            if args.json { json_line(out, &row) } else { print(out, &row, starts_group) }
        })?;
    }
    let Some((mut file, new)) = file else { return Ok(()) };
    file.write_all(tracks.as_bytes()).with_context(|| new.failure())?;
    new.keep()
}

/// The frames of a trial for each of `seeds`.
pub fn play(
    args: &Args,
    cell: &PerceptionCell,
    seeds: &[u64],
    progress: &Progress,
) -> Result<Vec<Vec<ScoredFrame>>> {
    parallel::map(seeds, |&seed| {
        let load = || args.network.load(Some(BallSettings::default().min_score as f32), 1);
        let network = cell.needs_network().then(load).transpose()?;
        let moments = cell.run(seed, network.map(|network| Box::new(network) as Box<dyn Detector>));
        progress.count_trial();
        Ok(moments)
    })
}

fn list(text: &mut String, cell: &str, seed: u64, moments: &[ScoredFrame]) -> std::fmt::Result {
    for (frame, moment) in moments.iter().enumerate() {
        let things = moment
            .truth
            .iter()
            .map(|thing| ("truth", thing))
            .chain(moment.found.iter().map(|thing| ("track", thing)));
        for (source, thing) in things {
            write!(text, "\"{cell}\",{seed},{frame},{:.4},{source},{}", moment.time, thing.id)?;
            thing
                .position
                .iter()
                .chain(&thing.velocity)
                .try_for_each(|part| write!(text, ",{part:.6}"))?;
            text.push('\n');
        }
    }
    Ok(())
}

fn print(out: &mut impl Write, row: &Row, starts_group: bool) -> io::Result<()> {
    if starts_group {
        let names = row.figures.iter().map(|figure| {
            format!("  {:>24}", format!("{} {}", figure.name.replace('_', " "), figure.unit).trim())
        });
        writeln!(out, "\n{:<26}  trials{}", row.group, names.collect::<String>())?;
    }
    let values =
        row.figures.iter().filter(|_| row.trials > 0).map(|Metric { value, paper, .. }| {
            format!(
                "  {:>24}",
                format!(
                    "{value:.3}{}",
                    paper.map(|paper| format!(" (paper {paper})")).unwrap_or_default()
                )
            )
        });
    writeln!(out, "{:<26}  {:>6}{}", row.cell, row.trials, values.collect::<String>())
}
