//! Decodes records, logs and datagrams for the page. Results cross as JSON, which the browser parses far
//! faster than objects can be built one by one.

use crate::page_message::PageMessage;
use jink_core::{Action, Warning};
use jink_telemetry::autopilot::Log;
use jink_telemetry::{
    Datagram, Message, RecordMetadata, RecordReader, ScenarioReconstructor, Status, Stored,
};
use serde_json::json;
use wasm_bindgen::prelude::*;

/// One record. A survey goes through it once, and then any part can be read whole.
#[wasm_bindgen]
#[derive(Default)]
pub struct Reader {
    record: RecordReader,
    /// What the survey last passed on, since it passes on only changes.
    mind: Option<(Action, Vec<Warning>)>,
    status: Status,
    has_setup: bool,
    reconstructor: ScenarioReconstructor,
}

#[wasm_bindgen]
impl Reader {
    /// At the start of the file.
    #[wasm_bindgen(constructor)]
    pub fn new() -> Self {
        Self::default()
    }

    /// Takes the bytes from where it left off. `is_last` says that the file has no more.
    pub fn scan(&mut self, bytes: &[u8], is_last: bool) -> Result<String, JsError> {
        let (mut page_message, mut marks, mut end) = (Vec::new(), Vec::<(f64, u64)>::new(), None);
        let Self { record, mind, status, has_setup, .. } = self;
        record.read(bytes, is_last, &mut |stored| {
            if marks.last().is_none_or(|mark| mark.1 != stored.offset) {
                marks.push((stored.time, stored.offset));
            }
            end = Some(stored.time);
            if let Some(brief) = stored.snapshot_summary() {
                let now = Some((brief.action(), brief.warnings.clone()));
                page_message.extend((std::mem::replace(mind, now) != *mind).then(|| brief.into()));
            }
            page_message.extend(
                stored
                    .status_message()
                    .filter(|message| has_changed(message, status, has_setup))
                    .and_then(PageMessage::of),
            );
        })?;
        let RecordMetadata { name, planner, epoch } = record.about.clone().unwrap_or_default();
        let (offset, has_ended, notes) = (record.offset, record.has_ended, record.losses());
        let rest = json!({ "name": name, "planner": planner, "started": epoch / 1_000_000, "offset": offset, "hasEnded": has_ended, "notes": notes, "marks": marks, "end": end });
        Ok(serde_json::to_string(&(rest, page_message))?)
    }

    /// Every message of the whole chunks in `bytes`, which are from `offset` and have been surveyed.
    pub fn messages(&self, offset: f64, bytes: &[u8]) -> Result<String, JsError> {
        let mut page_message = Vec::new();
        part_of(&self.record, offset, bytes, &mut |stored| {
            page_message.extend(stored.message().and_then(PageMessage::of))
        })?;
        Ok(serde_json::to_string(&page_message)?)
    }

    /// Keeps what such bytes saw, for [`reconstruct`](Self::reconstruct).
    pub fn gather(&mut self, offset: f64, bytes: &[u8]) -> Result<(), JsError> {
        part_of(&self.record, offset, bytes, &mut |stored| {
            stored.message().into_iter().for_each(|message| self.reconstructor.take(message))
        })
    }

    /// A scenario's text and its files, from all that has been gathered.
    pub fn reconstruct(&mut self, stem: &str, at: f64) -> Result<String, JsError> {
        let reconstruction = std::mem::take(&mut self.reconstructor).finish(stem, Some(at))?;
        Ok(json!({ "text": reconstruction.text, "files": reconstruction.files }).to_string())
    }
}

fn part_of(
    surveyed: &RecordReader,
    offset: f64,
    bytes: &[u8],
    visit: &mut dyn FnMut(Stored),
) -> Result<(), JsError> {
    let mut reader = surveyed.clone();
    reader.offset = offset as u64;
    Ok(reader.read(bytes, true, visit)?)
}

fn has_changed(message: &Message, last: &mut Status, has_setup: &mut bool) -> bool {
    let key =
        |status: &Status| (status.phase, status.mode.clone(), status.is_armed, status.is_failsafe);
    match message {
        Message::Status(status) => key(&std::mem::replace(last, status.clone())) != key(status),
        // The first may come before the camera's first frame.
        Message::Setup(setup) => {
            !std::mem::replace(has_setup, *has_setup || setup.camera.is_some() || setup.time > 10.0)
        }
        _ => true,
    }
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
