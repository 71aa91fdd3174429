//! Columns of numbers in CSV, found by name, however the file was separated or headed.

use crate::error::{Error, quoted};
use crate::text::read_text_lossily;
use jink_core::Vec3;

/// How many lines of titles and notes may come before the header.
const MAX_PREAMBLE: usize = 20;

pub(crate) struct Row<const N: usize> {
    pub line: usize,
    /// An empty cell is NaN.
    pub values: [f64; N],
}

/// Reads start and goal pairs from the columns `start_x`, `start_y`, `start_z`, `goal_x`, `goal_y` and
/// `goal_z`, in metres.
pub fn read_queries(bytes: &[u8]) -> Result<Vec<(Vec3, Vec3)>, Error> {
    const COLUMNS: [&str; 6] = ["start_x", "start_y", "start_z", "goal_x", "goal_y", "goal_z"];
    let query = |Row { line, values }: Row<6>| match values
        .iter()
        .position(|value| !value.is_finite())
    {
        Some(at) => Err(Error::on_line(line, format!("`{}` is not a finite number", COLUMNS[at]))),
        None => Ok((Vec3::from_row_slice(&values[..3]), Vec3::from_row_slice(&values[3..]))),
    };
    read_columns(bytes, COLUMNS)?.into_iter().map(query).collect()
}

/// Reads the named columns. A file with no header must have just those, in that order.
pub(crate) fn read_columns<const N: usize>(
    bytes: &[u8],
    names: [&str; N],
) -> Result<Vec<Row<N>>, Error> {
    let text = read_text_lossily(bytes).replace("\r\n", "\n").replace('\r', "\n");
    let layout = find_layout(&text, names)?;
    let body: String = text.split_inclusive('\n').skip(layout.first_line).collect();

    let (mut rows, mut line, mut counted) = (Vec::new(), layout.first_line + 1, 0);
    let mut reader = reader(&body, layout.delimiter);
    let mut record = csv::StringRecord::new();
    while reader.read_record(&mut record).map_err(|error| Error::new(error.to_string()))? {
        // The reader's own line numbers leave out blank lines, so count up to the record's end.
        let end =
            body[..reader.position().byte() as usize].trim_end_matches('\n').len().max(counted);
        line += body[counted..end].matches('\n').count();
        counted = end;
        // A spreadsheet's `#N/A` is not a comment.
        let is_comment =
            |first: &str| first.starts_with("# ") || (first.starts_with('#') && record.len() == 1);
        if record.iter().all(str::is_empty) || is_comment(&record[0]) {
            continue;
        }
        if record.iter().skip(layout.width).any(|cell| !cell.is_empty()) {
            let cause = format!("there are {} values, but {} columns", record.len(), layout.width);
            return Err(Error::on_line(line, cause));
        }
        let mut values = [0.0; N];
        for ((value, name), &column) in values.iter_mut().zip(names).zip(&layout.columns) {
            let cell = record
                .get(column)
                .ok_or_else(|| Error::on_line(line, format!("`{name}` is missing")))?;
            *value = number(cell, layout.delimiter).ok_or_else(|| {
                Error::on_line(line, format!("`{name}` is {}, not a number", quoted(cell)))
            })?;
        }
        rows.push(Row { line, values });
    }
    if rows.is_empty() {
        return Err(Error::new("there are no rows below the header"));
    }
    Ok(rows)
}

struct Layout<const N: usize> {
    delimiter: u8,
    /// The first line of data, from zero.
    first_line: usize,
    columns: [usize; N],
    width: usize,
}

fn find_layout<const N: usize>(text: &str, names: [&str; N]) -> Result<Layout<N>, Error> {
    let lines = text.lines().enumerate().filter(|(_, line)| !line.trim().is_empty());
    let mut first_words = None;
    for (index, line) in lines.take(MAX_PREAMBLE) {
        for delimiter in [b',', b';', b'\t', b'|'] {
            let Some(Ok(cells)) = reader(line, delimiter).into_records().next() else { continue };
            let width = cells.len();
            let found = names.map(|name| cells.iter().position(|cell| is_called(cell, name)));
            if found.iter().all(Option::is_some) {
                let columns = found.map(Option::unwrap_or_default);
                columns.iter().try_for_each(|&at| check_unit(&cells[at], index + 1))?;
                return Ok(Layout { delimiter, first_line: index + 1, columns, width });
            }
            let is_data =
                cells.iter().all(|cell| !cell.is_empty() && number(cell, delimiter).is_some());
            if first_words.is_none() && width == N && is_data {
                return Ok(Layout {
                    delimiter,
                    first_line: index,
                    columns: std::array::from_fn(|at| at),
                    width,
                });
            }
        }
        first_words = first_words.or((!line.starts_with('#')).then_some((index + 1, line)));
    }
    let wanted = names.join(",");
    Err(match first_words {
        Some((line, words)) => Error::on_line(
            line,
            format!("expected the columns `{wanted}`, found {}", quoted(words)),
        ),
        None => Error::new(format!("the file is empty; expected the columns `{wanted}`")),
    })
}

fn reader(text: &str, delimiter: u8) -> csv::Reader<&[u8]> {
    let mut builder = csv::ReaderBuilder::new();
    builder.delimiter(delimiter).has_headers(false).flexible(true).trim(csv::Trim::All);
    builder.from_reader(text.as_bytes())
}

/// A heading's name, and the unit that follows it in brackets.
fn split_unit(heading: &str) -> (&str, &str) {
    let (name, unit) = heading.split_once(['(', '[']).unwrap_or((heading, ""));
    (name, unit.trim_end_matches([')', ']']).trim())
}

fn is_called(heading: &str, name: &str) -> bool {
    let letters = |text: &str| text.to_lowercase().replace(|c: char| !c.is_alphanumeric(), "");
    let heading = letters(split_unit(heading).0);
    heading == letters(name) || (name == "t" && matches!(heading.as_str(), "time" | "timestamp"))
}

fn check_unit(heading: &str, line: usize) -> Result<(), Error> {
    match split_unit(heading).1.to_lowercase().as_str() {
        "" | "m" | "s" | "sec" | "seconds" | "metres" | "meters" => Ok(()),
        _ => Err(Error::on_line(
            line,
            format!("the column {} must be in metres or seconds", quoted(heading)),
        )),
    }
}

/// A comma is a decimal mark unless it separates the cells.
fn number(cell: &str, delimiter: u8) -> Option<f64> {
    if cell.is_empty() {
        return Some(f64::NAN);
    }
    let cell = cell.replace('\u{2212}', "-");
    if delimiter == b',' { cell.parse().ok() } else { cell.replace(',', ".").parse().ok() }
}
