//! From `nav_msgs/Odometry` to the state of the vehicle's body.

use super::{Context, frames};
use crate::messages::ExternalOdometry;
use anyhow::{Context as _, Result, anyhow, ensure};
use jink_core::{Odometry, Pose, Vec3};
use jink_ros::{Header, TransformStamped, TransformTree};

/// The twist is compared with the change in position over this long, s.
const WINDOW: f64 = 0.5;
/// It is wrong if it is off by this (m/s) and by half of the speed, in this many windows in a row. One may hold a jump.
const TWIST_ERROR: f64 = 0.3;
const WRONG_WINDOWS: u32 = 3;

pub(super) fn convert(
    message: &jink_ros::Odometry,
    context: &Context,
    tree: &TransformTree,
) -> Result<ExternalOdometry> {
    let TransformStamped { header: Header { stamp, frame }, child, pose } = &message.transform;
    let (time, body) = (context.clock.to_time(*stamp)?, &context.ros2.body_frame);
    ensure!(!frame.is_empty() && !child.is_empty(), "it lacks a `frame_id` or a `child_frame_id`");
    ensure!(
        !frame.ends_with("_ned"),
        "it is in the frame `{frame}`, and must be in one whose z is up"
    );
    let first = context.frames.odometry.get_or_init(|| frame.clone());
    ensure!(first == frame, "it has changed from the frame `{first}` to `{frame}`");
    let body_from_child =
        frames::place(tree, body, &Header { stamp: *stamp, frame: child.clone() })
            .map_err(|_| anyhow!("its child frame is `{child}`, which tf does not link to `{body}`; publish that link, or set `body_frame` in [ros2]"))?;
    let is_finite = (message.velocity + message.angular_velocity).sum().is_finite();
    let pose = pose.filter(|_| is_finite).context("its pose or its twist is not finite")?;
    Ok(of_body(time, message, pose, body_from_child))
}

/// The message is of a child frame, such as a camera's, whose `pose` it gives. Its twist is in that frame too.
fn of_body(
    time: f64,
    message: &jink_ros::Odometry,
    pose: Pose,
    body_from_child: Pose,
) -> ExternalOdometry {
    let (pose, turn) = (pose * body_from_child.inverse(), body_from_child.rotation);
    let mut state = Odometry::at_rest(time, pose.translation.vector);
    (state.world_from_body, state.body_rates) = (pose.rotation, turn * message.angular_velocity);
    let swing = state.body_rates.cross(&body_from_child.translation.vector);
    state.velocity = pose.rotation * (turn * message.velocity - swing);

    let shares = turn.to_rotation_matrix().into_inner().map(|part| part * part);
    let [linear, angular] =
        [0, 3].map(|at| shares * Vec3::from_row_slice(&message.twist_variances[at..at + 3]));
    let twist_variances = [linear.x, linear.y, linear.z, angular.x, angular.y, angular.z];
    ExternalOdometry { state, pose_variances: message.pose_variances, twist_variances }
}

/// Notices a twist that is not that of the pose. Some estimators leave it at zero, and some give it in the fixed frame.
#[derive(Default)]
pub(super) struct TwistCheck {
    /// The states at the start of the window and at its end so far, and how far the twist has led between them.
    window: Option<(Odometry, Odometry, Vec3)>,
    wrong_windows: u32,
}

impl TwistCheck {
    /// Whether this `state` is the one that shows it.
    pub fn is_found_wrong(&mut self, state: &Odometry) -> bool {
        let (first, last, travel) = self.window.get_or_insert((*state, *state, Vec3::zeros()));
        *travel += (last.velocity + state.velocity) * ((state.time - last.time) / 2.0);
        *last = *state;
        let (moved, elapsed) = (state.position - first.position, state.time - first.time);
        if elapsed < WINDOW {
            return false;
        }
        let is_wrong = (moved - *travel).norm() > (TWIST_ERROR * elapsed).max(moved.norm() / 2.0);
        self.wrong_windows = if is_wrong { self.wrong_windows.saturating_add(1) } else { 0 };
        self.window = Some((*state, *state, Vec3::zeros()));
        self.wrong_windows == WRONG_WINDOWS
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use jink_core::{Quat, camera_mounting};

    #[test]
    fn the_odometry_of_a_camera_on_a_turning_vehicle_gives_that_of_its_body() {
        let (velocity, rates) = (Vec3::new(1.0, -2.0, 0.5), Vec3::new(0.3, -1.0, 2.0));
        let body = |time: f64| {
            let attitude = Quat::from_euler_angles(0.2, 0.1, 2.0) * Quat::new(rates * time);
            Pose::from_parts((velocity * time).into(), attitude)
        };
        let mounting = camera_mounting(Vec3::new(0.2, 0.1, -0.05), 0.0, 0.0);
        let (now, later) = (body(0.0) * mounting, body(1e-7) * mounting);
        let step = now.inverse() * later;
        let message = jink_ros::Odometry {
            transform: TransformStamped {
                header: Header::default(),
                child: String::new(),
                pose: None,
            },
            pose_variances: [0.0; 6],
            velocity: step.translation.vector / 1e-7,
            angular_velocity: step.rotation.imag() * 2e7,
            twist_variances: [1.0, 2.0, 3.0, 4.0, 5.0, 6.0],
        };
        let ExternalOdometry { state, twist_variances, .. } = of_body(0.0, &message, now, mounting);
        assert!(
            state.position.norm() < 1e-9
                && state.world_from_body.angle_to(&body(0.0).rotation) < 1e-6
        );
        assert!(
            (state.velocity - velocity).norm() < 1e-5 && (state.body_rates - rates).norm() < 1e-5
        );
        assert_eq!(twist_variances.map(f64::round), [3.0, 1.0, 2.0, 6.0, 4.0, 5.0]);
    }

    #[test]
    fn a_twist_that_is_zero_or_turned_is_noticed_and_a_jump_is_not_taken_for_one() {
        for (velocity, warnings) in [(Vec3::x(), 0), (Vec3::zeros(), 1), (Vec3::y(), 1)] {
            let mut check = TwistCheck::default();
            let is_found = |&step: &u32| {
                let time = f64::from(step) / 50.0;
                let mut state =
                    Odometry::at_rest(time, Vec3::new(time, f64::from(step / 200), 0.0));
                state.velocity = velocity;
                check.is_found_wrong(&state)
            };
            assert_eq!((0..500).filter(is_found).count(), warnings);
        }
    }
}
