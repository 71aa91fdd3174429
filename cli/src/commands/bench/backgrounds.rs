//! `jink bench real-backgrounds`.

use super::{Args, Progress, table};
use crate::output::{json_line, optional, percent};
use crate::parallel;
use crate::recording::{self, Opened};
use anyhow::{Context, Result};
use jink_core::{CameraCalibration, Observation, Odometry};
use jink_playback::{Recording, state_at};
use jink_sim::{BackgroundTrial, Drawn, Metric, Scenario};
use std::path::Path;

/// Passes through the recording, in each cell in which something is drawn.
const PASSES: u32 = 4;

#[derive(serde::Serialize)]
struct Row<'a> {
    suite: &'a str,
    recording: &'a str,
    cell: &'a str,
    method: &'a str,
    trials: usize,
    figures: Vec<Metric>,
}

/// What every pass shares.
struct Stage<'a> {
    args: &'a Args,
    path: &'a Path,
    recording: Recording,
    states: Vec<Odometry>,
}

pub fn run(args: &Args) -> Result<()> {
    let path = args
        .recording
        .as_deref()
        .context("this suite needs a recording: name its folder with --recording")?;
    let cells = args.choose(Drawn::NAMED, |cell| [cell.0; 2])?;
    let Opened { recording, level, .. } = recording::open(path, &args.format)?;
    let usual = recording::prepare(Scenario::default(), None, &level)?;
    let named = args
        .method
        .iter()
        .map(|method| recording::prepare(Scenario::default(), Some(method), &level));
    let pilots =
        if args.method.is_empty() { vec![usual.clone()] } else { named.collect::<Result<_>>()? };
    let stage = Stage { args, path, states: recording.odometry(&level), recording };
    // Things are drawn from where the camera truly was, which is not where its stamps put it.
    let (_, calibration) = stage.play(&usual, BackgroundTrial::new(Drawn::Nothing, 0), 0.0)?;
    let time_offset = calibration.and_then(|found| found.known_time_offset()).unwrap_or_default();

    let passes = |drawn| if drawn == Drawn::Nothing { vec![0] } else { args.trials_of(PASSES) };
    let mut progress = Progress::new(cells.iter().map(|cell| passes(cell.1).len() * pilots.len()))?;
    let name = &path.file_name().unwrap_or(path.as_os_str()).to_string_lossy();
    for &(cell, drawn) in cells {
        let starts_group = progress.begin(name, cell);
        let mut rows = Vec::new();
        for scenario in &pilots {
            let trials = parallel::map(&passes(drawn), |&pass| {
                let trial = BackgroundTrial::new(drawn, args.seed.wrapping_add(pass.into()));
                let (trial, _) = stage.play(scenario, trial, time_offset)?;
                progress.count_trial();
                Ok(trial)
            })?;
            let (method, figures) = (&scenario.pilot.method, BackgroundTrial::figures(&trials));
            rows.push(Row {
                suite: &args.suite,
                recording: name,
                cell,
                method,
                trials: trials.len(),
                figures,
            });
        }
        progress.end(|out| {
            rows.iter().enumerate().try_for_each(|(index, row)| match args.json {
                true => json_line(out, row),
                false => table::show_line(
                    out,
                    [name, cell, row.method],
                    &columns(row),
                    (starts_group, index),
                ),
            })
        })?;
    }
    Ok(())
}

impl Stage<'_> {
    /// One pass, and what the pilot then made of the camera's errors. A frame that cannot be used is left out.
    fn play(
        &self,
        scenario: &Scenario,
        mut trial: BackgroundTrial,
        time_offset: f64,
    ) -> Result<(BackgroundTrial, Option<CameraCalibration>)> {
        let mut playback = recording::playback(scenario, &self.args.network, self.states.clone())?;
        for (number, &time) in self.recording.times.iter().enumerate() {
            let capture = self.recording.frames.read(number).ok();
            let frame = capture.as_ref().and_then(|capture| capture.frame(time));
            let Some((frame, truth)) = frame.zip(state_at(&self.states, time + time_offset)) else {
                continue;
            };
            let before = playback.pilot.sight().frames;
            _ = playback.show(time, [Observation::Frame(trial.draw(&frame, &truth))])?;
            if playback.pilot.sight().frames != before {
                trial.score(playback.pilot.sight());
            }
        }
        let (name, count) = (self.path.display(), self.recording.times.len());
        anyhow::ensure!(
            playback.pilot.sight().frames > 0,
            "{name}: none of its {count} frames could be used"
        );
        Ok((trial, playback.pilot.calibration()))
    }
}

fn columns(row: &Row) -> Vec<(&'static str, String)> {
    let column = |&Metric { name, value, .. }: &Metric| {
        let value = value.is_finite().then_some(value);
        match name {
            "tracked" => ("tracked", percent(value)),
            "in_time" => ("in 3 frames", percent(value)),
            "delay" => ("mean delay", optional(value, 1)),
            "false_balls" => ("false balls", optional(value, 0)),
            "ghost" => ("frames with a ghost", percent(value)),
            _ => (name, optional(value, 0)),
        }
    };
    row.figures.iter().map(column).collect()
}
