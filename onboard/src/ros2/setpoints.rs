//! Publishes the supervisor's setpoints, and tf.

use super::Context;
use super::messages::{
    MultiDofJointTrajectory, TfMessage, TrajectoryPoint, TransformStamped, Twist,
};
use super::participant::Writer;
use crate::messages::ControlOutput;
use anyhow::Result;
use jink_core::{Command, Odometry, Pose, Quat, Setpoint, Vec3};
use jink_link::lock;
use std::sync::Arc;

/// The least time between two messages on tf, s.
const TF_PERIOD: f64 = 0.019;

pub(super) struct SetpointPublisher {
    context: Arc<Context>,
    setpoint: Writer<MultiDofJointTrajectory>,
    tf: Writer<TfMessage>,
    tf_due: f64,
}

impl SetpointPublisher {
    pub fn new(context: Arc<Context>) -> Result<Self> {
        let setpoint = context.participant.writer(&context.topic("setpoint"))?;
        let tf = context.participant.writer("/tf")?;
        Ok(Self { context, setpoint, tf, tf_due: f64::NEG_INFINITY })
    }

    pub fn publish(
        &mut self,
        &ControlOutput { command, vehicle, local_from_world }: &ControlOutput,
    ) {
        let Context { frames, config, ros2, .. } = &*self.context;
        // Someone else's controller works in the frame of its own odometry.
        let local = frames.odometry.get().filter(|_| config.mavlink.is_none());
        if let Some((time, command)) = command {
            let (frame, frame_from_world) =
                local.map_or((&frames.world, Pose::identity()), |local| (local, local_from_world));
            self.setpoint.publish(
                &self.context.participant,
                MultiDofJointTrajectory {
                    header: self.context.header(time, frame),
                    joint_names: vec![ros2.body_frame.clone()],
                    points: vec![point(command, frame_from_world)],
                },
            );
        }

        let Some(Odometry { time, position, world_from_body, .. }) =
            vehicle.filter(|state| state.time >= self.tf_due)
        else {
            return;
        };
        self.tf_due = time + TF_PERIOD;
        let transform = |parent: &str, child: &String, pose: Pose| TransformStamped {
            header: self.context.header(time, parent),
            child_frame_id: child.clone(),
            transform: pose.into(),
        };
        let pose = Pose::from_parts(position.into(), world_from_body);
        // A frame may have only one parent, and another node may give the body one. So our frames hang under the vehicle's tree.
        let (parent, parent_from_world) =
            local.map_or((&ros2.body_frame, pose.inverse()), |local| (local, local_from_world));
        *lock(&frames.world_parent) = Some((parent.clone(), parent_from_world));
        let world = transform(parent, &frames.world, parent_from_world);
        self.tf.publish(
            &self.context.participant,
            TfMessage(vec![world, transform(&frames.world, &frames.vehicle, pose)]),
        );
    }
}

/// A brake has a velocity of zero and nothing else, since it is given when the position is not known.
fn point(command: Command, frame_from_world: Pose) -> TrajectoryPoint {
    let Command::Follow(Setpoint::Position { position, velocity, acceleration, yaw }) = command
    else {
        return TrajectoryPoint {
            velocities: vec![Twist::linear(Vec3::zeros())],
            ..Default::default()
        };
    };
    let pose = Pose::from_parts(position.into(), Quat::from_euler_angles(0.0, 0.0, yaw));
    TrajectoryPoint {
        transforms: vec![(frame_from_world * pose).into()],
        velocities: vec![Twist::linear(frame_from_world * velocity)],
        accelerations: vec![Twist::linear(frame_from_world * acceleration)],
        ..Default::default()
    }
}
