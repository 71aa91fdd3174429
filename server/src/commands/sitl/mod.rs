//! `jink sitl`: the simulator in real time, behind MAVLink and a camera's socket.

mod autopilot;
mod camera;
mod commander;
mod estimator;
mod faults;
mod parameters;
mod streams;
mod target;

use crate::files::{Trace, read_scenario};
use crate::output::json_line;
use anyhow::{Context, Result};
use autopilot::Autopilot;
use camera::CameraServer;
use faults::{Faults, Injection};
use jink_link::{Address, Event, Link, feed, px4};
use jink_sim::{NoFiles, Report, Scenario};
use parameters::Parameters;
use signal_hook::consts::{SIGINT, SIGTERM};
use std::io::{self, Write};
use std::net::SocketAddr;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

/// The longest that the physics waits for the clock.
const NAP: Duration = Duration::from_millis(2);
/// With `--once` it stays for this long after disarming, so that a heartbeat can say so, s.
const FAREWELL: f64 = 1.5;

#[derive(clap::Args)]
pub struct Args {
    /// A scenario file [default: a goal, a tree and a ball]
    scenario: Option<PathBuf>,
    /// udpout, udpin, tcpout or tcpin with :HOST:PORT, or serial:DEVICE:BAUD
    #[arg(long, value_name = "LINK", default_value = "udpout:127.0.0.1:14540")]
    mavlink: Address,
    /// Serve the camera's frames here
    #[arg(long, value_name = "HOST:PORT", default_value = feed::USUAL_ADDRESS, value_parser = Address::socket)]
    camera: SocketAddr,
    /// Use this seed in place of the file's
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    #[arg(long, value_name = "FAULT[@AT][+FOR]", help = "Inject a fault; --help lists them", long_help = faults::help())]
    fault: Vec<Injection>,
    /// Set one of the COM_ parameters
    #[arg(long, value_name = "NAME=VALUE")]
    param: Vec<String>,
    /// Exit when the vehicle has flown and is disarmed
    #[arg(long)]
    once: bool,
    /// Exit when standard input is closed, as it is when the program that started this one ends
    #[arg(long, hide = true)]
    with_parent: bool,
    /// Write where every body was, at 200 Hz
    #[arg(long, value_name = "F.csv")]
    trace: Option<PathBuf>,
    /// Print each event and the result as JSON
    #[arg(long)]
    json: bool,
}

pub fn run(args: &Args) -> Result<()> {
    let (mut scenario, inputs) = match &args.scenario {
        Some(path) => read_scenario(path)?,
        None => (Scenario::parse(include_str!("demo.toml"), &NoFiles)?, Vec::new()),
    };
    scenario.seed = args.seed.unwrap_or(scenario.seed);
    if !scenario.has_camera() {
        eprintln!(
            "warning: the scenario's `sensing` is \"{}\", and here there is only the camera",
            scenario.sensing_name()
        );
    }
    if scenario.has_redirects() {
        eprintln!(
            "warning: the scenario's [[redirect]] is ignored, since the onboard program has its own goals"
        );
    }
    let mut parameters = Parameters::new(&scenario.pilot.airframe);
    args.param
        .iter()
        .try_for_each(|text| parameters.assign(text).with_context(|| format!("--param {text}")))?;

    let is_stopping = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM] {
        signal_hook::flag::register(signal, is_stopping.clone())?;
    }
    if args.with_parent {
        let is_stopping = is_stopping.clone();
        std::thread::spawn(move || {
            _ = io::copy(&mut io::stdin(), &mut io::sink());
            is_stopping.store(true, Ordering::Relaxed);
        });
    }
    let mut autopilot = Autopilot::new(&scenario, parameters, Faults::new(&args.fault));
    let boot = Instant::now();
    let folder = args.scenario.as_deref().and_then(Path::parent).unwrap_or(Path::new(""));
    let camera = CameraServer::start(args.camera, &scenario, folder, boot)
        .with_context(|| format!("cannot serve the camera on {}", args.camera))?;
    let (sender, events) = mpsc::sync_channel(1024);
    let mut link = Link::open(&args.mavlink, [autopilot::SYSTEM, px4::AUTOPILOT], move |event| {
        sender.send(event).is_ok()
    })
    .with_context(|| format!("cannot open {}", args.mavlink))?;
    let mut trace = Trace::create(args.trace.as_deref(), &inputs)?;
    eprintln!(
        "{}: MAVLink on {}, the camera on {}. Ctrl-C stops it.",
        scenario.name, args.mavlink, args.camera
    );

    let (mut ticks, mut has_reported, mut complaint) = (0, false, String::new());
    while !is_stopping.load(Ordering::Relaxed) {
        let event = events.recv_timeout(NAP);
        while ticks < boot.elapsed().as_millis() {
            ticks += 1;
            if let Some(shot) = autopilot.tick() {
                camera.expose(shot, &autopilot.faults);
            }
            if ticks.is_multiple_of(5) {
                autopilot
                    .testbed
                    .bodies()
                    .try_for_each(|body| trace.row(autopilot.time(), body.id, body.position))?;
            }
        }
        match event {
            Ok(Event::Message(from, message)) => autopilot.receive(from, &message, boot.elapsed()),
            Ok(Event::Down(cause)) if cause != complaint => {
                eprintln!("warning: {}: {cause}; trying again", args.mavlink);
                complaint = cause;
            }
            _ => {}
        }
        autopilot.outgoing().for_each(|message| link.send(&message));
        for text in std::mem::take(&mut autopilot.news) {
            announce(args, &autopilot, &text)?;
        }
        if let Some(report) = autopilot.testbed.report().filter(|_| !has_reported) {
            has_reported = true;
            print(args, &scenario, report)?;
        }
        if args.once
            && autopilot.flight_ended_at.is_some_and(|end| autopilot.time() > end + FAREWELL)
        {
            break;
        }
    }
    autopilot.testbed.end();
    autopilot
        .testbed
        .report()
        .filter(|_| !has_reported)
        .map(|report| print(args, &scenario, report))
        .transpose()?;
    trace.finish()
}

fn announce(args: &Args, autopilot: &Autopilot, text: &str) -> io::Result<()> {
    let (time, position) = (autopilot.time(), <[f64; 3]>::from(autopilot.testbed.state().position));
    if args.json {
        json_line(
            &mut io::stdout(),
            &serde_json::json!({ "time": time, "event": text, "position": position }),
        )
    } else {
        writeln!(io::stderr(), "{time:7.2} s  autopilot: {text}")
    }
}

fn print(args: &Args, scenario: &Scenario, report: &Report) -> io::Result<()> {
    let Report { outcome, summary, min_distance, min_clearance, flight_time, effort, .. } = report;
    if !args.json {
        return writeln!(io::stdout(), "outcome  {outcome}. {summary}");
    }
    let result = serde_json::json!({
        "name": scenario.name, "seed": scenario.seed, "outcome": outcome, "summary": summary, "min_distance": min_distance,
        "min_clearance": min_clearance, "flight_time": flight_time, "effort": effort,
    });
    json_line(&mut io::stdout(), &result)
}
