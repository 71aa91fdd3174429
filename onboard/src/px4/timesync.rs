//! The autopilot's clock against ours.
//!
//! A reply says what its clock read at some moment of the round trip, so the quickest trips say the most.
//! A simulated autopilot's clock can be several percent slow, so the drift is followed too.

use crate::clock_drift::DriftFit;
use jink_link::mav::TIMESYNC_DATA;

/// Between requests, s.
const PERIOD: f64 = 0.1;
/// A slower round trip is not used, s.
const MAX_ROUND_TRIP: f64 = 0.05;
/// The offset moves by no more than this for a reply, so that stamps stay in order, s.
const SLEW: f64 = 0.0005;
/// An error over this is mended at once, s.
const STEP: f64 = 0.02;
/// A clock that has lost this much between two replies has been started again, s.
const RESTART: f64 = 3.0;
const REMEMBERED: usize = 32;

fn nanoseconds(time: f64) -> i64 {
    (time * 1e9) as i64
}

#[derive(Default)]
pub(super) struct TimeSync {
    due: f64,
    /// The stamps of the last few requests. Replies to others' requests come by too.
    asked: [i64; 4],
    /// The newest first.
    round_trips: [Option<f64>; REMEMBERED],
    fit: DriftFit,
    /// The autopilot's stamp in the last reply, and our clock less its own at that moment, s.
    offset: Option<(f64, f64)>,
}

impl TimeSync {
    /// The stamp for a request, if one is due.
    pub fn request(&mut self, time: f64) -> Option<i64> {
        (time >= self.due).then(|| {
            self.due = time + PERIOD;
            self.asked.rotate_right(1);
            self.asked[0] = nanoseconds(time).max(1);
            self.asked[0]
        })
    }

    /// Returns whether the autopilot's clock has been started again.
    pub fn take_reply(&mut self, time: f64, reply: &TIMESYNC_DATA) -> bool {
        let round_trip = time - reply.ts1 as f64 / 1e9;
        if reply.ts1 == 0 || !self.asked.contains(&reply.ts1) || round_trip > MAX_ROUND_TRIP {
            return false;
        }
        let stamp = reply.tc1 as f64 / 1e9;
        let has_restarted = self.offset.is_some_and(|(last, _)| stamp < last - MAX_ROUND_TRIP)
            || self.to_local_time(stamp).is_some_and(|expected| (time - expected).abs() > RESTART);
        if has_restarted {
            *self = Self { due: self.due, ..Self::default() };
        }
        self.round_trips.rotate_right(1);
        self.round_trips[0] = Some(round_trip);
        let known = self.to_local_time(stamp).map(|ours| ours - stamp);
        self.fit.add(stamp, time - stamp);
        let best = self.fit.least_delay(stamp).unwrap_or(time - stamp)
            - self.round_trip().unwrap_or(0.0) / 2.0;
        let near = known.filter(|known| (best - known).abs() < STEP);
        self.offset =
            Some((stamp, near.map_or(best, |known| best.clamp(known - SLEW, known + SLEW))));
        has_restarted
    }

    /// The quickest of the recent ones.
    pub fn round_trip(&self) -> Option<f64> {
        self.round_trips.iter().flatten().copied().reduce(f64::min)
    }

    /// One of the autopilot's stamps on our clock, once that can be told.
    pub fn to_local_time(&self, stamp: f64) -> Option<f64> {
        self.offset.map(|(at, offset)| stamp + offset + self.fit.drift() * (stamp - at))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The autopilot's clock is `ahead`, and all the delay is on the way back.
    fn exchange(sync: &mut TimeSync, time: f64, ahead: f64, delay: f64) -> bool {
        let ts1 = sync.request(time).unwrap();
        sync.take_reply(
            time + delay,
            &TIMESYNC_DATA { ts1, tc1: nanoseconds(time + ahead), ..Default::default() },
        )
    }

    #[test]
    fn fault_11_slow_round_trips_are_discarded_and_the_quickest_is_believed() {
        let mut sync = TimeSync::default();
        exchange(&mut sync, 1.0, 500.0, 0.7);
        assert_eq!(sync.to_local_time(501.0), None);
        for step in 0..100 {
            let delay = [0.03, 1.6, 0.002, 0.04, 0.9][step % 5];
            assert!(!exchange(&mut sync, 2.0 + step as f64 * 0.101, 500.0, delay));
        }
        assert!((sync.to_local_time(512.0).unwrap() - 12.001).abs() < 1e-6);
    }

    #[test]
    fn fault_22_a_clock_that_runs_slow_or_fast_or_stalls_is_followed_and_is_no_restart() {
        for rate in [0.95, 0.993, 1.05] {
            let (mut sync, mut lost) = (TimeSync::default(), 0.0);
            for step in 0..12_000 {
                let time = 1.0 + f64::from(step) * 0.101;
                lost += if (6000..6002).contains(&step) { 0.075 } else { 0.0 };
                let stamp = 500.0 + time * rate - lost;
                assert!(!exchange(
                    &mut sync,
                    time,
                    stamp - time,
                    0.001 + f64::from(step * 7 % 5) / 1e3
                ));
                let error = (sync.to_local_time(stamp).unwrap() - time).abs();
                let is_settled = step > 50 && !(6000..6120).contains(&step);
                assert!(error < if is_settled { 0.003 } else { 0.16 }, "{rate} {step}: {error}");
            }
        }
    }

    #[test]
    fn a_restart_is_noticed_and_a_reply_to_someone_else_is_not_taken_for_one() {
        let mut sync = TimeSync::default();
        exchange(&mut sync, 1.0, 500.0, 0.002);
        assert!(!sync.take_reply(
            1.5,
            &TIMESYNC_DATA { ts1: nanoseconds(1.499), tc1: 7, ..Default::default() }
        ));
        assert!(exchange(&mut sync, 9.0, -8.0, 0.004));
        assert!((sync.to_local_time(1.0).unwrap() - 9.002).abs() < 1e-6);
    }
}
