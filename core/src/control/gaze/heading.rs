//! Which way the nose should point, and how fast it may turn there, in rad and rad/s.

use super::{GazeInput, IN_VIEW};
use crate::geometry::{Kinematics, bearing, horizontal, wrapped};
use crate::types::Odometry;

/// With a camera it stays under the rate at which depth images are dropped.
const YAW_RATE: f64 = 1.5;
const CAMERA_YAW_RATE: f64 = 1.2;
/// A ball is found in the colour image, which bears a faster turn.
const TARGET_YAW_RATE: f64 = 3.0;
/// The nose stops following a goal that is nearer than this, m.
const NEAR_GOAL: f64 = 3.0;
/// How far PX4's heading trails a steady turn, with its default gain, s.
pub(crate) const YAW_LAG: f64 = 1.0 / 2.8;

/// Towards the goal, or to `otherwise` if that is near. With a camera, no further from the way that the
/// vehicle is going than keeps that in view, except in a dodge.
pub(crate) fn forward(input: &GazeInput, otherwise: f64, has_camera: bool) -> (f64, f64) {
    let state = input.state;
    let to_goal = horizontal(input.goal - state.position);
    let mut wanted = if to_goal.norm() < NEAR_GOAL { otherwise } else { bearing(to_goal) };
    if has_camera && !input.is_dodging && horizontal(state.velocity).norm() > 0.5 {
        let aside = wrapped(bearing(state.velocity) - wanted);
        wanted += aside - aside.clamp(-IN_VIEW, IN_VIEW);
    }
    (wanted, if has_camera { CAMERA_YAW_RATE } else { YAW_RATE })
}

/// Onto `target`, for a camera that is mounted `mounting` to the left, and ahead of it by the
/// autopilot's lag. `None` if it is too near to have a bearing.
pub(crate) fn onto(target: &Kinematics, state: &Odometry, mounting: f64) -> Option<(f64, f64)> {
    let offset = horizontal(target.position - state.position);
    let rate = offset.cross(&(target.velocity - state.velocity)).z / offset.norm_squared();
    let lead = (rate * YAW_LAG).clamp(-0.6, 0.6);
    (offset.norm() > 0.3).then(|| (bearing(offset) + lead - mounting, TARGET_YAW_RATE))
}
