//! Files on disk, with their names in every error.

mod measured;
mod trace;

pub use jink_formats::limits::{BULK, TABLE};
pub use jink_headless::files::{
    Examples, NewFile, NewFolder, list, read, read_record, refuse_to_overwrite, write_whole,
};
pub use measured::ConventionArgs;
pub use trace::Trace;

use anyhow::{Context, Result};
use jink_sim::Scenario;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

/// Whether the file is one of Jink's own records, and not an autopilot's log.
pub fn is_record(path: &Path) -> Result<bool> {
    Ok(jink_telemetry::is_record(&start_of(path)?))
}

/// Enough of a file to tell its kind by.
pub fn start_of(path: &Path) -> Result<Vec<u8>> {
    let mut start = Vec::new();
    File::open(path)
        .and_then(|file| file.take(4096).read_to_end(&mut start))
        .with_context(|| path.display().to_string())?;
    Ok(start)
}

/// Reads a scenario or a built-in example, and prints its warnings. Also returns every file that it was read from.
pub fn read_scenario(path: &Path) -> Result<(Scenario, Vec<PathBuf>)> {
    let (scenario, inputs) = jink_headless::files::read_scenario(path)?;
    warn_of(path, &scenario.warnings().iter().map(ToString::to_string).collect::<Vec<_>>());
    Ok((scenario, inputs))
}

pub fn warn_of(path: &Path, notes: &[String]) {
    notes.iter().for_each(|note| eprintln!("warning: {}: {note}", path.display()));
}
