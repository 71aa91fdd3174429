//! The linters and the tests.

use crate::python::Python;
use crate::shell::{self, Run, cargo, program};
use crate::toolchain::{self, Cross};
use crate::{page, realsense, wheel};
use anyhow::{Result, bail};
use std::path::Path;
use std::process::Command;

/// Every build for the tests names the same packages and targets, or cargo would build shared crates again.
const EVERYTHING: [&str; 5] = ["--workspace", "--exclude", "xtask", "--all-targets", ROS2];
const ROS2: &str = "--features=jink-onboard/ros2";

/// Runs both to their end. Most steps keep only one core busy for much of their time.
fn side_by_side<T>(
    aside: impl FnOnce() -> Result<()> + Send,
    main: impl FnOnce() -> Result<T>,
) -> Result<T> {
    std::thread::scope(|scope| {
        let (aside, result) = (scope.spawn(aside), main());
        joined(aside).and(result)
    })
}

fn joined(thread: std::thread::ScopedJoinHandle<Result<()>>) -> Result<()> {
    thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}

pub fn test() -> Result<()> {
    // What is missing should show at once, and not after the builds.
    page::require_node()?;
    crate::python::system()?;
    toolchain::linters()?;
    // The server watches this folder, and is built again every time while it is missing.
    std::fs::create_dir_all(shell::root().join("web/dist"))?;
    let (chromium, other_browsers, python) = std::thread::scope(|scope| {
        // The Rust tests' own build of the programs serves the other tests too.
        let (tools, bare_metal) = side_by_side(
            || {
                cargo(&["build"]).args(EVERYTHING).run()?;
                lint_rust()?;
                cargo(&["test", "--workspace", "--exclude", "xtask", ROS2]).run()
            },
            || {
                let tools = (
                    toolchain::chromium()?,
                    toolchain::other_browsers()?,
                    Python::with(&["checks", "python"])?,
                );
                page::build_module()?;
                Ok((tools, scope.spawn(check_bare_metal)))
            },
        )?;
        test_with_page(&tools.2)?;
        // The tests that follow keep to the clock, and want the processors to themselves.
        joined(bare_metal).and(Ok(tools))
    })?;
    if cfg!(target_os = "linux") {
        // Most of these wait for the clock.
        pytest(&python, "debug")?
            .args(["checks/onboard", "checks/dashboard", "-m", "not real_data", "--numprocesses=6"])
            .run()?;
        if std::env::var_os("JINK_PX4").is_none_or(|folder| folder.is_empty()) {
            eprintln!(
                "note: the tests against real PX4 were skipped, and only the stand-in was tested. \
                 Set JINK_PX4 to a SITL build to run them"
            );
        }
    }
    with_programs(&mut page::npm(&["test"])?, &python, "debug")?
        .env("JINK_CHROMIUM", chromium)
        .run()?;
    if other_browsers.is_empty() {
        eprintln!(
            "note: the tests in Firefox and WebKitGTK were skipped, and the page was tested only in Chromium. \
             They need Debian's packages firefox-esr, webkit2gtk-driver and xvfb"
        );
        return Ok(());
    }
    with_programs(&mut page::npm(&["run", "test-browsers"])?, &python, "debug")?
        .envs(other_browsers)
        .run()
}

/// Puts the page in the command, lints the other languages, and runs the Python tests that need no clock.
fn test_with_page(python: &Python) -> Result<()> {
    page::bundle()?;
    page::library()?;
    side_by_side(
        || {
            page::npm(&["run", "lint"])?.run()?;
            python.module("ruff").arg("check").run()?;
            python.module("ruff").args(["format", "--check"]).run()?;
            python.module("mypy").run()
        },
        || {
            cargo(&["build"]).args(EVERYTHING).run()?;
            let untimed = [
                "checks",
                "train/tests/test_data.py",
                "--ignore=checks/onboard",
                "--ignore=checks/dashboard",
            ];
            pytest(python, "debug")?.args(untimed).args(["-m", "not real_data"]).run()?;
            wheel::test(python, pytest(python, "debug")?)
        },
    )
}

pub fn test_python() -> Result<()> {
    cargo(&["build"]).args(EVERYTHING).run()?;
    let python = Python::with(&["checks", "python"])?;
    wheel::test(&python, pytest(&python, "debug")?)
}

fn check_bare_metal() -> Result<()> {
    Cross::find("thumbv7em-none-eabihf")?
        .check("core,alloc", &["jink-core", "--no-default-features"])
}

fn lint_rust() -> Result<()> {
    cargo(&["fmt", "--all", "--check"]).run()?;
    // These two are outside the workspace. Their own tasks run clippy on them.
    for folder in ["fuzz", "examples/no_std"] {
        cargo(&["fmt", "--check", "--manifest-path", &format!("{folder}/Cargo.toml")]).run()?;
    }
    cargo(&["clippy", "--workspace", "--all-targets", ROS2, "--", "--deny", "warnings"]).run()
}

/// Tells a test where the programs of this `build` are, and ONNX Runtime.
fn with_programs<'a>(
    command: &'a mut Command,
    python: &Python,
    build: &str,
) -> Result<&'a mut Command> {
    Ok(command
        .env("JINK", program(build, "jink"))
        .env("JINK_ONBOARD", program(build, "jink-onboard"))
        .env("JINK_PYTHON", python.path())
        .env("JINK_ORT", python.onnx_runtime()?))
}

fn pytest(python: &Python, build: &str) -> Result<Command> {
    let mut command = python.module("pytest");
    with_programs(&mut command, python, build)?;
    Ok(command)
}

pub fn test_training(files: &[&str]) -> Result<()> {
    // Before the long install, or in `.ci/run` it could replace the real-data checks' build under them.
    cargo(&["build"]).args(EVERYTHING).run()?;
    let python = Python::with(&["checks", "python", "train"])?;
    let mut tests = pytest(&python, "debug")?;
    if !files.is_empty() {
        return tests.args(files).run();
    }
    // Only now can it check the calls into PyTorch.
    python.module("mypy").run()?;
    tests.args(["train/tests/test_training.py", "train/tests/test_yopo.py"]).run()
}

pub fn real_data(folder: &Path) -> Result<()> {
    let Ok(folder) = folder.canonicalize() else {
        bail!("{}: there is no such folder", folder.display())
    };
    let python = Python::with(&["checks"])?;
    let mut test = cargo(&["test"]);
    test.args(EVERYTHING).args(["--", "--ignored", "--nocapture"]);
    test.env("JINK_DATA", &folder).env("JINK_ORT", python.onnx_runtime()?).run()?;

    let sdk = realsense::Sdk::prepare()?;
    sdk.build_with(cargo(&["clippy", "--workspace", ROS2]).arg("--all-targets"))
        .args(["--", "--deny", "warnings"])
        .run()?;
    sdk.build_with(cargo(&["build"]).args(EVERYTHING)).run()?;
    let onboard = sdk.launcher(&program("debug", "jink-onboard"))?;
    pytest(&python, "debug")?
        .args(["checks/bags", "checks/onboard", "checks/dashboard", "checks/test_blur.py"])
        .args(["-m", "real_data", "--numprocesses=2"])
        .env("JINK_DATA", folder)
        .env("JINK_ONBOARD", onboard)
        .run()
}
