//! The spread of some durations, in a fixed space.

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
