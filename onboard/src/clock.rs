//! The program's one clock. Every stamp is put on it.

use std::sync::LazyLock;
use std::time::{Duration, Instant, SystemTime};

static START: LazyLock<(Instant, Duration)> = LazyLock::new(|| (Instant::now(), since_1970()));

/// Seconds since the program began. It never goes back.
pub fn now() -> f64 {
    START.0.elapsed().as_secs_f64()
}

/// How long it is until `time`.
pub fn until(time: f64) -> Duration {
    Duration::from_secs_f64((time - now()).max(0.0))
}

/// When the program began, in nanoseconds since 1970.
pub fn epoch() -> u64 {
    START.1.as_nanos() as u64
}

/// By the system's clock, which may be set at any moment.
pub fn since_1970() -> Duration {
    SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default()
}
