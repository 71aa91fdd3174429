//! The `jink` command.

mod commands;
mod files;
mod frames;
mod images;
mod network;
mod output;
mod px4;
mod recording;

use clap::{CommandFactory, Parser, Subcommand};
use commands::{
    bench, dataset, detect, dodge_map, examples, export, identify, plan, predict, replay, run,
    serve, sitl, track,
};
use jink_headless::parallel;
use std::io::{self, ErrorKind, Write};
use std::process::ExitCode;

/// A quadrotor that dodges: fly it in the browser or headless.
///
/// With no command, serves the playground.
#[derive(Parser)]
#[command(name = "jink", version, max_term_width = 110)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
}

#[derive(Subcommand)]
enum Command {
    /// Serve the playground and the dashboard on 127.0.0.1
    Serve(serve::Args),
    /// Fly a scenario headless
    Run(run::Args),
    /// Fly many seeded trials on all cores
    Bench(Box<bench::Args>),
    /// Map which balls a vehicle dodges, by their speed and distance
    DodgeMap(dodge_map::Args),
    /// Serve a scenario over MAVLink, with a camera, and PX4 or a stand-in for it
    Sitl(sitl::Args),
    /// Fit a [vehicle] table to a PX4 ULog or a flight record
    Identify(identify::Args),
    /// Convert a flight record, a PX4 ULog, a DataFlash log or a MAVLink tlog to a trace
    Export(export::Args),
    /// Fly a record again: bit for bit, or with another method
    Replay(replay::Args),
    /// Plan from rest to rest through a point cloud
    Plan(plan::Args),
    /// Say where a recorded ball will be
    Predict(predict::Args),
    /// Find balls or people in images
    Detect(detect::Args),
    /// Track what moves in a ROS bag or an RGB-D recording
    Track(track::Args),
    /// Render images to train a network on
    Dataset(dataset::Args),
    /// List the built-in examples, or copy them to a folder
    Examples(examples::Args),
    /// Print a shell's script that completes this command
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

fn main() -> ExitCode {
    let result = match Cli::parse()
        .command
        .unwrap_or_else(|| Command::Serve(serve::Args::parse_from(["jink"])))
    {
        Command::Serve(args) => serve::run(&args),
        Command::Run(args) => run::run(&args),
        Command::Bench(args) => bench::run(&args),
        Command::DodgeMap(args) => dodge_map::run(&args),
        Command::Sitl(args) => sitl::run(&args),
        Command::Identify(args) => identify::run(&args),
        Command::Export(args) => export::run(&args),
        Command::Replay(args) => replay::run(&args),
        Command::Plan(args) => plan::run(&args),
        Command::Predict(args) => predict::run(&args),
        Command::Detect(args) => detect::run(&args),
        Command::Track(args) => track::run(&args),
        Command::Dataset(args) => dataset::run(&args),
        Command::Examples(args) => examples::run(&args),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "jink", &mut script);
            io::stdout().write_all(&script).map_err(Into::into)
        }
    };
    match result {
        Ok(()) => ExitCode::SUCCESS,
        // Whoever was reading, such as `head`, has seen enough.
        Err(error)
            if error
                .downcast_ref::<io::Error>()
                .is_some_and(|error| error.kind() == ErrorKind::BrokenPipe) =>
        {
            ExitCode::SUCCESS
        }
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::from(2)
        }
    }
}

/// Run with `JINK_BLESS=1` after changing an option.
#[test]
fn the_commands_reference_is_current() {
    let title = "The `jink` command\n\nThis page is generated from `jink --help`.";
    let options = clap_markdown::MarkdownOptions::new()
        .title(title.into())
        .show_footer(false)
        .show_table_of_contents(false);
    // It puts each list of options under a heading of the sixth level, which would skip three.
    let fresh = clap_markdown::help_markdown_custom::<Cli>(&options).replace("###### ", "");
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/reference/commands.md");
    if std::env::var_os("JINK_BLESS").is_some() {
        std::fs::write(path, &fresh).unwrap();
    }
    assert_eq!(std::fs::read_to_string(path).unwrap().replace("\r\n", "\n"), fresh);
}
