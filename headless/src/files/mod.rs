//! Files on disk, with their names in every error.

mod measured;
mod scenario;
mod write;

pub use measured::MeasuredFiles;
pub use scenario::{Examples, parse_scenario, read_scenario};
pub use write::{NewFile, NewFolder, refuse_to_overwrite, write_whole};

use anyhow::{Context, Result, ensure};
use jink_link::read_at_most;
use jink_telemetry::{RecordMetadata, RecordReader, Stored};
use std::cell::Cell;
use std::fs::File;
use std::io::{self, Read};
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

/// Shows `visit` each message of a record, until it fails. Also gives what had to be skipped.
pub fn read_record(path: &Path, visit: impl FnMut(Stored) -> Result<()>) -> Result<Vec<String>> {
    read_record_and_metadata(path, visit).map(|(_, losses)| losses)
}

/// The same, and it gives the record's metadata too.
pub fn read_record_and_metadata(
    path: &Path,
    mut visit: impl FnMut(Stored) -> Result<()>,
) -> Result<(RecordMetadata, Vec<String>)> {
    let (mut reader, mut failure) = (RecordReader::default(), None);
    let has_failed = Cell::new(false);
    let mut until_failure = |stored: Stored| {
        if failure.is_none() {
            failure = visit(stored).err();
            has_failed.set(failure.is_some());
        }
    };
    let read = File::open(path)
        .and_then(|file| reader.read_all(Stoppable(file, &has_failed), &mut until_failure));
    if let Some(failure) = failure {
        return Err(failure);
    }
    read.with_context(|| path.display().to_string())?;
    Ok((reader.about.clone().unwrap_or_default(), reader.losses()))
}

/// A file that ends early once its flag is set, so that the rest of a long record is not read in vain.
struct Stoppable<'a>(File, &'a Cell<bool>);

impl Read for Stoppable<'_> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        if self.1.get() { Ok(0) } else { self.0.read(bytes) }
    }
}
