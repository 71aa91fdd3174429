//! The flight record: MCAP, in chunks that each stand by themselves.

mod decode;
mod image;
mod point_cloud;
mod read;
mod topic;
mod write;

pub use decode::{InputDecoder, Stored};
pub use read::{RecordMetadata, RecordReader, is_record};
pub use write::{RecordWriter, UNINDEXED_END};
