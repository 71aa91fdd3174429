//! Asks for each message at the rate that is needed. An acknowledgement does not say which it is for,
//! so they are asked for one at a time.

use jink_link::{MessageData, mav};

/// Hz. Together they are about 27 kB/s.
const WANTED: [(u32, f32); 5] = [
    (mav::ODOMETRY_DATA::ID, 100.0),
    (mav::EXTENDED_SYS_STATE_DATA::ID, 5.0),
    (mav::ESTIMATOR_STATUS_DATA::ID, 5.0),
    (mav::SYS_STATUS_DATA::ID, 5.0),
    (mav::ATTITUDE_TARGET_DATA::ID, 10.0),
];
const MAX_TRIES: u32 = 3;
/// s.
const TIMEOUT: f64 = 0.4;

#[derive(Default)]
pub(super) struct Streams {
    next: usize,
    tries: u32,
    due: f64,
}

impl Streams {
    /// The parameters of the next SET_MESSAGE_INTERVAL, if one is due.
    pub fn request(&mut self, time: f64) -> Option<[f32; 7]> {
        if time >= self.due && self.tries == MAX_TRIES {
            self.acknowledge();
        }
        let &(id, rate) = WANTED.get(self.next).filter(|_| time >= self.due)?;
        (self.tries, self.due) = (self.tries + 1, time + TIMEOUT);
        Some([id as f32, 1e6 / rate, 0.0, 0.0, 0.0, 0.0, 0.0])
    }

    pub fn acknowledge(&mut self) {
        if self.tries > 0 {
            *self = Self { next: self.next + 1, ..Self::default() };
        }
    }
}
