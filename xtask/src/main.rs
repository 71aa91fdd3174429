//! `cargo xtask`: sets up, builds, runs and tests Jink. Each task installs what it needs first.

mod page;
mod shell;
mod toolchain;

use anyhow::{Result, bail};
use shell::{Run, cargo};
use std::path::Path;
use std::process::{Command, ExitCode};
use toolchain::Cross;

const USAGE: &str = "\
Usage: cargo xtask <TASK>

  run [ARGS]     Build everything and open the playground; ARGS go to `jink serve`
  build          Build the page into web/dist and the command into target/release
  test           Lint, build for bare metal, and run the Rust and browser tests
  real-data DIR  Check against the real throws, clouds and queries in DIR";

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let result = match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["run", ref rest @ ..] => run(rest),
        ["build"] => build(),
        ["test"] => test(),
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
    cargo(&["build", "--release", "--package", "jink"]).run()
}

fn jink() -> std::path::PathBuf {
    shell::target_folder().join("release").join(format!("jink{}", std::env::consts::EXE_SUFFIX))
}

fn run(arguments: &[&str]) -> Result<()> {
    build()?;
    Command::new(jink()).args(["serve", "--open"]).args(arguments).run()
}

fn test() -> Result<()> {
    let browser = toolchain::chromium()?;
    toolchain::linters()?;
    build()?;
    cargo(&["fmt", "--all", "--check"]).run()?;
    cargo(&["clippy", "--workspace", "--all-targets", "--", "--deny", "warnings"]).run()?;
    cargo(&[
        "clippy",
        "--package",
        "jink-core",
        "--no-default-features",
        "--",
        "--deny",
        "warnings",
    ])
    .run()?;
    page::npm(&["run", "lint"])?.run()?;

    let bare_metal = Cross::find("thumbv7em-none-eabihf")?;
    bare_metal
        .cargo("build", "core,alloc")
        .args(["--package", "jink-core", "--no-default-features"])
        .run()?;
    cargo(&["test", "--workspace", "--exclude", "xtask"]).run()?;
    page::npm(&["test"])?.env("JINK", jink()).env("JINK_CHROMIUM", browser).run()
}

fn real_data(folder: &Path) -> Result<()> {
    let Ok(folder) = folder.canonicalize() else {
        bail!("{}: there is no such folder", folder.display())
    };
    let test =
        ["test", "--workspace", "--exclude", "xtask", "--test", "real_data", "--", "--ignored"];
    cargo(&test).env("JINK_DATA", folder).run()
}
