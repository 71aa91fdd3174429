//! Any topic of a ULog as a table of numbers, and the log's parameters.

use super::MAGIC;
use super::layout::Layout;
use crate::error::Error;
use std::collections::BTreeMap;

pub fn is_ulog(start: &[u8]) -> bool {
    start.starts_with(MAGIC)
}

/// A topic, and its fields that are wanted, each with the number of its items.
pub struct Query(pub &'static str, pub &'static [(&'static str, usize)]);

#[derive(Default)]
pub struct Tables {
    /// For each query, a row for each sample: its stamp in seconds, and then the items. One that the log
    /// lacks is NaN.
    pub rows: Vec<Vec<Vec<f64>>>,
    /// The last value of each.
    pub parameters: BTreeMap<String, f64>,
    /// What was skipped or is missing, in sentences.
    pub notes: Vec<String>,
}

/// The number of the query that wants this sample, and its row.
pub(super) fn row(queries: &[Query], layout: &Layout, sample: &[u8]) -> Option<(usize, Vec<f64>)> {
    let table = queries.iter().position(|query| query.0 == layout.name)?;
    let measured = layout.item(sample, "timestamp_sample", 0).filter(|&stamp| stamp > 0.0);
    let stamp = measured.or(layout.item(sample, "timestamp", 0))? / 1e6;
    let places = queries[table]
        .1
        .iter()
        .flat_map(|&(field, count)| (0..count).map(move |place| (field, place)));
    let items = places.map(|(field, place)| layout.item(sample, field, place).unwrap_or(f64::NAN));
    Some((table, [stamp].into_iter().chain(items).collect()))
}

impl Tables {
    /// A log that is cut short or damaged is read as far as it can be.
    pub fn read(bytes: &[u8], queries: &[Query]) -> Result<Self, Error> {
        let (log, tables) = super::read_with(bytes, queries)?;
        Ok(Self { notes: log.notes, ..tables })
    }

    /// The message is the length of a key, that key as a type and a name, and the value.
    pub(super) fn take_parameter(&mut self, body: &[u8]) -> Option<()> {
        let (length, rest) = body.split_first()?;
        let (key, value) = rest.split_at_checked((*length).into())?;
        let ((kind, name), value) =
            (str::from_utf8(key).ok()?.split_once(' ')?, *value.first_chunk()?);
        let value = if kind == "float" {
            f32::from_le_bytes(value).into()
        } else {
            i32::from_le_bytes(value).into()
        };
        self.parameters.insert(name.into(), value);
        Some(())
    }
}
