//! Finds balls in one frame, and works out where each is in the world.
mod colour_threshold;
mod depth_blobs;
mod detector;
mod localisation;
mod lone_objects;

pub use colour_threshold::ColourDetector;
pub(crate) use depth_blobs::find_depth_blobs;
pub use detector::Detector;
pub(crate) use localisation::{DetectorOutput, LocatedBall, Locator};
pub(crate) use lone_objects::LoneObjectFinder;
