//! A copy of a pilot, from which a flight can go on another way.

use super::{Pilot, Steering};

impl Pilot {
    /// A pilot in the same state, which goes on to give the same setpoints. Networks cannot be copied, so it must be given
    /// its own. There is none if this one flies a [`Planner`](crate::Planner) of the caller's.
    pub fn try_clone(&self) -> Option<Self> {
        Some(Self {
            steering: Steering::Method(self.steering.method()?.clone_boxed()),
            vision: self.vision.without_network(),
            config: self.config.clone(),
            method_settings: self.method_settings.clone(),
            model: self.model,
            tracker: self.tracker.clone(),
            odometry_log: self.odometry_log.clone(),
            maps: self.maps.clone(),
            blind_zone: self.blind_zone.clone(),
            forecasts: self.forecasts.clone(),
            measurements: self.measurements.clone(),
            follower: self.follower.clone(),
            gaze: self.gaze.clone(),
            head_angles: self.head_angles.clone(),
            feed_forward: self.feed_forward.clone(),
            status: self.status.clone(),
            ..*self
        })
    }
}
