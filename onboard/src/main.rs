//! `jink-onboard`: a camera in, PX4 setpoints out.
//!
//! ```text
//! camera -> network -> pilot <-> control <-> link <-> PX4
//!                        +----------+--> record, ground, console
//! ```
//!
//! Each of those is a thread. `control` runs the supervisor, and never waits for any of the others.
//! In lockstep with a simulator, those on the first line take turns on one thread.
//! ROS 2 can stand in for the camera and for the link, and has threads of its own.

mod camera;
mod clock;
mod clock_drift;
mod commands;
mod config;
mod control;
mod messages;
mod models;
mod output;
mod pilot;
mod program;
mod px4;
#[cfg_attr(not(feature = "ros2"), path = "ros2/absent.rs")]
mod ros2;
mod simulator;

use clap::{CommandFactory, Parser, Subcommand};
use commands::{camera as look, check, fly};
use std::io::{self, Write};
use std::process::ExitCode;

/// Flies Jink's pilot on a companion computer, with a RealSense and PX4, or with ROS 2.
///
/// Without --arm it waits for someone to arm the vehicle and switch it to Offboard.
#[derive(Parser)]
#[command(
    name = "jink-onboard",
    version,
    max_term_width = 110,
    args_conflicts_with_subcommands = true
)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    fly: fly::Args,
}

#[derive(Subcommand)]
enum Command {
    /// Check the inputs and PX4's parameters before a flight
    Check(check::Args),
    /// Describe a few of the camera's frames, with no autopilot
    Camera(look::Args),
    /// Print a shell's script that completes this command
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

fn main() -> ExitCode {
    let cli = Cli::parse();
    let result = match cli.command {
        None => fly::run(&cli.fly),
        Some(Command::Check(args)) => check::run(&args),
        Some(Command::Camera(args)) => look::run(&args),
        Some(Command::Completions { shell }) => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "jink-onboard", &mut script);
            io::stdout().write_all(&script).map(|()| ExitCode::SUCCESS).map_err(Into::into)
        }
    };
    result.unwrap_or_else(|error| {
        eprintln!("error: {error:#}");
        ExitCode::from(2)
    })
}

/// Run with `JINK_BLESS=1` after changing an option.
#[test]
fn the_commands_reference_is_current() {
    let title = "The `jink-onboard` command\n\nThis page is generated from `jink-onboard --help`.";
    let options = clap_markdown::MarkdownOptions::new()
        .title(title.into())
        .show_footer(false)
        .show_table_of_contents(false);
    // It puts each list of options under a heading of the sixth level, which would skip three.
    let fresh = clap_markdown::help_markdown_custom::<Cli>(&options).replace("###### ", "");
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/reference/onboard-commands.md");
    if std::env::var_os("JINK_BLESS").is_some() {
        std::fs::write(path, &fresh).unwrap();
    }
    assert_eq!(std::fs::read_to_string(path).unwrap().replace("\r\n", "\n"), fresh);
}
