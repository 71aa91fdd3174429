//! Columns of numbers in CSV, found by name, however the file was separated or headed.

mod heading;
mod layout;

use crate::error::{Error, quoted};
use crate::limits;
use crate::text::number;
use layout::Layout;

/// How many of a file's units make a metre, and how many a second, in the columns that do not say.
pub type Units = [f64; 2];
pub(crate) const SI: Units = [1.0; 2];

pub(crate) struct Row<const N: usize> {
    pub line: usize,
    /// An empty cell is NaN.
    pub values: [f64; N],
}

/// Reads the named columns. A file with no header must have just those, in that order.
pub(crate) fn read_columns<const N: usize>(
    text: &str,
    names: [&str; N],
    units: Units,
) -> Result<Vec<Row<N>>, Error> {
    let layout = Layout::find(text, names)?.ok_or_else(|| layout::missing(text, &names))?;
    let start: usize = text.split_inclusive('\n').take(layout.first_line).map(str::len).sum();
    let body = &text[start..];

    let (mut rows, mut line, mut counted) = (Vec::new(), layout.first_line + 1, 0);
    let mut reader = reader(body, layout.delimiter);
    let mut record = csv::StringRecord::new();
    while reader.read_record(&mut record).map_err(|error| Error::new(error.to_string()))? {
        // The reader's own line numbers leave out blank lines, so count up to the record's end.
        let end =
            body[..reader.position().byte() as usize].trim_end_matches('\n').len().max(counted);
        line += body[counted..end].matches('\n').count();
        counted = end;
        let cells = cells(&record, layout.delimiter);
        if let Some(cell) = cells.iter().find(|cell| holds_a_row(cell, layout.delimiter, N)) {
            let cause = "a quote is not closed, so the rows below would be lost";
            return Err(Error::on_line(line.saturating_sub(cell.matches('\n').count()), cause));
        }
        // A spreadsheet's `#N/A` is not a comment.
        let is_comment = |first: &str| {
            first == "#" || first.starts_with("# ") || (first.starts_with('#') && cells.len() == 1)
        };
        // Under the header, dashes stand for columns with no unit, or rule it off.
        let is_blank = |cell: &&str| {
            cell.is_empty() || (rows.is_empty() && !cell.contains(char::is_alphanumeric))
        };
        if cells.iter().all(is_blank) || is_comment(cells[0]) {
            continue;
        }
        if rows.len() == limits::ROWS {
            return Err(Error::on_line(line, format!("a table may have {} rows", limits::ROWS)));
        }
        let values =
            layout.values(&cells, names, units).map_err(|cause| Error::on_line(line, cause))?;
        rows.push(Row { line, values });
    }
    if rows.is_empty() {
        return Err(Error::new("there are no rows below the header"));
    }
    Ok(rows)
}

/// Whether the file has a header that names all of these, even if there is a fault in it.
pub(crate) fn has_columns<const N: usize>(text: &str, names: [&str; N]) -> bool {
    !matches!(Layout::find(text, names), Ok(None | Some(Layout { has_header: false, .. })))
}

/// Whether one of `cells` is a heading for the column `name`.
pub(crate) fn is_among(cells: &[&str], name: &str) -> bool {
    heading::find(cells, name).is_some()
}

/// Whether a cell has taken in a row, which a note of several lines would not look like.
fn holds_a_row(cell: &str, delimiter: u8, numbers: usize) -> bool {
    let count = |line: &str| {
        line.split(char::from(delimiter)).filter_map(|part| number(part.trim())).count()
    };
    cell.lines().skip(1).any(|line| count(line) >= numbers)
}

impl<const N: usize> Layout<N> {
    fn values(&self, cells: &[&str], names: [&str; N], units: Units) -> Result<[f64; N], String> {
        if cells.iter().skip(self.width).any(|cell| !cell.is_empty()) {
            return Err(format!("there are {} values, but {} columns", cells.len(), self.width));
        }
        let mut values = [0.0; N];
        for (at, name) in names.into_iter().enumerate() {
            let cell = cells.get(self.columns[at]).ok_or_else(|| format!("`{name}` is missing"))?;
            let value = value_of(cell, self.delimiter);
            let value =
                value.ok_or_else(|| format!("`{name}` is {}, not a number", quoted(cell)))?;
            values[at] = value / self.scales[at].unwrap_or(heading::usual_scale(name, units));
        }
        Ok(values)
    }
}

fn reader(text: &str, delimiter: u8) -> csv::Reader<&[u8]> {
    let mut builder = csv::ReaderBuilder::new();
    builder.delimiter(delimiter).has_headers(false).flexible(true).trim(csv::Trim::All);
    builder.from_reader(text.as_bytes())
}

fn cells(record: &csv::StringRecord, delimiter: u8) -> Vec<&str> {
    record.iter().filter(|cell| delimiter != b' ' || !cell.is_empty()).collect()
}

/// Between commas, a quoted `1,234` could be a thousand or a fraction, so it is neither.
fn value_of(cell: &str, delimiter: u8) -> Option<f64> {
    let could_be_thousands = |(whole, rest): (&str, &str)| {
        rest.len() == 3 && !matches!(whole.trim_start_matches('-'), "0" | "")
    };
    match cell {
        "" => Some(f64::NAN),
        _ if delimiter == b',' && cell.split_once(',').is_some_and(could_be_thousands) => None,
        _ => number(cell),
    }
}
