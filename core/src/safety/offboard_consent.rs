//! Whether someone has chosen Offboard for this flight.
//!
//! When PX4 disarms after a landing, it goes back to the mode that it flew in. If Offboard counted then,
//! the next arming would take off by itself.

use super::input::{Heartbeat, Mode};

#[derive(Default)]
pub(super) struct OffboardConsent {
    /// Only a later heartbeat counts. The one that tells of a disarming may still have the landing's mode.
    not_before: Option<f64>,
    was_armed: bool,
    has_seen_other_mode: bool,
}

impl OffboardConsent {
    pub fn watch(&mut self, time: f64, heartbeat: Option<Heartbeat>) {
        let not_before = self.not_before.get_or_insert(time);
        let Some(beat) = heartbeat else { return };
        if core::mem::replace(&mut self.was_armed, beat.is_armed) && !beat.is_armed {
            (*not_before, self.has_seen_other_mode) = (beat.time, false);
        }
        self.has_seen_other_mode |=
            beat.mode != Mode::Offboard && (beat.is_armed || beat.time > *not_before);
    }

    /// Whether Offboard, if that is the mode, was chosen since the last landing and while we watched.
    pub fn is_given(&self) -> bool {
        self.has_seen_other_mode
    }
}
