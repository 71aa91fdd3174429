//! Flies the same trials on x86-64 and, under QEMU, on aarch64. The browser tests do that for WebAssembly.

use crate::shell::{Run, cargo, target_folder};
use crate::toolchain::{Cross, apt_require};
use crate::{aarch64, qemu};
use anyhow::{Context, Result, ensure};
use std::process::Command;

const EXAMPLE: [&str; 5] = ["--release", "--package", "jink-sim", "--example", "digests"];

pub fn check() -> Result<()> {
    ensure!(
        cfg!(all(target_os = "linux", target_arch = "x86_64")),
        "this runs only on x86-64 Linux"
    );
    let [emulator, options @ ..] = qemu::emulator()?;
    apt_require(&["gcc-aarch64-linux-gnu", "libc6-dev-arm64-cross"])?;
    let arm = Cross::find(aarch64::TARGET)?;
    cargo(&["build"]).args(EXAMPLE).run()?;
    arm.cargo("build", "std,panic_abort")
        .args(EXAMPLE)
        .args(["--config", "profile.release.panic='abort'"])
        .env("CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER", "aarch64-linux-gnu-gcc")
        .run()?;

    let here = Command::new(target_folder().join("release/examples/digests")).read();
    let there = Command::new(emulator)
        .args(options)
        .arg(arm.artefact("release", "examples/digests"))
        .read();
    let (here, there) = (
        here.context("the flights failed on x86-64")?,
        there.context("the flights failed on aarch64")?,
    );
    ensure!(here == there, "the flights differ.\nx86-64:\n{here}\naarch64:\n{there}");
    println!("{} flights have the same bits on x86-64 and aarch64.", here.lines().count());
    Ok(())
}
