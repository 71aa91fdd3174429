//! The few messages that tell how a flight went, out of the many in its record.
//!
//! A closed record ends with a list of them, as an MCAP attachment. So a viewer can show the events of
//! a long flight without reading all of it. For any other record, the same filter runs as it is read.

use super::decode::Stored;
use super::topic::Topic;
use crate::message::{LogLine, Message, Setup, SnapshotSummary};
use crate::status::Status;
use crate::{FORMAT, json};
use jink_core::{Action, Warning};
use serde::{Deserialize, Serialize};
use std::mem::replace;

/// A list longer than this is given up, so that the writer's memory is bounded, bytes.
const LONGEST_LIST: usize = 16 << 20;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Event {
    Setup(Setup),
    Status(Status),
    Log(LogLine),
    Snapshot(SnapshotSummary),
}

impl Event {
    pub(super) fn of(message: &Message) -> Option<Self> {
        Some(match message {
            _ if !message.is_plausible() => return None,
            Message::Setup(setup) => Self::Setup(setup.clone()),
            Message::Status(status) => Self::Status(status.clone()),
            Message::Log(line) => Self::Log(line.clone()),
            Message::Snapshot(snapshot) => Self::Snapshot((&**snapshot).into()),
            _ => return None,
        })
    }
}

/// Passes on an event only if it says something new.
#[derive(Default)]
pub struct EventFilter {
    decision: Option<(Action, Vec<Warning>)>,
    /// The last snapshot's action and warnings, as they are written in the record.
    decision_text: [Vec<u8>; 2],
    status: Status,
    has_setup: bool,
}

impl EventFilter {
    /// The event in one of a record's messages, if it has a new one.
    pub fn read(&mut self, stored: &Stored) -> Option<Event> {
        let event = match stored.topic {
            Topic::Snapshot => {
                let text = decision_text(stored.data);
                if text.is_some_and(|text| self.decision_text == text) {
                    return None;
                }
                let summary = stored.snapshot_summary()?;
                self.decision_text = text.unwrap_or_default().map(Vec::from);
                Event::Snapshot(summary)
            }
            Topic::Setup if self.has_setup => return None,
            _ => Event::of(&stored.status_message()?)?,
        };
        self.is_new(&event).then_some(event)
    }

    fn is_new(&mut self, event: &Event) -> bool {
        let key = |status: &Status| {
            (status.phase, status.mode.clone(), status.is_armed, status.is_failsafe)
        };
        match event {
            Event::Status(status) => key(&replace(&mut self.status, status.clone())) != key(status),
            // The first may come before the camera's first frame.
            Event::Setup(setup) => {
                let is_whole = self.has_setup || setup.camera.is_some() || setup.time > 10.0;
                !replace(&mut self.has_setup, is_whole)
            }
            Event::Snapshot(summary) => {
                let decision = Some((summary.action(), summary.warnings.clone()));
                replace(&mut self.decision, decision) != self.decision
            }
            Event::Log(_) => true,
        }
    }
}

/// Snapshots are nearly half of a record, and parsing them all would be most of the work. Jink writes
/// their keys in alphabetical order, so the action is at the start and the warnings are near the end.
/// This gives `None` for any other layout.
fn decision_text(snapshot: &[u8]) -> Option<[&[u8]; 2]> {
    const WARNINGS: &[u8] = br#""warnings":["#;
    let rest = snapshot.strip_prefix(br#"{"decision":{"action":""#)?;
    let action = &rest[..rest.iter().position(|&byte| byte == b'"')?];
    // Only numbers follow the last key.
    let rest = &rest[..rest.iter().rposition(|&byte| byte == b'"')?];
    let rest = rest.strip_suffix(br#"],"world_from_body"#)?;
    let start = rest.windows(WARNINGS.len()).rposition(|key| key == WARNINGS)?;
    Some([action, &rest[start..]])
}

/// The list, as it grows while a record is written.
#[derive(Default)]
pub(super) struct EventList {
    filter: EventFilter,
    /// Its items as JSON, with commas between them.
    items: String,
}

impl EventList {
    pub fn add(&mut self, event: &Event) {
        if self.items.len() <= LONGEST_LIST && self.filter.is_new(event) {
            self.items += if self.items.is_empty() { "" } else { "," };
            self.items += &json::rounded(event).to_string();
        }
    }

    pub fn attachment(&self, log_time: u64) -> Option<mcap::Attachment<'static>> {
        (self.items.len() <= LONGEST_LIST).then(|| mcap::Attachment {
            log_time,
            create_time: log_time,
            name: "jink.events".into(),
            media_type: "application/json".into(),
            data: format!(r#"{{"format":{FORMAT},"events":[{}]}}"#, self.items).into_bytes().into(),
        })
    }
}

/// The events in the body of an MCAP attachment. `None` if it is damaged, or is no list that this version reads.
pub fn listed_events(attachment: &[u8]) -> Option<Vec<Event>> {
    #[derive(Deserialize)]
    struct List {
        format: u8,
        events: Vec<Event>,
    }
    // The `mcap` crate's own parser panics if the fields leave no room for the checksum.
    let (fields, checksum) = attachment.split_last_chunk()?;
    if crc32fast::hash(fields) != u32::from_le_bytes(*checksum) {
        return None;
    }
    // Two times, a name, a media type and a length come before the data.
    let mut rest = fields.get(16..)?;
    for _ in 0..2 {
        let (length, text) = rest.split_first_chunk()?;
        rest = text.get(u32::from_le_bytes(*length) as usize..)?;
    }
    let list: List = serde_json::from_slice(rest.get(8..)?).ok()?;
    (list.format == FORMAT).then_some(list.events)
}
