//! Sets up a suite of flights from the user's options, and sums up its trials.

use crate::files::{self, MeasuredFiles};
use anyhow::{Result, anyhow};
use jink_core::{Airframe, Settings};
use jink_sim::{
    BallKind, Cell, Crowd, ErrorSettings, Outcome, Recording, Report, Suite, SuiteError, Summary,
};
use std::path::{Path, PathBuf};

pub struct SuiteOptions<'a> {
    /// A folder of recorded throws or one such file, and what was thrown.
    pub throws: Option<&'a Path>,
    pub ball: BallKind,
    /// Recorded crowds, which make the suite `crowd`.
    pub crowds: Option<&'a Path>,
    pub errors: Option<ErrorSettings>,
    pub airframe: Option<Airframe>,
}

impl SuiteOptions<'_> {
    pub fn suite(&self, name: &str, files: &MeasuredFiles) -> Result<Suite> {
        let throws = self.throws.map(|path| read_throws(path, self.ball, files)).transpose()?;
        let suite = match self.crowds {
            Some(path) => Suite::of_crowds(read_crowds(path, files)?),
            None => {
                Suite::named(name, throws.unwrap_or_default()).map_err(|error| match error {
                    SuiteError::NeedsThrows => {
                        let option = (files.spell)("throws", "FOLDER");
                        anyhow!("{error}: name a folder of t,x,y,z files with {option}")
                    }
                    other => other.into(),
                })?
            }
        };
        let suite = match self.errors {
            Some(errors) => suite.with_errors(errors),
            None => suite,
        };
        Ok(match self.airframe {
            Some(airframe) => suite.flown_by(airframe),
            None => suite,
        })
    }
}

fn read_throws(
    path: &Path,
    ball: BallKind,
    measured: &MeasuredFiles,
) -> Result<Vec<(BallKind, Recording)>> {
    let read = |path: &PathBuf| {
        let samples = measured.read_throw(path)?;
        Ok((
            ball,
            Recording::new(&samples).map_err(|cause| anyhow!("{}: {cause}", path.display()))?,
        ))
    };
    files::list(path, &["csv"])?.iter().map(read).collect()
}

fn read_crowds(path: &Path, measured: &MeasuredFiles) -> Result<Vec<Crowd>> {
    let read = |path: &PathBuf| {
        let people = measured.read_crowd(path)?;
        let name = path.file_stem().unwrap_or_default().to_string_lossy();
        Crowd::new(&name, &people).map_err(|cause| anyhow!("{}: {cause}", path.display()))
    };
    files::list(path, &["txt", "csv", "tsv"])?.iter().map(read).collect()
}

/// A preset and any changes to it, as in `realistic,mounting=3`.
pub fn parse_errors(text: &str) -> Result<ErrorSettings, String> {
    let mut parts = text.split(',').map(str::trim).peekable();
    let preset = parts.next_if(|first| !first.contains('=')).unwrap_or(ErrorSettings::PRESETS[0]);
    let mut errors = ErrorSettings::preset(preset).ok_or_else(|| {
        format!(
            "there is no preset `{preset}`; the presets are {}",
            ErrorSettings::PRESETS.join(", ")
        )
    })?;
    for part in parts {
        let change = part
            .split_once('=')
            .and_then(|(key, value)| Some((key.trim(), value.trim().parse().ok()?)));
        let (key, value) =
            change.ok_or_else(|| format!("expected KEY=NUMBER, and found `{part}`"))?;
        errors.set(key, value).map_err(|error| error.to_string())?;
    }
    Ok(errors)
}

/// Whether `text` is in one of a cell's `names`, in any letter case.
pub fn has_in_name(names: &[&str], text: &str) -> bool {
    let text = text.to_lowercase();
    names.iter().any(|name| name.to_lowercase().contains(&text))
}

/// How one method did in one cell. `jink bench --json` prints these.
#[derive(serde::Serialize)]
pub struct Row<'a> {
    pub suite: &'a str,
    /// If it is not the suite's own.
    pub vehicle: Option<&'a str>,
    pub group: &'a str,
    pub cell: &'a str,
    pub method: &'a str,
    #[serde(flatten)]
    pub summary: Summary,
    pub paper: Option<f64>,
    pub failed_seeds: Vec<u64>,
}

impl<'a> Row<'a> {
    pub fn new(
        suite: &'a str,
        vehicle: Option<&'a str>,
        cell: &'a Cell,
        method: &'a str,
        trials: &[(u64, Report)],
    ) -> Self {
        let reports: Vec<Report> = trials.iter().map(|(_, report)| report.clone()).collect();
        let failed = trials.iter().filter(|(_, report)| report.outcome != Outcome::Success);
        Self {
            suite,
            vehicle,
            group: cell.group(),
            cell: cell.label(),
            method,
            summary: Summary::of(&reports),
            paper: cell.paper_rate(method),
            failed_seeds: failed.map(|(seed, _)| *seed).collect(),
        }
    }
}
