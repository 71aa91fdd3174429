//! Keeps one sensor's stamps in order, and notices when the clock has been set back.

use crate::types::Warning;

/// After this many stamps that are in order among themselves but older than the last good one, the
/// clock is taken to have been set back.
const STAMPS_TO_TRUST: u32 = 4;
/// The time between frames until it has been measured, and the most that counts, s.
const USUAL_INTERVAL: f64 = 1.0 / 30.0;
const LONGEST_INTERVAL: f64 = 0.2;

#[derive(Clone, Copy, Default)]
pub(super) struct StampOrder {
    /// The last good stamp, and how long after the one before it was.
    last: Option<(f64, f64)>,
    /// The last stamp that was out of order, and how many in a row have been.
    out_of_order: (f64, u32),
}

impl StampOrder {
    pub fn last(&self) -> Option<f64> {
        self.last.map(|(time, _)| time)
    }

    pub fn interval(&self) -> f64 {
        self.last.map_or(USUAL_INTERVAL, |(_, interval)| interval)
    }

    /// Whether `time` may be used. If the clock has been set back, this gives by how much, and starts afresh.
    pub fn admit(&mut self, time: f64) -> Result<Option<f64>, Warning> {
        let gap = self.last().map_or(USUAL_INTERVAL, |last| time - last);
        if gap > 0.0 {
            *self = Self { last: Some((time, gap.min(LONGEST_INTERVAL))), ..Self::default() };
            return Ok(None);
        }
        let (before, count) = self.out_of_order;
        self.out_of_order = (time, if time > before { count + 1 } else { 1 });
        if self.out_of_order.1 < STAMPS_TO_TRUST {
            return Err(Warning::OutOfOrder);
        }
        *self = Self::default();
        Ok(Some(-gap))
    }
}
