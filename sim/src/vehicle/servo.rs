//! The servo that turns a head, and its encoder. The figures are those of Chen, Dong, Sheng, Zhu and Ding.

use super::TICK;
use jink_core::{HeadSettings, Odometry, Quat, Vec3};
use nalgebra::Quaternion;

/// The time constant with which it settles (s), and the encoder's step (rad).
const LAG: f64 = 0.04;
const RESOLUTION: f64 = 0.088_f64.to_radians();

#[derive(Clone)]
pub(crate) struct Servo {
    settings: HeadSettings,
    /// What it has been asked for, rad.
    pub command: f64,
    angle: f64,
    rate: f64,
}

impl Servo {
    pub fn new(settings: HeadSettings) -> Self {
        Self { settings, command: 0.0, angle: 0.0, rate: 0.0 }
    }

    pub fn tick(&mut self) {
        let (range, fastest) = (self.settings.range.to_radians(), self.settings.rate.to_radians());
        self.rate =
            ((self.command.clamp(-range, range) - self.angle) / LAG).clamp(-fastest, fastest);
        self.angle += self.rate * TICK;
    }

    pub fn reading(&self) -> f64 {
        (self.angle / RESOLUTION).round() * RESOLUTION
    }

    /// The state of the head, given the `body`'s.
    pub fn head_of(&self, mut body: Odometry) -> Odometry {
        let (sine, cosine) = libm::sincos(self.angle / 2.0);
        let body_from_head = Quat::new_unchecked(Quaternion::new(cosine, 0.0, 0.0, sine));
        body.world_from_body *= body_from_head;
        body.body_rates = body_from_head.inverse() * body.body_rates + Vec3::z() * self.rate;
        body
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_turns_no_faster_than_its_rate_and_no_farther_than_its_range() {
        let mut servo = Servo::new(HeadSettings::default());
        servo.command = -10.0;
        (0..1000).for_each(|_| servo.tick());
        assert!((servo.reading().to_degrees() + 69.0).abs() < 0.05);
        (0..3000).for_each(|_| servo.tick());
        assert!((servo.reading().to_degrees() + 185.0).abs() < 0.05);
    }
}
