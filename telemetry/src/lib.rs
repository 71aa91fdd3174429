//! A flight as it is stored, sent to the ground, and read back. `docs/records.md` gives the formats.
//!
//! The bytes are a public interface. This crate is internal to Jink's own programs, and may change in any release.

#![allow(
    missing_docs,
    reason = "the crate is internal, so only what its name does not say is documented"
)]

pub mod autopilot;
mod detections;
mod error;
mod input;
mod json;
mod message;
mod record;
mod remake;
mod replay;
mod status;
mod telemetry;
mod teller;

pub use detections::{Detections, PrecomputedDetector};
pub use error::Error;
pub use input::{Capture, Input, PolicyOutput};
pub use message::{Brief, Lens, LogLine, MapPart, Message, Setup, Thumbnail, Workings};
pub use record::{
    About, InputDecoder, RecordReader, RecordWriter, Stored, UNINDEXED_END, is_record,
};
pub use remake::{Remade, Remaker};
pub use replay::{Difference, Replay};
pub use status::{Meter, Pulse, Status};
pub use telemetry::{Datagram, Telemetry};
pub use teller::Teller;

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
