//! The TOML that scenarios and onboard configurations share. One reader serves both, so that a table cannot
//! mean one thing in the browser and another in the air.
//!
//! ```
//! use jink_core::Pilot;
//! use jink_formats::config::Mission;
//!
//! let mission = Mission::parse("vehicle.preset = 'px4-default'\ntask.goal = [8, 0, 2]")?;
//! assert_eq!(mission.pilot.airframe.max_tilt, 45.0); assert!(Pilot::new(mission.pilot).is_ok());
//!
//! let error = Mission::parse("[pilot]\nmethod = 'mnico'").unwrap_err();
//! assert_eq!(error.line, 2);
//! # Ok::<(), jink_formats::config::TextError>(())
//! ```

mod mission;
mod section;
mod write;

pub use mission::{Mission, read_vision};
pub use section::{ANYWHERE, Section, read};
pub use write::{write_string, write_table};

/// What reading a table gives.
pub type Result<T> = std::result::Result<T, TextError>;

/// A fault in a file's text. It prints as `line 3, column 1: message`.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize, thiserror::Error)]
#[error("line {line}, column {column}: {message}")]
#[non_exhaustive]
pub struct TextError {
    /// From 1.
    pub line: usize,
    /// From 1, in characters.
    pub column: usize,
    /// What is wrong.
    pub message: String,
}
