//! From sightings to tracks.

mod hungarian;
mod kalman;
mod tracker;

pub(crate) use kalman::MotionFilter;
pub use tracker::TrackerSettings;
pub(crate) use tracker::{Track, Tracker};
