//! `jink sitl`: the simulator behind MAVLink and a camera's socket.

use super::within;
use crate::files::{Trace, read_scenario};
use crate::output::json_line;
use crate::px4::Px4Args;
use anyhow::Result;
use jink_core::Vec3;
use jink_link::{Address, feed};
use jink_sim::{NoFiles, Report, Scenario, Testbed};
use jink_sitl::faults::{self, Injection};
use jink_sitl::{Firmware, Observer, Options, Pace};
use signal_hook::consts::{SIGINT, SIGTERM};
use std::io::{self, Write};
use std::net::SocketAddr;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

#[derive(clap::Args)]
pub struct Args {
    /// A scenario file [default: a goal, a tree and a ball]
    scenario: Option<PathBuf>,
    /// udpout, udpin, tcpout or tcpin with :HOST:PORT, or serial:DEVICE:BAUD
    #[arg(long, value_name = "LINK", default_value = "udpout:127.0.0.1:14540")]
    mavlink: Address,
    /// Serve the camera's frames here
    #[arg(long, value_name = "HOST:PORT", default_value = feed::DEFAULT_ADDRESS, value_parser = Address::socket)]
    camera: SocketAddr,
    /// Use this seed in place of the file's
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    #[arg(long, value_name = "FAULT[@AT][+FOR]", help = "Inject a fault; --help lists them", long_help = faults::help())]
    fault: Vec<Injection>,
    /// Set one of the autopilot's parameters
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
    /// Take turns with the onboard program on the camera's socket, so that the machine's speed changes nothing
    #[arg(long, conflicts_with_all = ["clock_rate", "follow"])]
    lockstep: bool,
    /// Simulated seconds in a real one
    #[arg(long, value_name = "R", default_value_t = 1.0, value_parser = within(0.5..=2.0))]
    clock_rate: f64,
    /// Begin the scenario when the vehicle is this high, and not when its take-off is over
    #[arg(long, value_name = "M", value_parser = within(0.3..=1000.0))]
    begin_at: Option<f64>,
    #[command(flatten)]
    px4: Px4Args,
    /// Keep PX4's log of the flight
    #[arg(long, value_name = "F.ulg", requires = "px4")]
    px4_log: Option<PathBuf>,
    /// Follow the vehicle of a PX4 simulation that is running already, heard on this link
    #[arg(long, value_name = "LINK", num_args = 0..=1, default_missing_value = "udpin:127.0.0.1:14550")]
    #[arg(conflicts_with_all = ["px4", "param", "mavlink", "clock_rate"])]
    follow: Option<Address>,
}

/// Prints what happens, and writes the trace.
struct Console<'a> {
    args: &'a Args,
    scenario: &'a Scenario,
    trace: Trace,
    is_stopping: Arc<AtomicBool>,
    has_reported: bool,
}

pub fn run(args: &Args) -> Result<()> {
    let (mut scenario, inputs) = match &args.scenario {
        Some(path) => read_scenario(path)?,
        None => (Scenario::parse(include_str!("sitl-demo.toml"), &NoFiles)?, Vec::new()),
    };
    scenario.seed = args.seed.unwrap_or(scenario.seed);
    if !scenario.has_camera() {
        eprintln!(
            "warning: the scenario's `sensing` is \"{}\", and here there is only the camera",
            scenario.sensing_name()
        );
    }
    if scenario.cameras().count() > 1
        || scenario.lidar().is_some()
        || scenario.camera().aligned == 0
    {
        eprintln!(
            "warning: the onboard program is served one camera, with its depth aligned to its colour, and no lidar"
        );
    }
    if scenario.has_redirects() {
        eprintln!(
            "warning: the scenario's [[redirect]] is ignored, since the onboard program has its own goals"
        );
    }
    if args.px4.is_sih() && scenario.disturbances() != (Vec3::zeros(), 0.0) {
        eprintln!("warning: the scenario's wind and thrust error do not act on SIH's vehicle");
    }
    let firmware = match (args.px4.options(args.px4_log.clone())?, &args.follow) {
        (Some(px4), _) => Firmware::Px4(px4),
        (None, Some(link)) => Firmware::Running(link.clone()),
        (None, None) => Firmware::StandIn,
    };
    let real_time = Pace::RealTime { mavlink: args.mavlink.clone(), rate: args.clock_rate };
    let options = Options {
        firmware,
        pace: if args.lockstep { Pace::Lockstep } else { real_time },
        camera: args.camera,
        folder: args.scenario.as_deref().and_then(Path::parent).unwrap_or(Path::new("")).into(),
        parameters: args.param.clone(),
        faults: args.fault.clone(),
        is_once: args.once,
        begins_at_height: args.begin_at,
    };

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
    let trace = Trace::create(args.trace.as_deref(), &inputs)?;
    let mut console =
        Console { args, scenario: &scenario, trace, is_stopping, has_reported: false };
    jink_sitl::serve(&scenario, &options, &mut console)?;
    console.trace.finish()
}

impl Observer for Console<'_> {
    fn listening(&mut self, camera: SocketAddr) -> Result<()> {
        let (args, name) = (self.args, &self.scenario.name);
        let link = match &args.follow {
            Some(link) => format!("following PX4 on {link}"),
            None if args.lockstep => "in lockstep".into(),
            None => format!("MAVLink on {}", args.mavlink),
        };
        let starting = if args.px4.is_given() { "PX4 is starting. " } else { "" };
        eprintln!("{name}: {link}, the camera on {camera}. {starting}Ctrl-C stops it.");
        Ok(())
    }

    fn event(&mut self, time: f64, text: &str, position: Vec3) -> Result<()> {
        if self.args.json {
            let event = serde_json::json!({ "time": time, "event": text, "position": <[f64; 3]>::from(position) });
            return Ok(json_line(&mut io::stdout(), &event)?);
        }
        Ok(writeln!(io::stderr(), "{time:7.2} s  autopilot: {text}")?)
    }

    fn watch(&mut self, testbed: &Testbed, is_last: bool) -> Result<()> {
        if !is_last && self.trace.is_wanted() {
            let time = testbed.state().time;
            testbed.bodies().try_for_each(|body| self.trace.row(time, body.id, body.position))?;
        }
        if let Some(report) = testbed.report().filter(|_| !self.has_reported) {
            self.has_reported = true;
            self.print(report, testbed.max_cross_track_error())?;
        }
        Ok(())
    }

    fn should_stop(&mut self) -> Result<bool> {
        Ok(self.is_stopping.load(Ordering::Relaxed))
    }
}

impl Console<'_> {
    fn print(&self, report: &Report, stray: Option<f64>) -> io::Result<()> {
        let Report { outcome, summary, min_distance, min_clearance, flight_time, effort, .. } =
            report;
        if !self.args.json {
            return writeln!(io::stdout(), "outcome  {outcome}. {summary}");
        }
        let result = serde_json::json!({
            "name": self.scenario.name, "seed": self.scenario.seed, "outcome": outcome, "summary": summary,
            "min_distance": min_distance, "min_clearance": min_clearance, "flight_time": flight_time,
            "effort": effort, "stray": stray,
        });
        json_line(&mut io::stdout(), &result)
    }
}
