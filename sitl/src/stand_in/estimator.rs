//! The autopilot's own frame. It is the scenario's, until a fault moves it.

use crate::autopilot::TICK;
use jink_core::{Odometry, Pose, Quat, Vec3};

/// How a runaway estimate gathers speed, m/s².
const DRIFT: Vec3 = Vec3::new(3.0, 2.0, 0.0);
/// PX4's estimator aligns its heading afresh when the vehicle is first this high, m.
const ALIGNMENT_HEIGHT: f64 = 1.5;

#[derive(Default)]
pub struct Estimator {
    pub local_from_world: Pose,
    pub resets: u8,
    /// For how long it has been running away, s.
    adrift_for: f64,
    is_aligned: bool,
}

impl Estimator {
    /// Moves on by a tick, with the vehicle this high over where it stood.
    pub fn tick(&mut self, is_running_away: bool, height: f64) {
        self.adrift_for = if is_running_away { self.adrift_for + TICK } else { 0.0 };
        let was_aligned = self.is_aligned;
        self.is_aligned = height > ALIGNMENT_HEIGHT || was_aligned && height > 0.0;
        // The heading here is right already, so only the counter shows it.
        self.resets = self.resets.wrapping_add((self.is_aligned && !was_aligned).into());
    }

    pub fn reset(&mut self) {
        let jump = Pose::from_parts(
            Vec3::new(2.0, -2.0, 1.0).into(),
            Quat::from_euler_angles(0.0, 0.0, 40_f64.to_radians()),
        );
        (self.local_from_world, self.resets) =
            (jump * self.local_from_world, self.resets.wrapping_add(1));
    }

    pub fn is_valid(&self) -> bool {
        self.adrift_for == 0.0
    }

    /// What it makes of the true `state`.
    pub fn estimate(&self, mut state: Odometry) -> Odometry {
        let (turn, drift) = (self.local_from_world.rotation, DRIFT * self.adrift_for);
        state.position = turn * state.position
            + self.local_from_world.translation.vector
            + drift * (self.adrift_for / 2.0);
        (state.velocity, state.acceleration) =
            (turn * state.velocity + drift, turn * state.acceleration);
        state.world_from_body = turn * state.world_from_body;
        state
    }
}
