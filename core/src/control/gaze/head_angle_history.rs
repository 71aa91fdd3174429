//! Where the head was when a frame was exposed, which is never when its encoder was read.
//!
//! Chen, Dong, Sheng, Zhu and Ding, "Bio-inspired Obstacle Avoidance for Flying Robots with Active Sensing",
//! 2020 (<https://arxiv.org/abs/2010.04977>), section IV-B. They take the nearest reading; here the readings
//! are interpolated.

use crate::geometry::{Vec3, rotation_by};
use crate::types::{Odometry, Warning};
use alloc::collections::VecDeque;

const MAX_READINGS: usize = 1000;
/// A turn is not carried further than this beyond the readings, s.
const LONGEST_GAP: f64 = 0.05;

/// Times and angles, in order of time.
#[derive(Clone, Default)]
pub(crate) struct HeadAngleHistory(VecDeque<(f64, f64)>);

impl HeadAngleHistory {
    pub fn push(&mut self, time: f64, angle: f64) -> Result<(), Warning> {
        if !(time + angle).is_finite() {
            return Err(Warning::NotFinite);
        }
        if self.0.back().is_some_and(|last| time <= last.0) {
            return Err(Warning::OutOfOrder);
        }
        if self.0.len() == MAX_READINGS {
            self.0.pop_front();
        }
        self.0.push_back((time, angle));
        Ok(())
    }

    pub fn latest(&self) -> f64 {
        self.0.back().map_or(0.0, |last| last.1)
    }

    /// The state of the head, given the `body`'s, such that it is right when carried on to `time`.
    pub fn head_of(&self, body: &Odometry, time: f64) -> Odometry {
        if self.0.is_empty() {
            return *body;
        }
        let (angle, rate) = self.at(time);
        let body_from_head = rotation_by(Vec3::z() * (angle + rate * (body.time - time)));
        Odometry {
            world_from_body: body.world_from_body * body_from_head,
            body_rates: body_from_head.inverse() * body.body_rates + Vec3::z() * rate,
            ..*body
        }
    }

    /// The angle and its rate.
    fn at(&self, time: f64) -> (f64, f64) {
        if self.0.len() < 2 {
            return (self.latest(), 0.0);
        }
        let later = self.0.partition_point(|reading| reading.0 < time).clamp(1, self.0.len() - 1);
        let ((start, from), (end, to)) = (self.0[later - 1], self.0[later]);
        let rate = (to - from) / (end - start);
        (from + rate * (time.clamp(start - LONGEST_GAP, end + LONGEST_GAP) - start), rate)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_turning_head_is_placed_at_the_frames_time_and_not_at_a_readings() {
        let mut head_angles = HeadAngleHistory::default();
        (0..50).for_each(|step| {
            head_angles.push(f64::from(step) * 0.02, f64::from(step) * 0.024).unwrap()
        });
        let head = head_angles.head_of(&Odometry::at_rest(0.51, Vec3::zeros()), 0.513);
        assert!((head.heading() + head.body_rates.z * 0.003 - 1.2 * 0.513).abs() < 1e-12);
        assert_eq!(head_angles.push(0.5, 0.0), Err(Warning::OutOfOrder));
        assert_eq!(head_angles.push(2.0, f64::NAN), Err(Warning::NotFinite));
    }
}
