//! Finds a table's header below its titles, and from that its delimiter, its columns and their units.

use super::{cells, heading, reader, value_of};
use crate::error::{Error, quoted};
use crate::text::number;

/// How many lines of titles and notes may come before the header.
const MAX_PREAMBLE: usize = 20;
/// A header is looked for in no more of a line than this, bytes.
const LONGEST_HEADER: usize = 100_000;

pub(super) struct Layout<const N: usize> {
    /// A space stands for any run of blanks.
    pub delimiter: u8,
    /// The first line of data, from zero.
    pub first_line: usize,
    pub columns: [usize; N],
    /// What each column's values are divided by, if the file says.
    pub scales: [Option<f64>; N],
    pub width: usize,
    pub has_header: bool,
}

/// The first lines that hold anything, with their numbers from zero.
fn top_lines(text: &str) -> Vec<(usize, &str)> {
    let filled = text.lines().enumerate().filter(|(_, line)| line.contains(char::is_alphanumeric));
    let clipped =
        filled.map(|(index, line)| (index, &line[..line.floor_char_boundary(LONGEST_HEADER)]));
    clipped.take(MAX_PREAMBLE + 2).collect()
}

fn delimiters(line: &str) -> impl Iterator<Item = u8> {
    b",;\t| ".iter().copied().filter(|mark| line.as_bytes().contains(mark))
}

fn split(line: &str, delimiter: u8) -> Vec<String> {
    let Some(Ok(record)) = reader(line, delimiter).into_records().next() else { return Vec::new() };
    cells(&record, delimiter).into_iter().map(String::from).collect()
}

/// Between spaces, a unit in brackets belongs to the name before it.
fn headings(line: &str, delimiter: u8) -> Vec<String> {
    let mut headings = split(line.trim_start_matches(['#', '%']), delimiter);
    headings.dedup_by(|next, name| {
        let is_unit = delimiter == b' ' && next.starts_with(['(', '[']);
        if is_unit {
            name.push_str(next);
        }
        is_unit
    });
    headings
}

fn columns<const N: usize>(headings: &[String], names: [&str; N]) -> Option<[usize; N]> {
    let found = names.map(|name| heading::find(headings, name));
    found.iter().all(Option::is_some).then(|| found.map(Option::unwrap_or_default))
}

impl<const N: usize> Layout<N> {
    /// `None` if there is no such header, and the first row is not `N` numbers.
    pub fn find(text: &str, names: [&str; N]) -> Result<Option<Self>, Error> {
        let (lines, mut has_title) = (top_lines(text), false);
        let has_names =
            |line| delimiters(line).any(|mark| columns(&headings(line, mark), names).is_some());
        for (at, &(index, line)) in lines.iter().enumerate().take(MAX_PREAMBLE) {
            let below = &lines[at + 1..];
            for delimiter in delimiters(line) {
                let cells = headings(line, delimiter);
                let mut layout = Self {
                    delimiter,
                    first_line: index,
                    columns: std::array::from_fn(|at| at),
                    scales: [None; N],
                    width: cells.len(),
                    has_header: false,
                };
                let is_number =
                    |cell: &String| !cell.is_empty() && value_of(cell, delimiter).is_some();
                let is_comment = line.starts_with(['#', '%']);
                if !has_title && !is_comment && cells.len() == N && cells.iter().all(is_number) {
                    return Ok(Some(layout));
                }
                // A title or a note may mention them all, but a header has numbers under it.
                let Some(columns) = columns(&cells, names) else { continue };
                if below.first().is_some_and(|next| !next.1.starts_with('#') && has_names(next.1)) {
                    continue;
                }
                (layout.columns, layout.first_line, layout.has_header) = (columns, index + 1, true);
                let stated = below
                    .first()
                    .and_then(|&(index, line)| Some((index, layout.units_in(line, names)?)));
                let first_row = below.get(usize::from(stated.is_some()));
                if delimiter == b' ' && !first_row.is_some_and(|row| is_data(row.1, cells.len())) {
                    continue;
                }
                layout
                    .read_headings(&cells, names)
                    .map_err(|cause| Error::on_line(index + 1, cause))?;
                if let Some((index, scales)) = stated {
                    let scales = scales.map_err(|cause| Error::on_line(index + 1, cause))?;
                    layout.scales = std::array::from_fn(|at| layout.scales[at].or(scales[at]));
                    layout.first_line = index + 1;
                }
                return Ok(Some(layout));
            }
            has_title |= !line.starts_with('#');
        }
        Ok(None)
    }

    fn read_headings(&mut self, headings: &[String], names: [&str; N]) -> Result<(), String> {
        for (at, name) in names.into_iter().enumerate() {
            let own = &headings[self.columns[at]];
            if headings.iter().filter(|other| other.eq_ignore_ascii_case(own)).count() > 1 {
                return Err(format!("there is more than one column {}; keep one", quoted(own)));
            }
            self.scales[at] = heading::scale(own, name)?;
        }
        Ok(())
    }

    /// The scales that `line` gives, if it is a row of units: it has no number, and has nothing but units and
    /// blanks, or else a unit beside a word that is none.
    fn units_in(&self, line: &str, names: [&str; N]) -> Option<Result<Vec<Option<f64>>, String>> {
        let cells = split(line.trim_start_matches(['#', '%']), self.delimiter);
        let units = self.columns.map(|column| cells.get(column).map_or("", String::as_str));
        let scale = |(unit, name): (&&str, &str)| {
            heading::scale_of(unit, name).ok_or_else(|| {
                format!("`{name}` must be in {}, not {}", heading::units_for(name), quoted(unit))
            })
        };
        let scales: Result<_, _> = units.iter().zip(names).map(scale).collect();
        let has_unit = !line.starts_with('#') && units.iter().any(|unit| heading::is_unit(unit));
        let has_number = units.iter().any(|unit| number(unit).is_some());
        (!has_number && (has_unit || scales.is_ok())).then_some(scales)
    }
}

/// Whether `line` is `width` words, of which one is a number.
fn is_data(line: &str, width: usize) -> bool {
    let mut words = line.split_whitespace();
    words.clone().count() == width && words.any(|word| number(word).is_some())
}

/// The error for a file in which no layout was found.
pub(super) fn missing(text: &str, names: &[&str]) -> Error {
    let wanted = names.join(",");
    match top_lines(text).into_iter().find(|(_, line)| !line.starts_with('#')) {
        Some((index, words)) => Error::on_line(
            index + 1,
            format!("expected the columns `{wanted}`, found {}", quoted(words)),
        ),
        None => Error::new(format!("the file is empty; expected the columns `{wanted}`")),
    }
}
