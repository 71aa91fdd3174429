//! Bytes in and out. Nothing here touches a file system, so it all runs in a browser too.
//!
//! An [`Error`] names the place and the cause; the caller knows the file's name and adds it.

mod cloud;
mod error;
mod table;
mod text;
mod timed_points;
mod trace;

pub use cloud::read_cloud;
pub use error::Error;
pub use table::read_queries;
pub use text::read_text;
pub use timed_points::read_recording;
pub use trace::TraceWriter;
