//! Which way the nose points, and with it the camera.

use crate::math::{Vec3, horizontal};
use crate::observation::Odometry;
use core::f64::consts::TAU;

/// In rad/s. With a camera it stays under the rate at which depth images are dropped.
const YAW_RATE: f64 = 1.5;
const CAMERA_YAW_RATE: f64 = 1.2;
/// The nose stops following a goal that is nearer than this, m.
const NEAR_GOAL: f64 = 3.0;
/// A camera keeps the direction of travel within this of its middle, rad.
const IN_VIEW: f64 = 0.3;
/// How long it looks towards the goal before the vehicle sets off, which fills the map, s.
const FIRST_LOOK: f64 = 0.15;

#[derive(Default)]
pub(super) struct Heading {
    /// What the autopilot is asked for, rad.
    pub yaw: f64,
    has_camera: bool,
    /// How much of the first look is still to come, s.
    look_left: f64,
    is_facing_goal: bool,
}

fn bearing(direction: Vec3) -> f64 {
    libm::atan2(direction.y, direction.x)
}

fn wrapped(angle: f64) -> f64 {
    libm::remainder(angle, TAU)
}

impl Heading {
    pub fn new(first: &Odometry, has_camera: bool) -> Self {
        let look_left = if has_camera { FIRST_LOOK } else { 0.0 };
        Self {
            yaw: bearing(first.world_from_body * Vec3::x()),
            has_camera,
            look_left,
            is_facing_goal: false,
        }
    }

    /// Turns for `elapsed` seconds: towards the goal, and with a camera no further from the way that
    /// the vehicle is going than keeps that in view. During a dodge it keeps to the threat's side.
    pub fn turn(&mut self, state: &Odometry, goal: Vec3, is_dodging: bool, elapsed: f64) {
        let to_goal = horizontal(goal - state.position);
        let near = if self.look_left > 0.0 { 0.3 } else { NEAR_GOAL };
        let mut wanted = if to_goal.norm() < near { self.yaw } else { bearing(to_goal) };
        self.is_facing_goal =
            wrapped(wanted - bearing(state.world_from_body * Vec3::x())).abs() < IN_VIEW;
        if self.has_camera && !is_dodging && horizontal(state.velocity).norm() > 0.5 {
            let aside = wrapped(bearing(state.velocity) - wanted);
            wanted += aside - aside.clamp(-IN_VIEW, IN_VIEW);
        }
        let most = elapsed * if self.has_camera { CAMERA_YAW_RATE } else { YAW_RATE };
        self.yaw = wrapped(self.yaw + wrapped(wanted - self.yaw).clamp(-most, most));
    }

    /// Whether the vehicle should stay where it is, until the camera has seen the way.
    pub fn is_still_looking(&mut self, has_frames: bool, elapsed: f64) -> bool {
        if has_frames && self.is_facing_goal {
            self.look_left -= elapsed;
        }
        self.look_left > 0.0
    }

    pub fn set_off(&mut self) {
        self.look_left = 0.0;
    }
}
