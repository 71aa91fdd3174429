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
#[doc(hidden)]
pub mod convention;
mod dataset;
#[doc(hidden)]
pub mod dodge_map;
mod inquest;
mod random;
mod report;
mod scenario;
mod score;
mod sensor;
mod simulation;
mod stage;
mod suites;
mod testbed;
mod vehicle;
mod world;
mod yardstick;

pub use body::{Body, BodyId};
pub use camera::{Camera, CameraSettings, Shot};
#[doc(hidden)]
pub use dataset::{Picture, Survey};
#[doc(hidden)]
pub use inquest::Pass;
pub use inquest::{Cause, Finding, Inquest};
pub use report::{Fallbacks, Outcome, PlanTimings, Report};
#[doc(hidden)]
pub use scenario::outline;
pub use scenario::{Files, NoFiles, Scenario, ScenarioError};
#[doc(hidden)]
pub use sensor::SensorSettings;
pub use simulation::{Exchange, Simulation};
pub use suites::{Catches, Cell, Suite, SuiteError, Summary};
#[doc(hidden)]
pub use suites::{Crowd, Figure, Moment, PerceptionCell, Thing};
#[doc(hidden)]
pub use testbed::Testbed;
#[doc(hidden)]
pub use vehicle::{Demand, STANDING_HEIGHT, Vehicle};
pub use world::{BallKind, Recording, RecordingError};
#[doc(hidden)]
pub use world::{Scenery, Solid};
