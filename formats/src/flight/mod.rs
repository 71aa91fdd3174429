//! A flight as it is stored and as it is sent to the ground. `docs/records.md` gives both formats.
//!
//! The bytes are a public interface. These types are for Jink's own crates.

mod image;
mod input;
mod json;
mod read;
mod status;
mod telemetry;
mod topic;
mod write;

pub use input::{Capture, Input};
pub use read::read_inputs;
pub use status::{Pulse, Status};
pub use telemetry::Telemetry;
pub use write::{RecordWriter, UNINDEXED_END};

use jink_core::{Command, Snapshot};
use std::sync::Arc;

/// The version of the record's layout, and of a datagram's.
const FORMAT: u8 = 1;

/// One thing that happened.
#[derive(Clone, Debug)]
pub enum Entry {
    /// Something that the pilot was given, and its number among those. A gap shows that one was lost.
    Input(u32, Input),
    Snapshot(Arc<Snapshot>),
    /// What was streamed to the autopilot.
    Command(Command),
    Status(Status),
    /// A sentence, and whether it is a warning.
    Log(String, bool),
}
