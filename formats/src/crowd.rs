//! Pedestrians' paths, as the ETH and UCY datasets give them.

use crate::Error;
use crate::error::quoted;
use crate::text::read_text_lossily;
use jink_core::Vec3;
use std::collections::BTreeMap;

/// Both datasets place each person every this many seconds, whatever their video's frame rate.
const STEP: f64 = 0.4;

/// Reads each person's times and positions on the ground, in seconds and metres.
///
/// A row is `frame id x y`, or ETH's `frame id x z y vx vz vy`. The commonest step between one person's
/// frames is taken to be 0.4 s. A row that repeats a person's frame is skipped.
pub fn read_crowd(bytes: &[u8]) -> Result<Vec<Vec<(f64, Vec3)>>, Error> {
    let text = read_text_lossily(bytes).replace("\r\n", "\n").replace('\r', "\n");
    let (mut people, mut width) = (BTreeMap::<i64, BTreeMap<i64, Vec3>>::new(), None);
    for (line, row) in (1..).zip(text.lines().map(str::trim)) {
        // A comma is a decimal mark where something else separates the cells.
        let row = if row.contains([';', '\t']) { row.replace(',', ".") } else { row.into() };
        let cells: Vec<&str> =
            row.split([' ', '\t', ',', ';', '"']).filter(|cell| !cell.is_empty()).collect();
        let is_heading = width.is_none() && cells.iter().all(|cell| cell.parse::<f64>().is_err());
        if cells.is_empty() || is_heading || row.starts_with(['#', '%']) {
            continue;
        }
        let number = |cell: &&str| {
            let value = cell.parse().ok().filter(|value: &f64| value.is_finite());
            value.ok_or_else(|| {
                Error::on_line(line, format!("{} is not a finite number", quoted(cell)))
            })
        };
        let values = cells.iter().map(number).collect::<Result<Vec<f64>, Error>>()?;
        let ([frame, id, x, y] | [frame, id, x, _, y, _, _, _]) = values[..] else {
            let cause = format!(
                "there are {} values; expected `frame id x y` or `frame id x z y vx vz vy`",
                values.len()
            );
            return Err(Error::on_line(line, cause));
        };
        if *width.get_or_insert(values.len()) != values.len() {
            return Err(Error::on_line(
                line,
                format!("there are {} values, unlike in the rows before", values.len()),
            ));
        }
        if [frame, id].iter().any(|value| value.fract() != 0.0 || value.abs() >= 1e18) {
            return Err(Error::on_line(
                line,
                "the first two values, the frame and the person, must be whole numbers",
            ));
        }
        people.entry(id as i64).or_default().entry(frame as i64).or_insert(Vec3::new(x, y, 0.0));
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
