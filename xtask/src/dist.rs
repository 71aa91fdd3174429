//! An archive that needs no checkout, Node or network.

use crate::shell::{Run, copy, program, root, target_folder};
use crate::{licences, page};
use anyhow::{Context, Result};
use std::env::consts::{ARCH, OS};
use std::fs;
use std::path::Path;
use std::process::Command;

/// From where in the checkout, to where in the archive.
const CONTENTS: [(&str, &str); 10] = [
    ("README.md", "README.md"),
    ("LICENSE-APACHE", "LICENSE-APACHE"),
    ("LICENSE-MIT", "LICENSE-MIT"),
    ("docs", "docs"),
    ("schemas", "schemas"),
    ("onboard/jink.toml", "onboard/jink.toml"),
    ("onboard/ros2.toml", "onboard/ros2.toml"),
    ("onboard/jink.rviz", "onboard/jink.rviz"),
    ("web/dist", "site"),
    ("web/library", "library"),
];

/// Each shell, and what goes before and after a program's name in the file that it looks for.
const SHELLS: [[&str; 3]; 4] =
    [["bash", "", ".bash"], ["zsh", "_", ""], ["fish", "", ".fish"], ["powershell", "", ".ps1"]];

/// The page and the programs must have been built.
pub fn write() -> Result<()> {
    page::library()?;
    let (name, place) =
        (format!("jink-{}-{ARCH}-{OS}", env!("CARGO_PKG_VERSION")), target_folder().join("dist"));
    fs::create_dir_all(&place)?;
    let scratch = tempfile::tempdir_in(&place)?;
    gather(&scratch.path().join(&name))?;

    let archive = format!("{name}.tar.gz");
    Command::new("tar").args(["-czf", &archive, &name]).current_dir(scratch.path()).run()?;
    fs::rename(scratch.path().join(&archive), place.join(&archive))?;
    println!("The archive is {}.", place.join(archive).display());
    Ok(())
}

fn gather(folder: &Path) -> Result<()> {
    ["onboard", "completions"].iter().try_for_each(|name| fs::create_dir_all(folder.join(name)))?;
    CONTENTS.iter().try_for_each(|(from, to)| copy(&root().join(from), &folder.join(to)))?;
    for name in ["jink", "jink-onboard"] {
        let built = program("release", name);
        copy(&built, &folder.join(built.file_name().unwrap_or_default()))?;
        for [shell, before, after] in SHELLS {
            let script = Command::new(&built).args(["completions", shell]).read();
            let script = script.with_context(|| format!("`{name} completions {shell}` failed"))?;
            fs::write(folder.join(format!("completions/{before}{name}{after}")), script + "\n")?;
        }
    }
    Command::new(program("release", "jink")).arg("examples").arg(folder.join("examples")).run()?;
    Ok(fs::write(folder.join("THIRD-PARTY.md"), licences::notices()?)?)
}
