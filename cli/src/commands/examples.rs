//! `jink examples`.

use crate::files::{Examples, NewFolder, read_scenario};
use anyhow::Result;
use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Args {
    /// Write them to this new folder, with the sample throw, cloud and queries
    folder: Option<PathBuf>,
}

pub fn run(args: &Args) -> Result<()> {
    args.folder.as_deref().map_or_else(list, write)
}

fn list() -> Result<()> {
    let out = &mut io::stdout().lock();
    for name in Examples::scenarios() {
        writeln!(out, "{name:<16}{}", read_scenario(Path::new(&name))?.0.name)?;
    }
    eprintln!("Fly one with `jink run NAME`, or copy them all with `jink examples FOLDER`.");
    Ok(())
}

fn write(place: &Path) -> Result<()> {
    let folder = NewFolder::create(place, &[])?;
    for (name, file) in
        Examples::iter().filter_map(|name| Examples::get(&name).map(|file| (name, file)))
    {
        folder.add(&name, |path| {
            path.parent().map_or(Ok(()), fs::create_dir_all)?;
            fs::write(path, file.data)
        })?;
    }
    folder.keep()?;
    eprintln!("Wrote the examples to {}.", place.display());
    Ok(())
}
