//! Rates and spreads, in a fixed space.

use jink_formats::flight::Pulse;

/// How often something comes, and how old the latest is.
#[derive(Default)]
pub struct Meter {
    /// When the present count began, and that count.
    window: Option<(f64, u32)>,
    rate: f64,
    arrived: f64,
    stamp: Option<f64>,
}

impl Meter {
    pub fn count(&mut self, arrived: f64, stamp: f64) {
        (self.arrived, self.stamp) = (arrived, Some(stamp));
        let (start, count) = self.window.map_or((arrived, 0), |(start, count)| (start, count + 1));
        self.window = Some((start, count));
        if arrived - start > 0.9 {
            (self.rate, self.window) = (f64::from(count) / (arrived - start), Some((arrived, 0)));
        }
    }

    pub fn pulse(&self, time: f64) -> Pulse {
        let has_stopped = (time - self.arrived) * self.rate > 3.0 && time - self.arrived > 0.5;
        Pulse {
            rate: if has_stopped { 0.0 } else { self.rate },
            age: self.stamp.map(|stamp| time - stamp),
        }
    }
}

/// Durations, counted in steps of 0.1 ms up to 200 ms.
pub struct Histogram {
    counts: Vec<u32>,
    longest: f64,
}

impl Default for Histogram {
    fn default() -> Self {
        Self { counts: vec![0; 2000], longest: 0.0 }
    }
}

impl Histogram {
    pub fn add(&mut self, seconds: f64) {
        let place = ((seconds * 1e4) as usize).min(self.counts.len() - 1);
        (self.counts[place], self.longest) =
            (self.counts[place].saturating_add(1), self.longest.max(seconds));
    }

    pub fn count(&self) -> u64 {
        self.counts.iter().copied().map(u64::from).sum()
    }

    /// The duration that this share of them did not exceed, rounded up, ms.
    pub fn quantile(&self, share: f64) -> Option<f64> {
        let (wanted, mut seen) = ((self.count() as f64 * share).max(1.0), 0.0);
        let steps = 1 + self.counts.iter().position(|&count| {
            seen += f64::from(count);
            seen >= wanted
        })?;
        Some(if steps == self.counts.len() {
            (self.longest * 1e3).ceil()
        } else {
            steps as f64 / 10.0
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_meter_gives_the_rate_and_the_age_by_the_stamp() {
        let mut meter = Meter::default();
        (0..=100).map(|step| f64::from(step) / 25.0).for_each(|time| meter.count(time, time - 0.5));
        let pulse = meter.pulse(4.0);
        assert!((pulse.rate - 25.0).abs() < 1e-9 && pulse.age == Some(0.5));
        assert_eq!(meter.pulse(5.0).rate, 0.0);
    }

    #[test]
    fn quantiles_are_rounded_up_and_the_longest_is_not_cut_off() {
        let mut histogram = Histogram::default();
        assert_eq!(histogram.quantile(0.5), None);
        (0..99).for_each(|step| histogram.add(f64::from(step) / 1e3 + 0.00005));
        histogram.add(3.0);
        assert_eq!(
            [0.5, 0.99, 1.0].map(|share| histogram.quantile(share).unwrap()),
            [49.1, 98.1, 3000.0]
        );
    }
}
