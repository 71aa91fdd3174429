//! The table of a suite of flights. Its columns depend on the task.

pub use jink_headless::bench::Row;

use crate::output::{json_line, optional, percent};
use std::io::{self, Write};

/// Each heading, with this row's entry under it.
fn columns(row: &Row) -> Vec<(&'static str, String)> {
    let summary = &row.summary;
    let share = |count: usize, of: usize| percent((of > 0).then(|| count as f64 / of as f64));
    let [low, high] = summary.interval.map(|end| 100.0 * end);
    let mut columns = vec![
        ("trials", summary.trials.to_string()),
        ("success", share(summary.successes, summary.trials)),
        ("95% interval", format!("{low:.1}-{high:.1}%")),
    ];
    match row.suite {
        "catch" => {
            let counts = summary.catches.map_or([0; 4], |all| {
                [all.within_50_cm, all.within_70_cm, all.declined, all.lost_sight]
            });
            columns.extend([
                ("in 0.5 m", share(counts[0], summary.trials)),
                ("in 0.7 m", share(counts[1], summary.trials)),
                ("declined", counts[2].to_string()),
                ("lost sight", counts[3].to_string()),
                ("collisions", summary.collisions.to_string()),
            ]);
        }
        "crowd" | "active" => columns.extend([
            (
                if row.suite == "crowd" { "crossings" } else { "goals met" },
                share(summary.goals_reached, summary.goals_given),
            ),
            ("collisions", summary.collisions.to_string()),
        ]),
        "forest" => columns.extend([
            ("collisions", summary.collisions.to_string()),
            ("top m/s", optional(summary.top_speed, 1)),
            ("error m/s²", optional(summary.acceleration_error, 2)),
        ]),
        "buildings" | "wires" => columns.extend([
            ("of avoidable", share(summary.successes, summary.avoidable.unwrap_or_default())),
            ("static hits", summary.scenery_hits.to_string()),
            ("dodged", summary.dodged.to_string()),
            ("gave up", summary.gave_up.to_string()),
            ("median s", optional(summary.median_flight_time, 1)),
        ]),
        "follow" => columns.extend([
            ("collisions", summary.collisions.to_string()),
            ("lost", summary.losses.to_string()),
            ("on target", percent(summary.on_target)),
        ]),
        _ => columns.extend([
            ("of avoidable", share(summary.successes, summary.avoidable.unwrap_or_default())),
            ("paper", row.paper.map_or("-".into(), |rate| format!("{:.0}%", 100.0 * rate))),
        ]),
    }
    columns.extend([
        ("nearest m", optional(summary.min_distance, 2)),
        ("time s", optional(summary.flight_time, 1)),
        ("effort m/s", optional(summary.effort, 1)),
        ("replan ms", optional(Some(summary.timings.replan_median_ms).filter(|&ms| ms > 0.0), 3)),
    ]);
    columns
}

/// Prints the rows of one cell.
pub fn show(
    out: &mut impl Write,
    rows: &[Row],
    starts_group: bool,
    as_json: bool,
) -> io::Result<()> {
    if as_json {
        return rows.iter().try_for_each(|row| json_line(out, row));
    }
    for (index, row) in rows.iter().enumerate() {
        show_line(out, [row.group, row.cell, row.method], &columns(row), (starts_group, index))?;
    }
    Ok(())
}

/// Prints row number `index` of a cell, under the headings if it is the first of its group.
pub fn show_line(
    out: &mut impl Write,
    [group, cell, method]: [&str; 3],
    columns: &[(&str, String)],
    (starts_group, index): (bool, usize),
) -> io::Result<()> {
    if starts_group && index == 0 {
        write!(out, "\n{group:<30}  method  ")?;
        columns.iter().try_for_each(|(heading, _)| write!(out, "  {heading}"))?;
        writeln!(out)?;
    }
    write!(out, "{:<30}  {method:<8}", if index == 0 { cell } else { "" })?;
    columns
        .iter()
        .try_for_each(|(heading, entry)| write!(out, "  {entry:>0$}", heading.chars().count()))?;
    writeln!(out)
}
