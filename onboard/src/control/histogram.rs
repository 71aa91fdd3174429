//! The spread of some durations, in a fixed space.

/// Longer durations are counted as this, µs.
const LONGEST: u64 = 600_000_000;

/// Durations, to three significant figures. Adding one does not allocate.
pub struct Histogram(hdrhistogram::Histogram<u32>);

impl Default for Histogram {
    fn default() -> Self {
        Self(hdrhistogram::Histogram::new_with_max(LONGEST, 3).expect("the bounds are valid"))
    }
}

impl Histogram {
    pub fn add(&mut self, seconds: f64) {
        self.0.saturating_record((seconds * 1e6).round() as u64);
    }

    pub fn count(&self) -> u64 {
        self.0.len()
    }

    /// The duration that this share of them did not exceed, in milliseconds to two places.
    pub fn quantile(&self, share: f64) -> Option<f64> {
        (!self.0.is_empty()).then(|| (self.0.value_at_quantile(share) / 10) as f64 / 1e2)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quantiles_are_in_milliseconds_and_a_stall_keeps_its_length() {
        let mut histogram = Histogram::default();
        assert_eq!(histogram.quantile(0.5), None);
        [0.001, 0.002, 0.002, 3.0].into_iter().for_each(|seconds| histogram.add(seconds));
        assert_eq!((histogram.count(), histogram.quantile(0.5)), (4, Some(2.0)));
        assert!((histogram.quantile(1.0).unwrap() - 3000.0).abs() < 3.0);
    }
}
