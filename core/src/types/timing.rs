//! How long each stage took. The core has no clock, so the caller supplies one. It is read for these reports
//! alone, and never changes a result.

/// Milliseconds since any fixed moment.
pub type Clock = fn() -> f64;

pub(crate) const STOPPED: Clock = || 0.0;

/// The cost of one plan, in milliseconds, summed over every attempt that it took.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(default))]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Timings {
    /// Finding a first path: the evasions and the A* search, a waypoint, a sample or a point to catch at.
    pub search_ms: f64,
    /// Building the corridor, or the distance field.
    pub corridor_ms: f64,
    /// Optimising the trajectory, or the velocity.
    pub optimise_ms: f64,
    /// Checking the result.
    pub check_ms: f64,
    /// The optimiser's iterations.
    pub iterations: u32,
}

impl Timings {
    /// All the stages together.
    pub fn total_ms(&self) -> f64 {
        self.search_ms + self.corridor_ms + self.optimise_ms + self.check_ms
    }
}

/// Splits a stretch of work into stages, leaving no time between them uncounted.
pub(crate) struct Stopwatch<T = Timings> {
    clock: Clock,
    last: f64,
    pub timings: T,
}

impl<T: Default> Stopwatch<T> {
    pub fn start(clock: Clock) -> Self {
        Self { clock, last: clock(), timings: T::default() }
    }

    /// Charges the time since the last lap to nothing, for work that has timed itself.
    pub fn skip(&mut self) {
        self.last = (self.clock)();
    }

    /// Charges the time since the last lap to `stage`.
    pub fn lap(&mut self, stage: fn(&mut T) -> &mut f64) {
        let now = (self.clock)();
        *stage(&mut self.timings) += now - self.last;
        self.last = now;
    }
}
