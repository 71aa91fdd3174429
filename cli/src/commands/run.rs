//! `jink run`.

use crate::files::{Trace, read_scenario};
use crate::frames::FrameWriter;
use crate::network::NetworkArgs;
use crate::output::{json_line, optional};
use anyhow::{Context, Result, ensure};
use jink_core::Gaze;
use jink_headless::{Flight, FlightResult};
use jink_sim::Scenario;
use std::io::{self, Write};
use std::path::{PathBuf, absolute};

#[derive(clap::Args)]
pub struct Args {
    /// A scenario file, or the name of one that `jink examples` lists
    scenario: PathBuf,
    /// Fly this method in place of the file's
    #[arg(long, value_name = "M", value_parser = super::method_names())]
    method: Option<String>,
    /// Turn the camera this way, in place of the file's or the method's
    #[arg(long, value_name = "G", value_parser = super::named(Gaze::NAMED))]
    gaze: Option<Gaze>,
    /// Use this seed in place of the file's
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    #[command(flatten)]
    flight: FlightArgs,
}

/// What is made of a scenario's flight.
#[derive(clap::Args)]
pub struct FlightArgs {
    /// Write where every body was, at 200 Hz
    #[arg(long, value_name = "F.csv")]
    trace: Option<PathBuf>,
    /// Write a flight record, with every input of the pilot's
    #[arg(long, value_name = "F.mcap")]
    record: Option<PathBuf>,
    /// Write the camera's frames to this new folder, as a TUM-style recording
    #[arg(long, value_name = "FOLDER")]
    frames: Option<PathBuf>,
    #[command(flatten)]
    network: NetworkArgs,
    /// Print the result as JSON
    #[arg(long)]
    pub json: bool,
}

impl FlightArgs {
    pub fn writes_files(&self) -> bool {
        [&self.trace, &self.record, &self.frames].iter().any(|path| path.is_some())
    }
}

pub fn run(args: &Args) -> Result<()> {
    let (mut scenario, inputs) = read_scenario(&args.scenario)?;
    scenario.seed = args.seed.unwrap_or(scenario.seed);
    scenario.pilot.method = args.method.clone().unwrap_or(scenario.pilot.method);
    scenario.pilot.gaze = args.gaze.or(scenario.pilot.gaze);
    fly(&scenario, &inputs, &args.flight)
}

/// `inputs` are the files that the scenario came from, its own first.
pub fn fly(scenario: &Scenario, inputs: &[PathBuf], args: &FlightArgs) -> Result<()> {
    scenario.pilot.validate().with_context(|| inputs[0].display().to_string())?;
    ensure!(
        args.frames.is_none() || scenario.has_camera(),
        "{}: --frames needs `sensing = \"camera\"` in [pilot]",
        inputs[0].display()
    );
    if let Some(path) = &args.trace {
        let is_shared = |other: &PathBuf| absolute(other).ok() == absolute(path).ok();
        ensure!(
            !args.record.iter().chain(&args.frames).any(is_shared),
            "{}: two outputs have this name, and one would be lost",
            path.display()
        );
    }
    args.network.warn_if_unused(scenario.needs_network() || scenario.pilot.policy().is_some());
    let record = args.record.as_deref().map(|path| (path, inputs));
    let mut flight = Flight::new(scenario, &args.network.get(), record, None)?;
    let mut frames =
        args.frames.as_deref().map(|folder| FrameWriter::create(folder, scenario)).transpose()?;
    let mut trace = Trace::create(args.trace.as_deref(), inputs)?;

    loop {
        let simulation = flight.simulation();
        simulation
            .bodies()
            .try_for_each(|body| trace.row(simulation.time(), body.id, body.position))?;
        frames.iter_mut().zip(simulation.shot()).try_for_each(|(frames, shot)| frames.add(shot))?;
        if simulation.is_over() {
            break;
        }
        flight.step()?;
    }
    trace.finish()?;
    frames.into_iter().try_for_each(FrameWriter::finish)?;
    flight.finish_record()?;

    let flight = flight.result();
    flight.report.warnings.iter().for_each(|warning| eprintln!("warning: {warning}"));
    let out = &mut io::stdout().lock();
    Ok(if args.json { json_line(out, &flight) } else { print(out, &flight) }?)
}

fn print(out: &mut impl Write, flight: &FlightResult) -> io::Result<()> {
    let FlightResult { name, method, seed, report, real_time_factor, .. } = flight;
    let metres = |value: Option<f64>| optional(value, 2) + if value.is_some() { " m" } else { "" };
    writeln!(out, "{name} ({method}, seed {seed})")?;
    writeln!(out, "outcome        {}. {}", report.outcome, report.summary)?;
    if let Some(failure) = &flight.failure {
        writeln!(out, "why            {}", failure.sentence)?;
    }
    writeln!(out, "min distance   {}", metres(report.min_distance))?;
    writeln!(out, "min clearance  {}", metres(report.min_clearance))?;
    writeln!(out, "flight time    {:.2} s", report.flight_time)?;
    writeln!(out, "effort         {:.1} m/s", report.effort)?;
    if report.replans > 0 {
        let (timings, fallbacks) = (report.timings, report.fallbacks);
        writeln!(
            out,
            "replans        {}: median {:.2} ms, 99th percentile {:.2} ms",
            report.replans, timings.replan_median_ms, timings.replan_p99_ms
        )?;
        writeln!(
            out,
            "fallbacks      last good plan {}, evasion {}, braking {}",
            fallbacks.last_good_plan, fallbacks.evasion, fallbacks.braking
        )?;
    }
    if report.timings.frame_median_ms > 0.0 {
        let (median, p99) = (report.timings.frame_median_ms, report.timings.frame_p99_ms);
        writeln!(
            out,
            "frames         to a setpoint: median {median:.2} ms, 99th percentile {p99:.2} ms"
        )?;
    }
    writeln!(
        out,
        "speed          {real_time_factor:.*} times real time",
        usize::from(*real_time_factor < 10.0)
    )
}
