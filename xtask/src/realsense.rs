//! The real librealsense for the checks, on a machine that has not installed it. PyPI's `pyrealsense2`
//! holds all of it, and exports its C interface.

use crate::python::Python;
use crate::shell::{Run, target_folder, write_script};
use crate::toolchain::apt_require;
use anyhow::{Context, Result, ensure};
use std::fs;
use std::path::PathBuf;
use std::process::Command;

/// What is needed to build and to run a program against it.
pub struct Sdk {
    folder: PathBuf,
    /// The library expects Python's own to be loaded already.
    libpython: String,
}

impl Sdk {
    pub fn prepare() -> Result<Self> {
        ensure!(cfg!(target_os = "linux"), "the RealSense check runs only on Linux");
        let python = Python::with(&["checks", "checks/onboard"])?;
        let version = python.evaluate("import sys; print(*sys.version_info[:2], sep='.')")?;
        apt_require(&[
            "binutils",
            "libudev1",
            "libusb-1.0-0",
            "pkg-config",
            &format!("libpython{version}"),
        ])?;
        let library = python.file_in("pyrealsense2", "", |name| {
            name.starts_with("pyrealsense2.") && name.ends_with(".so")
        })?;
        let header = Command::new("objdump").arg("-p").arg(&library).read().unwrap_or_default();
        let soname = header
            .split_whitespace()
            .skip_while(|&word| word != "SONAME")
            .nth(1)
            .context("pyrealsense2 has no SONAME")?;

        let folder = target_folder().join("realsense");
        fs::create_dir_all(&folder)?;
        for name in ["librealsense2.so", soname] {
            _ = fs::remove_file(folder.join(name));
            fs::hard_link(&library, folder.join(name))?;
        }
        let description = format!(
            "Name: realsense2\nDescription: from pyrealsense2\nVersion: 2.0\nLibs: -L{} -lrealsense2\n",
            folder.display()
        );
        fs::write(folder.join("realsense2.pc"), description)?;
        Ok(Self { folder, libpython: format!("libpython{version}.so.1.0") })
    }

    pub fn build_with<'a>(&self, cargo: &'a mut Command) -> &'a mut Command {
        cargo.args(["--features", "jink-onboard/realsense"]).env("PKG_CONFIG_PATH", &self.folder)
    }

    /// A script that runs `program` with the library.
    pub fn launcher(&self, program: &std::path::Path) -> Result<PathBuf> {
        let (Self { folder, libpython }, path) = (self, self.folder.join("jink-onboard"));
        let command = format!(
            "LD_LIBRARY_PATH='{}' LD_PRELOAD={libpython} exec '{}' \"$@\"",
            folder.display(),
            program.display()
        );
        write_script(&path, &command)?;
        Ok(path)
    }
}
