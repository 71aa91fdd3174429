//! The wiring for real time: the link, the cameras, the network and the pilot each have threads of their own.

use super::Executor;
use crate::camera::{self, HeadAngle};
use crate::clock;
use crate::config::Config;
use crate::control::Control;
use crate::messages::{Event, PilotMessage, TopicHealth};
use crate::models::Models;
use crate::output::Outputs;
use crate::pilot::PilotLoop;
use crate::ros2::{self, Node};
use anyhow::{Context, Result};
use jink_link::Link;
use jink_link::px4::COMPANION;
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::thread::{Builder, JoinHandle};

/// So many events at most are taken in one turn, so that a flood does not hold up a cycle.
const BATCH: usize = 32;

/// The link to the autopilot, the ROS 2 node, and the queue of the control loop's events.
pub struct OpenLink {
    link: Option<Link>,
    pub node: Option<Node>,
    sender: SyncSender<Event>,
    events: Receiver<Event>,
}

impl OpenLink {
    pub fn new(config: &Config) -> Result<Self> {
        let (sender, events) = sync_channel(1024);
        let node = config.ros2.as_ref().map(|ros2| Node::join(ros2, config)).transpose()?;
        let for_link = sender.clone();
        let deliver = move |event| for_link.send(Event::Link(clock::now(), event)).is_ok();
        let open = |address| {
            Link::open(address, [config.system, COMPANION], deliver)
                .with_context(|| format!("cannot open {address}"))
        };
        Ok(Self { link: config.mavlink.as_ref().map(open).transpose()?, node, sender, events })
    }
}

pub struct Threads {
    link: Option<Link>,
    ros2: Option<ros2::Running>,
    events: Receiver<Event>,
    pilot: SyncSender<PilotMessage>,
    pilot_thread: JoinHandle<()>,
    head: HeadAngle,
}

impl Threads {
    pub fn start(
        open: OpenLink,
        mut models: Models,
        config: &Config,
        outputs: &Outputs,
    ) -> Result<Self> {
        let (OpenLink { link, node, sender, events }, (pilot, pilot_messages)) =
            (open, sync_channel(128));
        let (own, for_pilot, head) = (config.clone(), outputs.clone(), HeadAngle::default());
        let on_crops = models.detector.take_if(|network| camera::runs_on_crops(network, config));
        let network =
            on_crops.map(|network| camera::start_on_crops(network, pilot.clone())).transpose()?;
        let control = sender.clone();
        let pilot_thread = Builder::new().name("pilot".into()).spawn(move || {
            PilotLoop::new(&own, models.policy, network.is_some()).run(
                &pilot_messages,
                (&sender, network.as_ref()),
                &for_pilot,
            )
        })?;
        let frames = camera::start(config, models.detector, &head, pilot.clone(), outputs)?;
        let ros2 =
            node.map(|node| node.start(control, pilot.clone(), (frames, head.clone()), outputs));
        Ok(Self { ros2: ros2.transpose()?, link, events, pilot, pilot_thread, head })
    }
}

impl Executor for Threads {
    fn gather(&mut self, due: f64, handle: &mut dyn FnMut(Event)) -> bool {
        let first = self.events.recv_timeout(clock::until(due)).ok();
        first.into_iter().chain(self.events.try_iter().take(BATCH)).for_each(handle);
        true
    }

    fn deliver(&mut self, Control { px4, pilot_messages, servo, output, .. }: &mut Control) {
        px4.outbox
            .drain(..)
            .for_each(|message| self.link.iter_mut().for_each(|link| link.send(&message)));
        if let (Some(ros2), Some(output)) = (&self.ros2, output.take()) {
            ros2.publish(output);
        }
        pilot_messages.drain(..).for_each(|feed| _ = self.pilot.try_send(feed));
        servo.iter().for_each(|servo| self.head.set(servo.angle));
    }

    /// Only a panic ends that thread.
    fn has_pilot_thread_ended(&self) -> bool {
        self.pilot_thread.is_finished()
    }

    fn topics(&self) -> Vec<TopicHealth> {
        self.ros2.as_ref().map(ros2::Running::topics).unwrap_or_default()
    }
}
