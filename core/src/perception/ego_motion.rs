//! Where the vehicle was when a frame was exposed, which is never when odometry was taken.
//!
//! Chen and Lu, "Real-time Identification and Simultaneous Avoidance of Static and Dynamic Obstacles on Point
//! Cloud for UAVs Navigation", 2022 (<https://doi.org/10.1016/j.robot.2022.104124>), section 3.3.

use super::mapping::CameraMotion;
use crate::geometry::{Pose, Vec3, rotation_by};
use crate::types::Odometry;
use alloc::collections::VecDeque;

/// Odometry is not carried further than this, s.
pub(crate) const LONGEST_GAP: f64 = 0.25;
/// How long odometry is kept, which bounds the camera's latency (s), and the most that is.
const HISTORY: f64 = 1.5;
const MAX_SAMPLES: usize = 2000;

/// The body's pose at `time`, at constant acceleration and rate of turn from `state`.
pub(crate) fn world_from_body_at(state: &Odometry, time: f64) -> Pose {
    let gap = time - state.time;
    let position = state.position + (state.velocity + state.acceleration * (gap / 2.0)) * gap;
    Pose::from_parts(position.into(), state.world_from_body * rotation_by(state.body_rates * gap))
}

/// The motion of a camera at `position`, on a body that is in `state`.
pub(crate) fn camera_motion(state: &Odometry, position: Vec3) -> CameraMotion {
    let angular_velocity = state.world_from_body * state.body_rates;
    let velocity = state.velocity + angular_velocity.cross(&(position - state.position));
    CameraMotion { velocity, angular_velocity }
}

/// The recent odometry, in order of time.
#[derive(Clone, Default)]
pub(crate) struct OdometryLog(VecDeque<Odometry>);

impl OdometryLog {
    pub fn push(&mut self, state: Odometry) {
        while self.0.len() >= MAX_SAMPLES
            || self.0.front().is_some_and(|old| old.time < state.time - HISTORY)
        {
            self.0.pop_front();
        }
        self.0.push_back(state);
    }

    pub fn nearest(&self, time: f64) -> Option<&Odometry> {
        let later = self.0.partition_point(|state| state.time < time);
        let around = self.0.iter().skip(later.saturating_sub(1)).take(2);
        around.min_by(|a, b| (a.time - time).abs().total_cmp(&(b.time - time).abs()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_pose_between_two_samples_of_a_banked_circle_is_on_it() {
        let circling = |time: f64| {
            let turn = rotation_by(Vec3::z() * 3.0 * time);
            let bank = rotation_by(Vec3::x() * -0.7);
            let mut state = Odometry::at_rest(time, turn * Vec3::y() * -1.0);
            (state.velocity, state.acceleration) = (turn * Vec3::x() * 3.0, turn * Vec3::y() * 9.0);
            (state.world_from_body, state.body_rates) =
                (turn * bank, bank.inverse() * Vec3::z() * 3.0);
            state
        };
        let mut log = OdometryLog::default();
        (0..200).for_each(|step| log.push(circling(f64::from(step) * 0.02)));
        for time in [3.507, 3.513] {
            let (pose, truth) =
                (world_from_body_at(log.nearest(time).unwrap(), time), circling(time));
            assert!((pose.translation.vector - truth.position).norm() < 1e-5);
            assert!(pose.rotation.angle_to(&truth.world_from_body) < 1e-7);
        }
        assert!(log.nearest(0.0).unwrap().time > 2.0);
    }
}
