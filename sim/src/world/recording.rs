//! A measured path, played back.

use super::Motion;
use jink_core::Vec3;
use std::sync::Arc;

/// Velocity is fitted over this long on each side, since real stamps jitter, s.
const FIT_WINDOW: f64 = 0.07;
/// Faster than any throw: the units must be wrong, m/s.
const MAX_SPEED: f64 = 150.0;

/// Positions over time, starting at time zero.
#[derive(Clone, Debug, PartialEq)]
pub struct Recording(Arc<[(f64, Vec3)]>);

/// Why samples are no [`Recording`].
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum RecordingError {
    /// There are too few, or they are not finite or not in order.
    #[error("a recording needs at least two finite rows, in order of time")]
    OutOfOrder,
    /// No throw has this mean speed, m/s.
    #[error(
        "it moves at {0:.0} m/s on average; are its positions in metres and its times in seconds?"
    )]
    TooFast(f64),
}

impl Recording {
    /// Takes at least two finite samples in strict order of time, in seconds and metres.
    pub fn new(samples: &[(f64, Vec3)]) -> Result<Self, RecordingError> {
        let is_finite = |(time, position): &(f64, Vec3)| (time + position.sum()).is_finite();
        if samples.len() < 2
            || !samples.iter().all(is_finite)
            || !samples.is_sorted_by(|a, b| a.0 < b.0)
        {
            return Err(RecordingError::OutOfOrder);
        }
        // A date's last digits are rounding, which would make the same throw fly differently.
        let (start, steps) = (samples[0].0, samples.windows(2).map(|pair| pair[1].0 - pair[0].0));
        let is_dated = start > 1e9 && steps.fold(f64::INFINITY, f64::min) > 1e-5;
        let since =
            |time: f64| if is_dated { ((time - start) * 1e6).round() / 1e6 } else { time - start };
        let recording =
            Self(samples.iter().map(|&(time, position)| (since(time), position)).collect());
        let length: f64 = samples.windows(2).map(|pair| (pair[1].1 - pair[0].1).norm()).sum();
        let speed = length / recording.duration();
        if speed > MAX_SPEED {
            return Err(RecordingError::TooFast(speed));
        }
        Ok(recording)
    }

    /// As a `t,x,y,z` file that reads back to the bit.
    pub(crate) fn csv(&self) -> String {
        let rows = self.0.iter().map(|(time, at)| format!("{time},{},{},{}\n", at.x, at.y, at.z));
        rows.fold("t,x,y,z\n".into(), |text, row| text + &row)
    }

    pub(crate) fn duration(&self) -> f64 {
        self.0[self.0.len() - 1].0
    }

    /// The same motion, with each position changed by `place`.
    pub(crate) fn moved(&self, place: impl Fn(Vec3) -> Vec3) -> Self {
        Self(self.0.iter().map(|&(time, position)| (time, place(position))).collect())
    }

    /// The pair of samples that `time` lies between.
    fn interval(&self, time: f64) -> usize {
        self.0.partition_point(|sample| sample.0 <= time).clamp(1, self.0.len() - 1) - 1
    }

    pub(crate) fn position(&self, time: f64) -> Vec3 {
        let at = self.interval(time);
        let ((start, from), (end, to)) = (self.0[at], self.0[at + 1]);
        from.lerp(&to, ((time - start) / (end - start)).clamp(0.0, 1.0))
    }

    /// The position, and the least-squares velocity for something with about this `acceleration`.
    pub(crate) fn motion(&self, time: f64, acceleration: Vec3) -> Motion {
        let near = &self.0[self.interval(time - FIT_WINDOW)..=self.interval(time + FIT_WINDOW) + 1];
        let mean = near.iter().map(|sample| sample.0).sum::<f64>() / near.len() as f64;
        let (mut moment, mut spread) = (Vec3::zeros(), 0.0);
        for &(at, position) in near {
            moment += (position - near[0].1 - acceleration * ((at - time) * (at - time) / 2.0))
                * (at - mean);
            spread += (at - mean) * (at - mean);
        }
        Motion { position: self.position(time), velocity: moment / spread }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use jink_core::GRAVITY;

    #[test]
    fn the_velocity_of_a_parabola_is_exact_at_its_very_end() {
        let launch = Vec3::new(4.0, 1.0, 3.0);
        let sample = |t: f64| (1.7e9 + t, launch * t + GRAVITY * t * t / 2.0);
        let recording = Recording::new(&[0.0, 0.25, 0.375, 0.4375, 0.5].map(sample)).unwrap();
        assert!((recording.motion(0.5, GRAVITY).velocity - (launch + GRAVITY * 0.5)).norm() < 1e-9);
    }

    #[test]
    fn millimetres_are_refused() {
        let refusal = Recording::new(&[(0.0, Vec3::zeros()), (0.5, Vec3::x() * 3000.0)])
            .unwrap_err()
            .to_string();
        assert!(refusal.contains("6000 m/s") && refusal.contains("metres"));
    }
}
