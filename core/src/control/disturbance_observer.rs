//! A high-gain observer of all the acceleration that the pilot's model leaves out: wind, and a thrust
//! that is not what was asked for.
//!
//! Lu, Hui, Zhang, Feng, Shen, Li and Tian, "YOPOv2-Tracker: An End-to-End Agile Tracking and Navigation
//! Framework from Perception to Action", 2025 (<https://arxiv.org/abs/2505.06923>), Eq. 14-15, for unit mass
//! and with gains of 2 and 1. They drive it with the commanded attitude. With the measured one, the attitude
//! loop's lag is not taken for a gust.

use crate::geometry::{G, GRAVITY, Vec3, lag_share};
use crate::types::{Airframe, Odometry};
use alloc::collections::VecDeque;

/// More than this is no wind: something else is flying the vehicle, or it is on the ground, m/s².
const MOST: f64 = 0.8 * G;
/// After a longer gap in the odometry it starts again from the measured velocity, s.
const LONGEST_GAP: f64 = 0.25;
const MAX_COMMANDS: usize = 1000;

#[derive(Clone)]
pub(crate) struct DisturbanceObserver {
    airframe: Airframe,
    /// The paper's ζ, s.
    lag: f64,
    last: Option<Odometry>,
    velocity: Vec3,
    /// What the motors are taken to give, what they have been asked for, and what they will be.
    thrust: f64,
    asked: f64,
    in_transit: VecDeque<(f64, f64)>,
    /// m/s².
    pub disturbance: Vec3,
}

impl DisturbanceObserver {
    pub fn new(airframe: &Airframe, lag: f64) -> Self {
        Self {
            airframe: *airframe,
            lag,
            last: None,
            velocity: Vec3::zeros(),
            thrust: G,
            asked: G,
            in_transit: VecDeque::with_capacity(MAX_COMMANDS + 1),
            disturbance: Vec3::zeros(),
        }
    }

    /// Notes a thrust that will take effect at `time`.
    pub fn command(&mut self, time: f64, thrust: f64) {
        self.in_transit.drain(..self.in_transit.len().saturating_sub(MAX_COMMANDS));
        self.in_transit.push_back((time, thrust));
    }

    pub fn update(&mut self, state: &Odometry) {
        let last = self.last.replace(*state);
        let Some(last) = last.filter(|last| state.time - last.time < LONGEST_GAP) else {
            return self.velocity = state.velocity;
        };
        let steps = libm::ceil((state.time - last.time) / (0.05 * self.lag));
        let step = (state.time - last.time) / steps;
        let [before, after] = [&last, state].map(|state| state.world_from_body * Vec3::z());
        for done in 0..steps as u32 {
            let share = (f64::from(done) + 0.5) / steps;
            let time = last.time + step * steps * share;
            while let Some((_, thrust)) = self.in_transit.pop_front_if(|next| next.0 <= time) {
                self.asked = thrust;
            }
            self.thrust += (self.asked - self.thrust) * lag_share(step, self.airframe.motor_lag);

            let measured = last.velocity.lerp(&state.velocity, f64::from(done) / steps);
            let modelled =
                before.lerp(&after, share) * self.thrust + GRAVITY - measured * self.airframe.drag;
            let error = (measured - self.velocity) / self.lag;
            self.velocity += (modelled + self.disturbance + error * 2.0) * step;
            self.disturbance = (self.disturbance + error * (step / self.lag)).cap_magnitude(MOST);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_steady_push_is_learnt_as_a_critically_damped_step() {
        let (mut airframe, push, lag) = (Airframe::default(), Vec3::new(1.0, -2.0, 0.5), 0.1);
        airframe.drag = 0.0;
        let mut observer = DisturbanceObserver::new(&airframe, lag);
        for time in (0..50).map(|step| f64::from(step) * 0.02) {
            observer.update(&Odometry {
                velocity: push * time,
                ..Odometry::at_rest(time, Vec3::zeros())
            });
            let learnt = 1.0 - (1.0 + time / lag) * libm::exp(-time / lag);
            assert!((observer.disturbance - push * learnt).norm() < 0.03, "{time}");
        }
    }
}
