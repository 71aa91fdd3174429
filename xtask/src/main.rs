//! `cargo xtask`: sets up, builds, runs and tests Jink. Each task installs what it needs first.

mod aarch64;
mod cargo_tool;
mod compatibility;
mod deny;
mod dist;
mod fuzz;
mod licences;
mod package;
mod page;
mod python;
mod qemu;
mod realsense;
mod results;
mod same_bits;
mod shell;
mod tables;
mod tests;
mod toolchain;
mod wheel;

use anyhow::Result;
use python::Python;
use shell::{Run, cargo, program};
use std::path::Path;
use std::process::{Command, ExitCode};

const USAGE: &str = "\
Usage: cargo xtask <TASK>

  run [ARGS]     Build everything and open the playground; ARGS go to `jink serve`
  build          Build the page into web/dist, and both programs into target/release
  site [DIR]     Write the playground as a static site, by default to target/site
  page           Build only the page
  library        Build the WebAssembly package into web/library
  dist           Write an archive of the programs, the site and the examples to target/dist.
                 With `--target aarch64-unknown-linux-gnu`, one of jink-onboard for a Jetson or a Raspberry Pi
  wheel          Write the Python package's wheel to target/dist
  package        Package jink-core, and run a no_std program on it outside the checkout
  fuzz [SECONDS] Fuzz each parser, by default for 60 s; or only the parsers named after that
  test           Lint, check for bare metal, and run the Rust, Python and browser tests
  test-python    Test only the Python package
  test-aarch64   Write that aarch64 archive, and fly it under QEMU; or fly the archive named after it
  deny [CHECKS]  Check the dependencies' licenses, bans, sources and advisories; or only those named
  compatibility  Check the libraries against the last release, and that the onboard program compiles for aarch64
  same-bits      Check under QEMU that aarch64 flies to the same bits
  results [RUNS] Fly the benchmarks of results/runs.toml, or those whose names start so; then `tables`
  tables         Write the tables of results in the README and the manual
  train ARGS     Train or fine-tune a model; `train --help` says how.
                 With `--processes N` first, torchrun starts one on each of N GPUs
  test-training  Install PyTorch, and test the training; or only the test files named after it
  real-data DIR  Check against the real throws, photos, frames, models, clouds, logs and .bag in DIR";

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let result = match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["run", ref rest @ ..] => run(rest),
        ["build"] => build(),
        ["site"] => page::site(&shell::target_folder().join("site")),
        ["site", folder] if !folder.starts_with('-') => page::site(Path::new(folder)),
        ["page"] => page::build(),
        ["library"] => page::build_module().and_then(|()| page::library()),
        ["dist"] => dist::everything().map(drop),
        ["dist", "--target", aarch64::TARGET] => dist::onboard_for_aarch64().map(drop),
        ["test-aarch64"] => dist::onboard_for_aarch64().and_then(|archive| qemu::fly(&archive)),
        ["test-aarch64", archive] if !archive.starts_with('-') => qemu::fly(Path::new(archive)),
        ["wheel"] => wheel::build(),
        ["package"] => package::check(),
        ["fuzz"] => fuzz::run("60", &[]),
        ["fuzz", seconds, ref parsers @ ..] if seconds.parse::<u32>().is_ok() => {
            fuzz::run(seconds, parsers)
        }
        ["test"] => tables::check().and_then(|()| tests::test()),
        ["test-python"] => tests::test_python(),
        ["compatibility"] => compatibility::check(),
        ["deny", ref checks @ ..] => deny::check(checks),
        ["same-bits"] => same_bits::check(),
        ["results", ref runs @ ..] => {
            results::fly(runs, build_command).and_then(|()| tables::write())
        }
        ["tables"] => tables::write(),
        ["train", ref rest @ ..] => train(rest),
        ["test-training", ref files @ ..] => tests::test_training(files),
        ["real-data", folder] => tests::real_data(Path::new(folder)),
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
    cargo(&["build", "--release", "--package", "jink", "--package", "jink-onboard"]).run()
}

fn run(arguments: &[&str]) -> Result<()> {
    build()?;
    Command::new(program("release", "jink")).args(["serve", "--open"]).args(arguments).run()
}

fn train(arguments: &[&str]) -> Result<()> {
    let python = Python::with(&["train"])?;
    build_command()?;
    let (mut command, arguments) = match arguments {
        ["--processes", count, rest @ ..] => {
            let mut torchrun = python.module("torch.distributed.run");
            torchrun.args(["--nproc-per-node", count, "--module", "jink_train"]);
            (torchrun, rest)
        }
        _ => (python.module("jink_train"), arguments),
    };
    // The paths in the arguments are from wherever the user is.
    command.current_dir(".").arg("--jink").arg(program("release", "jink")).args(arguments).run()
}
