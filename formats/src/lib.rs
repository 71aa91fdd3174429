//! Bytes in and out. Nothing here touches a file system, so it all runs in a browser too.
//!
//! An [`Error`] names the place and the cause; the caller knows the file's name and adds it.
//!
//! ```
//! let throw = jink_formats::read_recording(b"t,x,y,z\n0.0,4.0,0.0,1.2\n0.1,3.3,0.0,1.5\n")?;
//! assert_eq!(throw[1].1.z, 1.5);
//!
//! let error = jink_formats::read_recording(b"t,x,y,z\n0.0,4.0,0.0,high\n").unwrap_err();
//! assert_eq!(error.line(), Some(2));
//! # Ok::<(), jink_formats::Error>(())
//! ```

mod cloud;
pub mod config;
pub mod convention;
mod crowd;
mod error;
mod known_kinds;
pub mod limits;
mod mesh;
mod queries;
mod rgbd;
mod table;
mod text;
mod timed_points;
mod trace;

pub use cloud::{OrganisedCloud, read_cloud, read_organised_cloud};
pub use crowd::{read_crowd, read_crowd_in};
pub use error::Error;
pub use known_kinds::describe_file;
pub use mesh::{Mesh, read_mesh};
pub use queries::{read_queries, read_queries_in};
pub use rgbd::{read_frame_list, read_intrinsics, read_pose_matrix, read_poses};
pub use text::read_text;
pub use timed_points::{read_recording, read_recording_in};
pub use trace::TraceWriter;
