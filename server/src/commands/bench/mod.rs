//! `jink bench`.

mod flights;
mod perception;
mod prediction;
mod progress;
mod table;

use crate::network::NetworkArgs;
use anyhow::{Result, ensure};
use clap::builder::PossibleValuesParser;
use jink_sim::{BallKind, Suite};
use progress::Progress;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Args {
    /// The suite
    #[arg(value_parser = PossibleValuesParser::new([Suite::NAMES, &["perception", "prediction"]].concat()))]
    suite: String,
    /// Fly only this method, beside `none`. May be repeated [default: those that each cell is about]
    #[arg(long, value_name = "M", value_delimiter = ',', value_parser = super::method_names())]
    method: Vec<String>,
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
    #[arg(value_parser = super::named(BallKind::NAMED))]
    ball: BallKind,
    /// For crowd: also cross the people in an ETH or UCY file, or in a folder of them
    #[arg(long, visible_alias = "crowd", value_name = "PATH")]
    crowds: Option<PathBuf>,
    /// For perception: write the truth and the tracks of every frame
    #[arg(long, value_name = "F.csv")]
    tracks: Option<PathBuf>,
    #[command(flatten)]
    network: NetworkArgs,
    /// Print a line of JSON for each cell and method
    #[arg(long)]
    json: bool,
}

fn parse_shard(text: &str) -> Result<(u32, u32), String> {
    let numbers = text
        .split_once('/')
        .and_then(|(index, count)| Some((index.parse().ok()?, count.parse().ok()?)));
    numbers
        .filter(|&(index, count)| count > 0 && index <= count)
        .ok_or("expected I/N with I from 1 to N, such as 2/8".into())
}

pub fn run(args: &Args) -> Result<()> {
    ensure!(
        args.tracks.is_none() || args.suite == "perception",
        "only `perception` writes --tracks"
    );
    ensure!(
        args.throws.is_none() || ["balls-real", "catch", "prediction"].contains(&&*args.suite),
        "only `balls-real`, `catch` and `prediction` take recorded throws"
    );
    ensure!(args.crowds.is_none() || args.suite == "crowd", "only `crowd` takes recorded crowds");
    match &*args.suite {
        "perception" => perception::run(args),
        "prediction" => prediction::run(args),
        _ => flights::run(args),
    }
}

impl Args {
    /// The numbers of this shard's trials, in a cell that has `usual` of them.
    fn trials_of(&self, usual: u32) -> Vec<u32> {
        let (index, count) = self.shard.unwrap_or((0, 1));
        (0..self.trials.unwrap_or(usual)).filter(|trial| trial % count == index % count).collect()
    }

    /// The cells that `--cell` picks out, by either of their `names`.
    fn choose<'a, C>(&self, cells: &'a [C], names: fn(&C) -> [&str; 2]) -> Result<Vec<&'a C>> {
        let text = self.cell.as_deref().unwrap_or_default();
        let chosen: Vec<&C> = cells
            .iter()
            .filter(|cell| names(cell).iter().any(|name| name.contains(text)))
            .collect();
        ensure!(!chosen.is_empty(), "no cell of {} has `{text}` in its name", self.suite);
        Ok(chosen)
    }
}
