//! Pedestrians' paths, as the ETH and UCY datasets give them.

use crate::error::quoted;
use crate::table::{Row, SI, Units, has_columns, is_among, read_columns};
use crate::text::{number, parse_lines};
use crate::{Error, limits};
use jink_core::Vec3;
use std::collections::BTreeMap;

/// Both datasets place each person every this many seconds, whatever their video's frame rate.
const STEP: f64 = 0.4;
const COLUMNS: [&str; 4] = ["frame", "id", "x", "y"];

/// Reads each person's times and positions on the ground, in seconds and metres.
///
/// A header may name the columns `frame`, `id`, `x` and `y`. Without one, a row is `frame id x y`, or ETH's
/// `frame id x z y vx vz vy`. The commonest step between one person's frames is taken to be 0.4 s. A row
/// with no position is skipped, and so is one that repeats a person's frame.
pub fn read_crowd(bytes: &[u8]) -> Result<Vec<Vec<(f64, Vec3)>>, Error> {
    read_crowd_in(bytes, SI)
}

/// The same, from a file in other `units`.
pub fn read_crowd_in(bytes: &[u8], units: Units) -> Result<Vec<Vec<(f64, Vec3)>>, Error> {
    parse_lines(bytes, |text| read_people(text, units))
}

fn read_people(text: &str, units: Units) -> Result<Vec<Vec<(f64, Vec3)>>, Error> {
    let rows = if has_columns(text, COLUMNS) {
        read_columns(text, COLUMNS, units)
    } else {
        read_unnamed(text, units)
    };
    let mut people = BTreeMap::<i64, BTreeMap<i64, Vec3>>::new();
    for Row { line, values: [frame, id, x, y] } in rows? {
        if [frame, id].iter().any(|value| value.fract() != 0.0 || value.abs() >= 1e18) {
            return Err(Error::on_line(line, "the frame and the person must be whole numbers"));
        }
        if (x + y).is_finite() {
            people
                .entry(id as i64)
                .or_default()
                .entry(frame as i64)
                .or_insert(Vec3::new(x, y, 0.0));
        }
    }

    let mut steps = BTreeMap::<i64, usize>::new();
    for path in people.values() {
        path.keys()
            .zip(path.keys().skip(1))
            .for_each(|(before, after)| *steps.entry(after - before).or_default() += 1);
    }
    let Some((&step, _)) = steps.iter().rev().max_by_key(|(_, count)| **count) else {
        return Err(Error::new(
            "nobody is in more than one frame; expected rows of `frame id x y`",
        ));
    };
    let timed = |path: BTreeMap<i64, Vec3>| {
        path.into_iter().map(|(frame, at)| (frame as f64 / step as f64 * STEP, at)).collect()
    };
    Ok(people.into_values().map(timed).collect())
}

/// A comma is a decimal mark where something else separates the cells.
fn cells(row: &str) -> Vec<&str> {
    let split = |marks: &'static [char]| row.split(marks).filter(|cell| !cell.is_empty());
    let words: Vec<&str> = split(&[' ', '\t', ';', '"']).collect();
    let is_whole = words.len() >= 4 && words.iter().all(|word| word.trim_matches(',') == *word);
    if is_whole { words } else { split(&[' ', '\t', ';', '"', ',']).collect() }
}

fn read_unnamed(text: &str, [per_metre, _]: Units) -> Result<Vec<Row<4>>, Error> {
    let (mut rows, mut width, mut title) = (Vec::new(), None, None);
    for (line, row) in (1..).zip(text.lines().map(str::trim)) {
        let (cells, fault) = (cells(row), |cause| Error::on_line(line, cause));
        if cells.is_empty() || row.starts_with(['#', '%']) {
            continue;
        }
        let is_wordy = || cells.iter().filter(|cell| number(cell).is_none()).count() > 1;
        if width.is_none() && (number(cells[0]).is_none() || is_wordy()) {
            title = Some((line, row, cells));
            continue;
        }
        // Columns that have names of their own may be in any order.
        if let Some((line, row, words)) = title.take()
            && words.len() == cells.len()
            && ["x", "y"].iter().all(|name| is_among(&words, name))
        {
            let cause = format!("expected the columns `frame,id,x,y`, found {}", quoted(row));
            return Err(Error::on_line(line, cause));
        }
        let value = |cell: &&str| {
            number(cell).ok_or_else(|| fault(format!("{} is not a number", quoted(cell))))
        };
        let (values, count) =
            (cells.iter().map(value).collect::<Result<Vec<_>, _>>()?, cells.len());
        let ([frame, id, x, y] | [frame, id, x, _, y, _, _, _]) = values[..] else {
            return Err(fault(format!(
                "there are {count} values; expected `frame id x y`, `frame id x z y vx vz vy`, or a header that names the columns"
            )));
        };
        if *width.get_or_insert(count) != count {
            return Err(fault(format!("there are {count} values, unlike in the rows before")));
        }
        if rows.len() == limits::ROWS {
            return Err(fault(format!("a table may have {} rows", limits::ROWS)));
        }
        rows.push(Row { line, values: [frame, id, x / per_metre, y / per_metre] });
    }
    Ok(rows)
}
