//! Files on disk, with their names in every error.

mod measured;
mod scenario;
mod trace;
mod write;

pub use jink_formats::limits::{BULK, TABLE};
pub use measured::ConventionArgs;
pub use scenario::{Examples, read_scenario};
pub use trace::Trace;
pub use write::{NewFile, NewFolder, refuse_to_overwrite, write_whole};

use anyhow::{Context, Result, ensure};
use jink_link::read_at_most;
use jink_telemetry::{RecordReader, Stored};
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

/// Reads a whole file of at most `limit` bytes, and parses it.
pub fn read<T, E: std::error::Error + Send + Sync + 'static>(
    path: &Path,
    limit: u64,
    parse: impl FnOnce(&[u8]) -> Result<T, E>,
) -> Result<T> {
    let read = || anyhow::Ok(parse(&read_at_most(path, limit)?)?);
    read().with_context(|| path.display().to_string())
}

/// The files in a folder that have one of `extensions`, in order; or `path` alone, if it is no folder.
pub fn list(path: &Path, extensions: &[&str]) -> Result<Vec<PathBuf>> {
    if !path.is_dir() {
        return Ok(vec![path.into()]);
    }
    let entries =
        path.read_dir().and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut paths: Vec<PathBuf> = entries.with_context(|| path.display().to_string())?;
    paths.retain(|path| {
        let is_hidden =
            path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."));
        !is_hidden
            && path
                .extension()
                .is_some_and(|own| extensions.iter().any(|wanted| own.eq_ignore_ascii_case(wanted)))
    });
    paths.sort();
    ensure!(
        !paths.is_empty(),
        "{}: there are no .{} files in this folder",
        path.display(),
        extensions.join(" or .")
    );
    Ok(paths)
}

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

/// Shows `visit` each message of a record, until it fails. Also gives what had to be skipped.
pub fn read_record(
    path: &Path,
    mut visit: impl FnMut(Stored) -> Result<()>,
) -> Result<Vec<String>> {
    let (mut reader, mut result) = (RecordReader::default(), Ok(()));
    let mut until_failure = |stored: Stored| {
        if result.is_ok() {
            result = visit(stored);
        }
    };
    File::open(path)
        .and_then(|file| reader.read_all(file, &mut until_failure))
        .with_context(|| path.display().to_string())?;
    result.map(|()| reader.losses())
}

pub fn warn_of(path: &Path, notes: &[String]) {
    notes.iter().for_each(|note| eprintln!("warning: {}: {note}", path.display()));
}
