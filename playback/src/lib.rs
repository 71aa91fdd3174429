//! Plays a camera's or a lidar's recording to a pilot, for `jink track` and for the page.
//!
//! This crate is internal to Jink's own programs, and may change in any release.

#![allow(
    missing_docs,
    reason = "the crate is internal, so only what its name does not say is documented"
)]

pub mod bag;
mod floor;
mod playback;
mod recorder;
mod recording;

pub use floor::Level;
pub use playback::{LoadDetector, Playback, prepare, state_at};
pub use recorder::Recorder;
pub use recording::{
    Capture, DEPTH_NOISE, Frames, Poses, Reading, Recording, Rgbd, SAME_FRAME, SeparateColour,
    check_size, commonest, mounting, nearest_frame,
};
