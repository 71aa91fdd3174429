//! Running other programs, and finding and copying their files.

use anyhow::{Context, Result, ensure};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

/// The top of the checkout.
pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("xtask is inside the workspace")
}

pub fn target_folder() -> PathBuf {
    std::env::var_os("CARGO_TARGET_DIR")
        .map_or_else(|| root().join("target"), |folder| root().join(folder))
}

/// The cargo that is running this task.
pub fn cargo(arguments: &[&str]) -> Command {
    let mut command = cargo_at(std::env::var_os("CARGO").unwrap_or("cargo".into()));
    command.args(arguments);
    command
}

pub fn cargo_at(program: impl AsRef<std::ffi::OsStr>) -> Command {
    let mut command = Command::new(program);
    command.current_dir(root());
    // `cargo run` describes this package in the environment. Build scripts that watch those variables
    // would rerun, and so rebuild their crates, whenever cargo was next run by hand.
    for (name, _) in std::env::vars_os() {
        if name.to_str().is_some_and(|name| {
            name.starts_with("CARGO_PKG_") || name.starts_with("CARGO_MANIFEST_")
        }) {
            command.env_remove(name);
        }
    }
    command
}

pub trait Run {
    /// Shows the command, runs it, and fails if it does.
    fn run(&mut self) -> Result<()>;

    /// What it prints, if it exists and succeeds.
    fn read(&mut self) -> Option<String>;
}

impl Run for Command {
    fn run(&mut self) -> Result<()> {
        let program = Path::new(self.get_program()).file_name().unwrap_or_default();
        let words: Vec<_> = [program]
            .into_iter()
            .chain(self.get_args())
            .map(|word| word.to_string_lossy())
            .collect();
        let line = words.join(" ");
        eprintln!("$ {line}");
        let status = self.status().with_context(|| format!("cannot start `{line}`"))?;
        ensure!(status.success(), "`{line}` failed ({status})");
        Ok(())
    }

    fn read(&mut self) -> Option<String> {
        let output =
            self.stderr(Stdio::null()).output().ok().filter(|output| output.status.success())?;
        Some(String::from_utf8_lossy(&output.stdout).trim().to_owned())
    }
}

/// A program, as the profile whose folder this is builds it.
pub fn program(folder: &str, name: &str) -> PathBuf {
    target_folder().join(folder).join(format!("{name}{}", std::env::consts::EXE_SUFFIX))
}

/// Copies a file, or a folder with all that it holds.
pub fn copy(from: &Path, to: &Path) -> Result<()> {
    let failure = || format!("cannot copy {} to {}", from.display(), to.display());
    if !from.is_dir() {
        return std::fs::copy(from, to).map(drop).with_context(failure);
    }
    std::fs::create_dir_all(to).with_context(failure)?;
    for entry in from.read_dir().with_context(failure)? {
        let entry = entry?;
        copy(&entry.path(), &to.join(entry.file_name()))?;
    }
    Ok(())
}

/// Writes a program that runs this shell `command`.
pub fn write_script(path: &Path, command: &str) -> Result<()> {
    std::fs::write(path, format!("#!/bin/sh\n{command}\n"))?;
    Command::new("chmod").arg("+x").arg(path).run()
}
