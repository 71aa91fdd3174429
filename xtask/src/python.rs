//! A Python of the project's own, in the target folder, for training and for the checks.

use crate::shell::{Run, root, target_folder};
use crate::toolchain::apt_install;
use anyhow::{Context, Result};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

fn advice() -> String {
    let install = match std::env::consts::OS {
        "macos" => "brew install python",
        "windows" => "winget install Python.Python.3.12",
        _ => "sudo apt-get install python3 python3-venv",
    };
    format!(
        "this needs Python 3.11 or later with its `venv` module; get it from python.org, or with `{install}`"
    )
}

pub struct Python(PathBuf);

impl Python {
    /// Makes sure of it, and of the packages in the `requirements.txt` of each of `folders`.
    pub fn with(folders: &[&str]) -> Result<Self> {
        let home = target_folder().join("python");
        let python =
            Self(home.join(if cfg!(windows) { "Scripts/python.exe" } else { "bin/python" }));
        if python.module("pip").arg("--version").read().is_none() {
            let system = system()?;
            let create = || Command::new(system).args(["-m", "venv", "--clear"]).arg(&home).run();
            create()
                .or_else(|_| apt_install(&["python3-venv"]).and_then(|()| create()))
                .with_context(advice)?;
        }
        for folder in folders {
            let (wanted, installed) = (
                root().join(folder).join("requirements.txt"),
                home.join(format!("{}.txt", folder.replace('/', "-"))),
            );
            if fs::read(&installed).ok() != Some(fs::read(&wanted)?) {
                let options = [
                    "install",
                    "--quiet",
                    "--no-compile",
                    "--disable-pip-version-check",
                    "--requirement",
                ];
                python.module("pip").args(options).arg(&wanted).run()?;
                fs::copy(wanted, installed)?;
            }
        }
        Ok(python)
    }

    pub fn path(&self) -> &Path {
        &self.0
    }

    /// `python -m module`, at the top of the checkout.
    pub fn module(&self, module: &str) -> Command {
        let mut command = Command::new(&self.0);
        command.args(["-m", module]).current_dir(root()).env("PYTHONPATH", root().join("train"));
        command
    }

    /// The library inside the `onnxruntime` package, which `checks` requires.
    pub fn onnx_runtime(&self) -> Result<PathBuf> {
        self.file_in("onnxruntime", "capi", |name| {
            name.starts_with("libonnxruntime.") || name == "onnxruntime.dll"
        })
    }

    /// What `script` prints.
    pub fn evaluate(&self, script: &str) -> Result<String> {
        Command::new(&self.0)
            .args(["-c", script])
            .read()
            .with_context(|| format!("Python failed on `{script}`"))
    }

    /// The file in this `folder` of an installed `package` whose name is wanted.
    pub fn file_in(
        &self,
        package: &str,
        folder: &str,
        is_wanted: fn(&str) -> bool,
    ) -> Result<PathBuf> {
        let origin = self.evaluate(&format!(
            "import importlib.util as u; print(u.find_spec('{package}').origin)"
        ))?;
        let mut files = fs::read_dir(PathBuf::from(origin).with_file_name(folder))?.flatten();
        let found = files.find(|entry| is_wanted(&entry.file_name().to_string_lossy()));
        found.map(|entry| entry.path()).with_context(|| format!("{package} holds no library"))
    }
}

/// The machine's own, if it is recent enough.
pub fn system() -> Result<&'static str> {
    let is_recent = |name: &&str| {
        Command::new(name)
            .args(["-c", "import sys; assert sys.version_info >= (3, 11)"])
            .read()
            .is_some()
    };
    ["python3", "python"].into_iter().find(is_recent).with_context(advice)
}
