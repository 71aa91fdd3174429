//! `jink plan`.

use crate::files::{ConventionArgs, Trace};
use crate::output::{json_line, milliseconds};
use anyhow::{Result, anyhow};
use jink_core::{RoutePlanner, RouteSettings, Settings, Timings, Trajectory};
use jink_headless::read_route_points;
use std::io::{self, Write};
use std::path::PathBuf;

const TRACE_RATE: f64 = 200.0;

#[derive(clap::Args)]
#[command(allow_negative_numbers = true)]
pub struct Args {
    /// A point cloud (PCD, PLY, LAS, LAZ) or a mesh (PLY, OBJ, STL, glTF). Routes stay inside its bounding box
    cloud: PathBuf,
    /// A table with the columns start_x, start_y, start_z, goal_x, goal_y and goal_z
    #[arg(long, value_name = "F.csv")]
    queries: PathBuf,
    /// Greatest speed
    #[arg(long, value_name = "M/S", default_value_t = RouteSettings::default().max_speed)]
    max_speed: f64,
    /// Greatest acceleration
    #[arg(long, value_name = "M/S²", default_value_t = RouteSettings::default().max_acceleration)]
    max_acceleration: f64,
    /// Least distance from the vehicle's centre to any point or surface
    #[arg(long, value_name = "M", default_value_t = RouteSettings::default().clearance)]
    clearance: f64,
    #[command(flatten)]
    convention: ConventionArgs,
    /// Write each trajectory, at 200 Hz
    #[arg(long, value_name = "F.csv")]
    trace: Option<PathBuf>,
    /// Print a line of JSON for each query
    #[arg(long)]
    json: bool,
}

#[derive(serde::Serialize)]
struct Answer {
    query: usize,
    ok: bool,
    duration: Option<f64>,
    #[serde(flatten)]
    timings: Timings,
    error: Option<String>,
}

pub fn run(args: &Args) -> Result<()> {
    let mut settings = RouteSettings::default();
    for (key, value) in [
        ("max_speed", args.max_speed),
        ("max_acceleration", args.max_acceleration),
        ("clearance", args.clearance),
    ] {
        let flag = format!("--{}", key.replace('_', "-"));
        settings.set(key, value).map_err(|error| anyhow!(error.to_string().replace(key, &flag)))?;
    }
    let (points, mut inputs) =
        read_route_points(&args.convention.files(), &args.cloud, args.clearance)?;
    let queries = args.convention.read_queries(&args.queries)?;
    inputs.extend([args.cloud.clone(), args.queries.clone()]);
    let mut trace = Trace::create(args.trace.as_deref(), &inputs)?;

    let mut planner = RoutePlanner::new(&points, settings)?.with_clock(milliseconds);
    let (out, mut solved) = (&mut io::stdout().lock(), 0);
    if !args.json {
        writeln!(out, "query  duration s  search ms  corridor ms  optimise ms  check ms")?;
    }
    for (query, &(start, goal)) in queries.iter().enumerate() {
        let route = planner.plan(start, goal);
        if let Ok(trajectory) = &route.trajectory {
            solved += 1;
            write_trace(&mut trace, query, trajectory)?;
        }
        let answer = Answer {
            query,
            ok: route.trajectory.is_ok(),
            duration: route.trajectory.as_ref().ok().map(Trajectory::duration),
            timings: route.timings,
            error: route.trajectory.err().map(|error| error.to_string()),
        };
        if args.json { json_line(out, &answer) } else { print(out, &answer) }?;
    }
    eprintln!("Solved {solved} of {} queries.", queries.len());
    trace.finish()
}

/// The last row is on the same grid of times as the rest, at rest at the goal.
fn write_trace(trace: &mut Trace, query: usize, trajectory: &Trajectory) -> Result<()> {
    let last =
        if trace.is_wanted() { (trajectory.duration() * TRACE_RATE).ceil() as u32 } else { 0 };
    let mut times = (0..=last).map(|row| f64::from(row) / TRACE_RATE);
    times.try_for_each(|time| {
        trace.row(time, format_args!("query{query}"), trajectory.at(time).position)
    })
}

fn print(out: &mut impl Write, answer: &Answer) -> io::Result<()> {
    let Answer {
        query,
        timings: Timings { search_ms, corridor_ms, optimise_ms, check_ms, .. },
        ..
    } = answer;
    match answer.duration {
        Some(duration) => writeln!(
            out,
            "{query:>5}  {duration:>10.2}  {search_ms:>9.2}  {corridor_ms:>11.2}  {optimise_ms:>11.2}  {check_ms:>8.2}"
        ),
        None => {
            writeln!(out, "{query:>5}  failed: {}", answer.error.as_deref().unwrap_or_default())
        }
    }
}
