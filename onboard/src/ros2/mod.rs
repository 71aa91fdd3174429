//! The ROS 2 node. It speaks DDS itself, so no ROS need be installed.
//!
//! One thread takes in every topic, and one publishes the setpoints and tf. The views for RViz come from the same
//! messages as the dashboard's, on a third. None of them can hold up the control thread.

mod camera;
mod dds;
mod frames;
mod inputs;
mod lidar;
mod messages;
mod odometry;
mod participant;
mod setpoints;
mod subscription;
mod time;
mod views;

use crate::camera::{Deliver, HeadAngle};
use crate::config::{Config, Ros2Config};
use crate::messages::{ControlOutput, Event, PilotMessage, TopicHealth};
use crate::output::Outputs;
use anyhow::Result;
use frames::FrameNames;
use inputs::{Destinations, Inputs};
use jink_link::lock;
use jink_telemetry::Message;
use participant::Participant;
use setpoints::SetpointPublisher;
use std::sync::mpsc::{SyncSender, sync_channel};
use std::sync::{Arc, Mutex};
use std::thread::Builder;
use time::RosClock;
use views::ViewPublisher;

/// What its threads share.
struct Context {
    ros2: Ros2Config,
    config: Config,
    participant: Participant,
    clock: RosClock,
    frames: FrameNames,
    health: Mutex<Vec<TopicHealth>>,
}

impl Context {
    /// The name of one of its own topics.
    fn topic(&self, name: &str) -> String {
        format!("{}/{name}", self.ros2.namespace)
    }

    fn header(&self, time: f64, frame: &str) -> messages::Header {
        messages::Header::new(self.clock.to_stamp(time), frame)
    }
}

/// A node that has joined its domain, and has no thread of its own yet.
pub struct Node(Arc<Context>);

impl Node {
    pub fn join(ros2: &Ros2Config, config: &Config) -> Result<Self> {
        Ok(Self(Arc::new(Context {
            ros2: ros2.clone(),
            config: config.clone(),
            participant: Participant::join(ros2)?,
            clock: RosClock::new(ros2.uses_sim_time),
            frames: FrameNames::new(ros2),
            health: Mutex::default(),
        })))
    }

    pub fn describe(&self) -> String {
        let Context { ros2, participant, .. } = &*self.0;
        let goals =
            ros2.goal.as_ref().map_or("no goals".into(), |goal| format!("goals from {goal}"));
        format!(
            "joined ROS 2 in {participant}; publishing under {}, and taking {goals}",
            ros2.namespace
        )
    }

    /// What publishes the path, the tracks, the map and the fence.
    pub fn views(&self) -> Result<impl FnMut(&Message) + Send + use<>> {
        let mut views = ViewPublisher::new(self.0.clone())?;
        Ok(move |message: &Message| views.publish(message))
    }

    pub fn start(
        self,
        control: SyncSender<Event>,
        pilot: SyncSender<PilotMessage>,
        (frames, head): (Deliver, HeadAngle),
        outputs: &Outputs,
    ) -> Result<Running> {
        let destinations = Destinations { control, pilot, frames, head, outputs: outputs.clone() };
        let inputs = Inputs::new(self.0.clone(), destinations)?;
        let mut setpoints = SetpointPublisher::new(self.0.clone())?;
        let (sender, queue) = sync_channel(16);
        Builder::new().name("ros2 inputs".into()).spawn(move || inputs.run())?;
        Builder::new()
            .name("ros2 setpoints".into())
            .spawn(move || queue.iter().for_each(|output| setpoints.publish(&output)))?;
        Ok(Running { context: self.0, setpoints: sender })
    }
}

pub struct Running {
    context: Arc<Context>,
    setpoints: SyncSender<ControlOutput>,
}

impl Running {
    /// It does not block.
    pub fn publish(&self, output: ControlOutput) {
        _ = self.setpoints.try_send(output);
    }

    pub fn topics(&self) -> Vec<TopicHealth> {
        lock(&self.context.health).clone()
    }
}
