//! The program's one clock. Every stamp is put on it.

use std::sync::LazyLock;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant, SystemTime};

static START: LazyLock<(Instant, Duration)> = LazyLock::new(|| (Instant::now(), since_1970()));

/// The bits of a simulator's time, once the program goes by it.
static SIMULATED: AtomicU64 = AtomicU64::new(f64::NAN.to_bits());

/// The bits of the real time at which that was last set.
static SET_AT: AtomicU64 = AtomicU64::new(0);

/// Seconds since the program began, or a simulator's own. It never goes back.
pub fn now() -> f64 {
    Some(f64::from_bits(SIMULATED.load(Ordering::Relaxed)))
        .filter(|time| !time.is_nan())
        .unwrap_or_else(real)
}

/// Seconds since the program began, for what concerns the machine and not the flight.
pub fn real() -> f64 {
    START.0.elapsed().as_secs_f64()
}

/// Stops the clock at a simulator's `time`.
pub fn set(time: f64) {
    SIMULATED.store(time.to_bits(), Ordering::Relaxed);
    SET_AT.store(real().to_bits(), Ordering::Relaxed);
}

/// For how many real seconds a simulator has not given the time.
pub fn since_set() -> f64 {
    real() - f64::from_bits(SET_AT.load(Ordering::Relaxed))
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
