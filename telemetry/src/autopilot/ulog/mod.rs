//! PX4's ULog. It describes its own topics, and four of them tell how a flight went.

mod layout;
mod tables;

pub use tables::{Query, Tables, is_ulog};

use super::log::Log;
use super::{Reading, damage_notes, plural};
use crate::error::Error;
use layout::{BUDGET, Formats, Layout, layout};
use std::collections::BTreeMap;

pub(super) const MAGIC: &[u8] = b"ULog\x01\x12\x35";
const HEADER: usize = 16;
/// The kinds of message that the format has.
const KINDS: &[u8] = b"BFIMPQARDLCSO";
/// What the formats of all the topics may cost.
const WHOLE_BUDGET: usize = 20_000_000;
/// A stamp is believed from this long before the log's start until this long after, s.
const SPAN: std::ops::Range<f64> = -10.0..86_400.0;

/// The kind and the body of a whole message that seems to start here, and what follows it.
fn message_at(bytes: &[u8]) -> Option<(u8, &[u8], &[u8])> {
    let ([low, high, kind], rest) = bytes.split_first_chunk()?;
    let (body, rest) = rest.split_at_checked(u16::from_le_bytes([*low, *high]).into())?;
    kind.is_ascii_uppercase().then_some((*kind, body, rest))
}

#[derive(Default)]
struct Parser<'a> {
    formats: Formats<'a>,
    /// Of `WHOLE_BUDGET`.
    spent: usize,
    /// Each with whether it is the first of its topic's instances. One whose format is lost has no layout.
    subscriptions: BTreeMap<u16, (Option<Layout<'a>>, bool)>,
    /// With their stamps, µs.
    readings: Vec<(f64, Reading)>,
    /// How many there were, and how long they were together, ms.
    dropouts: (u64, u64),
    /// What else is wanted, and what has been found of it.
    queries: &'a [Query],
    tables: Tables,
}

impl<'a> Parser<'a> {
    /// The layout of a sample, and its bytes, if it has the right size.
    fn sample<'b>(&self, body: &'b [u8]) -> Option<(&Layout<'a>, bool, &'b [u8])> {
        let (id, sample) = body.split_first_chunk()?;
        let (layout, is_first) = self.subscriptions.get(&u16::from_le_bytes(*id))?;
        let layout = layout.as_ref()?;
        (layout.sizes[0]..=layout.sizes[1])
            .contains(&sample.len())
            .then_some((layout, *is_first, sample))
    }

    /// Whether a message can be believed. ULog has no checksums, so after damage only its shape tells.
    fn is_valid(&self, (kind, body, rest): (u8, &[u8], &[u8]), is_adrift: bool) -> bool {
        let is_followed = || rest.len() < 3 || KINDS.contains(&rest[2]);
        match kind {
            b'D' => self.sample(body).is_some() && (!is_adrift || is_followed()),
            b'F' => is_followed() && body.is_ascii(),
            b'A' => is_followed() && body.len() > 3 && body[3..].is_ascii(),
            // A kind from a later version is passed over.
            _ => !is_adrift && (KINDS.contains(&kind) || is_followed()),
        }
    }

    fn take(&mut self, kind: u8, body: &'a [u8]) -> Option<()> {
        match kind {
            b'F' => self.formats.extend(str::from_utf8(body).ok()?.split_once(':')),
            b'A' => {
                let mut budget = BUDGET.min(WHOLE_BUDGET - self.spent);
                let before = budget;
                let layout = layout(str::from_utf8(&body[3..]).ok()?, &self.formats, &mut budget);
                self.spent += before - budget;
                self.subscriptions
                    .insert(u16::from_le_bytes([body[1], body[2]]), (layout, body[0] == 0));
            }
            b'D' => {
                let (layout, _, sample) = self.sample(body).filter(|found| found.1)?;
                let reading = layout.item(sample, "timestamp", 0).zip(layout.reading(sample));
                let row = tables::row(self.queries, layout, sample);
                self.readings.extend(reading);
                let (table, row) = row?;
                self.tables.rows[table].push(row);
            }
            b'P' => self.tables.take_parameter(body)?,
            b'L' | b'C' => {
                let (stamp, text) =
                    body.get(if kind == b'L' { 1.. } else { 3.. })?.split_first_chunk()?;
                self.readings.push((
                    u64::from_le_bytes(*stamp) as f64,
                    Reading::text(text, body[0] <= b'4'),
                ));
            }
            b'O' => {
                self.dropouts = (
                    self.dropouts.0 + 1,
                    self.dropouts.1 + u64::from(u16::from_le_bytes(*body.first_chunk()?)),
                )
            }
            _ => {}
        }
        Some(())
    }
}

pub(super) fn read(bytes: &[u8]) -> Result<Log, Error> {
    Ok(read_with(bytes, &[])?.0)
}

fn read_with(bytes: &[u8], queries: &[Query]) -> Result<(Log, Tables), Error> {
    let (header, mut rest) = bytes
        .split_first_chunk::<HEADER>()
        .ok_or_else(|| Error::new("this ULog ends inside its header"))?;
    let start = header.last_chunk().map_or(0, |stamp| u64::from_le_bytes(*stamp)) as f64;
    // The lowest flag says only that a crash dump follows.
    if message_at(rest).is_some_and(|(kind, flags, _)| {
        kind == b'B' && flags.get(8..16).is_some_and(|flags| flags[0] > 1 || flags[1..] != [0; 7])
    }) {
        return Err(Error::new("this ULog uses features that this version of Jink does not know"));
    }

    let (mut parser, mut adrift_for, mut skipped) =
        (Parser { queries, ..Parser::default() }, 0_u64, 0);
    parser.tables.rows.resize(queries.len(), Vec::new());
    while !rest.is_empty() {
        match message_at(rest).filter(|&message| parser.is_valid(message, adrift_for > 0)) {
            Some((kind, body, after)) => {
                parser.take(kind, body);
                (rest, skipped, adrift_for) = (after, skipped + adrift_for, 0);
            }
            None => (rest, adrift_for) = (&rest[1..], adrift_for + 1),
        }
    }
    let readings =
        parser.readings.into_iter().map(|(stamp, reading)| ((stamp - start) / 1e6, reading));
    let readings = readings
        .filter(|(time, _)| SPAN.contains(time))
        .map(|(time, reading)| (time.max(0.0), reading))
        .collect();
    let (dropouts, lost) = parser.dropouts;
    let mut notes: Vec<_> = damage_notes(skipped, adrift_for).collect();
    notes.extend((dropouts > 0).then(|| {
        format!("the logger fell behind {dropouts} time{}, and lost {lost} ms", plural(dropouts))
    }));
    Ok((Log { epoch: 0, readings, notes }, parser.tables))
}
