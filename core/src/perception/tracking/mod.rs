//! Multi-object tracking: Kalman filters, data association, and the two trackers that are built from them.
mod anisotropic_kalman;
mod association;
mod hungarian;
mod kalman;
mod point_tracker;
mod sort_3d;
mod track;

pub(crate) use anisotropic_kalman::{AnisotropicFilter, Innovation, correct};
pub(crate) use hungarian::Hungarian;
pub(crate) use kalman::{MotionFilter, Quantity, coast};
pub(crate) use point_tracker::PointTracker;
pub(crate) use sort_3d::{Look, Sort3d};
pub(crate) use track::{BallMeasurement, Track, TrackIds};
