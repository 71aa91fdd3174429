//! A suite that `jink-onboard` flies on real PX4, beside what Jink's own simulator predicts for it.

use super::{Args, Progress, flights};
use crate::commands::identify;
use crate::output::{json_line, optional};
use crate::parallel;
use anyhow::{Result, ensure};
use jink_identify::Identified;
use jink_sim::{Cell, Outcome, Report, Scenario, Summary};
use jink_sitl::{Firmware, Px4Options, Trial, fly_trial};
use std::io::{self, Write};
use std::path::PathBuf;

#[derive(serde::Serialize)]
struct Row<'a> {
    suite: &'a str,
    vehicle: Option<&'a str>,
    physics: &'a str,
    group: &'a str,
    cell: &'a str,
    method: &'a str,
    #[serde(flatten)]
    summary: Summary,
    /// In how many nothing was touched and no ball came too near, whether or not the goal was then reached.
    cleared: usize,
    /// The median of the nearest pass, m.
    median_distance: Option<f64>,
    /// The same two for these trials in Jink's own simulator.
    predicted_cleared: usize,
    predicted_median_distance: Option<f64>,
    /// The farthest that any trial was from its straight route, m.
    greatest_stray: Option<f64>,
    failed_seeds: Vec<u64>,
}

/// `jink-onboard`, beside this program or else on the PATH.
fn onboard_program() -> PathBuf {
    let beside = std::env::current_exe().ok().map(|own| own.with_file_name("jink-onboard"));
    beside.filter(|path| path.exists()).unwrap_or("jink-onboard".into())
}

pub fn run(args: &Args, px4: &Px4Options) -> Result<()> {
    // SIH's vehicle is what it is, so the pilot must be told of that one.
    let vehicle = args.vehicle.as_deref().or(args.px4.is_sih().then_some("px4-sih"));
    let suite = flights::suite(&args.suite, vehicle, args)?;
    let mut cells = args.choose(suite.cells(), |cell| [cell.group(), cell.label()])?;
    if args.suite == "gauntlet" && args.px4.is_sih() {
        // Its cells differ only in their vehicle.
        cells.truncate(1);
    }
    let identified = args.predict_from.as_deref().map(identify::vehicle_of).transpose()?;
    let usual = ["jink".to_string()];
    let methods = if args.method.is_empty() { &usual[..] } else { &args.method };
    let mut progress = Progress::new(
        cells.iter().map(|cell| args.trials_of(cell.trials()).len() * methods.len()),
    )?;
    for cell in cells {
        let starts_group = progress.begin(cell.group(), cell.label());
        let row = |method| fly(args, px4, identified.as_ref(), (cell, method, vehicle), &progress);
        let rows = methods.iter().map(String::as_str).map(row).collect::<Result<Vec<_>>>()?;
        progress.end(|out| show(out, &rows, starts_group, args.json))?;
    }
    Ok(())
}

fn fly<'a>(
    args: &'a Args,
    px4: &Px4Options,
    identified: Option<&Identified>,
    (cell, method, vehicle): (&'a Cell, &'a str, Option<&'a str>),
    progress: &Progress,
) -> Result<Row<'a>> {
    let trials: Vec<(Scenario, Trial, Report)> =
        parallel::map(&args.trials_of(cell.trials()), |&trial| {
            let mut scenario = cell.scenario(method, args.seed, trial);
            scenario.use_camera();
            scenario.pilot.validate()?;
            ensure!(
                !scenario.has_redirects(),
                "{}: its goal moves in flight, which the onboard program cannot be told",
                cell.label()
            );
            let flown =
                fly_trial(&scenario, Firmware::Px4(px4.clone()), &args.param, &onboard_program())?;
            identified
                .iter()
                .for_each(|identified| identified.apply_to(&mut scenario.pilot.airframe));
            let predicted = args.network.simulation(&scenario)?.run();
            progress.count_trial();
            Ok((scenario, flown, predicted))
        })?;
    let flown: Vec<_> = trials.iter().map(|trial| trial.1.report.clone()).collect();
    let predicted: Vec<_> = trials.iter().map(|trial| trial.2.clone()).collect();
    let failed = trials.iter().filter(|trial| trial.1.report.outcome != Outcome::Success);
    Ok(Row {
        suite: &args.suite,
        vehicle,
        physics: if args.px4.is_sih() { "sih" } else { "jink" },
        group: cell.group(),
        cell: vehicle.filter(|_| args.suite == "gauntlet").unwrap_or(cell.label()),
        method,
        summary: Summary::of(&flown),
        cleared: cleared(&flown),
        median_distance: median_distance(&flown),
        predicted_cleared: cleared(&predicted),
        predicted_median_distance: median_distance(&predicted),
        greatest_stray: trials.iter().filter_map(|trial| trial.1.stray).reduce(f64::max),
        failed_seeds: failed.map(|trial| trial.0.seed).collect(),
    })
}

fn cleared(reports: &[Report]) -> usize {
    reports
        .iter()
        .filter(|report| !matches!(report.outcome, Outcome::NearMiss | Outcome::Collision))
        .count()
}

fn median_distance(reports: &[Report]) -> Option<f64> {
    let mut distances: Vec<f64> = reports.iter().filter_map(|report| report.min_distance).collect();
    distances.sort_by(f64::total_cmp);
    let last = distances.len().checked_sub(1)?;
    Some((distances[last / 2] + distances[last.div_ceil(2)]) / 2.0)
}

fn show(out: &mut impl Write, rows: &[Row], starts_group: bool, as_json: bool) -> io::Result<()> {
    if as_json {
        return rows.iter().try_for_each(|row| json_line(out, row));
    }
    for (index, row) in rows.iter().enumerate() {
        let columns = [
            ("trials", row.summary.trials.to_string()),
            ("success", row.summary.successes.to_string()),
            ("cleared", row.cleared.to_string()),
            ("predicted", row.predicted_cleared.to_string()),
            ("median pass m", optional(row.median_distance, 2)),
            ("predicted", optional(row.predicted_median_distance, 2)),
            ("most stray m", optional(row.greatest_stray, 2)),
        ];
        super::table::show_line(
            out,
            [row.group, row.cell, row.method],
            &columns,
            (starts_group, index),
        )?;
    }
    Ok(())
}
