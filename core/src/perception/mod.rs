//! From a sensor's measurements to tracks of what moves, and points on what does not.
//!
//! `vision` runs the parts below on what each camera and lidar gives. A sensor that gives positions needs only `tracking`.
//!
//! ```text
//! colour -> detection (boxes, and the depth of each) -> tracking (3D-SORT)    -> balls
//! depth  -> clustering (filters, DBSCAN, matching, moving or static)          -> moving things, map
//! depth  -> detection (what is small, new and in the air) -> tracking         -> `jink`'s balls; colour is only cropped
//!        -> mapping (free, occupied and unknown space)                        -> `jink`'s map, in place of that
//!        -> people (upright things, seen from above)                          -> `jink`'s walkers
//!        -> motion_evidence (was that place empty?)                           -> what `jink` believes to move
//!        -> calibration (do the frames line up?)                              -> time offset, mounting error
//! lidar  -> mapping, people
//! ```
mod calibration;
mod clustering;
mod colour_histogram;
mod colour_view;
mod depth_view;
mod detection;
mod ego_motion;
mod mapping;
mod motion_evidence;
mod people;
mod settings;
mod tracking;
mod vision;

pub use detection::{ColourDetector, Detector};
pub(crate) use ego_motion::OdometryLog;
pub(crate) use mapping::{Mapper, Silhouette};
pub(crate) use settings::VisionSettings;
pub use settings::{BallSettings, CloudSettings, DetectorKind, TrackerSettings};
pub(crate) use tracking::{
    AnisotropicFilter, BallMeasurement, Innovation, MotionFilter, PointTracker, Track, coast,
    correct,
};
pub use vision::Vision;
