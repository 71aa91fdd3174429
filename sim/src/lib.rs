//! A small, exact world for Jink's pilot to fly in. A [`Scenario`] describes a flight, a [`Simulation`]
//! flies it, and a [`Report`] scores it. The same scenario gives the same bits on every platform.
//!
//! ```
//! use jink_sim::{NoFiles, Outcome, Scenario, Simulation};
//!
//! let text = r#"
//!     format = 1
//!     duration = 3.0
//!     [[ball]]
//!     at = 1.0
//!     position = [5.0, 0.0, 1.2]
//!     aim = "lead"
//!     speed = 8.0
//! "#;
//! let scenario = Scenario::parse(text, &NoFiles)?;
//! assert_eq!(Simulation::new(&scenario)?.run().outcome, Outcome::Success);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod body;
mod camera;
pub mod dataset;
mod deprecated;
pub mod dodge_map;
mod episode;
mod errors;
mod failure_analysis;
mod feasibility;
mod random;
mod report;
mod scenario;
mod score;
mod sensor;
mod simulation;
mod suites;
mod testbed;
mod vehicle;
mod viewpoint;
mod world;

pub use body::{Body, BodyId};
pub use camera::{Camera, CameraSettings, LidarSettings, RenderedImages, Shot};
#[allow(deprecated)]
pub use deprecated::Inquest;
pub use errors::ErrorSettings;
pub use failure_analysis::{Cause, ClosestApproach, FailureAnalysis, Finding};
pub use report::{Fallbacks, Outcome, PlanTimings, Report};
pub use scenario::{FileError, FileSource, Files, NoFiles, Scenario, ScenarioError, outline};
pub use sensor::SensorSettings;
pub use simulation::{PilotEvent, SavedFlight, Simulation};
pub use suites::{
    BackgroundTrial, Catches, Cell, Crowd, CrowdError, Drawn, Metric, PerceptionCell, ScoredFrame,
    ScoredObject, Suite, SuiteError, Summary,
};
pub use testbed::Testbed;
pub use vehicle::{Demand, STANDING_HEIGHT, Vehicle};
pub use world::{
    BallKind, Recording, RecordingError, Scenery, Solid, SurfaceError, surface_points,
};
