//! `jink replay`.

use super::run::{FlightArgs, fly};
use crate::files::{self, read_record};
use crate::output::json_line;
use anyhow::{Context, Result, bail, ensure};
use jink_core::Airframe;
use jink_sim::{FileError, FileSource, Scenario};
use jink_telemetry::{Difference, InputDecoder, Reconstruction, Replay, ScenarioReconstructor};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Args {
    /// A flight record. With no other option, its inputs go through the pilot again
    log: PathBuf,
    /// Make a scenario of what the flight saw, and fly it with this method
    #[arg(long, value_name = "M", value_parser = super::method_names())]
    method: Option<String>,
    /// The same, with this vehicle
    #[arg(long, value_name = "PRESET", value_parser = Airframe::PRESETS.to_vec())]
    vehicle: Option<String>,
    /// Save that scenario, with its recordings and its cloud beside it
    #[arg(long, value_name = "F.toml")]
    scenario: Option<PathBuf>,
    /// Of a long flight, take the minute round this time of the record
    #[arg(long, value_name = "T", value_parser = super::within(0.0..=1e7))]
    at: Option<f64>,
    #[command(flatten)]
    flight: FlightArgs,
}

pub fn run(args: &Args) -> Result<()> {
    if !files::is_record(&args.log)? {
        let usual =
            "an autopilot's log holds nothing that a pilot saw, and `jink export` converts it";
        let (name, start) = (args.log.to_string_lossy(), files::start_of(&args.log)?);
        let advice = jink_formats::describe_file(&name, &start).unwrap_or(usual.into());
        anyhow::bail!("{name}: this is not one of Jink's flight records; {advice}");
    }
    if args.method.is_some()
        || args.vehicle.is_some()
        || args.scenario.is_some()
        || args.at.is_some()
    {
        return reconstruct(args);
    }
    ensure!(
        !args.flight.writes_files(),
        "--trace, --record and --frames are for a new flight, so they need --method"
    );
    verify(&args.log, args.flight.json)
}

fn verify(path: &Path, is_json: bool) -> Result<()> {
    let (mut decoder, mut replay, mut has_blind_frames) =
        (InputDecoder::default(), Replay::default(), false);
    let notes = read_record(path, |stored| {
        if let Some(input) = decoder.decode(&stored).with_context(|| path.display().to_string())? {
            has_blind_frames |= input.lacks_images();
            replay.take(stored.sequence, input);
        }
        Ok(())
    })?;
    files::warn_of(path, &notes);
    let Replay { compared, passed_over, first_difference, .. } = replay;
    if compared == 0 || (has_blind_frames && !decoder.has_met_images) {
        let (lack, advice) = if has_blind_frames {
            ("the camera's images", "run jink-onboard with --images")
        } else if !notes.is_empty() {
            ("a whole cycle of the pilot", "it is damaged or cut short")
        } else {
            ("the pilot's inputs", "use the vehicle's own record")
        };
        bail!(
            "{}: this record does not hold {lack}, so it cannot be replayed; {advice}. With --method, what it saw can still be flown again",
            path.display()
        );
    }

    let out = &mut io::stdout();
    if is_json {
        let result = serde_json::json!({ "cycles": compared, "passed_over": passed_over, "is_identical": first_difference.is_none(), "first_difference": first_difference });
        return Ok(json_line(out, &result)?);
    }
    match first_difference {
        None => writeln!(out, "All {compared} cycles gave the recorded setpoint, bit for bit.")?,
        Some(Difference { cycle, time, recorded, replayed }) => writeln!(
            out,
            "Cycle {cycle}, at {time:.3} s, is the first that differs.\nrecorded  {recorded}\nreplayed  {replayed}"
        )?,
    }
    if passed_over > 0 {
        writeln!(
            out,
            "{passed_over} more could not be compared, since the record lost an input before them."
        )?;
    }
    Ok(())
}

fn reconstruct(args: &Args) -> Result<()> {
    let (mut reconstructor, name) =
        (ScenarioReconstructor::default(), || args.log.display().to_string());
    (reconstructor.method, reconstructor.airframe) =
        (args.method.clone(), args.vehicle.as_deref().and_then(Airframe::preset));
    let mut end = 0.0;
    let notes = read_record(&args.log, |stored| {
        end = stored.time.max(end);
        stored.message().into_iter().for_each(|message| reconstructor.take(message));
        Ok(())
    })?;
    files::warn_of(&args.log, &notes);
    if let Some(at) = args.at.filter(|&at| at > end) {
        bail!("--at {at}: {} ends at {end:.1} s", name());
    }
    let stem = args
        .scenario
        .as_ref()
        .unwrap_or(&args.log)
        .file_stem()
        .unwrap_or_default()
        .to_string_lossy();
    let reconstruction =
        ReconstructionFiles(reconstructor.finish(&stem, args.at).with_context(name)?);
    let scenario = Scenario::parse(&reconstruction.0.text, &reconstruction)
        .context("the scenario that was made of it")
        .with_context(name)?;
    args.scenario.iter().try_for_each(|path| save(path, &reconstruction.0))?;
    fly(
        &scenario,
        &[args.log.clone()].into_iter().chain(args.scenario.clone()).collect::<Vec<_>>(),
        &args.flight,
    )
}

/// It may have been edited since an earlier run, so nothing is written over.
fn save(path: &Path, reconstruction: &Reconstruction) -> Result<()> {
    let beside = reconstruction.files.iter().map(|(name, text)| (path.with_file_name(name), text));
    let all: Vec<_> = [(path.into(), &reconstruction.text)].into_iter().chain(beside).collect();
    if let Some((taken, _)) = all.iter().find(|(path, _)| path.exists()) {
        bail!("{}: this file exists, and the scenario would overwrite it", taken.display());
    }
    // The scenario goes last, so that it never names a file that is missing.
    all.iter()
        .rev()
        .try_for_each(|(path, text)| files::write_whole(path, "scenario", text.as_bytes()))
}

/// The files that are to be written beside a scenario.
struct ReconstructionFiles(Reconstruction);

impl FileSource for ReconstructionFiles {
    fn read(&self, path: &str, _: u64) -> Result<Vec<u8>, FileError> {
        let file = self.0.files.iter().find(|file| file.0 == path);
        Ok(file.ok_or(FileError::NotFound)?.1.clone().into_bytes())
    }
}
