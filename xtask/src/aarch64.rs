//! Builds the onboard program for a Jetson or a Raspberry Pi, on another kind of computer.

use crate::dist::ROS2;
use crate::python::Python;
use crate::shell::{Run, target_folder, write_script};
use crate::toolchain::Cross;
use anyhow::{Result, ensure};
use std::path::PathBuf;

pub const TARGET: &str = "aarch64-unknown-linux-gnu";
/// The oldest that Rust supports. A Jetson stays on the Ubuntu of its last JetPack, which can be 18.04.
const GLIBC: &str = "2.17";

/// Returns the program's path.
pub fn build_onboard() -> Result<PathBuf> {
    ensure!(cfg!(unix), "this needs a Unix shell; on Windows, run it in WSL");
    let (linker, cross) = (linker()?, Cross::find(TARGET)?);
    cross
        .cargo("build", "std,panic_unwind")
        .args(["--release", "--locked", "--package=jink-onboard", ROS2])
        .env("CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER", linker)
        .run()?;
    Ok(cross.artefact("release", "jink-onboard"))
}

/// Zig's linker can ask for any version of glibc, where GCC's asks for that of the computer that builds.
/// A static program would need none, but it could not load ONNX Runtime.
fn linker() -> Result<PathBuf> {
    let python = Python::with(&["xtask"])?;
    let script = target_folder().join("aarch64-linker");
    // `cargo-zigbuild` translates those of rustc's arguments that Zig does not take.
    let command = format!(
        "CARGO_ZIGBUILD_PYTHON_PATH='{}' exec '{}' zig cc -- -target aarch64-linux-gnu.{GLIBC} \"$@\"",
        python.path().display(),
        python.path().with_file_name("cargo-zigbuild").display()
    );
    write_script(&script, &command)?;
    Ok(script)
}
