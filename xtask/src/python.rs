//! A Python of the project's own, in the target folder, for training and for the checks.

use crate::shell::{Run, root, target_folder};
use crate::toolchain::apt_install;
use anyhow::{Context, Result};
use std::fs;
use std::path::PathBuf;
use std::process::Command;

const ADVICE: &str = "this needs Python 3.11 or later with its `venv` module, from python.org";

pub struct Python(PathBuf);

impl Python {
    /// Makes sure of it, and of the packages in the `requirements.txt` of each of `folders`.
    pub fn with(folders: &[&str]) -> Result<Self> {
        let home = target_folder().join("python");
        let python =
            Self(home.join(if cfg!(windows) { "Scripts/python.exe" } else { "bin/python" }));
        if python.module("pip").arg("--version").read().is_none() {
            let create = || {
                Command::new(system_python().context(ADVICE)?)
                    .args(["-m", "venv", "--clear"])
                    .arg(&home)
                    .run()
            };
            create()
                .or_else(|_| apt_install(&["python3-venv"]).and_then(|()| create()))
                .context(ADVICE)?;
        }
        for folder in folders {
            let (wanted, installed) =
                (root().join(folder).join("requirements.txt"), home.join(format!("{folder}.txt")));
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

    /// `python -m module`, at the top of the checkout.
    pub fn module(&self, module: &str) -> Command {
        let mut command = Command::new(&self.0);
        command.args(["-m", module]).current_dir(root()).env("PYTHONPATH", root().join("train"));
        command
    }

    /// The library inside the `onnxruntime` package, which `checks` requires.
    pub fn onnx_runtime(&self) -> Result<PathBuf> {
        let script = "import importlib.util as u; print(u.find_spec('onnxruntime').origin)";
        let package = Command::new(&self.0)
            .args(["-c", script])
            .read()
            .context("onnxruntime is not installed")?;
        let is_library = |path: &PathBuf| {
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            name.starts_with("libonnxruntime.") || name == "onnxruntime.dll"
        };
        let files = fs::read_dir(PathBuf::from(package).with_file_name("capi"))?;
        files
            .flatten()
            .map(|entry| entry.path())
            .find(is_library)
            .context("onnxruntime holds no library")
    }
}

fn system_python() -> Option<&'static str> {
    let is_recent = |name: &&str| {
        Command::new(name)
            .args(["-c", "import sys; assert sys.version_info >= (3, 11)"])
            .read()
            .is_some()
    };
    ["python3", "python"].into_iter().find(is_recent)
}
