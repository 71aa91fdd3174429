//! `jink dodge-map`.

use super::{method_names, named, within};
use crate::files::{NewFile, read_scenario, refuse_to_overwrite};
use crate::network::NetworkArgs;
use crate::output::json_line;
use crate::parallel;
use anyhow::{Context, Result};
use clap::builder::PossibleValuesParser;
use indicatif::ProgressBar;
use jink_core::{Airframe, DetectorKind};
use jink_sim::dodge_map::{DISTANCES, DodgeMap, SPEEDS, Tally};
use jink_sim::{CameraSettings, Outcome, Scenario};
use serde_json::json;
use std::io::{self, Write};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Args {
    /// Take the vehicle, the sensing and the pilot from this scenario [default: a q250 with a d435]
    scenario: Option<PathBuf>,
    /// Use this vehicle
    #[arg(long, value_name = "PRESET", value_parser = PossibleValuesParser::new(Airframe::PRESETS))]
    vehicle: Option<String>,
    /// Use the vehicle that `jink identify` fits to this log
    #[arg(long, value_name = "F.ulg", conflicts_with = "vehicle")]
    log: Option<PathBuf>,
    /// Sense through this camera
    #[arg(long, value_name = "PRESET", value_parser = PossibleValuesParser::new(CameraSettings::PRESETS))]
    camera: Option<String>,
    /// Seconds from an exposure until the pilot has it
    #[arg(long, value_name = "S", value_parser = within(0.0..=1.0))]
    latency: Option<f64>,
    /// Fly this method
    #[arg(long, value_name = "M", value_parser = method_names())]
    method: Option<String>,
    /// Find the ball with this detector
    #[arg(long, value_name = "D", value_parser = named(DetectorKind::NAMED))]
    detector: Option<DetectorKind>,
    /// Balls thrown in each cell
    #[arg(long, value_name = "N", default_value_t = 3, value_parser = clap::value_parser!(u32).range(1..=10_000))]
    trials: u32,
    /// The seed of the first trial
    #[arg(long, value_name = "N", default_value_t = 1000)]
    seed: u64,
    /// Write the map as a picture
    #[arg(long, value_name = "F.svg")]
    svg: Option<PathBuf>,
    #[command(flatten)]
    network: NetworkArgs,
    /// Print a line of JSON for each cell
    #[arg(long)]
    json: bool,
}

pub fn run(args: &Args) -> Result<()> {
    let (mut map, inputs) = rig(args)?;
    map.set_first_seed(args.seed);
    // A path that cannot be written should show before the trials.
    let picture = args.svg.as_deref().map(|path| {
        refuse_to_overwrite(path, &inputs, "map")?;
        NewFile::create(path, "map")
    });
    let picture = picture.transpose()?;
    args.network.warn_if_unused(map.trial(0, 0)?.needs_network());

    let trials: Vec<_> = (0..DodgeMap::CELLS)
        .flat_map(|cell| (0..args.trials).map(move |trial| (cell, trial)))
        .collect();
    eprintln!("{}: {} trials", map.caption(), trials.len());
    let bar = ProgressBar::new(trials.len() as u64);
    let cleared = parallel::map(&trials, |&(cell, trial)| {
        let outcome = args.network.simulation(&map.trial(cell, trial)?)?.run().outcome;
        bar.inc(1);
        Ok(u32::from(outcome == Outcome::Success))
    });
    bar.finish_and_clear();
    let tally = |cell: &[u32]| Tally { trials: args.trials, successes: cell.iter().sum() };
    let tallies: Vec<Tally> = cleared?.chunks(args.trials as usize).map(tally).collect();

    if let Some((mut file, new)) = picture {
        file.write_all(map.svg(&tallies).as_bytes()).with_context(|| new.failure())?;
        new.keep()?;
    }
    let out = &mut io::stdout().lock();
    if !args.json {
        return Ok(print(out, &map, &tallies)?);
    }
    Ok(tallies.iter().enumerate().try_for_each(|(cell, Tally { trials, successes })| {
        let (speed, distance) = DodgeMap::cell(cell);
        let is_beyond_limit = distance / speed < map.least_time();
        json_line(out, &json!({ "speed": speed, "distance": distance, "trials": trials, "successes": successes, "beyond_limit": is_beyond_limit, "time_to_move": map.least_time(), "time_to_move_sideways": map.sideways_time() }))
    })?)
}

/// What is tried, and the files that it came from.
fn rig(args: &Args) -> Result<(DodgeMap, Vec<PathBuf>)> {
    let (mut scenario, mut inputs) =
        args.scenario.as_deref().map_or(Ok((Scenario::default(), Vec::new())), read_scenario)?;
    let pilot = &mut scenario.pilot;
    pilot.airframe = args.vehicle.as_deref().and_then(Airframe::preset).unwrap_or(pilot.airframe);
    if let Some(log) = &args.log {
        super::identify::vehicle_of(log)?.apply_to(&mut pilot.airframe);
        inputs.push(log.clone());
    }
    pilot.detector = args.detector.unwrap_or(pilot.detector);
    if let Some(method) = &args.method {
        (pilot.method, pilot.task) = (method.clone(), jink_core::Task::Hover);
        pilot.validate()?;
    }
    let mut map = DodgeMap::new(&scenario);
    let camera = args.camera.as_deref().and_then(CameraSettings::preset);
    if camera.is_some() || args.detector.is_some() || args.scenario.is_none() {
        map.set_camera(camera.unwrap_or(*scenario.camera()));
    }
    args.latency.into_iter().for_each(|latency| map.set_latency(latency));
    Ok((map, inputs))
}

fn print(out: &mut impl Write, map: &DodgeMap, tallies: &[Tally]) -> io::Result<()> {
    let least = map.least_time();
    writeln!(out, "    {}", SPEEDS.map(|speed| format!("{speed:>5} m/s")).concat())?;
    for (distance, row) in DISTANCES.iter().zip(tallies.chunks(SPEEDS.len())).rev() {
        write!(out, "{distance} m  ")?;
        for (speed, Tally { trials, successes }) in SPEEDS.iter().zip(row) {
            write!(
                out,
                "{:>8}{}",
                format!("{successes}/{trials}"),
                if distance / speed < least { '*' } else { ' ' }
            )?;
        }
        writeln!(out)?;
    }
    writeln!(
        out,
        "Balls cleared, of those thrown. * The ball arrives within the {least:.2} s that the vehicle takes to move aside.\nMoving sideways, as it dodges by a camera, takes it {:.2} s.",
        map.sideways_time()
    )
}
