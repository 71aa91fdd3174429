//! ROS's time against the program's clock. It is the system's time, or with `use_sim_time` that of `/clock`.

use crate::clock;
use anyhow::{Result, ensure};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// A stamp that is farther than this from the present is on another clock, or is of no more use, s.
const MAX_AGE: f64 = 1.0;
/// The system's time has been set if it has moved by this much against the program's clock, s.
const STEP: f64 = 0.001;

pub(super) struct RosClock {
    /// The bits of ROS's time when the program's clock read zero. It is NaN until `/clock` has been heard.
    origin: AtomicU64,
    is_simulated: bool,
}

impl RosClock {
    /// If it `is_simulated`, the program's clock stands still from here on, until `/clock` moves it.
    pub fn new(is_simulated: bool) -> Self {
        let own = Self { origin: f64::NAN.to_bits().into(), is_simulated };
        if is_simulated {
            clock::set(0.0);
        }
        own.follow_system();
        own
    }

    fn origin(&self) -> f64 {
        f64::from_bits(self.origin.load(Relaxed))
    }

    pub fn has_begun(&self) -> bool {
        !self.origin().is_nan()
    }

    /// A companion computer's date is often set long after it has started.
    pub fn follow_system(&self) {
        // A pause between the two readings can only make this less.
        let reading = |_| clock::since_1970().as_secs_f64() - clock::real();
        let origin = (0..3).map(reading).fold(f64::MIN, f64::max);
        if !self.is_simulated && (!self.has_begun() || (origin - self.origin()).abs() > STEP) {
            self.origin.store(origin.to_bits(), Relaxed);
        }
    }

    /// Moves the program's clock on to a `stamp` from `/clock`. That never goes back, so a simulator that is reset, or a bag
    /// that loops, carries on from the present. Says whether that has happened.
    pub fn follow_simulator(&self, stamp: f64) -> bool {
        let (now, time) = (clock::now(), stamp - self.origin());
        let has_gone_back = time < now - MAX_AGE;
        if has_gone_back || !self.has_begun() {
            self.origin.store((stamp - now).to_bits(), Relaxed);
        }
        clock::set(time.max(now));
        has_gone_back
    }

    pub fn to_stamp(&self, time: f64) -> f64 {
        time + self.origin()
    }

    /// The time of a message that has just arrived.
    pub fn to_time(&self, stamp: f64) -> Result<f64> {
        let time = stamp - self.origin();
        let age = clock::now() - time;
        ensure!(
            age.abs() <= MAX_AGE,
            "its stamps are {:.1} s {} {}",
            age.abs(),
            if age > 0.0 { "behind" } else { "ahead of" },
            match self.is_simulated {
                true => "/clock; its publisher needs `use_sim_time` too",
                false =>
                    "this computer's clock; synchronise the clocks, or for a simulator or a bag set `use_sim_time = true` in [ros2]",
            }
        );
        Ok(time)
    }
}
