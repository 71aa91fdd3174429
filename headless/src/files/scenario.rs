//! Finds a scenario and the files that it names: on disk, or among the built-in examples.

use anyhow::{Context, Result};
use jink_formats::limits::TEXT;
use jink_sim::{FileError, FileSource, Scenario};
use std::cell::RefCell;
use std::io;
use std::path::{Path, PathBuf};

/// The repository's `examples` folder, less the Rust programs.
#[derive(rust_embed::Embed)]
#[folder = "../examples"]
#[exclude = "*.rs"]
#[exclude = "no_std/*"]
pub struct Examples;

impl Examples {
    /// The names of the scenarios among them.
    pub fn scenarios() -> impl Iterator<Item = String> {
        let at_top = Self::iter().filter(|file| !file.contains('/'));
        at_top.filter_map(|file| file.strip_suffix(".toml").map(String::from))
    }
}

/// Reads a scenario. Also returns every file that it was read from.
///
/// A name that no file has may be an example's.
pub fn read_scenario(path: &Path) -> Result<(Scenario, Vec<PathBuf>)> {
    let example = format!("{}.toml", path.display());
    let is_built_in = !path.is_file() && Examples::get(&example).is_some();
    let folder = Folder {
        path: path.parent().unwrap_or(Path::new("")),
        is_built_in,
        read: RefCell::default(),
    };
    let read = || {
        let own = if is_built_in { Path::new(&example) } else { path };
        let bytes = folder.read_path(own.into(), TEXT)?;
        anyhow::Ok(Scenario::parse(&jink_formats::read_text(&bytes)?, &folder)?)
    };
    let scenario = read().with_context(|| path.display().to_string())?;
    Ok((scenario, folder.read.into_inner()))
}

/// The same from its `text`, with the files that it names in `folder`.
pub fn parse_scenario(text: &str, folder: &Path) -> Result<(Scenario, Vec<PathBuf>)> {
    let folder = Folder { path: folder, is_built_in: false, read: RefCell::default() };
    Ok((Scenario::parse(text, &folder)?, folder.read.into_inner()))
}

/// Finds a scenario's files beside it.
struct Folder<'a> {
    path: &'a Path,
    is_built_in: bool,
    read: RefCell<Vec<PathBuf>>,
}

impl Folder<'_> {
    /// A scenario that was written on Windows may have its slashes the other way.
    fn find(&self, name: &str) -> PathBuf {
        let path = self.path.join(name);
        if path.exists() { path } else { self.path.join(name.replace('\\', "/")) }
    }

    fn read_path(&self, path: PathBuf, limit: u64) -> io::Result<Vec<u8>> {
        let bytes = match Examples::get(&path.to_string_lossy()).filter(|_| self.is_built_in) {
            Some(file) => file.data.into(),
            None => jink_link::read_at_most(&path, limit)?,
        };
        self.read.borrow_mut().push(path);
        Ok(bytes)
    }
}

impl FileSource for Folder<'_> {
    fn read(&self, path: &str, max_bytes: u64) -> Result<Vec<u8>, FileError> {
        Ok(self.read_path(self.find(path), max_bytes)?)
    }
}
