//! How near the vehicle's acceleration stays to what a pilot with no position loop meant it to be.

use jink_core::{Odometry, Vec3};
use std::collections::VecDeque;

#[derive(Clone, Default)]
pub(super) struct TrackingError {
    /// Times that are still to come, each with its acceleration.
    intentions: VecDeque<(f64, Vec3)>,
    squares: f64,
    count: f64,
}

impl TrackingError {
    pub fn watch(&mut self, intention: Option<(f64, Vec3)>, state: &Odometry) {
        self.intentions.extend(intention);
        while let Some((_, meant)) =
            self.intentions.pop_front_if(|next| next.0 < state.time + 0.005)
        {
            self.squares += (state.acceleration - meant).norm_squared();
            self.count += 1.0;
        }
    }

    /// The root mean square, m/s².
    pub fn error(&self) -> Option<f64> {
        (self.count > 0.0).then(|| (self.squares / self.count).sqrt())
    }
}
