//! Runs aarch64 programs under QEMU, and flies the onboard program's archive that way.

use crate::python::Python;
use crate::shell::{Run, cargo, program, write_script};
use crate::toolchain::apt_require;
use anyhow::{Context, Result, ensure};
use std::path::Path;
use std::process::Command;

const ROS2_FLIGHT: &str = "checks/onboard/test_ros2.py::test_it_dodges_a_ball_with_no_mavlink_and_every_topic_is_decoded[1]";

/// The words to put before an aarch64 program. It installs QEMU, and a C library for that program.
pub fn emulator() -> Result<[&'static str; 3]> {
    apt_require(&["qemu-user", "libc6-arm64-cross"])?;
    Ok(["qemu-aarch64", "-L", "/usr/aarch64-linux-gnu"])
}

/// Unpacks the `archive`, and flies its program against this computer's `jink sitl`, and among ROS 2 nodes.
/// `JINK` can name a `jink` that has been built already.
pub fn fly(archive: &Path) -> Result<()> {
    ensure!(archive.is_file(), "{}: there is no such archive", archive.display());
    let (emulator, python) = (emulator()?.join(" "), Python::with(&["checks"])?);
    let simulator = match std::env::var_os("JINK") {
        Some(named) => std::path::absolute(named).context("JINK is not a path")?,
        None => cargo(&["build", "--package=jink"]).run().map(|()| program("debug", "jink"))?,
    };
    let scratch = tempfile::tempdir()?;
    let (unpacked, launcher) = (scratch.path(), scratch.path().join("launcher"));
    Command::new("tar")
        .arg("-xzf")
        .arg(archive)
        .args(["--strip-components=1", "-C"])
        .arg(unpacked)
        .run()?;
    // A Raspberry Pi 4's processor, so that an instruction of a later one would show.
    let onboard = unpacked.join("jink-onboard");
    write_script(
        &launcher,
        &format!("exec {emulator} -cpu cortex-a72 '{}' \"$@\"", onboard.display()),
    )?;
    python
        .module("pytest")
        .args(["checks/onboard/archive.py", ROS2_FLIGHT, "--verbose"])
        .env("JINK", simulator)
        .env("JINK_ONBOARD", launcher)
        .env("JINK_ARCHIVE", unpacked)
        .run()
}
