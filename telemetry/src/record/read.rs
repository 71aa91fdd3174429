//! Reads a record piece by piece, so that one of any size can be opened, and one that is still growing.
//!
//! The `mcap` crate's own readers stop at the first fault. This one looks for the next whole chunk.

use super::decode::Stored;
use super::topic::{CHANNELS, Topic};
use crate::FORMAT;
use crate::error::Error;
use mcap::records::{Record, op};
use std::collections::BTreeMap;
use std::io::{self, Read};

/// An opcode and a length come before each record; then a chunk has this much before its own records.
const PREFIX: usize = 9;
const CHUNK_HEADER: usize = 40;
/// A channel's id, a sequence number and two times come before a message's data.
const MESSAGE_HEADER: usize = 22;
/// Where the name of the library that wrote a file starts, if the file names no profile.
const HEADER_LIBRARY: usize = 25;
/// A length above this is damage, bytes.
const LONGEST: u64 = 256 << 20;

pub fn is_record(start: &[u8]) -> bool {
    start.starts_with(mcap::MAGIC)
}

/// From a record's metadata.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct RecordMetadata {
    pub name: String,
    /// The name of a user's planner that flew in place of the method; or empty.
    pub planner: String,
    /// Time zero, in nanoseconds since 1970; zero if that is not known.
    pub epoch: u64,
}

#[derive(Clone, Default)]
pub struct RecordReader {
    pub about: Option<RecordMetadata>,
    /// Where in the file the next bytes are from.
    pub offset: u64,
    /// Whether the data's end has been reached. A record that is being written goes on from there later.
    pub has_ended: bool,
    /// How many bytes had to be skipped.
    pub damaged_bytes: u64,
    topics: BTreeMap<u16, Topic>,
    is_adrift: bool,
    damaged_places: u64,
    is_cut: bool,
    /// What the file is, if its first bytes show that it is no record.
    other_kind: Option<Error>,
}

fn number(bytes: &[u8], at: usize) -> Option<u64> {
    Some(u64::from_le_bytes(*bytes.get(at..)?.first_chunk()?))
}

/// Whether an uncompressed chunk seems to start here: it gives its length three times, which says more
/// than its opcode does.
fn looks_like_chunk(bytes: &[u8]) -> bool {
    let size = number(bytes, PREFIX + 16).filter(|&size| size < LONGEST);
    size.is_some_and(|size| {
        number(bytes, 1) == Some(size + CHUNK_HEADER as u64)
            && number(bytes, PREFIX + 32) == Some(size)
    })
}

impl RecordReader {
    /// Reads as many whole chunks as there are in `bytes`, which start at `offset`, and moves that on. If
    /// it does not move, more bytes are needed. `is_last` says that the file has no more.
    pub fn read(
        &mut self,
        bytes: &[u8],
        is_last: bool,
        visit: &mut dyn FnMut(Stored),
    ) -> Result<(), Error> {
        let mut rest = bytes;
        if self.offset == 0 {
            let is_own = bytes.get(HEADER_LIBRARY..).is_some_and(|rest| rest.starts_with(b"jink "));
            self.other_kind = (!is_own).then(|| self.refusal().unless_other_kind(bytes));
            rest = bytes.strip_prefix(mcap::MAGIC).ok_or_else(|| self.refusal())?;
            self.offset = mcap::MAGIC.len() as u64;
        }
        self.has_ended = false;
        while let Some(length) =
            number(rest, 1).filter(|_| rest.len() >= PREFIX + CHUNK_HEADER || is_last)
        {
            let opcode = if looks_like_chunk(rest) { op::CHUNK } else { rest[0] };
            let body = rest[PREFIX..].get(..length.min(LONGEST) as usize);
            let is_plausible = match opcode {
                _ if self.is_adrift => looks_like_chunk(rest),
                op::DATA_END => length == 4,
                op::CHUNK => length < LONGEST,
                _ => (op::HEADER..=op::DATA_END).contains(&opcode) && length < LONGEST,
            };
            let taken = match body {
                Some(_) if is_plausible && opcode == op::DATA_END => {
                    self.has_ended = true;
                    break;
                }
                Some(body) if is_plausible && self.take(opcode, body, visit)? => {
                    PREFIX + body.len()
                }
                None if is_plausible && !is_last => return Ok(()),
                // The file ends inside it, unless that length is itself the damage.
                None if is_plausible
                    && !(1..rest.len()).any(|at| looks_like_chunk(&rest[at..])) =>
                {
                    break;
                }
                _ => 1,
            };
            self.damaged_places += u64::from(taken == 1 && !self.is_adrift);
            self.damaged_bytes += u64::from(taken == 1);
            (self.is_adrift, self.offset, rest) =
                (taken == 1, self.offset + taken as u64, &rest[taken..]);
        }
        self.is_cut = is_last && !self.has_ended;
        if (is_last || self.has_ended) && self.about.is_none() {
            Err(self.refusal())
        } else {
            Ok(())
        }
    }

    /// Reads all of `file`.
    pub fn read_all(
        &mut self,
        mut file: impl Read,
        visit: &mut dyn FnMut(Stored),
    ) -> io::Result<()> {
        let mut bytes = Vec::new();
        loop {
            let wanted = (bytes.len() as u64).max(4 << 20);
            let (is_last, before) =
                (((&mut file).take(wanted).read_to_end(&mut bytes)? as u64) < wanted, self.offset);
            self.read(&bytes, is_last, visit).map_err(io::Error::other)?;
            if is_last || self.has_ended {
                return Ok(());
            }
            bytes.drain(..(self.offset - before) as usize);
        }
    }

    /// Learns every channel from the summary at the end of a closed record, so that any chunk can be read next.
    pub fn read_summary(&mut self, summary: &[u8]) -> Result<(), Error> {
        self.take_run(summary, &mut |_| {})
    }

    /// What had to be skipped, in sentences.
    pub fn losses(&self) -> Vec<String> {
        let (bytes, places) = (self.damaged_bytes, self.damaged_places);
        let damage = (places > 0).then(|| {
            format!(
                "{bytes} damaged bytes were skipped, in {places} place{}",
                if places == 1 { "" } else { "s" }
            )
        });
        damage
            .into_iter()
            .chain(self.is_cut.then(|| {
                format!("the record is cut short, and was read as far as byte {}", self.offset)
            }))
            .collect()
    }

    fn refusal(&self) -> Error {
        let plain = || Error::new("this is not one of Jink's flight records");
        self.other_kind.clone().unwrap_or_else(plain)
    }

    /// Returns whether the record was sound.
    fn take(
        &mut self,
        opcode: u8,
        body: &[u8],
        visit: &mut dyn FnMut(Stored),
    ) -> Result<bool, Error> {
        match opcode {
            op::MESSAGE => return Ok(self.take_message(body, visit).is_some()),
            op::METADATA | op::CHUNK | op::CHANNEL => {}
            _ => return Ok(true),
        }
        match mcap::parse_record(opcode, body) {
            Ok(Record::Metadata(mut record)) if record.name == "jink" => {
                let mut field = |key| record.metadata.remove(key).unwrap_or_default();
                let format = field("format");
                if format != FORMAT.to_string() {
                    return Err(Error::new(format!(
                        "this is a record of format {}, and this version of Jink reads format {FORMAT}",
                        crate::error::excerpt(&format)
                    )));
                }
                self.about = Some(RecordMetadata {
                    name: field("name"),
                    planner: field("planner"),
                    epoch: field("epoch").parse().unwrap_or(0),
                });
            }
            Ok(Record::Chunk { header, data }) => {
                if self.about.is_none() {
                    return Err(self.refusal());
                }
                if matches!(&*header.compression, "zstd" | "lz4") {
                    return Err(Error::new(format!(
                        "this record has been compressed with {}; undo that with `mcap decompress`",
                        header.compression
                    )));
                }
                if header.uncompressed_crc != 0 && header.uncompressed_crc != crc32fast::hash(&data)
                {
                    return Ok(false);
                }
                self.take_run(&data, visit)?;
            }
            Ok(Record::Channel(channel)) => self.topics.extend(
                CHANNELS
                    .iter()
                    .find(|known| known.name == channel.topic)
                    .map(|known| (channel.id, known.topic)),
            ),
            other => return Ok(other.is_ok()),
        }
        Ok(true)
    }

    /// Takes the channels and the messages among these whole MCAP records.
    fn take_run(&mut self, mut rest: &[u8], visit: &mut dyn FnMut(Stored)) -> Result<(), Error> {
        while let Some(inner) =
            number(rest, 1).and_then(|length| rest[PREFIX..].get(..usize::try_from(length).ok()?))
        {
            if matches!(rest[0], op::CHANNEL | op::MESSAGE) {
                self.take(rest[0], inner, visit)?;
            }
            rest = &rest[PREFIX + inner.len()..];
        }
        Ok(())
    }

    /// Gives `None` if it is cut short. An hour has over a million, for which `mcap`'s general parser is too slow.
    fn take_message(&self, body: &[u8], visit: &mut dyn FnMut(Stored)) -> Option<()> {
        let (header, data) = body.split_first_chunk::<MESSAGE_HEADER>()?;
        let channel = u16::from_le_bytes([header[0], header[1]]);
        let sequence = u32::from_le_bytes([header[2], header[3], header[4], header[5]]);
        // A channel's own record may have been in a damaged chunk, and its id tells as much.
        let usual = || {
            CHANNELS
                .get(usize::from(channel).wrapping_sub(1))
                .filter(|_| self.damaged_places > 0)
                .map(|known| known.topic)
        };
        let topic = self.topics.get(&channel).copied().or_else(usual);
        if let Some((topic, &RecordMetadata { epoch, .. })) = topic.zip(self.about.as_ref()) {
            let time = number(header, 6)?.saturating_sub(epoch) as f64 / 1e9;
            visit(Stored { topic, time, offset: self.offset, sequence, epoch, data });
        }
        Some(())
    }
}
