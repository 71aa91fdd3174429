//! What a column's heading says: its name, and perhaps its unit.

use super::Units;
use crate::error::quoted;

/// How many of each make a metre, or a second.
const LENGTHS: &[(&[&str], f64)] = &[
    (&["m", "metre", "meter"], 1.0),
    (&["cm", "centimetre", "centimeter"], 1e2),
    (&["mm", "millimetre", "millimeter"], 1e3),
];
const TIMES: &[(&[&str], f64)] = &[
    (&["s", "sec", "second"], 1.0),
    (&["ms", "msec", "millisecond"], 1e3),
    (&["us", "µs", "μs", "usec", "microsecond"], 1e6),
    (&["ns", "nsec", "nanosecond"], 1e9),
];

/// What else a column may be called.
const ALIASES: &[(&str, &[&str])] = &[
    ("t", &["time", "timestamp", "stamp"]),
    ("x", &["posx", "positionx"]),
    ("y", &["posy", "positiony"]),
    ("z", &["posz", "positionz"]),
    ("frame", &["frameid", "framenumber"]),
    ("id", &["pedid", "pedestrianid", "person", "personid", "trackid", "agentid", "ped"]),
];

fn letters(text: &str) -> String {
    text.to_lowercase().replace(|letter: char| !letter.is_alphanumeric(), "")
}

fn scale_in(units: &[(&[&str], f64)], unit: &str) -> Option<f64> {
    let unit = letters(unit);
    // A word may be a plural, and a symbol such as `ms` may not.
    let unit = unit.strip_suffix('s').filter(|word| word.len() > 2).unwrap_or(&unit);
    units.iter().find(|(names, _)| names.contains(&unit)).map(|found| found.1)
}

/// The name, and the unit that follows it, as in `x (mm)`, `x [mm]`, `x/mm` and `x_mm`.
fn split(heading: &str) -> (&str, &str) {
    let suffix = || heading.rsplit_once(['_', ' ', '/']).filter(|(_, unit)| is_unit(unit));
    heading.split_once(['(', '[']).or_else(suffix).unwrap_or((heading, ""))
}

/// Which of `headings` is the column `name`. Its own name comes before any other.
pub(super) fn find(headings: &[impl AsRef<str>], name: &str) -> Option<usize> {
    let others = ALIASES.iter().filter(|alias| alias.0 == name).flat_map(|alias| alias.1);
    let found: Vec<String> =
        headings.iter().map(|heading| letters(split(heading.as_ref()).0)).collect();
    [&name]
        .into_iter()
        .chain(others)
        .map(|name| letters(name))
        .find_map(|name| found.iter().position(|own| *own == name))
}

/// What the values of the column `name` must be divided by, if they are in `unit`. The outer `None` is for a
/// word that is no such unit, and the inner one for a blank or for a column that only counts.
pub(super) fn scale_of(unit: &str, name: &str) -> Option<Option<f64>> {
    if letters(unit).is_empty() || is_count(name) {
        Some(None)
    } else {
        scale_in(if name == "t" { TIMES } else { LENGTHS }, unit).map(Some)
    }
}

fn is_count(name: &str) -> bool {
    matches!(name, "frame" | "id")
}

/// Whether `word` is a unit of length or of time.
pub(super) fn is_unit(word: &str) -> bool {
    scale_in(LENGTHS, word).or(scale_in(TIMES, word)).is_some()
}

/// The units that the column `name` may be in.
pub(super) fn units_for(name: &str) -> &'static str {
    if name == "t" { "s, ms, us or ns" } else { "m, cm or mm" }
}

/// What the values of the column `name` must be divided by, where the file does not say.
pub(super) fn usual_scale(name: &str, [per_metre, per_second]: Units) -> f64 {
    match name {
        "t" => per_second,
        _ if is_count(name) => 1.0,
        _ => per_metre,
    }
}

/// The same, for the unit in its `heading`.
pub(super) fn scale(heading: &str, name: &str) -> Result<Option<f64>, String> {
    scale_of(split(heading).1, name)
        .ok_or_else(|| format!("the column {} must be in {}", quoted(heading), units_for(name)))
}
