//! ArduPilot's DataFlash log, as the autopilot writes it (`.bin`) or as Mission Planner writes it out in text (`.log`).
//!
//! The log describes its own messages, so columns are found by name and one reader serves every version.

mod flight;
mod format;
mod position;

use super::log::Log;
use super::{damage_notes, plural};
use flight::Flight;
use format::{Body, Format, Message};
use std::collections::BTreeMap;

const SYNC: [u8; 2] = [0xA3, 0x95];
/// The kind of the messages that describe the others.
const FMT: u8 = 128;
/// A log is known by a `FMT` message within this of its start, bytes.
const START: usize = 1024;

fn starts_like(bytes: &[u8], sign: &[u8]) -> bool {
    bytes[..bytes.len().min(START)].windows(sign.len()).any(|window| window == sign)
}

fn is_binary(start: &[u8]) -> bool {
    start.starts_with(&[SYNC[0], SYNC[1], FMT]) || starts_like(start, b"\xA3\x95\x80\x80\x59FMT")
}

pub fn is_dataflash(start: &[u8]) -> bool {
    is_binary(start) || starts_like(start, b"FMT, 128,") || starts_like(start, b"FMT,128,")
}

pub(super) fn read(bytes: &[u8]) -> Log {
    let (mut flight, read) =
        (Flight::default(), if is_binary(bytes) { read_binary } else { read_text });
    let notes = read(bytes, &mut flight);
    flight.finish(notes)
}

/// Whether it is what a flash chip holds where nothing has been written.
fn is_padding(bytes: &[u8]) -> bool {
    [0x00, 0xFF].iter().any(|blank| bytes.iter().all(|byte| byte == blank))
}

/// Returns what was skipped, in sentences.
fn read_binary(mut rest: &[u8], flight: &mut Flight) -> Vec<String> {
    let mut formats = BTreeMap::from([(FMT, Format::of_formats())]);
    let (mut unread, mut skipped) = (rest, 0);
    while !rest.is_empty() {
        let Some((message, after)) = message_at(rest, &formats) else {
            rest = &rest[1..];
            continue;
        };
        skipped += unread.len() - rest.len();
        if rest[2] == FMT {
            formats.extend(message.described().filter(|(kind, _)| *kind != FMT));
        } else {
            flight.take(message);
        }
        (unread, rest) = (after, after);
    }
    let cut = if is_padding(unread) { 0 } else { unread.len() };
    damage_notes(skipped as u64, cut as u64).collect()
}

/// There are no checksums, so a message is believed only if another follows it, or the log ends there.
fn message_at<'a, 'b: 'a>(
    bytes: &'b [u8],
    formats: &'a BTreeMap<u8, Format>,
) -> Option<(Message<'a>, &'b [u8])> {
    let format = formats.get(bytes.strip_prefix(&SYNC)?.first()?)?;
    let (own, after) = bytes.split_at_checked(format.length)?;
    let next = &after[..after.len().min(8)];
    (next.iter().zip(SYNC).all(|(&byte, sync)| byte == sync) || is_padding(next))
        .then_some((Message { format, body: Body::Binary(own) }, after))
}

fn read_text(bytes: &[u8], flight: &mut Flight) -> Vec<String> {
    let (of_formats, mut formats, mut skipped) = (Format::of_formats(), BTreeMap::new(), 0);
    let mut lines = bytes.split(|&byte| byte == b'\n');
    // A line with no end may have lost digits.
    let cut = lines.next_back().map_or(0, |last| last.trim_ascii().len());
    for line in lines.map(String::from_utf8_lossy) {
        // Old logs begin with a few lines of their own, which have no commas.
        let Some((name, values)) = line.trim_start_matches('\u{feff}').split_once(',') else {
            continue;
        };
        let body = Body::Text(values);
        if name == "FMT" {
            let described = Message { format: &of_formats, body }.described();
            let has_room = formats.len() <= u8::MAX.into();
            let named = described.map(|(_, format)| (format.name.clone(), format));
            formats.extend(named.filter(|_| has_room));
        } else if let Some(format) = formats.get(name) {
            flight.take(Message { format, body });
        } else {
            skipped += 1;
        }
    }
    let unknown = format!("skipped {skipped} line{} that no FMT describes", plural(skipped));
    (skipped > 0).then_some(unknown).into_iter().chain(damage_notes(0, cut as u64)).collect()
}
