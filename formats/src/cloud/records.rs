//! The body of a cloud: records of typed fields, of which three are wanted at a time.

use super::header::Lines;
use crate::error::{Error, quoted};
use crate::text::number;
use jink_core::Vec3;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Float,
    Signed,
    Unsigned,
}

#[derive(Clone)]
pub(super) struct Field {
    pub name: String,
    pub kind: Kind,
    /// Bytes in one value: 1, 2, 4 or 8.
    pub size: usize,
    /// Values in the field.
    pub count: usize,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Packing {
    LittleEndian,
    BigEndian,
    /// Little-endian, with all of one field before all of the next.
    ByField,
}

impl Field {
    pub fn decode(&self, bytes: &[u8], packing: Packing) -> f64 {
        let bytes = bytes[..self.size].iter();
        let append = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
        let bits = if packing == Packing::BigEndian {
            bytes.fold(0, append)
        } else {
            bytes.rfold(0, append)
        };
        let unused = 64 - 8 * self.size;
        match self.kind {
            Kind::Float if self.size == 4 => f64::from(f32::from_bits(bits as u32)),
            Kind::Float => f64::from_bits(bits),
            Kind::Signed => ((bits << unused) as i64 >> unused) as f64,
            Kind::Unsigned => bits as f64,
        }
    }
}

/// Bytes in these fields together. It saturates, so that an absurd header fails as a short file.
pub(super) fn record_size(fields: &[Field]) -> usize {
    fields
        .iter()
        .fold(0, |total, field| field.size.saturating_mul(field.count).saturating_add(total))
}

pub(super) fn find_axes(fields: &[Field]) -> Result<[usize; 3], Error> {
    let find = |axis: &str| {
        let found = fields
            .iter()
            .position(|field| field.name.eq_ignore_ascii_case(axis) && field.count > 0);
        found.ok_or_else(|| Error::new(format!("the header has no `{axis}` field")))
    };
    Ok([find("x")?, find("y")?, find("z")?])
}

pub(super) fn cut_short(found: usize, promised: usize) -> Error {
    Error::new(format!(
        "the file is cut short: it holds {found} of the {promised} points in its header"
    ))
}

pub(super) fn read_binary(
    body: &[u8],
    fields: &[Field],
    axes: [usize; 3],
    points: usize,
    packing: Packing,
) -> Result<Vec<Vec3>, Error> {
    let record = record_size(fields);
    if body.len() / record < points {
        return Err(cut_short(body.len() / record, points));
    }
    let places = axes.map(|axis| match (packing, record_size(&fields[..axis])) {
        (Packing::ByField, before) => (before * points, record_size(&fields[axis..=axis])),
        (_, before) => (before, record),
    });
    let point = |index: usize| {
        Vec3::from_fn(|axis, _| {
            let (first, stride) = places[axis];
            fields[axes[axis]].decode(&body[first + index * stride..], packing)
        })
    };
    Ok((0..points).map(point).collect())
}

pub(super) fn read_ascii(
    lines: &mut Lines,
    fields: &[Field],
    axes: [usize; 3],
    points: usize,
) -> Result<Vec<Vec3>, Error> {
    let before = |axis: usize| {
        fields[..axis].iter().fold(0, |total, field| field.count.saturating_add(total))
    };
    let columns = axes.map(before);
    let mut cloud = Vec::new();
    while cloud.len() < points {
        let line = lines.next().ok_or_else(|| cut_short(cloud.len(), points))?;
        let value = |column: usize| {
            let word = line.split([' ', '\t', ';']).filter(|word| !word.is_empty()).nth(column);
            let word = word.ok_or_else(|| lines.error("there are too few values for a point"))?;
            number(word).ok_or_else(|| lines.error(format!("{} is not a number", quoted(word))))
        };
        cloud.push(Vec3::new(value(columns[0])?, value(columns[1])?, value(columns[2])?));
    }
    Ok(cloud)
}
