//! The offset between the autopilot's clock and ours.
//!
//! A reply says what its clock read at some moment of the round trip, so the quickest trips say the most.

use jink_link::mav::TIMESYNC_DATA;

/// Between requests, s.
const PERIOD: f64 = 0.1;
/// A slower round trip is not used, s.
const SLOWEST: f64 = 0.05;
/// The offset moves by no more than this for a reply, so that stamps stay in order, s.
const SLEW: f64 = 0.0005;
/// Quick replies that disagree by more than this are from another clock, s.
const JUMP: f64 = 0.1;
const REMEMBERED: usize = 32;

pub(super) fn nanoseconds(time: f64) -> i64 {
    (time * 1e9) as i64
}

#[derive(Default)]
pub(super) struct TimeSync {
    due: f64,
    /// The stamps of the last few requests. Replies to others' requests come by too.
    asked: [i64; 4],
    /// Round trips and offsets, the newest first.
    samples: [Option<(f64, f64)>; REMEMBERED],
    /// Ours less the autopilot's, s.
    offset: Option<f64>,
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

    /// Returns whether the autopilot's clock has jumped.
    pub fn take_reply(&mut self, time: f64, reply: &TIMESYNC_DATA) -> bool {
        let round_trip = time - reply.ts1 as f64 / 1e9;
        if reply.ts1 == 0 || !self.asked.contains(&reply.ts1) || round_trip > SLOWEST {
            return false;
        }
        let offset = time - round_trip / 2.0 - reply.tc1 as f64 / 1e9;
        let has_jumped = self.offset.take_if(|known| (offset - *known).abs() > JUMP).is_some();
        if has_jumped {
            self.samples = Default::default();
        }
        self.samples.rotate_right(1);
        self.samples[0] = Some((round_trip, offset));
        let best = self.best().map_or(offset, |sample| sample.1);
        self.offset =
            Some(self.offset.map_or(best, |known| best.clamp(known - SLEW, known + SLEW)));
        has_jumped
    }

    fn best(&self) -> Option<(f64, f64)> {
        self.samples.iter().flatten().copied().min_by(|a, b| a.0.total_cmp(&b.0))
    }

    pub fn round_trip(&self) -> Option<f64> {
        self.best().map(|sample| sample.0)
    }

    /// One of the autopilot's stamps on our clock, once that can be told.
    pub fn ours(&self, stamp: f64) -> Option<f64> {
        self.offset.map(|offset| stamp + offset)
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
        assert_eq!(sync.ours(501.0), None);
        for step in 0..100 {
            let delay = [0.03, 1.6, 0.002, 0.04, 0.9][step % 5];
            assert!(!exchange(&mut sync, 2.0 + step as f64, 500.0, delay));
        }
        assert!((sync.ours(600.0).unwrap() - 100.001).abs() < 1e-6);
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
        assert!((sync.ours(1.0).unwrap() - 9.002).abs() < 1e-6);
    }
}
