//! Archives that need no checkout, Node or network.

use crate::shell::{Run, cargo, copy, program, root, target_folder};
use crate::{aarch64, licences, page};
use anyhow::{Context, Result};
use std::env::consts::{ARCH, OS};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

/// The archives have ROS 2, which is pure Rust. They leave out the RealSense driver, because a program
/// with it does not start unless Intel's library is installed.
pub const ROS2: &str = "--features=jink-onboard/ros2";

/// What every archive takes from the checkout, and keeps in the same place.
const COMMON: [&str; 9] = [
    "CITATION.cff",
    "LICENSE-APACHE",
    "LICENSE-MIT",
    "docs",
    "schemas",
    "onboard/jink-onboard.service",
    "onboard/jink.rviz",
    "onboard/jink.toml",
    "onboard/ros2.toml",
];

/// Each shell, and what goes before and after a program's name in the file that it looks for.
const SHELLS: [[&str; 3]; 4] =
    [["bash", "", ".bash"], ["zsh", "_", ""], ["fish", "", ".fish"], ["powershell", "", ".ps1"]];

/// Both programs for this computer, with the site, the library and the examples.
pub fn everything() -> Result<PathBuf> {
    page::build()?;
    page::library()?;
    cargo(&["build", "--release", "--locked", "--package=jink", "--package=jink-onboard", ROS2])
        .run()?;
    write("jink", &format!("{ARCH}-{OS}"), &["host-tuple", "wasm32-unknown-unknown"], |folder| {
        for (from, to) in [
            ("README.md", "README.md"),
            ("CONTRIBUTING.md", "CONTRIBUTING.md"),
            ("web/dist", "site"),
            ("web/library", "library"),
        ] {
            copy(&root().join(from), &folder.join(to))?;
        }
        ["jink", "jink-onboard"].iter().try_for_each(|name| add_with_completions(name, folder))?;
        Command::new(program("release", "jink")).arg("examples").arg(folder.join("examples")).run()
    })
}

pub fn onboard_for_aarch64() -> Result<PathBuf> {
    let built = aarch64::build_onboard()?;
    write("jink-onboard", "aarch64-linux", &[aarch64::TARGET], |folder| {
        copy(&root().join("onboard/README.md"), &folder.join("README.md"))?;
        copy(&built, &folder.join("jink-onboard"))
    })
}

/// Writes an archive of the common files and of what `add` puts beside them, and returns its path.
fn write(
    product: &str,
    platform: &str,
    targets: &[&str],
    add: impl FnOnce(&Path) -> Result<()>,
) -> Result<PathBuf> {
    let (name, place) = (
        format!("{product}-{}-{platform}", env!("CARGO_PKG_VERSION")),
        target_folder().join("dist"),
    );
    fs::create_dir_all(&place)?;
    let scratch = tempfile::tempdir_in(&place)?;
    let folder = scratch.path().join(&name);
    fs::create_dir_all(folder.join("onboard"))?;
    COMMON.iter().try_for_each(|path| copy(&root().join(path), &folder.join(path)))?;
    fs::write(folder.join("THIRD-PARTY.md"), licences::notices(targets)?)?;
    add(&folder)?;

    let file = format!("{name}.tar.gz");
    Command::new("tar").args(["-czf", &file, &name]).current_dir(scratch.path()).run()?;
    let archive = place.join(&file);
    fs::rename(scratch.path().join(file), &archive)?;
    println!("The archive is {}.", archive.display());
    Ok(archive)
}

fn add_with_completions(name: &str, folder: &Path) -> Result<()> {
    let built = program("release", name);
    copy(&built, &folder.join(built.file_name().unwrap_or_default()))?;
    fs::create_dir_all(folder.join("completions"))?;
    for [shell, before, after] in SHELLS {
        let script = Command::new(&built).args(["completions", shell]).read();
        let script = script.with_context(|| format!("`{name} completions {shell}` failed"))?;
        fs::write(folder.join(format!("completions/{before}{name}{after}")), script + "\n")?;
    }
    Ok(())
}
