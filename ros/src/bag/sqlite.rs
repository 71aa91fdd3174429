//! Reads the rows of an SQLite database, by the file format that sqlite.org describes.
//!
//! SQLite itself is C, which a browser build cannot have, and refuses a file that was cut short.

use super::file::File;
use crate::decoder::Decoder;
use crate::error::{Error, fault};
use crate::limits;
use std::collections::BTreeSet;
use std::ops::Range;

pub(super) const MAGIC: &[u8] = b"SQLite format 3\0";
/// The table that lists the others starts on this page, after the file's header.
pub(super) const SCHEMA_PAGE: u64 = 1;
const FILE_HEADER: usize = 100;
/// The first byte of each kind of page in a table's B-tree.
const INTERIOR: u8 = 5;
const LEAF: u8 = 13;

#[derive(Debug, PartialEq)]
pub(super) enum Value {
    Integer(u64),
    /// Where its bytes are in the row.
    Text(Range<usize>),
    Blob(Range<usize>),
    Other,
}

fn big_endian(bytes: &[u8]) -> u64 {
    bytes.iter().fold(0, |value, &byte| value << 8 | u64::from(byte))
}

/// Seven bits from each byte that has its top bit set, and all eight from a ninth.
fn varint(bytes: &mut Decoder) -> Result<u64, Error> {
    let mut value = 0;
    for _ in 0..8 {
        let byte = bytes.u8()?;
        value = value << 7 | u64::from(byte & 0x7F);
        if byte < 0x80 {
            return Ok(value);
        }
    }
    Ok(value << 8 | u64::from(bytes.u8()?))
}

/// The first few columns of a row. A row starts with the type of each, which also gives its length.
pub(super) fn columns(row: &[u8]) -> Result<Vec<Value>, Error> {
    let (mut types, mut values, mut columns) =
        (Decoder::packed(row), Decoder::packed(row), Vec::new());
    let header = values.take(varint(&mut types)?.min(limits::BLOCK as u64) as usize)?.len();
    while types.position() < header && columns.len() < 8 {
        let kind = varint(&mut types)?.min(2 * limits::BLOCK as u64) as usize;
        let length =
            [0, 1, 2, 3, 4, 6, 8, 8, 0, 0, 0, 0].get(kind).copied().unwrap_or_else(|| kind / 2 - 6);
        let (start, bytes) = (values.position(), values.take(length)?);
        columns.push(match kind {
            1..=6 => Value::Integer(big_endian(bytes)),
            8 | 9 => Value::Integer(kind as u64 - 8),
            12.. if kind.is_multiple_of(2) => Value::Blob(start..start + length),
            13.. => Value::Text(start..start + length),
            _ => Value::Other,
        });
    }
    Ok(columns)
}

pub(super) struct Database<'a> {
    file: &'a mut File,
    /// The bytes of a page, and those of them that hold data.
    page_size: u64,
    usable: u64,
    /// How many pages the header says that there are.
    pages: u64,
}

impl<'a> Database<'a> {
    pub fn open(file: &'a mut File) -> Result<Self, Error> {
        let header = file.read(0, FILE_HEADER as u64)?;
        let number = |range| header.get(range).map_or(0, big_endian);
        let page_size = if number(16..18) == 1 { 65536 } else { number(16..18) };
        if !page_size.is_power_of_two() || page_size < 480 + number(20..21) {
            return Err(fault!("the database's header is damaged"));
        }
        Ok(Self { page_size, usable: page_size - number(20..21), pages: number(28..32), file })
    }

    pub fn length(&self) -> u64 {
        self.file.length
    }

    /// Whether the file is as long as its header says. A recorder that was killed may have left it longer.
    pub fn is_whole(&self) -> bool {
        self.file.length == self.pages * self.page_size
    }

    fn page(&mut self, number: u64) -> Result<Vec<u8>, Error> {
        let page =
            self.file.read(number.wrapping_sub(1).saturating_mul(self.page_size), self.usable)?;
        if page.len() as u64 == self.usable {
            Ok(page)
        } else {
            Err(fault!("page {number} is missing"))
        }
    }

    /// The pages under one of a table's, and where in the file its own rows are.
    fn children(&mut self, number: u64) -> Result<(Vec<u64>, Vec<u64>), Error> {
        let page = self.page(number)?;
        let header = &page[if number == SCHEMA_PAGE { FILE_HEADER } else { 0 }..];
        let cells = |from: usize| {
            header[from..].chunks_exact(2).take(big_endian(&header[3..5]) as usize).map(big_endian)
        };
        match header[0] {
            LEAF => Ok((
                Vec::new(),
                cells(8).map(|cell| (number - 1) * self.page_size + cell).collect(),
            )),
            INTERIOR => {
                let left = cells(12).filter_map(|cell| page.get(cell as usize..cell as usize + 4));
                Ok((left.chain([&header[8..12]]).map(big_endian).collect(), Vec::new()))
            }
            _ => Err(fault!("page {number} is not part of a table")),
        }
    }

    /// Shows `visit` where each row is, of the table that starts on page `root`.
    pub fn walk(&mut self, root: u64, visit: &mut dyn FnMut(&mut Self, u64)) -> Result<(), Error> {
        let (mut pending, mut seen, mut result) = (vec![root], BTreeSet::new(), Ok(()));
        while let Some(number) = pending.pop() {
            match seen.insert(number).then(|| self.children(number)) {
                Some(Ok((pages, rows))) => {
                    pending.extend(pages.into_iter().rev());
                    rows.into_iter().for_each(|row| visit(self, row));
                }
                Some(Err(error)) => result = Err(error),
                None => result = Err(fault!("page {number} is in the table twice")),
            }
        }
        result
    }

    /// The same for every row of every table. It needs no B-tree, whose upper pages may be among those that are lost.
    pub fn salvage(&mut self, visit: &mut dyn FnMut(&mut Self, u64)) {
        for number in 2..=self.file.length / self.page_size {
            let (_, rows) = self.children(number).unwrap_or_default();
            rows.into_iter().for_each(|row| visit(self, row));
        }
    }

    /// The id and the bytes of the row at `offset`. What does not fit its page is in a chain of others.
    pub fn row(&mut self, offset: u64) -> Result<(u64, Vec<u8>), Error> {
        let cell = self.file.read(offset, self.page_size - offset % self.page_size)?;
        let mut cell = Decoder::packed(&cell);
        let (length, id) = (varint(&mut cell)?, varint(&mut cell)?);
        if length > self.file.length.min(limits::BLOCK as u64) {
            return Err(fault!("a row claims {length} bytes"));
        }
        let (least, most) = ((self.usable - 12) * 32 / 255 - 23, self.usable - 35);
        if length <= most {
            return Ok((id, cell.take(length as usize)?.into()));
        }
        let filling = least + (length - least) % (self.usable - 4);
        let mut row = cell.take(if filling <= most { filling } else { least } as usize)?.to_vec();
        let (mut next, length) = (big_endian(cell.take(4)?), length as usize);
        while row.len() < length {
            let page = self.page(next)?;
            next = big_endian(&page[..4]);
            row.extend_from_slice(&page[4..page.len().min(4 + length - row.len())]);
        }
        Ok((id, row))
    }
}
