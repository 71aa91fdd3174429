//! System identification: fits a scenario's `[vehicle]` to a PX4 ULog or a flight record.
//!
//! The liveliest moments of the flight are flown again by the simulator's own vehicle, each from its
//! logged state and under the logged setpoints (multiple shooting). Levenberg-Marquardt then moves the
//! vehicle's numbers until its tilt and its velocity follow the log's.
//!
//! This crate is for Jink's own command and page. It is not part of the public interface.

mod fit;
mod flight;
mod least_squares;
mod manoeuvre;
mod plot;
mod record;
mod report;
mod ulog;

pub use fit::identify;
pub use flight::Flight;
pub use record::RecordedFlight;
pub use report::{Estimate, Identified};

/// What to fly, for a log that can be fitted.
const WHAT_TO_FLY: &str = "With room all round, fly six sharp steps in Altitude or Stabilized mode: hold the stick \
    at its end for half a second, then reverse it and let go. Add three short bursts of full throttle, two of them with the stick at its end. \
    Set bit 4 of SDLOG_PROFILE (high rate) first. A few dodges that reach full thrust will also do";

/// Why a log gives no vehicle.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// It cannot be read.
    #[error(transparent)]
    Format(#[from] jink_telemetry::Error),
    /// It lacks this.
    #[error("this log has no {0}, so no vehicle can be fitted to it")]
    Lacks(&'static str),
    /// Its flight shows too little of the vehicle, for this reason.
    #[error("this flight is too gentle to tell how the vehicle dodges: {0}. {WHAT_TO_FLY}")]
    TooGentle(String),
    /// The best fit misses the logged tilt by this much (RMS), °.
    #[error(
        "no quadrotor follows this log's setpoints as its vehicle did: the best fit misses the tilt by {0:.0}°"
    )]
    NoFit(f64),
}
