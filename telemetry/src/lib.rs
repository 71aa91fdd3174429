//! A flight as it is stored, sent to the ground, and read back. `docs/reference/records.md` gives the formats.
//!
//! The bytes are a public interface. This crate is internal to Jink's own programs, and may change in any release.

#![allow(
    missing_docs,
    reason = "the crate is internal, so only what its name does not say is documented"
)]

pub mod autopilot;
mod datagram;
mod detections;
mod error;
mod input;
mod json;
mod message;
mod publisher;
mod reconstruction;
mod record;
mod replay;
mod status;
mod thumbnail;

pub use datagram::{Datagram, DatagramEncoder};
pub use detections::{Detections, PrecomputedDetector};
pub use error::Error;
pub use input::{Capture, Input, Pipeline, PolicyOutput, Sweep};
pub use message::{
    CameraModel, LogLine, MapPart, Message, Setup, SnapshotSummary, Thumbnail, Workings,
};
pub use publisher::TelemetryPublisher;
pub use reconstruction::{Reconstruction, ScenarioReconstructor};
pub use record::{
    Event, EventFilter, InputDecoder, RecordMetadata, RecordReader, RecordWriter, Stored,
    UNINDEXED_END, is_own_record, is_record, listed_events,
};
pub use replay::{Difference, Replay};
pub use status::{RateMeter, Status, StreamRate};
pub use thumbnail::Thumbnails;

use jink_core::Command;
use std::sync::Arc;

/// The version of the record's layout, and of a datagram's.
const FORMAT: u8 = 1;

/// One thing that happened.
#[derive(Clone, Debug)]
pub enum Entry {
    /// Something that the pilot was given, and its number among those. A gap shows that one was lost.
    Input(u32, Input),
    /// What was streamed to the autopilot.
    Command(Command),
    /// A message that can be passed on without allocating.
    Status(Status),
    Message(Arc<Message>),
}

impl Entry {
    pub fn log(time: f64, message: String, is_warning: bool) -> Self {
        Self::Message(Arc::new(Message::Log(LogLine { time, message, is_warning })))
    }
}
