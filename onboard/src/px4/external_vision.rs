//! Passes odometry from a ROS 2 node on to PX4, whose estimator takes it as external vision.

use super::estimate::has_jumped;
use crate::messages::ExternalOdometry;
use jink_core::Odometry;
use jink_link::mav::{MavEstimatorType, MavFrame, MavMessage, ODOMETRY_DATA, TIMESYNC_DATA};
use jink_link::ned;

/// PX4 asks for 30 to 50 Hz, and more would crowd a serial link. This is the least time between two messages, s.
const PERIOD: f64 = 0.019;

pub(super) struct ExternalVision {
    /// Added to our clock, so that PX4 sees no step in it when this program is restarted, ns.
    epoch: u64,
    last: Option<Odometry>,
    sent_at: f64,
    reset_counter: u8,
}

impl ExternalVision {
    pub fn new(epoch: u64) -> Self {
        Self { epoch, last: None, sent_at: f64::NEG_INFINITY, reset_counter: 0 }
    }

    fn nanoseconds(&self, time: f64) -> u64 {
        self.epoch.saturating_add_signed((time * 1e9) as i64)
    }

    /// PX4 learns from these answers how to put our stamps on its own clock.
    pub fn answer(&self, time: f64, request: &TIMESYNC_DATA, to: [u8; 2]) -> MavMessage {
        let ([target_system, target_component], tc1) = (to, self.nanoseconds(time) as i64);
        MavMessage::TIMESYNC(TIMESYNC_DATA {
            tc1,
            ts1: request.ts1,
            target_system,
            target_component,
        })
    }

    /// The message for PX4, if one is due.
    pub fn encode(&mut self, odometry: &ExternalOdometry) -> Option<MavMessage> {
        let state = &odometry.state;
        if self.last.is_some_and(|last| state.time <= last.time) {
            return None;
        }
        // ROS has no way to announce a jump, and PX4 would reject the new positions for some seconds.
        if self.last.replace(*state).is_some_and(|last| has_jumped(&last, state)) {
            self.reset_counter = self.reset_counter.wrapping_add(1);
        }
        if state.time < self.sent_at + PERIOD {
            return None;
        }
        self.sent_at = state.time;
        let [x, y, z] = ned::from_world(state.position);
        let [vx, vy, vz] = ned::from_body(state.world_from_body.inverse() * state.velocity);
        let [rollspeed, pitchspeed, yawspeed] = ned::from_body(state.body_rates);
        let [east, north, up, roll, pitch, yaw] = odometry.pose_variances;
        Some(MavMessage::ODOMETRY(ODOMETRY_DATA {
            time_usec: self.nanoseconds(state.time) / 1000,
            // The axes are swapped as for north, east and down, but nothing says that its x is truly east.
            frame_id: MavFrame::MAV_FRAME_LOCAL_FRD,
            child_frame_id: MavFrame::MAV_FRAME_BODY_FRD,
            estimator_type: MavEstimatorType::MAV_ESTIMATOR_TYPE_VIO,
            q: ned::from_attitude(state.world_from_body),
            pose_covariance: covariance([north, east, up, roll, pitch, yaw]),
            velocity_covariance: covariance(odometry.twist_variances),
            reset_counter: self.reset_counter,
            quality: 0,
            x,
            y,
            z,
            vx,
            vy,
            vz,
            rollspeed,
            pitchspeed,
            yawspeed,
        }))
    }
}

/// The upper triangle of a diagonal matrix. ROS gives an unknown variance as 0 or -1, and MAVLink as NaN.
fn covariance(variances: [f64; 6]) -> [f32; 21] {
    let mut triangle = [0.0; 21];
    for (place, variance) in [0, 6, 11, 15, 18, 20].into_iter().zip(variances) {
        triangle[place] = if variance > 0.0 { variance as f32 } else { f32::NAN };
    }
    triangle
}
