//! The recorded path of a ball or a person.

use crate::Error;
use crate::table::{Row, SI, Units, read_columns};
use crate::text::parse_lines;
use jink_core::Vec3;

/// Reads the columns `t`, `x`, `y` and `z`, in seconds and metres, as at least two samples in strict
/// order of time.
///
/// A row with no position is a dropout and is skipped, and so is one that repeats the time before it.
pub fn read_recording(bytes: &[u8]) -> Result<Vec<(f64, Vec3)>, Error> {
    read_recording_in(bytes, SI)
}

/// The same, from a file in other `units`.
pub fn read_recording_in(bytes: &[u8], units: Units) -> Result<Vec<(f64, Vec3)>, Error> {
    let mut samples: Vec<(f64, Vec3)> = Vec::new();
    for Row { line, values: [time, x, y, z] } in
        parse_lines(bytes, |text| read_columns(text, ["t", "x", "y", "z"], units))?
    {
        let before = samples.last().map_or(f64::NEG_INFINITY, |sample| sample.0);
        if !time.is_finite() {
            return Err(Error::on_line(line, "`t` is not a finite number"));
        }
        if time < before {
            return Err(Error::on_line(
                line,
                format!("time runs backwards, from {before} to {time}"),
            ));
        }
        if time > before && [x, y, z].iter().all(|part| part.is_finite()) {
            samples.push((time, Vec3::new(x, y, z)));
        }
    }
    if samples.len() < 2 {
        return Err(Error::new(
            "a recording needs at least two rows with a position and different times",
        ));
    }
    Ok(samples)
}
