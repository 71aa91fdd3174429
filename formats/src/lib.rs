//! Bytes in and out. Nothing here touches a file system, so it all runs in a browser too.
//!
//! An [`Error`] names the place and the cause; the caller knows the file's name and adds it.

mod cloud;
pub mod config;
mod crowd;
mod error;
#[doc(hidden)]
pub mod limits;
mod queries;
mod rgbd;
mod table;
mod text;
mod timed_points;
mod trace;

pub use cloud::read_cloud;
#[doc(hidden)]
pub use cloud::{OrganisedCloud, read_organised_cloud};
pub use crowd::read_crowd;
pub use error::Error;
pub use queries::read_queries;
#[doc(hidden)]
pub use rgbd::{read_frame_list, read_intrinsics, read_pose_matrix, read_poses};
#[doc(hidden)]
pub use text::read_text;
pub use timed_points::read_recording;
pub use trace::TraceWriter;
#[doc(hidden)]
pub use {crowd::read_crowd_in, queries::read_queries_in, timed_points::read_recording_in};
