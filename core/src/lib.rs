//! Everything in Jink that flies. A [`Pilot`] takes stamped [`Observation`]s and gives
//! [`Setpoint`]s for a PX4-like autopilot; a [`Snapshot`] shows what it thought.
//!
//! The crate has no I/O, clock or threads, and gives the same bits on every platform. Units are SI.
//! The world frame is x east, y north, z up; the body frame is x forward, y left, z up.
//!
//! ```
//! use jink_core::{Observation, Odometry, Pilot, PilotConfig, Setpoint, Task, Vec3};
//!
//! let mut config = PilotConfig::default();
//! config.task = Task::Goto { goal: Vec3::new(10.0, 0.0, 1.5) };
//! let mut pilot = Pilot::new(config)?;
//!
//! pilot.observe(Observation::Odometry(Odometry::at_rest(0.0, Vec3::new(0.0, 0.0, 1.5))));
//! let Some(Setpoint::Position { acceleration, .. }) = pilot.step(0.0) else { panic!() };
//! assert!(acceleration.x > 0.0);
//! # Ok::<(), jink_core::ConfigError>(())
//! ```

#![no_std]

extern crate alloc;
#[cfg(test)]
extern crate std;

mod airframe;
mod ballistics;
mod camera;
mod control;
mod decision;
mod geometry;
mod lanes;
mod map;
mod math;
mod methods;
mod observation;
mod perception;
mod pilot;
mod planning;
mod prediction;
mod safety;
mod scratch;
mod settings;
mod snapshot;
#[cfg(test)]
mod testing;
mod timing;
mod vision;
mod warning;

pub use airframe::Airframe;
pub use ballistics::{BallFlight, BallModel, Predictor};
pub use camera::{Frame, Image, Intrinsics, camera_mounting};
pub use control::Setpoint;
pub use decision::{Action, Decision, Rejection, Trigger};
pub use map::PointMap;
pub use math::{GRAVITY, Pose, Quat, Vec3};
#[doc(hidden)]
pub use methods::Panorama;
pub use methods::{
    Briefing, CatchSettings, MethodInfo, Mover, Planner, Policy, PolicyKind, methods,
};
/// [`Vec3`], [`Quat`] and [`Pose`] are its types.
pub use nalgebra;
pub use observation::{Detection, Observation, Odometry};
pub use perception::TrackerSettings;
pub use pilot::{ConfigError, FlightSettings, Gaze, HeadSettings, Pilot, PilotConfig, Task};
#[doc(hidden)]
pub use planning::Anatomy;
pub use planning::{Kinematics, Route, RouteError, RoutePlanner, RouteSettings, Trajectory};
pub use safety::{
    Authority, Command, Geofence, Heartbeat, Mode, Orders, Phase, Reason, Request, SafetySettings,
    Supervisor, Vitals,
};
pub use settings::{Setting, SettingError, Settings};
pub use snapshot::{Drawing, Layer, PredictedPoint, Snapshot, TrackView};
pub use timing::{Clock, Timings};
pub use vision::{
    BallSettings, Class, CloudSettings, ClusterView, ColourDetector, Detector, DetectorKind,
    GridCell, ImageBox, MovingThing, Sight, Vision, VisionTimings,
};
pub use warning::Warning;
