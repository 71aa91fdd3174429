//! ROS 1 and ROS 2 messages, tf, and the files that bags are stored in. None of it needs ROS or a file system.
//!
//! This crate is internal to Jink's own programs, and may change in any release.

#![allow(
    missing_docs,
    reason = "the crate is internal, so only what its name does not say is documented"
)]

pub mod bag;
mod cloud;
mod decoder;
mod error;
mod images;
pub mod limits;
mod messages;
mod rvl;
mod tf;

pub use cloud::{Point, PointCloud, centre_in_time};
pub use decoder::{Decode, Decoder, Encoding};
pub use error::Error;
pub use images::{ColourImage, CompressedImage, DepthImage, Image};
pub use messages::{CameraInfo, Header, Odometry, PoseStamped, TfMessage, TransformStamped};
pub use tf::{TransformTree, interpolate};
