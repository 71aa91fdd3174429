//! The flight record: MCAP, in chunks that each stand by themselves.

mod decode;
mod events;
mod foxglove;
mod image;
mod point_cloud;
mod read;
mod topic;
mod write;

pub use decode::{InputDecoder, Stored};
pub use events::{Event, EventFilter, listed_events};
pub use read::{RecordMetadata, RecordReader, is_record};
pub use write::{RecordWriter, UNINDEXED_END};

/// Whether a file is a record of Jink's and not other MCAP, such as a ROS bag. `start` is its first few kilobytes.
pub fn is_own_record(start: &[u8]) -> bool {
    is_record(start) && start.windows(8).any(|name| name == b"\x04\0\0\0jink")
}
