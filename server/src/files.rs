//! Files on disk, with their names in every error.

use anyhow::{Context, Result, ensure};
use jink_core::Vec3;
use jink_formats::TraceWriter;
use jink_formats::flight::{self, RecordReader, Stored};
use jink_sim::{Files, Scenario};
use std::cell::RefCell;
use std::fmt::Display;
use std::fs::{self, File};
use std::io::{BufWriter, Read};
use std::path::{Path, PathBuf};

/// Reads a whole file and parses it.
pub fn read<T>(
    path: &Path,
    parse: impl FnOnce(&[u8]) -> Result<T, jink_formats::Error>,
) -> Result<T> {
    read_unnamed(path, parse).with_context(|| path.display().to_string())
}

fn read_unnamed<T>(
    path: &Path,
    parse: impl FnOnce(&[u8]) -> Result<T, jink_formats::Error>,
) -> Result<T> {
    Ok(parse(&fs::read(path)?)?)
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

pub fn create(path: &Path) -> Result<File> {
    File::create(path).with_context(|| path.display().to_string())
}

/// Replaces the file at `path` all at once, or not at all.
pub fn write_whole(path: &Path, bytes: &[u8]) -> Result<()> {
    let partial = path.with_added_extension("part");
    let written = fs::write(&partial, bytes).and_then(|()| fs::rename(&partial, path));
    written
        .inspect_err(|_| _ = fs::remove_file(&partial))
        .with_context(|| path.display().to_string())
}

/// Makes `folder` with these inside it. It refuses one that holds anything, which could be lost.
pub fn create_empty_folder(folder: &Path, inside: &[&str]) -> Result<()> {
    let is_bare = |path: PathBuf| path.read_dir().is_ok_and(|mut entries| entries.next().is_none());
    let is_empty =
        folder.read_dir().into_iter().flatten().flatten().all(|entry| is_bare(entry.path()));
    ensure!(is_empty, "{}: this folder already holds files; name a new one", folder.display());
    inside
        .iter()
        .chain([&""])
        .try_for_each(|name| fs::create_dir_all(folder.join(name)))
        .with_context(|| folder.display().to_string())
}

/// Fails if `path`, to which `what` is to be written, is one of the command's own `inputs`.
pub fn refuse_to_overwrite(path: &Path, inputs: &[impl AsRef<Path>], what: &str) -> Result<()> {
    let is_input = |target| {
        inputs.iter().any(|input| input.as_ref().canonicalize().is_ok_and(|input| input == target))
    };
    ensure!(
        !path.canonicalize().is_ok_and(is_input),
        "{}: this is an input, and the {what} would overwrite it",
        path.display()
    );
    Ok(())
}

/// Reads a scenario, and prints its warnings. Also returns every file that it was read from.
pub fn read_scenario(path: &Path) -> Result<(Scenario, Vec<PathBuf>)> {
    let text = read(path, |bytes| jink_formats::read_text(bytes).map(String::from))?;
    let folder = Folder {
        path: path.parent().unwrap_or(Path::new("")),
        read: RefCell::new(vec![path.into()]),
    };
    let scenario = Scenario::parse(&text, &folder).with_context(|| path.display().to_string())?;
    scenario
        .warnings()
        .iter()
        .for_each(|warning| eprintln!("warning: {}: {warning}", path.display()));
    Ok((scenario, folder.read.into_inner()))
}

/// Finds a scenario's files beside it.
struct Folder<'a> {
    path: &'a Path,
    read: RefCell<Vec<PathBuf>>,
}

impl Folder<'_> {
    fn read<T>(
        &self,
        name: &str,
        parse: fn(&[u8]) -> Result<T, jink_formats::Error>,
    ) -> Result<T, String> {
        let path = self.path.join(name);
        let contents = read_unnamed(&path, parse).map_err(|error| error.to_string());
        self.read.borrow_mut().push(path);
        contents
    }
}

impl Files for Folder<'_> {
    fn cloud(&self, path: &str) -> Result<Vec<Vec3>, String> {
        self.read(path, jink_formats::read_cloud)
    }

    fn recording(&self, path: &str) -> Result<Vec<(f64, Vec3)>, String> {
        self.read(path, jink_formats::read_recording)
    }

    fn model(&self, path: &str) -> Result<Vec<u8>, String> {
        self.read(path, |bytes| Ok(bytes.to_vec()))
    }
}

/// A trace that goes to a file if one was asked for, and otherwise nowhere.
pub struct Trace(Option<(PathBuf, TraceWriter<BufWriter<File>>)>);

impl Trace {
    /// Refuses to write over one of the command's own `inputs`.
    pub fn create(path: Option<&Path>, inputs: &[impl AsRef<Path>]) -> Result<Self> {
        let Some(path) = path else { return Ok(Self(None)) };
        refuse_to_overwrite(path, inputs, "trace")?;
        let writer = File::create(path).and_then(|file| TraceWriter::new(BufWriter::new(file)));
        Ok(Self(Some((path.into(), writer.with_context(|| cannot_write(path))?))))
    }

    pub fn is_wanted(&self) -> bool {
        self.0.is_some()
    }

    pub fn row(&mut self, time: f64, body: impl Display, position: Vec3) -> Result<()> {
        let Some((path, writer)) = &mut self.0 else { return Ok(()) };
        writer.row(time, body, position).with_context(|| cannot_write(path))
    }

    pub fn finish(self) -> Result<()> {
        let Some((path, writer)) = self.0 else { return Ok(()) };
        writer.finish().with_context(|| cannot_write(&path))
    }
}

fn cannot_write(path: &Path) -> String {
    format!("{}: cannot write the trace", path.display())
}

/// Whether the file is one of Jink's own records, and not an autopilot's log.
pub fn is_record(path: &Path) -> Result<bool> {
    let mut start = Vec::new();
    File::open(path)
        .and_then(|file| file.take(8).read_to_end(&mut start))
        .with_context(|| path.display().to_string())?;
    Ok(flight::is_record(&start))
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
