//! Columns of numbers in CSV, found by name, however the file was separated or headed.

mod heading;

use crate::error::{Error, quoted};
use crate::limits;
use crate::text::number;

/// How many lines of titles and notes may come before the header.
const MAX_PREAMBLE: usize = 20;
/// A header is looked for in no more of a line than this, bytes.
const LONGEST_HEADER: usize = 100_000;

pub(crate) struct Row<const N: usize> {
    pub line: usize,
    /// An empty cell is NaN.
    pub values: [f64; N],
}

struct Layout<const N: usize> {
    /// A space stands for any run of blanks.
    delimiter: u8,
    /// The first line of data, from zero.
    first_line: usize,
    columns: [usize; N],
    /// What each column's values are divided by.
    scales: [f64; N],
    width: usize,
    has_header: bool,
}

/// Reads the named columns. A file with no header must have just those, in that order.
pub(crate) fn read_columns<const N: usize>(
    text: &str,
    names: [&str; N],
) -> Result<Vec<Row<N>>, Error> {
    let layout = find_layout(text, names)?;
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
        // A spreadsheet's `#N/A` is not a comment.
        let is_comment = |first: &str| {
            first == "#" || first.starts_with("# ") || (first.starts_with('#') && cells.len() == 1)
        };
        if cells.iter().all(|cell| cell.is_empty()) || is_comment(cells[0]) {
            continue;
        }
        if rows.len() == limits::ROWS {
            return Err(Error::on_line(line, format!("a table may have {} rows", limits::ROWS)));
        }
        let values = layout.values(&cells, names).map_err(|cause| Error::on_line(line, cause))?;
        rows.push(Row { line, values });
    }
    if rows.is_empty() {
        return Err(Error::new("there are no rows below the header"));
    }
    Ok(rows)
}

/// Whether the file has a header that names all of these.
pub(crate) fn has_columns<const N: usize>(text: &str, names: [&str; N]) -> bool {
    find_layout(text, names).is_ok_and(|layout| layout.has_header)
}

impl<const N: usize> Layout<N> {
    /// Takes the line below the header for a row of units, if that is all that it holds.
    fn read_units(&mut self, line: &str, names: [&str; N]) {
        let Some(Ok(record)) = reader(line, self.delimiter).into_records().next() else { return };
        let cells = cells(&record, self.delimiter);
        let units = self.columns.map(|column| cells.get(column).copied().unwrap_or_default());
        let scales: Option<Vec<f64>> =
            units.iter().zip(names).map(|(unit, name)| heading::scale_of(unit, name)).collect();
        if let Some(scales) = scales {
            self.scales.iter_mut().zip(scales).for_each(|(own, scale)| *own = own.max(scale));
            self.first_line += 1;
        }
    }

    fn values(&self, cells: &[&str], names: [&str; N]) -> Result<[f64; N], String> {
        if cells.iter().skip(self.width).any(|cell| !cell.is_empty()) {
            return Err(format!("there are {} values, but {} columns", cells.len(), self.width));
        }
        let mut values = [0.0; N];
        for (at, name) in names.into_iter().enumerate() {
            let cell = cells.get(self.columns[at]).ok_or_else(|| format!("`{name}` is missing"))?;
            let value = value_of(cell, self.delimiter);
            let value =
                value.ok_or_else(|| format!("`{name}` is {}, not a number", quoted(cell)))?;
            values[at] = value / self.scales[at];
        }
        Ok(values)
    }
}

fn find_layout<const N: usize>(text: &str, names: [&str; N]) -> Result<Layout<N>, Error> {
    let is_filled = |(_, line): &(usize, &str)| line.contains(char::is_alphanumeric);
    let mut first_words = None;
    for (index, line) in text.lines().enumerate().filter(is_filled).take(MAX_PREAMBLE) {
        let line = &line[..line.floor_char_boundary(LONGEST_HEADER)];
        for delimiter in b",;\t| ".iter().copied().filter(|mark| line.as_bytes().contains(mark)) {
            let headings = line.trim_start_matches(['#', '%']);
            let Some(Ok(record)) = reader(headings, delimiter).into_records().next() else {
                continue;
            };
            let cells = cells(&record, delimiter);
            let mut layout = Layout {
                delimiter,
                first_line: index,
                columns: std::array::from_fn(|at| at),
                scales: [1.0; N],
                width: cells.len(),
                has_header: false,
            };
            let found = names.map(|name| heading::find(&cells, name));
            // A title or a note may mention them all, but a header has numbers under it.
            let is_followed = || delimiter != b' ' || is_data_below(text, index, cells.len());
            if found.iter().all(Option::is_some) && is_followed() {
                layout.columns = found.map(Option::unwrap_or_default);
                (layout.first_line, layout.has_header) = (index + 1, true);
                for (at, name) in names.into_iter().enumerate() {
                    let scale = heading::scale(cells[layout.columns[at]], name);
                    layout.scales[at] = scale.map_err(|cause| Error::on_line(index + 1, cause))?;
                }
                layout.read_units(text.lines().nth(index + 1).unwrap_or_default(), names);
                return Ok(layout);
            }
            let is_number = |cell: &&str| !cell.is_empty() && value_of(cell, delimiter).is_some();
            if first_words.is_none()
                && headings == line
                && cells.len() == N
                && cells.iter().all(is_number)
            {
                return Ok(layout);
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

/// Whether the next line that holds anything is `width` words, of which one is a number.
fn is_data_below(text: &str, index: usize, width: usize) -> bool {
    let next = text.lines().skip(index + 1).find(|line| !line.trim().is_empty());
    let words = next.unwrap_or_default().split_whitespace();
    words.clone().count() == width && words.into_iter().any(|word| number(word).is_some())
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
