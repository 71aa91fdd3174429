//! Finds balls in one frame, and works out where each is in the world.
mod ball_finder;
mod colour_threshold;
mod depth_blobs;
mod detector;
mod foreground;
mod localisation;
mod lone_objects;
mod mosaic;
mod segments;

pub(crate) use ball_finder::BallFinder;
pub use colour_threshold::ColourDetector;
pub use detector::Detector;
pub(crate) use localisation::{DetectorOutput, LocatedBall, Surroundings};
pub(crate) use mosaic::Mosaic;
