//! What the `jink` command and the Python package share: they read the same files, load the same networks, and
//! fly, record and score in the same way.
//!
//! This crate is for Jink's own programs. It is not part of the public interface.

#![allow(
    missing_docs,
    reason = "the crate is internal, so only what its name does not say is documented"
)]

pub mod bench;
pub mod files;
mod flight;
mod networks;
pub mod parallel;
mod recorder;
mod route;

pub use flight::{Flight, FlightResult};
pub use networks::Networks;
pub use route::read_route_points;

use std::sync::LazyLock;
use std::time::Instant;

/// The clock that the core's timings are read from.
pub fn milliseconds() -> f64 {
    static START: LazyLock<Instant> = LazyLock::new(Instant::now);
    START.elapsed().as_secs_f64() * 1e3
}
