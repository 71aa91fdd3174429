//! Turns plans into the two kinds of setpoint that PX4 takes, and points the camera.

mod direct;
mod disturbance_observer;
mod feed_forward;
mod gaze;
mod trajectory_tracking;

pub(crate) use direct::DirectControl;
pub(crate) use feed_forward::FeedForward;
pub(crate) use gaze::{Freshness, GazeController, GazeInput, HeadAngleHistory, YAW_LAG};
pub use gaze::{Gaze, HeadSettings};
pub(crate) use trajectory_tracking::follow;
