//! The Python package's wheel: the one for users, and one that the tests install.

use crate::python::Python;
use crate::shell::{Run, copy, root, target_folder};
use anyhow::{Context, Result};
use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::fs;
use std::path::PathBuf;
use std::process::Command;

pub fn build() -> Result<()> {
    let (python, place) = (Python::with(&["python"])?, target_folder().join("dist"));
    python.module("maturin").args(["build", "--release", "--out"]).arg(place).run()
}

/// Installs a wheel of the debug build in a folder of its own, and has `pytest` test that.
pub fn test(python: &Python, mut pytest: Command) -> Result<()> {
    let (wheel, site) = (pack_debug_build(python)?, target_folder().join("wheel/site"));
    let options = ["install", "--quiet", "--disable-pip-version-check", "--no-deps", "--target"];
    python.module("pip").args(options).arg(&site).arg(&wheel).run()?;
    pytest.arg("python/tests").env("JINK_WHEEL", wheel).env("PYTHONPATH", site).run()
}

/// `maturin build` would compile the core, the simulator and the networks again, since it builds one package and not
/// the workspace. So maturin writes only the metadata here, and the library is the one that has been built already.
fn pack_debug_build(python: &Python) -> Result<PathBuf> {
    let place = target_folder().join("wheel");
    if place.exists() {
        fs::remove_dir_all(&place)?;
    }
    let contents = place.join("contents");
    fs::create_dir_all(&contents)?;
    copy(&root().join("python/package/jink"), &contents.join("jink"))?;
    let library = target_folder().join(format!("debug/{DLL_PREFIX}jink_python{DLL_SUFFIX}"));
    let module = if cfg!(windows) { "jink/_native.pyd" } else { "jink/_native.abi3.so" };
    copy(&library, &contents.join(module))?;
    let interpreter = python.evaluate("import sys; print(sys.executable)")?;
    let metadata =
        ["pep517", "write-dist-info", "--interpreter", &interpreter, "--metadata-directory"];
    python.module("maturin").args(metadata).arg(&contents).run()?;
    python.module("wheel").arg("pack").arg(&contents).arg("--dest-dir").arg(&place).run()?;
    let mut files = place.read_dir()?.flatten().map(|entry| entry.path());
    files
        .find(|path| path.extension().is_some_and(|end| end == "whl"))
        .context("no wheel was written")
}
