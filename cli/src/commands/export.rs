//! `jink export`.

use crate::files::{self, NewFile, read_record, refuse_to_overwrite};
use crate::output::json_line;
use anyhow::{Context, Result};
use jink_core::{Quat, Vec3};
use jink_telemetry::Message;
use jink_telemetry::autopilot::Log;
use std::collections::BTreeMap;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

/// An attitude is not carried farther than this to a position's time, s.
const LONGEST_GAP: f64 = 2.0;

#[derive(clap::Args)]
pub struct Args {
    /// A flight record (.mcap), a PX4 ULog (.ulg), an ArduPilot DataFlash log (.bin, .log) or a MAVLink tlog
    log: PathBuf,
    /// Write the trace here
    #[arg(long, value_name = "F.csv")]
    trace: PathBuf,
    /// Print what was written as JSON
    #[arg(long)]
    json: bool,
}

struct Row {
    time: f64,
    /// `vehicle`, or a kind and a number.
    body: (&'static str, Option<usize>),
    position: Option<Vec3>,
    attitude: Option<Quat>,
}

fn vehicle(time: f64, position: Option<Vec3>, attitude: Option<Quat>) -> Row {
    Row { time, body: ("vehicle", None), position, attitude }
}

pub fn run(args: &Args) -> Result<()> {
    refuse_to_overwrite(&args.trace, &[&args.log], "trace")?;
    let (mut rows, notes) = if files::is_record(&args.log)? {
        of_record(&args.log)?
    } else {
        of_log(files::read(&args.log, files::BULK, Log::read)?)
    };
    files::warn_of(&args.log, &notes);
    rows.sort_by(|a, b| a.time.total_cmp(&b.time).then(a.body.cmp(&b.body)));
    rows.dedup_by_key(|row| (row.time, row.body));
    let (file, new) = NewFile::create(&args.trace, "trace")?;
    write(&rows, file).with_context(|| new.failure())?;
    new.keep()?;

    let (count, duration) = (
        rows.len(),
        rows.last().zip(rows.first()).map_or(0.0, |(last, first)| last.time - first.time),
    );
    let has_position = rows.iter().any(|row| row.position.is_some());
    if args.json {
        json_line(
            &mut io::stdout(),
            &serde_json::json!({ "rows": count, "duration": duration, "has_position": has_position, "notes": notes }),
        )?;
    } else {
        writeln!(io::stdout(), "{}: {count} rows over {duration:.1} s", args.trace.display())?;
    }
    Ok(())
}

fn write(rows: &[Row], out: impl Write) -> io::Result<()> {
    let mut out = BufWriter::new(out);
    writeln!(out, "t,body,x,y,z,qx,qy,qz,qw")?;
    for Row { time, body: (kind, number), position, attitude } in rows {
        write!(
            out,
            "{time:.6},{kind}{}",
            number.map(|number| number.to_string()).unwrap_or_default()
        )?;
        let cells = (0..3)
            .map(|axis| position.map(|position| position[axis]))
            .chain((0..4).map(|part| attitude.map(|attitude| attitude.coords[part])));
        for cell in cells {
            match cell {
                Some(value) => write!(out, ",{value:.6}")?,
                None => write!(out, ",")?,
            }
        }
        writeln!(out)?;
    }
    out.flush()
}

/// A row for each position, with the nearest attitude; or with no position, for each attitude.
fn of_log(log: Log) -> (Vec<Row>, Vec<String>) {
    let attitudes: Vec<_> = log.attitudes().collect();
    let attitude_at = |time: f64| {
        let later = attitudes.partition_point(|sample| sample.0 < time);
        let around = attitudes[later.saturating_sub(1)..]
            .iter()
            .take(2)
            .filter(|sample| (sample.0 - time).abs() < LONGEST_GAP);
        around
            .min_by(|a, b| (a.0 - time).abs().total_cmp(&(b.0 - time).abs()))
            .map(|sample| sample.1)
    };
    let mut rows: Vec<_> = log
        .positions()
        .map(|(time, position)| vehicle(time, Some(position), attitude_at(time)))
        .collect();
    if rows.is_empty() {
        rows.extend(attitudes.iter().map(|&(time, attitude)| vehicle(time, None, Some(attitude))));
    }
    (rows, log.notes)
}

/// The vehicle at the odometry's rate if that is there, and what it tracked.
fn of_record(path: &Path) -> Result<(Vec<Row>, Vec<String>)> {
    let (mut rows, mut coarse, mut has_odometry, mut is_placed) =
        (Vec::new(), Vec::new(), false, true);
    let (mut bodies, mut counts) = (BTreeMap::new(), BTreeMap::new());
    let notes = read_record(path, |stored| {
        if let Some(state) = stored.odometry() {
            has_odometry = true;
            rows.push(vehicle(state.time, Some(state.position), Some(state.world_from_body)));
        }
        match stored.status_message().or_else(|| stored.snapshot()) {
            Some(Message::Status(status)) => {
                is_placed = status.phase.is_some() || status.odometry.age.is_some()
            }
            Some(Message::Snapshot(snapshot)) => {
                let (time, attitude) =
                    (snapshot.time, Quat::new_unchecked(snapshot.world_from_body.into()));
                coarse.push(vehicle(
                    time,
                    is_placed.then_some(snapshot.position.into()),
                    Some(attitude),
                ));
                // A new pilot uses the numbers again.
                bodies.retain(|_, (_, listed)| time - *listed < 1.0);
                for track in snapshot.tracks.iter().filter(|track| !track.prediction.is_empty()) {
                    let kind = if track.is_ball() { "ball" } else { "walker" };
                    let entry = bodies.entry(track.id).or_insert_with(|| {
                        let number =
                            counts.entry(kind).and_modify(|count| *count += 1).or_insert(0);
                        ((kind, Some(*number)), time)
                    });
                    entry.1 = time;
                    rows.push(Row {
                        time,
                        body: entry.0,
                        position: Some(track.position.into()),
                        attitude: None,
                    });
                }
            }
            _ => {}
        }
        Ok(())
    })?;
    rows.extend(coarse.into_iter().filter(|_| !has_odometry));
    Ok((rows, notes))
}
