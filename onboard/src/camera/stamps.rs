//! Puts a camera's stamps on our clock, and turns away those that cannot be right.
//!
//! A frame can be late but never early, so the least delay from stamp to arrival gives the offset between
//! the clocks. A ball's speed comes from the intervals between stamps, so one wrong stamp is a wrong dodge.

use crate::clock_drift::DriftFit;
use crate::config::CameraSettings;

/// How fast two quartz clocks may drift apart. A simulator's can be much worse, and is then fitted.
const DRIFT: f64 = 3e-4;
/// A frame that is later than usual by more than this is of no use, whether it is late or wrongly stamped, s.
const MAX_EXTRA_DELAY: f64 = 0.15;
/// This many doubted frames in a row that agree with each other mean that the camera's clock has been set.
const CLOCK_JUMP_FRAMES: u32 = 3;

/// By how much the middle of a RealSense's exposure comes before the frame's stamp, which is the start of
/// its readout, s. It takes the camera's microseconds for both, and gives 0 if they are missing or absurd.
#[cfg(any(feature = "realsense", test))]
pub(super) fn exposure_lead(readout: Option<i64>, mid_exposure: Option<i64>) -> f64 {
    let lead = readout
        .zip(mid_exposure)
        .map(|(readout, middle)| f64::from(readout.wrapping_sub(middle) as i32) / 1e6);
    lead.filter(|lead| lead.abs() < 0.1).unwrap_or(0.0)
}

pub(super) struct TimestampFilter {
    /// Half the time between frames, s. A stamp that is off by less is not noticed.
    tolerance: f64,
    usual_latency: f64,
    /// The least delay, and how much of that is the frame's true age.
    offset: Option<(f64, f64)>,
    fit: DriftFit,
    /// The last stamp that was believed, and the time that it was given.
    last: (f64, f64),
    believed: u32,
    /// The last doubted frame's stamp and delay, and how many in a row have agreed with it.
    doubted: (f64, f64, u32),
}

impl TimestampFilter {
    pub fn new(settings: &CameraSettings) -> Self {
        let last = (f64::NEG_INFINITY, f64::NEG_INFINITY);
        Self {
            tolerance: 0.5 / settings.rate,
            usual_latency: settings.latency,
            offset: None,
            fit: DriftFit::default(),
            last,
            believed: 0,
            doubted: (0.0, 0.0, 0),
        }
    }

    /// Whether a rejected timestamp should be reported. The first frames of a stream are often slow.
    pub fn has_settled(&self) -> bool {
        self.believed > 10
    }

    /// When the frame was exposed, unless it should be dropped.
    pub fn exposure_time(&mut self, stamp: f64, age: Option<f64>, arrived: f64) -> Option<f64> {
        let (delay, interval) = (arrived - stamp, stamp - self.last.0);
        let own = (delay, age.filter(|age| (0.0..1.0).contains(age)).unwrap_or(self.usual_latency));
        let (least, latency) = match self.offset {
            Some((least, latency))
                if interval > self.tolerance
                    && (-self.tolerance..MAX_EXTRA_DELAY).contains(&(delay - least)) =>
            {
                let fitted =
                    self.fit.least_delay(stamp).filter(|_| self.fit.drift().abs() > 3.0 * DRIFT);
                let least = fitted.unwrap_or(least + DRIFT * interval);
                if delay < least { own } else { (least, latency) }
            }
            Some(_) => {
                self.is_clock_jump_confirmed(stamp, delay).then(|| self.fit.forget_offset())?;
                own
            }
            None => own,
        };
        self.fit.add(stamp, delay);
        let time = stamp + least - latency;
        (self.offset, self.doubted.2, self.believed) =
            (Some((least, latency)), 0, self.believed.saturating_add(1));
        let (_, before) = std::mem::replace(&mut self.last, (stamp, time));
        (time > before).then_some(time)
    }

    fn is_clock_jump_confirmed(&mut self, stamp: f64, delay: f64) -> bool {
        let (last_stamp, last_delay, count) = self.doubted;
        let agrees =
            stamp - last_stamp > self.tolerance && (delay - last_delay).abs() < self.tolerance;
        self.doubted = (stamp, delay, if agrees { count + 1 } else { 1 });
        self.doubted.2 >= CLOCK_JUMP_FRAMES
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The error of each frame's time, in ms. They arrive 30 to 34 ms old, and `glitch` spoils their stamps.
    fn errors(frames: u32, glitch: impl Fn(u32) -> f64) -> Vec<Option<f64>> {
        let mut stamps = TimestampFilter::new(&CameraSettings::default());
        let place = |frame: u32| {
            let time = f64::from(frame) / 30.0;
            let placed = stamps.exposure_time(
                1e9 + time + glitch(frame),
                None,
                time + 0.03 + f64::from(frame * 7 % 5) / 1e3,
            );
            placed.map(|placed| (placed - time) * 1e3)
        };
        (0..frames).map(place).collect()
    }

    #[test]
    fn fault_18_a_glitched_stamp_never_reaches_the_tracker() {
        for size in [-4295.0, -0.4, -0.05, -0.02, 0.025, 0.3, 4295.0] {
            for (length, dropped) in [(1, 1), (2, 2), (1000, 2)] {
                let errors =
                    errors(60, |frame| if (20..20 + length).contains(&frame) { size } else { 0.0 });
                assert!(errors[20].is_none() && errors[59].is_some(), "{size} {length}");
                // A small step back looks just like frames that have become late.
                if !(-MAX_EXTRA_DELAY..0.0).contains(&size) || length == 1 {
                    assert_eq!(
                        errors.iter().filter(|error| error.is_none()).count(),
                        dropped,
                        "{size} {length}"
                    );
                    assert!(
                        errors.iter().flatten().all(|error| error.abs() < 5.0),
                        "{size} {length}: {errors:?}"
                    );
                }
            }
        }
    }

    #[test]
    fn fault_22_a_simulators_clock_that_runs_5_percent_slow_is_followed() {
        let errors = errors(36_000, |frame| f64::from(frame) / 30.0 * -0.05);
        assert!(errors.iter().all(Option::is_some));
        assert!(errors[150..].iter().flatten().all(|error| error.abs() < 3.0));
    }

    #[test]
    fn fault_32_the_stamp_is_moved_from_the_readout_back_to_the_middle_of_the_exposure() {
        assert_eq!(exposure_lead(Some(1_016_000), Some(1_000_000)), 0.016);
        // The camera counts microseconds in 32 bits.
        assert_eq!(exposure_lead(Some(3000), Some((1 << 32) - 5000)), 0.008);
        assert_eq!(exposure_lead(Some(1_016_000), None), 0.0);
        assert_eq!(exposure_lead(Some(1_000_000), Some(7)), 0.0);
    }

    #[test]
    fn a_clock_that_drifts_either_way_is_followed() {
        for drift in [-1e-4, 1e-4] {
            let errors = errors(100_000, |frame| f64::from(frame) / 30.0 * drift);
            assert!(errors.iter().all(|error| error.is_some_and(|error| error.abs() < 0.5)));
        }
    }
}
