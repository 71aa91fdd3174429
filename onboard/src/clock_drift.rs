//! Another clock, which may run at another rate, as seen through a link with a varying delay.
//!
//! A message can be late but never early. So the least delays, from the other clock's stamp to our time of
//! arrival, lie along a line. Its slope is the drift, and its height is the offset between the clocks.

/// The least delay is kept for each interval of this length, s.
const INTERVAL: f64 = 0.25;
/// The slope is taken from so many of those, and the height from the newest few.
const KEPT: usize = 32;
const RECENT: usize = 8;
/// No clock that can be flown by is off by more than this.
const MAX_DRIFT: f64 = 0.6;

#[derive(Default)]
pub struct DriftFit {
    /// Stamps and their delays, the newest first.
    least: [(f64, f64); KEPT],
    count: usize,
    interval_began: f64,
    drift: f64,
}

impl DriftFit {
    pub fn add(&mut self, stamp: f64, delay: f64) {
        if self.count == 0 || stamp >= self.interval_began + INTERVAL {
            self.fit();
            self.least.rotate_right(1);
            (self.least[0], self.count, self.interval_began) =
                ((stamp, delay), (self.count + 1).min(KEPT), stamp);
        } else if delay < self.carried(self.least[0], stamp) {
            self.least[0] = (stamp, delay);
        }
    }

    /// The median of the slopes between all pairs (Theil and Sen), which a stall hardly moves.
    fn fit(&mut self) {
        let (points, mut slopes, mut count) =
            (&self.least[..self.count], [0.0; KEPT * KEPT / 2], 0);
        for (place, newer) in points.iter().enumerate() {
            for older in points.iter().skip(place + 2) {
                slopes[count] = (newer.1 - older.1) / (newer.0 - older.0);
                count += 1;
            }
        }
        if count >= 3 {
            let median = slopes[..count].select_nth_unstable_by(count / 2, f64::total_cmp).1;
            self.drift = median.clamp(-MAX_DRIFT, MAX_DRIFT);
        }
    }

    fn carried(&self, (from, delay): (f64, f64), stamp: f64) -> f64 {
        delay + self.drift * (stamp - from)
    }

    /// How much the delay grows in a second of the other clock's.
    pub fn drift(&self) -> f64 {
        self.drift
    }

    /// The delay that the quickest message would have at `stamp`.
    pub fn least_delay(&self, stamp: f64) -> Option<f64> {
        let recent = self.least[..self.count.min(RECENT)].iter();
        recent.map(|&point| self.carried(point, stamp)).reduce(f64::min)
    }

    /// The other clock has been set, and runs on at the same rate.
    pub fn forget_offset(&mut self) {
        self.count = 0;
    }
}
