//! Drives the head's servo, and works out where it is. Nothing measures that, so the command is ramped
//! slowly enough for the servo to keep up.

use crate::config::Config;

/// Between commands, s.
const PERIOD: f64 = 0.02;
/// The share of the head's rate that is used.
const HEADROOM: f64 = 0.9;

pub struct Servo {
    /// Where it is believed to be, and where it was last sent, rad.
    pub angle: f64,
    command: f64,
    sent_at: Option<f64>,
    rate: f64,
    travel: f64,
    lag: f64,
}

impl Servo {
    pub fn new(config: &Config) -> Self {
        let (rate, travel) = (
            HEADROOM * config.mission.pilot.head.rate.to_radians(),
            config.servo.travel.to_radians(),
        );
        Self { angle: 0.0, command: 0.0, sent_at: None, rate, travel, lag: config.servo.lag }
    }

    /// The actuator's next value on the way to `wanted`, if one is due.
    pub fn turn(&mut self, time: f64, wanted: f64) -> Option<f64> {
        let elapsed = Some(self.sent_at.map_or(PERIOD, |last| time - last))
            .filter(|&elapsed| elapsed >= 0.75 * PERIOD)?;
        self.sent_at = Some(time);
        self.angle += (self.command - self.angle) * (1.0 - libm::exp(-elapsed / self.lag));
        let (step, reach) = (self.rate * elapsed.min(2.0 * PERIOD), self.travel.abs());
        self.command = wanted.clamp(self.command - step, self.command + step).clamp(-reach, reach);
        Some(if reach > 0.0 { self.command / self.travel } else { 0.0 })
    }
}
