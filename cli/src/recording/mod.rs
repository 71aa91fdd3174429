//! Opens a recording of any kind that is named on the command line.

mod bag;
mod folder;
mod layouts;
mod plain;

use crate::commands::within;
use crate::network::NetworkArgs;
use crate::output::milliseconds;
use anyhow::{Context, Result};
use jink_core::Odometry;
use jink_playback::{DEPTH_NOISE, Level, Playback, Recording};
use jink_sim::Scenario;
use std::path::{Path, PathBuf};
use std::rc::Rc;

/// What a recording may not say of itself.
#[derive(clap::Args)]
pub struct RecordingArgs {
    /// In pixels [default: a bag's CameraInfo, camera-intrinsics.txt, or a Kinect's]
    #[arg(long, value_name = "FX,FY,CX,CY")]
    intrinsics: Option<String>,
    /// Units of a depth image in each metre [default: 5000 for TUM, otherwise 1000]
    #[arg(long, value_name = "N", value_parser = within(1.0..=1e6))]
    depth_units: Option<f64>,
    /// Standard deviation of a depth at 1 m, in metres
    #[arg(long, value_name = "M", default_value_t = DEPTH_NOISE, value_parser = within(0.0..=0.5))]
    depth_noise: f64,
    /// Frames each second, for a recording that has no stamps
    #[arg(long, value_name = "HZ", default_value_t = 30.0, value_parser = within(0.1..=1000.0))]
    rate: f64,
    /// Seconds to add to a frame's stamp to find its pose
    #[arg(long, value_name = "S", default_value_t = 0.0, allow_negative_numbers = true)]
    #[arg(value_parser = within(-10.0..=10.0))]
    time_offset: f64,
    #[command(flatten)]
    topics: bag::TopicArgs,
}

pub struct Opened {
    pub recording: Recording,
    pub level: Level,
    /// The files that it is read from.
    pub inputs: Vec<PathBuf>,
}

/// Prints what had to be skipped or assumed.
pub fn open(path: &Path, args: &RecordingArgs) -> Result<Opened> {
    path.metadata().with_context(|| path.display().to_string())?;
    let (mut recording, inputs) = match bag::files_of(path)? {
        files if files.is_empty() => {
            args.topics.refuse_for(path)?;
            folder::open(path, args)?
        }
        files => (bag::open(path, &files, args)?, files),
    };
    let level = Level::of(&mut recording);
    crate::files::warn_of(path, &recording.warnings);
    Ok(Opened { recording, level, inputs })
}

/// `scenario`, with its pilot [prepared](jink_playback::prepare) for a recording.
pub fn prepare(mut scenario: Scenario, method: Option<&str>, level: &Level) -> Result<Scenario> {
    let warning;
    (scenario.pilot, warning) = jink_playback::prepare(scenario.pilot, method, level)?;
    warning.inspect(|warning| eprintln!("warning: {warning}"));
    Ok(scenario)
}

pub fn playback<'a>(
    scenario: &'a Scenario,
    network: &'a NetworkArgs,
    states: Vec<Odometry>,
) -> Result<Playback<'a>> {
    let load_detector = Rc::new(|| Ok(network.for_pilot_of(scenario)? as _));
    Playback::new(scenario.pilot.clone(), load_detector, milliseconds, states)
}
