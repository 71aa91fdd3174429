//! From sightings to tracks.

mod hungarian;
mod kalman;
mod matching;
mod spatial;
mod tracker;

pub(crate) use hungarian::Hungarian;
pub(crate) use kalman::{MotionFilter, Quantity, coast};
pub(crate) use spatial::{Fit, SpatialFilter, correct};
pub use tracker::TrackerSettings;
pub(crate) use tracker::{BallSighting, Track, Tracker};
