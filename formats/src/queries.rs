//! The starts and goals of routes to plan.

use crate::Error;
use crate::table::{Row, SI, Units, read_columns};
use crate::text::parse_lines;
use jink_core::Vec3;

const COLUMNS: [&str; 6] = ["start_x", "start_y", "start_z", "goal_x", "goal_y", "goal_z"];

/// Reads start and goal pairs from the columns `start_x`, `start_y`, `start_z`, `goal_x`, `goal_y` and
/// `goal_z`, in metres.
pub fn read_queries(bytes: &[u8]) -> Result<Vec<(Vec3, Vec3)>, Error> {
    read_queries_in(bytes, SI)
}

/// The same, from a file in other `units`.
pub fn read_queries_in(bytes: &[u8], units: Units) -> Result<Vec<(Vec3, Vec3)>, Error> {
    let query = |Row { line, values }: Row<6>| match values
        .iter()
        .position(|value| !value.is_finite())
    {
        Some(at) => Err(Error::on_line(line, format!("`{}` is not a finite number", COLUMNS[at]))),
        None => Ok((Vec3::from_row_slice(&values[..3]), Vec3::from_row_slice(&values[3..]))),
    };
    parse_lines(bytes, |text| read_columns(text, COLUMNS, units))?.into_iter().map(query).collect()
}
