//! Finds a scenario and the files that it names: on disk, or among the built-in examples.

use anyhow::{Context, Result, anyhow};
use jink_core::Vec3;
use jink_formats::limits::{BULK, TABLE, TEXT};
use jink_sim::{Files, Scenario};
use std::cell::RefCell;
use std::path::{Path, PathBuf};

/// The repository's `examples` folder, less the Rust programs.
#[derive(rust_embed::Embed)]
#[folder = "../examples"]
#[exclude = "*.rs"]
#[exclude = "no_std/*"]
pub struct Examples;

/// Reads a scenario, and prints its warnings. Also returns every file that it was read from.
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
        let text =
            folder.read(own.into(), TEXT, |bytes| jink_formats::read_text(bytes).map(String::from));
        anyhow::Ok(Scenario::parse(&text.map_err(|cause| anyhow!(cause))?, &folder)?)
    };
    let scenario = read().with_context(|| path.display().to_string())?;
    scenario
        .warnings()
        .iter()
        .for_each(|warning| eprintln!("warning: {}: {warning}", path.display()));
    Ok((scenario, folder.read.into_inner()))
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

    fn read<T>(
        &self,
        path: PathBuf,
        limit: u64,
        parse: impl Fn(&[u8]) -> Result<T, jink_formats::Error>,
    ) -> Result<T, String> {
        let bytes = match Examples::get(&path.to_string_lossy()).filter(|_| self.is_built_in) {
            Some(file) => file.data,
            None => {
                jink_link::read_at_most(&path, limit).map_err(|error| error.to_string())?.into()
            }
        };
        self.read.borrow_mut().push(path);
        parse(&bytes).map_err(|error| error.to_string())
    }
}

impl Files for Folder<'_> {
    fn cloud(&self, path: &str) -> Result<Vec<Vec3>, String> {
        self.read(self.find(path), BULK, jink_formats::read_cloud)
    }

    fn recording(&self, path: &str) -> Result<Vec<(f64, Vec3)>, String> {
        self.read(self.find(path), TABLE, jink_formats::read_recording)
    }

    fn recording_in(&self, path: &str, units: [f64; 2]) -> Result<Vec<(f64, Vec3)>, String> {
        self.read(self.find(path), TABLE, |bytes| jink_formats::read_recording_in(bytes, units))
    }

    fn model(&self, path: &str) -> Result<Vec<u8>, String> {
        self.read(self.find(path), BULK, |bytes| Ok(bytes.to_vec()))
    }
}
