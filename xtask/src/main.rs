//! `cargo xtask`: sets up, builds, runs and tests Jink. Each task installs what it needs first.

mod page;
mod python;
mod shell;
mod toolchain;

use anyhow::{Result, bail};
use python::Python;
use shell::{Run, cargo};
use std::path::Path;
use std::process::{Command, ExitCode};
use toolchain::Cross;

const USAGE: &str = "\
Usage: cargo xtask <TASK>

  run [ARGS]     Build everything and open the playground; ARGS go to `jink serve`
  build          Build the page into web/dist and the command into target/release
  test           Lint, build for bare metal, and run the Rust, Python and browser tests
  train ARGS     Train or fine-tune a model; `train --help` says how
  test-training  Install PyTorch, and test the training
  real-data DIR  Check against the real throws, photos, frames, models and clouds in DIR";

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let result = match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["run", ref rest @ ..] => run(rest),
        ["build"] => build(),
        ["test"] => test(),
        ["train", ref rest @ ..] => train(rest),
        ["test-training"] => test_training(),
        ["real-data", folder] => real_data(Path::new(folder)),
        [] | ["help" | "--help" | "-h"] => {
            println!("{USAGE}");
            Ok(())
        }
        _ => {
            eprintln!("{USAGE}");
            return ExitCode::from(2);
        }
    };
    if let Err(error) = result {
        eprintln!("error: {error:#}");
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}

fn build() -> Result<()> {
    page::build()?;
    build_command()
}

fn build_command() -> Result<()> {
    cargo(&["build", "--release", "--package", "jink"]).run()
}

/// The command, as the profile whose folder this is builds it.
fn jink(folder: &str) -> std::path::PathBuf {
    shell::target_folder().join(folder).join(format!("jink{}", std::env::consts::EXE_SUFFIX))
}

fn run(arguments: &[&str]) -> Result<()> {
    build()?;
    Command::new(jink("release")).args(["serve", "--open"]).args(arguments).run()
}

fn test() -> Result<()> {
    let browser = toolchain::chromium()?;
    toolchain::linters()?;
    let python = Python::with(&["checks"])?;
    let bare_metal = Cross::find("thumbv7em-none-eabihf")?;
    // Much of each build is one compiler at work on one large crate, so the two go side by side. The
    // Rust tests' own build of the command serves the other tests too, which saves a third.
    const TESTS: [&str; 4] = ["test", "--workspace", "--exclude", "xtask"];
    std::thread::scope(|scope| {
        let native = scope.spawn(|| cargo(&TESTS).arg("--no-run").run().and_then(|()| lint_rust()));
        page::build_module()?;
        bare_metal
            .cargo("build", "core,alloc")
            .args(["--package", "jink-core", "--no-default-features"])
            .run()?;
        native.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })?;
    page::bundle()?;
    page::npm(&["run", "lint"])?.run()?;
    python.module("ruff").arg("check").run()?;
    python.module("ruff").args(["format", "--check"]).run()?;
    python.module("mypy").run()?;

    cargo(&TESTS).run()?;
    pytest(&python, "debug", &["checks", "train/tests/test_data.py"])?;
    page::npm(&["test"])?.env("JINK", jink("debug")).env("JINK_CHROMIUM", browser).run()
}

fn lint_rust() -> Result<()> {
    cargo(&["fmt", "--all", "--check"]).run()?;
    let clippy =
        |what: &[&str]| cargo(&["clippy"]).args(what).args(["--", "--deny", "warnings"]).run();
    clippy(&["--workspace", "--all-targets"])?;
    clippy(&["--package", "jink-core", "--no-default-features"])
}

fn pytest(python: &Python, build: &str, paths: &[&str]) -> Result<()> {
    python
        .module("pytest")
        .args(paths)
        .env("JINK", jink(build))
        .env("JINK_ORT", python.onnx_runtime()?)
        .run()
}

fn train(arguments: &[&str]) -> Result<()> {
    let python = Python::with(&["train"])?;
    build_command()?;
    // The paths in the arguments are from wherever the user is.
    python
        .module("jink_train")
        .current_dir(".")
        .arg("--jink")
        .arg(jink("release"))
        .args(arguments)
        .run()
}

fn test_training() -> Result<()> {
    let python = Python::with(&["checks", "train"])?;
    build_command()?;
    python.module("mypy").run()?;
    pytest(&python, "release", &["train/tests/test_training.py"])
}

fn real_data(folder: &Path) -> Result<()> {
    let Ok(folder) = folder.canonicalize() else {
        bail!("{}: there is no such folder", folder.display())
    };
    let test = [
        "test",
        "--workspace",
        "--exclude",
        "xtask",
        "--test",
        "real_data",
        "--",
        "--ignored",
        "--nocapture",
    ];
    let library = Python::with(&["checks"])?.onnx_runtime()?;
    cargo(&test).env("JINK_DATA", folder).env("JINK_ORT", library).run()
}
