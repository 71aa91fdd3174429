//! Decodes records, logs and datagrams for the page. Results cross as JSON, which the browser parses far
//! faster than objects can be built one by one.

use crate::page_message::PageMessage;
use jink_telemetry::autopilot::Log;
use jink_telemetry::{
    Datagram, Event, EventFilter, Message, RecordMetadata, RecordReader, ScenarioReconstructor,
    Stored, listed_events,
};
use js_sys::Uint8Array;
use serde_json::json;
use wasm_bindgen::prelude::*;

/// One record. A survey goes through it once, and then any part can be read whole.
#[wasm_bindgen]
#[derive(Default)]
pub struct Reader {
    record: RecordReader,
    filter: EventFilter,
    /// Starts with the bytes that the survey has not yet read, since their chunk is not whole.
    unread: Vec<u8>,
    reconstructor: ScenarioReconstructor,
}

#[wasm_bindgen]
impl Reader {
    /// At the start of the file.
    #[wasm_bindgen(constructor)]
    pub fn new() -> Self {
        Self::default()
    }

    /// Takes the bytes from `offset`, which is no later than the end of those that it last took.
    /// `is_last` says that the file has no more.
    pub fn scan(
        &mut self,
        offset: f64,
        bytes: &Uint8Array,
        is_last: bool,
    ) -> Result<String, JsError> {
        let (mut page_message, mut marks, mut end) = (Vec::new(), Vec::<(f64, u64)>::new(), None);
        let Self { record, filter, unread, .. } = self;
        // Copying is much of a survey's work, so the bytes go straight to their place.
        let (before, kept) =
            (record.offset, (offset as u64).saturating_sub(record.offset) as usize);
        unread.resize(kept + bytes.length() as usize, 0);
        bytes.copy_to(&mut unread[kept..]);
        record.read(unread, is_last, &mut |stored| {
            if marks.last().is_none_or(|mark| mark.1 != stored.offset) {
                marks.push((stored.time, stored.offset));
            }
            end = Some(stored.time);
            page_message.extend(filter.read(&stored).and_then(page_message_of));
        })?;
        unread.copy_within((record.offset - before) as usize.., 0);
        let RecordMetadata { name, planner, epoch } = record.about.clone().unwrap_or_default();
        let (offset, has_ended, notes) = (record.offset, record.has_ended, record.losses());
        let rest = json!({ "name": name, "planner": planner, "started": epoch / 1_000_000, "offset": offset, "hasEnded": has_ended, "notes": notes, "marks": marks, "end": end });
        Ok(serde_json::to_string(&(rest, page_message))?)
    }

    /// Takes the summary at the end of a closed record. After that, any part can be read before the survey gets there.
    #[wasm_bindgen(js_name = readSummary)]
    pub fn read_summary(&mut self, summary: &[u8]) -> Result<(), JsError> {
        Ok(self.record.read_summary(summary)?)
    }

    /// If `attachment` is a sound list of events, gives those, and moves the survey on to `offset`.
    #[wasm_bindgen(js_name = skipWithEvents)]
    pub fn skip_with_events(&mut self, attachment: &[u8], offset: f64) -> Option<String> {
        let events = listed_events(attachment)?.into_iter().filter_map(page_message_of);
        let text = serde_json::to_string(&events.collect::<Vec<_>>()).ok()?;
        self.record.offset = offset as u64;
        Some(text)
    }

    /// Every message of the whole chunks in `bytes`, which are from `offset`; and how many bytes were damaged.
    pub fn messages(&self, offset: f64, bytes: &[u8]) -> Result<String, JsError> {
        let mut page_message = Vec::new();
        let damaged = part_of(&self.record, offset, bytes, &mut |stored| {
            page_message.extend(stored.message().and_then(PageMessage::of))
        })?;
        Ok(serde_json::to_string(&(page_message, damaged))?)
    }

    /// Keeps what such bytes saw, for [`reconstruct`](Self::reconstruct).
    pub fn gather(&mut self, offset: f64, bytes: &[u8]) -> Result<(), JsError> {
        part_of(&self.record, offset, bytes, &mut |stored| {
            stored.message().into_iter().for_each(|message| self.reconstructor.take(message))
        })?;
        Ok(())
    }

    /// A scenario's text and its files, from all that has been gathered.
    pub fn reconstruct(&mut self, stem: &str, at: f64) -> Result<String, JsError> {
        let reconstruction = std::mem::take(&mut self.reconstructor).finish(stem, Some(at))?;
        Ok(json!({ "text": reconstruction.text, "files": reconstruction.files }).to_string())
    }
}

/// Returns how many of the bytes were damaged.
fn part_of(
    surveyed: &RecordReader,
    offset: f64,
    bytes: &[u8],
    visit: &mut dyn FnMut(Stored),
) -> Result<u64, JsError> {
    let mut reader = surveyed.clone();
    reader.offset = offset as u64;
    reader.read(bytes, true, visit)?;
    Ok(reader.damaged_bytes - surveyed.damaged_bytes)
}

fn page_message_of(event: Event) -> Option<PageMessage> {
    PageMessage::of(match event {
        Event::Snapshot(summary) => return Some(summary.into()),
        Event::Setup(setup) => Message::Setup(setup),
        Event::Status(status) => Message::Status(status),
        Event::Log(line) => Message::Log(line),
    })
}

/// Whether a file that starts like this is one of Jink's own records.
#[wasm_bindgen(js_name = isRecord)]
pub fn is_record(start: &[u8]) -> bool {
    jink_telemetry::is_record(start)
}

/// The same, and not other MCAP such as a ROS bag. It needs the first few kilobytes.
#[wasm_bindgen(js_name = isOwnRecord)]
pub fn is_own_record(start: &[u8]) -> bool {
    jink_telemetry::is_own_record(start)
}

/// Whether a file that starts like this is one of ArduPilot's logs.
#[wasm_bindgen(js_name = isDataFlash)]
pub fn is_dataflash(start: &[u8]) -> bool {
    jink_telemetry::autopilot::is_dataflash(start)
}

/// An autopilot's log as a record, and what was skipped.
#[wasm_bindgen(getter_with_clone)]
pub struct Converted {
    /// The record.
    pub bytes: Vec<u8>,
    /// In sentences.
    pub notes: Vec<String>,
}

/// Converts a ULog, a DataFlash log or a tlog.
#[wasm_bindgen(js_name = convertLog)]
pub fn convert_log(name: &str, bytes: &[u8]) -> Result<Converted, JsError> {
    let log = Log::read(bytes)?;
    Ok(Converted { bytes: log.to_record(name)?, notes: log.notes })
}

/// A live datagram's sequence number and its message.
#[wasm_bindgen(js_name = readDatagram)]
pub fn read_datagram(bytes: &[u8]) -> Result<String, JsError> {
    let datagram = Datagram::decode(bytes)?;
    Ok(serde_json::to_string(&(datagram.sequence, PageMessage::of(datagram.message)))?)
}
