//! Runs libFuzzer on each parser. The flags that it needs work on stable Rust.

use crate::shell::{Run, cargo, root, target_folder};
use anyhow::{Context, Result, bail, ensure};
use std::fs;
use std::process::Command;

/// Naming the target keeps the flags from the build scripts.
const TARGET: &str = "x86_64-unknown-linux-gnu";
const FLAGS: &str = "--cfg fuzzing -Cpasses=sancov-module -Cllvm-args=-sanitizer-coverage-level=4 \
    -Cllvm-args=-sanitizer-coverage-inline-8bit-counters -Cllvm-args=-sanitizer-coverage-pc-table \
    -Cllvm-args=-sanitizer-coverage-trace-compares";

/// For this many `seconds` each, on the `wanted` parsers or else on all. A finding is saved where the property tests will run it.
pub fn run(seconds: &str, wanted: &[&str]) -> Result<()> {
    ensure!(
        cfg!(all(target_os = "linux", target_arch = "x86_64")),
        "this runs only on x86-64 Linux"
    );
    which::which("c++").context("libFuzzer needs a C++ compiler: `sudo apt-get install g++`")?;
    let folder = target_folder().join("fuzz");
    let in_fuzz = |arguments: &[&str]| {
        let mut command = cargo(arguments);
        command.current_dir(root().join("fuzz")).env("CARGO_TARGET_DIR", &folder);
        command
    };
    // The same versions as the workspace's, and libFuzzer beside them.
    fs::copy(root().join("Cargo.lock"), root().join("fuzz/Cargo.lock"))?;
    in_fuzz(&["clippy", "--", "--deny", "warnings"]).run()?;
    in_fuzz(&["build", "--target", TARGET]).env("RUSTFLAGS", FLAGS).run()?;

    let fuzzer = folder.join(TARGET).join("debug/jink-fuzz");
    let parsers = Command::new(&fuzzer).read().context("the fuzzer does not start")?;
    if let Some(unknown) = wanted.iter().find(|name| parsers.lines().all(|own| own != **name)) {
        bail!("there is no parser `{unknown}`; there are {}", parsers.replace('\n', ", "));
    }
    let fails = |parser: &&str| {
        let (corpus, found) =
            (folder.join("corpus").join(parser), root().join("cli/tests/parsers/found"));
        let mut command = Command::new(&fuzzer);
        command.env("JINK_PARSER", parser).args([
            "-timeout=10",
            "-verbosity=0",
            "-print_final_stats=1",
        ]);
        command.arg(format!("-max_total_time={seconds}"));
        command.arg(format!("-artifact_prefix={}/{parser}-", found.display()));
        fs::create_dir_all(&corpus).and(fs::create_dir_all(found)).is_err()
            || command.arg(corpus).run().is_err()
    };
    let failed: Vec<_> = parsers
        .lines()
        .filter(|name| wanted.is_empty() || wanted.contains(name))
        .filter(fails)
        .collect();
    ensure!(failed.is_empty(), "see cli/tests/parsers/found for {}", failed.join(", "));
    Ok(())
}
