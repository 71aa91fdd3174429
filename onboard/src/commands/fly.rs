//! The flight.

use super::Setup;
use super::summary::summarise;
use crate::clock;
use crate::config::{Simulated, Source};
use crate::output::{Record, Sinks};
use crate::program::Prepared;
use anyhow::{Result, ensure};
use jink_core::{Authority, Phase};
use jink_link::{Address, Token};
use signal_hook::consts::TERM_SIGNALS;
use std::io;
use std::net::SocketAddr;
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Once};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    setup: Setup,
    /// Enter Offboard, arm, take off, fly the task, land and exit
    #[arg(long, conflicts_with = "shadow")]
    arm: bool,
    /// Plan and record, and send no command
    #[arg(long)]
    shadow: bool,
    /// Write the record here [default: the next flight-N.mcap in the file's folder for records]
    #[arg(long, value_name = "F.mcap")]
    record: Option<PathBuf>,
    /// Write no record
    #[arg(long, conflicts_with_all = ["record", "images"])]
    no_record: bool,
    /// Put the camera's images in the record
    #[arg(long)]
    images: bool,
    /// Send live snapshots there, in place of the file's address
    #[arg(long, value_name = "HOST:PORT", value_parser = Address::socket)]
    ground: Option<SocketAddr>,
    /// The token of that server, if it has one
    #[arg(long, value_name = "T", env = "JINK_TOKEN", hide_env_values = true)]
    token: Option<Token>,
    /// Print each event and the summary as JSON
    #[arg(long)]
    json: bool,
}

pub fn run(args: &Args) -> Result<ExitCode> {
    let (mut config, _simulator) = args.setup.load()?;
    config.records_images |= args.images;
    for (source, _) in config.cameras() {
        ensure!(
            args.shadow || !matches!(source, Source::Bag(_)),
            "{source}: a recording shows nothing of where the vehicle is now, so it needs --shadow"
        );
    }
    ensure!(
        !args.arm || config.mavlink.is_some(),
        "--arm needs an autopilot, and this configuration has `mavlink = \"none\"`"
    );
    let authority = match (args.shadow, args.arm) {
        (true, _) => Authority::Shadow,
        (_, true) => Authority::Arm,
        _ => Authority::Invited,
    };
    let prepared = Prepared::new(&config, authority)?;
    let is_stopping = catch_signals()?;

    let mut sinks = Sinks::default();
    let is_lockstep = matches!(config.simulated, Simulated::InLockstep(_));
    sinks.outputs.is_blocking = is_lockstep;
    sinks.add_console(args.json)?;
    args.ground
        .or(config.ground)
        .map(|address| sinks.add_ground(address, &config.name, args.token.clone()))
        .transpose()?;
    prepared.add_sink(&mut sinks)?;
    let record =
        (!args.no_record).then(|| Record::create(args.record.as_deref(), &config)).transpose()?;
    let path = record.as_ref().map(|record| record.path.display().to_string());
    record.map(|record| sinks.add_record(record)).transpose()?;
    let (pilot, outputs) = (&config.mission.pilot, sinks.outputs.clone());
    outputs.log(
        format!(
            "{} with {}, seeing by {}; {}",
            pilot.task.name(),
            pilot.method,
            prepared.detector(&config),
            match &config.mavlink {
                _ if is_lockstep => "in lockstep with the simulator".into(),
                Some(address) => format!("MAVLink on {address}"),
                None => "no MAVLink".into(),
            }
        ),
        false,
    );
    path.iter().for_each(|path| outputs.log(format!("recording to {path}"), false));

    let mut program = prepared.start(&config, &outputs)?;
    let (mut has_flown, lingering) = (false, Once::new());
    let has_failed = loop {
        program.control.supervisor_input.is_stopping = is_stopping.load(Ordering::Relaxed);
        program.turn(|_| {});
        let (is_broken, is_paused) = (program.has_pilot_thread_ended(), program.is_paused());
        let control = &mut program.control;
        let should_end = control.supervisor_input.is_stopping || is_broken;
        has_flown |= control.supervisor.is_in_control();
        match control.supervisor.phase() {
            _ if program.is_cut_off => {
                let is_early = control.supervisor.is_in_control() || !has_flown && args.arm;
                outputs.log("the simulator has ended".into(), is_early);
                break is_early;
            }
            _ if should_end && is_paused => break is_broken,
            Phase::Arming => {}
            _ if control.supervisor.is_in_control() => {}
            _ if should_end && control.px4.needs_our_odometry(clock::now()) => {
                let text = "PX4 needs the odometry, so this program ends only once the vehicle is disarmed";
                lingering.call_once(|| outputs.log(text.into(), true));
            }
            _ if should_end => break is_broken,
            Phase::Finished if args.arm => break !has_flown,
            Phase::Finished => control.stand_by()?,
            _ => {}
        }
    };
    // The pilot's thread runs on, and what it says once the record has ended is no loss.
    let lost = outputs.lost();
    sinks.close();
    // The output pipe may be closed. That does not make the flight a failure.
    _ = summarise(&program.control, path, lost, args.json);
    Ok(ExitCode::from(u8::from(has_failed)))
}

/// A second signal does no more than the first, since the vehicle must still be stopped.
fn catch_signals() -> io::Result<Arc<AtomicBool>> {
    let is_caught = Arc::new(AtomicBool::new(false));
    // A file past its size limit should fail a write, and not end the program.
    #[cfg(unix)]
    signal_hook::flag::register(signal_hook::consts::SIGXFSZ, Arc::default())?;
    #[cfg(unix)]
    signal_hook::flag::register(signal_hook::consts::SIGHUP, is_caught.clone())?;
    TERM_SIGNALS
        .iter()
        .try_for_each(|&signal| signal_hook::flag::register(signal, is_caught.clone()).map(drop))?;
    Ok(is_caught)
}
