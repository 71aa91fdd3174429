//! Which of the Offboard setpoints the controllers act on.
//!
//! PX4's commander tells the controllers which kind is being sent only twice a second. Until it has, they
//! go on with the last setpoint of the old kind.

use super::target::Target;
use std::mem::discriminant;

/// s.
const PERIOD: f64 = 0.5;

#[derive(Default)]
pub struct Offboard {
    /// The last setpoint that was accepted, and when.
    pub latest: Option<(f64, Target)>,
    /// The last of the kind that was published.
    obeyed: Option<Target>,
    published_at: f64,
    has_turn: bool,
}

impl Offboard {
    pub fn take(&mut self, time: f64, target: Target) {
        self.latest = Some((time, target));
        if self.obeyed.is_none_or(|obeyed| discriminant(&obeyed) == discriminant(&target)) {
            self.publish();
        }
    }

    pub fn publish(&mut self) {
        self.obeyed = self.latest.map(|(_, target)| target);
    }

    /// What acts at `time`.
    pub fn target(&mut self, time: f64) -> Option<Target> {
        if time >= self.published_at + PERIOD {
            self.published_at = time;
            self.publish();
        }
        self.has_turn = !self.has_turn;
        match (self.obeyed?, self.latest?.1) {
            // An attitude goes straight to its controller, where the position loop's own overwrites it.
            (Target::Motion { .. }, attitude @ Target::Attitude(..)) if self.has_turn => {
                Some(attitude)
            }
            (obeyed, _) => Some(obeyed),
        }
    }
}
