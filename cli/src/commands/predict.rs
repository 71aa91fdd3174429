//! `jink predict`.

use super::{named, within};
use crate::files::ConventionArgs;
use crate::output::json_line;
use anyhow::{Context, Result, ensure};
use jink_core::{BallModel, Predictor};
use jink_formats::convention::Convention;
use jink_sim::BallKind;
use std::io::{self, Write};
use std::path::PathBuf;

/// No throw lasts longer, s.
const FARTHEST: f64 = 60.0;

#[derive(clap::Args)]
#[command(allow_negative_numbers = true)]
pub struct Args {
    /// A recording, with the columns t,x,y,z
    #[arg(value_name = "THROW.csv")]
    throw: PathBuf,
    /// The time to predict for, in seconds on the file's clock. Later rows are not used
    #[arg(long, value_name = "T", value_parser = parse_time)]
    at: f64,
    /// Use only the rows up to this time
    #[arg(long, value_name = "T", value_parser = parse_time)]
    until: Option<f64>,
    /// What was thrown
    #[arg(long, value_name = "KIND", default_value = "tennis", value_parser = named(BallKind::KNOWN))]
    ball: BallKind,
    /// How to predict
    #[arg(long, value_name = "P", default_value = "physics", value_parser = named(Predictor::NAMED))]
    predictor: Predictor,
    /// For physics: the height of the floor or table that the ball bounces on, or `none`
    #[arg(long, value_name = "Z", default_value = "0", value_parser = parse_floor)]
    floor: f64,
    #[command(flatten)]
    convention: ConventionArgs,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
}

#[derive(serde::Serialize)]
struct Prediction {
    time: f64,
    position: [f64; 3],
    /// How far that is beyond the last row that was used, s.
    ahead: f64,
    rows: usize,
}

/// A date may be given as the file has it, in ms, µs or ns.
fn parse_time(text: &str) -> Result<f64, String> {
    within(-1e19..=1e19)(text).map(Convention::seconds)
}

fn parse_floor(text: &str) -> Result<f64, String> {
    if text == "none" { Ok(f64::NEG_INFINITY) } else { within(-1e8..=1e8)(text) }
}

pub fn model_of(kind: BallKind) -> BallModel {
    if kind == BallKind::TableTennis { BallModel::TABLE_TENNIS } else { BallModel::TENNIS }
}

pub fn run(args: &Args) -> Result<()> {
    let (samples, name) = (args.convention.read_throw(&args.throw)?, args.throw.display());
    let until = args.until.unwrap_or(args.at).min(args.at);
    let (first, last) = (samples[0].0, samples[samples.len() - 1].0);
    let clock = format!(
        "the file's clock runs from {first} to {last} s, and --at and --until are in seconds"
    );
    ensure!(until >= first, "{name}: nothing has been seen by {until} s; {clock}");
    ensure!(
        args.at - last.min(until) <= FARTHEST,
        "{name}: {} s is too far ahead to predict; {clock}",
        args.at
    );

    ensure!(
        args.until.is_none_or(|until| until >= samples[1].0),
        "{name}: a velocity needs two rows, and the second is at {} s, after --until",
        samples[1].0
    );
    // One row gives no velocity, so between the first two both are used.
    let used = &samples[..samples.partition_point(|sample| sample.0 <= until).max(2)];
    let flight = args.predictor.fit(used, &model_of(args.ball), Some(args.floor));
    let position = flight
        .map(|flight| flight.position_at(args.at))
        .filter(|position| position.sum().is_finite());
    let position = position.with_context(|| {
        format!("{name}: no flight fits these rows; are they in seconds and metres?")
    })?;
    let prediction = Prediction {
        time: args.at,
        position: position.into(),
        ahead: args.at - used[used.len() - 1].0,
        rows: used.len(),
    };

    let out = &mut io::stdout().lock();
    if args.json {
        return Ok(json_line(out, &prediction)?);
    }
    let Prediction { time, position: [x, y, z], ahead, rows } = prediction;
    Ok(writeln!(
        out,
        "at {time} s: x {x:.3}, y {y:.3}, z {z:.3} m ({ahead:.3} s after the last of {rows} rows)"
    )?)
}
