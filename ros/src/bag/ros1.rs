//! ROS 1's bag format 2.0, which RealSense recordings use too.
//!
//! Each record is a header of `name=value` fields and then data, each with its length before it.

use super::file::File;
use super::{Scan, compression};
use crate::decoder::Decoder;
use crate::error::{Error, fault, printable};

pub(super) const MAGIC: &[u8] = b"#ROSBAG V2.0\n";

const MESSAGE: u8 = 2;
const BAG_HEADER: u8 = 3;
const CHUNK: u8 = 5;
const CONNECTION: u8 = 7;

fn field<'a>(header: &'a [u8], name: &str) -> Result<&'a [u8], Error> {
    let mut fields = Decoder::packed(header);
    std::iter::from_fn(|| fields.bytes().ok())
        .find_map(|field| field.strip_prefix(name.as_bytes())?.strip_prefix(b"="))
        .ok_or_else(|| fault!("a record has no `{name}`"))
}

fn number<'a>(header: &'a [u8], name: &str) -> Result<Decoder<'a>, Error> {
    field(header, name).map(Decoder::packed)
}

/// A record at the top level of the file.
struct Record {
    header: Vec<u8>,
    operation: u8,
    /// Where its data starts and ends. The end may be beyond that of the file.
    start: u64,
    end: u64,
}

impl Record {
    /// `None` if the file ends before its data starts.
    fn at(file: &mut File, offset: u64) -> Result<Option<Self>, Error> {
        let length_at =
            |file: &mut File, at| Ok::<_, Error>(Decoder::packed(&file.read(at, 4)?).u32().ok());
        let Some(header_length) = length_at(file, offset)?.map(u64::from) else { return Ok(None) };
        let start = offset + 8 + header_length;
        let header = file.read(offset + 4, header_length)?;
        let Some(length) = length_at(file, start - 4)? else { return Ok(None) };
        let operation = number(&header, "op")?.u8()?;
        // A chunk's length is filled in when it is closed, so the last one of a recorder that was killed has none.
        let is_open = operation == CHUNK && length == 0 && start < file.length;
        let end = if is_open && !Self::is_index(file, start)? {
            u64::MAX
        } else {
            start + u64::from(length)
        };
        Ok(Some(Self { header, operation, start, end }))
    }

    /// Whether what follows an empty chunk is the next part of the file, and not that chunk's own contents.
    fn is_index(file: &mut File, offset: u64) -> Result<bool, Error> {
        let start = file.read(offset, 512)?;
        let operation =
            Decoder::packed(&start).bytes().and_then(|header| number(header, "op")?.u8());
        Ok(operation.is_ok())
    }

    fn contents(&self, file: &mut File) -> Result<Vec<u8>, Error> {
        let data = file.read(self.start, self.end - self.start)?;
        let method =
            if self.operation == CHUNK { field(&self.header, "compression")? } else { b"" };
        compression::of_chunk(&printable(method), data, self.end > file.length)
    }
}

pub(super) fn block(file: &mut File, offset: u64) -> Result<Vec<u8>, Error> {
    Record::at(file, offset)?.map_or(Ok(Vec::new()), |record| record.contents(file))
}

pub(super) fn scan(file: &mut File, scan: &mut Scan) -> Result<(), Error> {
    let (mut offset, mut index) = (MAGIC.len() as u64, 0);
    while offset < file.length {
        let record = match Record::at(file, offset) {
            Ok(Some(record)) => record,
            Ok(None) => break,
            Err(error) => {
                scan.damage(offset, error);
                scan.cut_at = Some(offset);
                return Ok(());
            }
        };
        let is_cut = record.end > file.length;
        let taken = match record.operation {
            BAG_HEADER if field(&record.header, "encryptor").is_ok() => {
                return Err(fault!("this bag is encrypted; `rosbag decrypt` undoes that"));
            }
            BAG_HEADER => {
                number(&record.header, "index_pos").and_then(|mut at| at.u64()).map(|at| index = at)
            }
            CHUNK => record.contents(file).and_then(|records| take_chunk(&records, offset, scan)),
            MESSAGE | CONNECTION if !is_cut => record
                .contents(file)
                .and_then(|data| take(&record.header, (offset, 0), &data, scan)),
            _ => Ok(()),
        };
        if let (Err(error), false) = (taken, is_cut) {
            scan.damage(offset, error);
        }
        offset = record.end;
    }
    if offset != file.length
        || index == 0
        || index > file.length
        || (index == file.length && !scan.topics.is_empty())
    {
        scan.cut_at = Some(file.length);
    }
    Ok(())
}

fn take_chunk(records: &[u8], offset: u64, scan: &mut Scan) -> Result<(), Error> {
    let mut records = Decoder::packed(records);
    while !records.rest().is_empty() {
        let (header, data) = (records.bytes()?, records.bytes()?);
        take(header, (offset, records.position() - data.len()), data, scan)?;
    }
    Ok(())
}

fn take(header: &[u8], place: (u64, usize), data: &[u8], scan: &mut Scan) -> Result<(), Error> {
    let connection = || number(header, "conn")?.u32().map(u64::from);
    match number(header, "op")?.u8()? {
        MESSAGE => scan.message(connection()?, number(header, "time")?.time()?, place, data),
        CONNECTION => {
            let (name, kind) = (field(header, "topic")?, field(data, "type")?);
            scan.topic(connection()?, printable(name), &printable(kind), "ros1")?;
        }
        _ => {}
    }
    Ok(())
}
