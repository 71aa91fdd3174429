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

mod control;
mod deprecated;
mod geometry;
mod map;
mod methods;
mod perception;
mod pilot;
mod planning;
mod prediction;
mod safety;
mod settings;
#[cfg(test)]
mod testing;
mod types;

pub use control::{Gaze, HeadSettings};
#[allow(deprecated)]
pub use deprecated::{Briefing, Orders, Vitals};
pub use geometry::{GRAVITY, Kinematics, Pose, Quat, Vec3};
pub use map::{Occupancy, PointMap};
pub use methods::{CatchSettings, MethodInfo, Panorama, Policy, PolicyKind, methods};
/// [`Vec3`], [`Quat`] and [`Pose`] are its types.
pub use nalgebra;
pub use perception::{
    BallSettings, CloudSettings, ColourDetector, Detector, DetectorKind, TrackerSettings, Vision,
};
pub use pilot::{ConfigError, Mover, Pilot, PilotConfig, Planner, PlannerInput, SavedMover};
pub use planning::{
    OptimiserIteration, PlanTrace, Route, RouteError, RoutePlanner, RouteSettings, Trajectory,
};
pub use prediction::{BallFlight, BallModel, Predictor};
pub use safety::{
    Authority, Command, Heartbeat, Mode, Phase, Reason, Request, SafetySettings, Supervisor,
    SupervisorInput, SupervisorOutput,
};
pub use settings::{Setting, SettingError, Settings};
pub use types::{
    Action, Airframe, CameraCalibration, Candidate, Class, Clock, ClusterView, ColourFrame, Crops,
    Decision, Detection, Drawing, FlightSettings, Frame, Geofence, GridCell, Image, ImageBox,
    Intrinsics, Join, Layer, LidarScan, MAX_CAMERAS, MovingThing, Observation, Odometry,
    PredictedPoint, Quantities, Rejection, Selection, Setpoint, Sight, Snapshot, Task, Timings,
    TrackView, Trigger, VisionTimings, Warning, camera_mounting,
};
