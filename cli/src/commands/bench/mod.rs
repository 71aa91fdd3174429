//! `jink bench`.

mod all;
mod backgrounds;
mod flights;
mod perception;
mod prediction;
mod progress;
mod table;
mod with_px4;

use crate::files::ConventionArgs;
use crate::network::NetworkArgs;
use crate::px4::Px4Args;
use crate::recording::RecordingArgs;
use anyhow::{Result, ensure};
use clap::builder::PossibleValuesParser;
use jink_core::Airframe;
use jink_headless::bench::{has_in_name, parse_errors};
use jink_sim::{BallKind, ErrorSettings, Suite};
use progress::Progress;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Args {
    /// The suite. `all` flies every one and writes a report; `merge` writes that from the trials of its shards
    #[arg(value_parser = PossibleValuesParser::new([Suite::NAMES, &["perception", "prediction", "real-backgrounds", "all", "merge"]].concat()))]
    suite: String,
    /// For merge: the shards' files of trials, or folders of them [default: the --out folder]
    #[arg(value_name = "TRIALS")]
    shards: Vec<PathBuf>,
    /// Fly only this method, beside `none`. May be repeated [default: those that each cell is about]
    #[arg(long, value_name = "M", value_delimiter = ',', value_parser = super::method_names())]
    method: Vec<String>,
    /// Leave out `none`
    #[arg(long)]
    no_control: bool,
    /// Fly every trial with this vehicle
    #[arg(long, value_name = "PRESET", value_parser = PossibleValuesParser::new(Airframe::PRESETS))]
    vehicle: Option<String>,
    /// Fly every trial with these errors: a preset, and any changes to it, as in realistic,mounting=3 [default: none]
    #[arg(long, value_name = "PRESET,KEY=VALUE", value_parser = parse_errors)]
    errors: Option<ErrorSettings>,
    /// Trials in each cell [default: 20 to 100; one for each recorded throw]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=1_000_000))]
    trials: Option<u32>,
    /// The seed of the first trial. Tune below 1000, and report from 1000 up
    #[arg(long, value_name = "N", default_value_t = 1000)]
    seed: u64,
    /// Fly only share I of N of each cell's trials. Count from 0 or from 1
    #[arg(long, value_name = "I/N", value_parser = parse_shard)]
    shard: Option<(u32, u32)>,
    /// Fly only the cells whose group or name holds this text
    #[arg(long, value_name = "TEXT")]
    cell: Option<String>,
    /// For balls-real, catch and prediction: a folder of t,x,y,z files, or one such file
    #[arg(long, value_name = "FOLDER")]
    throws: Option<PathBuf>,
    /// For balls-real, catch and prediction: what was thrown
    #[arg(long, value_name = "KIND", default_value = "tennis", requires = "throws")]
    #[arg(value_parser = super::named(BallKind::KNOWN))]
    ball: BallKind,
    /// For crowd: also cross the people in an ETH or UCY file, or in a folder of them
    #[arg(long, visible_alias = "crowd", value_name = "PATH")]
    crowds: Option<PathBuf>,
    #[command(flatten)]
    convention: ConventionArgs,
    /// For real-backgrounds: an RGB-D recording in which nothing moves, as `jink track` reads it
    #[arg(long, value_name = "FOLDER")]
    recording: Option<PathBuf>,
    #[command(flatten)]
    format: RecordingArgs,
    /// For perception: write the truth and the tracks of every frame
    #[arg(long, value_name = "F.csv")]
    tracks: Option<PathBuf>,
    /// For all and merge: the folder for the trials, report.html and report.json [default: report]
    #[arg(long, value_name = "FOLDER")]
    out: Option<PathBuf>,
    /// For all: keep the cells that an earlier run finished, and fly the rest
    #[arg(long)]
    resume: bool,
    /// For all and merge: where the report's links open
    #[arg(long, value_name = "URL", default_value = "http://127.0.0.1:8080/", value_parser = parse_address)]
    playground: String,
    #[command(flatten)]
    network: NetworkArgs,
    /// Print a line of JSON for each cell and method
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    px4: Px4Args,
    /// Set one of PX4's parameters
    #[arg(long, value_name = "NAME=VALUE", requires = "px4")]
    param: Vec<String>,
    /// Predict with the vehicle that `jink identify` fits to this log, and not with the one that is flown
    #[arg(long, value_name = "F.ulg", requires = "px4")]
    predict_from: Option<PathBuf>,
}

fn parse_shard(text: &str) -> Result<(u32, u32), String> {
    let numbers = text
        .split_once('/')
        .and_then(|(index, count)| Some((index.parse().ok()?, count.parse().ok()?)));
    numbers
        .filter(|&(index, count)| count > 0 && index <= count)
        .ok_or("expected I/N with I from 1 to N, such as 2/8".into())
}

fn parse_address(text: &str) -> Result<String, String> {
    let is_page = ["http://", "https://"].iter().any(|scheme| text.starts_with(scheme))
        && !text.contains('#');
    is_page.then(|| text.into()).ok_or("expected an address such as http://127.0.0.1:8080/".into())
}

pub fn run(args: &Args) -> Result<()> {
    let only = |is_given: bool, option: &str, suites: &[&str]| {
        let names = suites.iter().map(|name| format!("`{name}`")).collect::<Vec<_>>().join(", ");
        ensure!(!is_given || suites.contains(&&*args.suite), "{option} is only for {names}");
        Ok(())
    };
    only(args.tracks.is_some(), "--tracks", &["perception"])?;
    only(args.throws.is_some(), "--throws", &["balls-real", "catch", "prediction", "all"])?;
    only(args.crowds.is_some(), "--crowds", &["crowd", "all"])?;
    only(args.out.is_some(), "--out", &["all", "merge"])?;
    only(args.resume, "--resume", &["all"])?;
    only(!args.shards.is_empty(), "a list of files", &["merge"])?;
    let with_one_vehicle = Suite::NAMES.iter().copied().filter(|name| *name != "gauntlet");
    only(args.vehicle.is_some(), "--vehicle", &with_one_vehicle.collect::<Vec<_>>())?;
    only(args.errors.is_some(), "--errors", Suite::NAMES)?;
    only(args.recording.is_some(), "--recording", &["real-backgrounds"])?;
    only(args.px4.is_given(), "--px4", Suite::NAMES)?;
    if let Some(px4) = args.px4.options(None)? {
        ensure!(!args.network.has_model(), "--model cannot be used with --px4");
        return with_px4::run(args, &px4);
    }
    match &*args.suite {
        "all" => all::run(args),
        "merge" => all::merge(args),
        "perception" => perception::run(args),
        "prediction" => prediction::run(args),
        "real-backgrounds" => backgrounds::run(args),
        _ => flights::run(args),
    }
}

impl Args {
    /// The numbers of this shard's trials, in a cell that has `usual` of them.
    fn trials_of(&self, usual: u32) -> Vec<u32> {
        let (index, count) = self.shard.unwrap_or((0, 1));
        (0..self.trials.unwrap_or(usual)).filter(|trial| trial % count == index % count).collect()
    }

    /// Whether `--cell` is in one of `names`, in any letter case.
    fn picks(&self, names: &[&str]) -> bool {
        has_in_name(names, self.cell.as_deref().unwrap_or_default())
    }

    /// The cells that `--cell` picks out, by either of their `names`.
    fn choose<'a, C>(&self, cells: &'a [C], names: fn(&C) -> [&str; 2]) -> Result<Vec<&'a C>> {
        let text = self.cell.as_deref().unwrap_or_default();
        let chosen: Vec<&C> = cells.iter().filter(|cell| self.picks(&names(cell))).collect();
        ensure!(!chosen.is_empty(), "no cell of {} has `{text}` in its name", self.suite);
        Ok(chosen)
    }
}
