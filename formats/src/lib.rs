//! Bytes in and out. Nothing here touches a file system, so it all runs in a browser too.
//!
//! An [`Error`] names the place and the cause; the caller knows the file's name and adds it.

mod cloud;
mod crowd;
mod error;
#[cfg(feature = "flight")]
#[doc(hidden)]
pub mod flight;
mod rgbd;
mod table;
mod text;
mod timed_points;
mod trace;

pub use cloud::{OrganisedCloud, read_cloud, read_organised_cloud};
pub use crowd::read_crowd;
pub use error::Error;
pub use rgbd::{read_frame_list, read_intrinsics, read_pose_matrix, read_poses};
pub use table::read_queries;
pub use text::read_text;
pub use timed_points::read_recording;
pub use trace::TraceWriter;
