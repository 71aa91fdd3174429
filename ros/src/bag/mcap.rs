//! MCAP. Each record is an opcode, a length and a body.
//!
//! The `mcap` crate decompresses with C libraries, which a browser build cannot have, and stops at the first fault.

use super::file::File;
use super::{Scan, compression, seconds};
use crate::decoder::Decoder;
use crate::error::{Error, fault};
use crate::limits;
use std::collections::BTreeMap;

pub(super) const MAGIC: &[u8] = b"\x89MCAP0\r\n";

const FOOTER: u8 = 2;
const SCHEMA: u8 = 3;
const CHANNEL: u8 = 4;
const MESSAGE: u8 = 5;
const CHUNK: u8 = 6;
/// The opcode and the length take this many bytes.
const PREFIX: u64 = 9;

/// A record's opcode and the length of its body, unless the file ends first.
fn prefix(file: &mut File, offset: u64) -> Result<Option<(u8, u64)>, Error> {
    let bytes = file.read(offset, PREFIX)?;
    let mut fields = Decoder::packed(&bytes);
    Ok(fields.u8().ok().zip(fields.u64().ok()))
}

/// The records in a chunk, or the body of any other record.
pub(super) fn block(file: &mut File, offset: u64) -> Result<Vec<u8>, Error> {
    let Some((opcode, length)) = prefix(file, offset)? else { return Ok(Vec::new()) };
    let mut body = file.read(offset + PREFIX, length)?;
    if opcode != CHUNK {
        return Ok(body);
    }
    let (is_cut, mut fields) = ((body.len() as u64) < length, Decoder::packed(&body));
    let _times_and_size = fields.take(24)?;
    let (checksum, method, _length) = (fields.u32()?, fields.string()?, fields.u64()?);
    body.drain(..fields.position());
    let records = compression::of_chunk(&method, body, is_cut)?;
    if checksum != 0 && !is_cut && checksum != crc32fast::hash(&records) {
        return Err(fault!("a chunk does not match its checksum"));
    }
    Ok(records)
}

pub(super) fn scan(file: &mut File, scan: &mut Scan) -> Result<(), Error> {
    let (mut offset, mut schemas) = (MAGIC.len() as u64, Schemas::default());
    while let Some((opcode, length)) = prefix(file, offset)? {
        let end = (offset + PREFIX).saturating_add(length);
        let is_cut = end > file.length;
        let taken =
            match opcode {
                FOOTER => return Ok(()),
                // A disk that lost power leaves zeros.
                0 => break,
                CHUNK => block(file, offset)
                    .and_then(|records| schemas.take_chunk(&records, offset, scan)),
                SCHEMA | CHANNEL | MESSAGE if !is_cut => block(file, offset)
                    .and_then(|body| schemas.take(opcode, (offset, 0), &body, scan)),
                _ => Ok(()),
            };
        if let (Err(error), false) = (taken, is_cut) {
            scan.damage(offset, error);
        }
        offset = end;
    }
    scan.cut_at = Some(offset.min(file.length));
    Ok(())
}

/// The name of each type, by its number.
#[derive(Default)]
struct Schemas(BTreeMap<u16, String>);

impl Schemas {
    fn take_chunk(&mut self, records: &[u8], offset: u64, scan: &mut Scan) -> Result<(), Error> {
        let mut records = Decoder::packed(records);
        while let Ok(opcode) = records.u8() {
            let length = records.u64()?.min(limits::BLOCK as u64) as usize;
            self.take(opcode, (offset, records.position()), records.take(length)?, scan)?;
        }
        Ok(())
    }

    fn take(
        &mut self,
        opcode: u8,
        (block, start): (u64, usize),
        body: &[u8],
        scan: &mut Scan,
    ) -> Result<(), Error> {
        let mut fields = Decoder::packed(body);
        match opcode {
            SCHEMA => _ = self.0.insert(fields.u16()?, fields.string()?),
            CHANNEL => {
                let (id, kind) =
                    (fields.u16()?, self.0.get(&fields.u16()?).map_or("", String::as_str));
                scan.topic(id.into(), fields.string()?, kind, &fields.string()?)?;
            }
            MESSAGE => {
                let (id, _sequence, logged, _published) =
                    (fields.u16()?, fields.u32()?, fields.u64()?, fields.u64()?);
                scan.message(
                    id.into(),
                    seconds(logged),
                    (block, start + fields.position()),
                    fields.rest(),
                );
            }
            _ => {}
        }
        Ok(())
    }
}
