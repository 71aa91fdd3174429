//! Whether our own setpoints have paused for long enough to set off PX4's failsafe.
//!
//! After a stall, the news of that failsafe is still in a queue. One more setpoint would end the failsafe,
//! and take the vehicle back.

/// The parameter that says how long a pause may be, and PX4's default for it, s.
pub(super) const TIMEOUT: &str = "COM_OF_LOSS_T";
const DEFAULT_TIMEOUT: f64 = 1.0;
const MAX_TRIES: u32 = 3;

#[derive(Default)]
pub(super) struct KeepAlive {
    pub timeout: Option<f64>,
    /// When the last setpoint was sent, while the stream runs.
    pub streamed_at: Option<f64>,
    tries: u32,
}

impl KeepAlive {
    /// Whether to ask for the timeout. It is called once a second.
    pub fn wants_timeout(&mut self) -> bool {
        let is_wanted =
            self.timeout.is_none() && self.streamed_at.is_some() && self.tries < MAX_TRIES;
        self.tries += u32::from(is_wanted);
        is_wanted
    }

    pub fn has_lapsed(&self, time: f64) -> bool {
        self.streamed_at.is_some_and(|last| time - last > self.timeout.unwrap_or(DEFAULT_TIMEOUT))
    }
}
