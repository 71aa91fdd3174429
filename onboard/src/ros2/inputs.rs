//! The thread that takes in every topic, and says in the log what is wrong with any.

use super::camera::{self, Camera, Kind};
use super::odometry::{self, TwistCheck};
use super::subscription::{Expected, Subscription};
use super::{Context, dds, lidar};
use crate::camera::{Deliver, HeadAngle};
use crate::clock;
use crate::config::Source;
use crate::messages::{Event, PilotMessage, TopicHealth};
use crate::output::Outputs;
use anyhow::{Context as _, Result};
use jink_core::Vec3;
use jink_link::lock;
use jink_ros::{Decode, Decoder, Encoding, PoseStamped, TfMessage, TransformTree};
use std::sync::Arc;
use std::sync::mpsc::SyncSender;
use std::task::{Wake, Waker};
use std::thread::{self, Thread};
use std::time::Duration;

/// Between two looks at the topics' health, s.
const REVIEW_PERIOD: f64 = 0.25;
/// A moving frame's poses are kept for this long, s.
const TF_MEMORY: f64 = 5.0;

/// Where what comes in is sent.
pub(super) struct Destinations {
    pub control: SyncSender<Event>,
    pub pilot: SyncSender<PilotMessage>,
    pub frames: Deliver,
    pub head: HeadAngle,
    pub outputs: Outputs,
}

/// What a topic is for. Cameras are counted among those on ROS 2.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    Clock,
    Tf { is_static: bool },
    Odometry,
    Info(usize, Kind),
    Image(usize, Kind),
    Lidar,
    Goal,
}

struct Unparker(Thread);

impl Wake for Unparker {
    fn wake(self: Arc<Self>) {
        self.0.unpark();
    }
}

pub(super) struct Inputs {
    context: Arc<Context>,
    to: Destinations,
    /// Each comes after those that it depends on.
    subscriptions: Vec<(Role, Subscription)>,
    cameras: Vec<Camera>,
    tree: TransformTree,
    twist: TwistCheck,
}

impl Inputs {
    pub fn new(context: Arc<Context>, to: Destinations) -> Result<Self> {
        let Context { ros2, config, participant, .. } = &*context;
        let (mut subscriptions, mut cameras) = (Vec::new(), Vec::new());
        let mut subscribe = |role, topic: &str| -> Result<()> {
            let sensor = |depth| dds::qos(ros2.is_reliable, depth);
            let (kind, qos, expected) = match role {
                Role::Clock => ("rosgraph_msgs/msg/Clock", dds::qos(false, 1), Expected::Always),
                Role::Tf { is_static } => {
                    let qos = if is_static { dds::latched(256) } else { dds::qos(false, 256) };
                    ("tf2_msgs/msg/TFMessage", qos, Expected::Never)
                }
                Role::Odometry => ("nav_msgs/msg/Odometry", sensor(32), Expected::Always),
                Role::Info(..) => ("sensor_msgs/msg/CameraInfo", sensor(1), Expected::Once),
                Role::Image(..) => (camera::image_type(topic), sensor(2), Expected::Always),
                Role::Lidar => ("sensor_msgs/msg/PointCloud2", sensor(1), Expected::Always),
                Role::Goal => ("geometry_msgs/msg/PoseStamped", dds::qos(true, 8), Expected::Never),
            };
            // While a simulator is paused, only its clock is missed.
            let clock = if role == Role::Clock { clock::real } else { clock::now };
            let subscription =
                Subscription::new(participant, (topic, kind), &qos, expected, clock)?;
            subscriptions.push((role, subscription));
            Ok(())
        };
        subscribe(Role::Tf { is_static: true }, "/tf_static")?;
        subscribe(Role::Tf { is_static: false }, "/tf")?;
        ros2.odometry.iter().try_for_each(|topic| subscribe(Role::Odometry, topic))?;
        for (number, (source, settings)) in config.cameras().enumerate() {
            let Source::Ros2 { depth, colour } = source else { continue };
            let topics: Vec<_> = [depth].into_iter().chain(colour).collect();
            for (kind, topic) in [Kind::Depth, Kind::Colour].into_iter().zip(&topics) {
                subscribe(Role::Info(cameras.len(), kind), &camera::info_topic(topic))?;
                subscribe(Role::Image(cameras.len(), kind), topic)?;
            }
            cameras.push(Camera::new(number, &topics, *settings, config));
        }
        ros2.lidar.iter().try_for_each(|topic| subscribe(Role::Lidar, topic))?;
        ros2.goal.iter().try_for_each(|topic| subscribe(Role::Goal, topic))?;
        if ros2.uses_sim_time {
            subscribe(Role::Clock, "/clock")?;
        }
        let (tree, twist) = Default::default();
        Ok(Self { context, to, subscriptions, cameras, tree, twist })
    }

    /// Never ends.
    pub fn run(mut self) {
        let (waker, mut due) = (Waker::from(Arc::new(Unparker(thread::current()))), 0.0);
        loop {
            // They are fetched from last to first and used from first to last. So all that was sent before a message has been
            // passed on before it is, and a simulator's clock does not run ahead of its sensors.
            let all = self.subscriptions.iter_mut().enumerate().rev();
            let batches: Vec<_> = all.map(|(place, (_, own))| (place, own.take(&waker))).collect();
            for (place, messages) in batches.into_iter().rev() {
                for bytes in messages {
                    let outcome = self.take(self.subscriptions[place].0, &bytes);
                    self.subscriptions[place].1.note(outcome);
                }
            }
            if clock::real() >= due {
                due = clock::real() + REVIEW_PERIOD;
                self.context.clock.follow_system();
                self.tree.forget_before(self.context.clock.to_stamp(clock::now()) - TF_MEMORY);
                self.rejoin_if_dead();
                self.review();
            }
            thread::park_timeout(Duration::from_secs_f64(REVIEW_PERIOD));
        }
    }

    fn take(&mut self, role: Role, bytes: &[u8]) -> Result<()> {
        let (context, to, now) = (&*self.context, &self.to, clock::now());
        match role {
            Role::Clock => {
                if context.clock.follow_simulator(Decoder::new(bytes, Encoding::Cdr)?.time()?) {
                    to.outputs.log("/clock: the time has gone back".into(), true);
                }
            }
            Role::Tf { is_static } => {
                // One from another clock's future would never be forgotten.
                let latest = context.clock.to_stamp(now) + TF_MEMORY;
                let TfMessage(transforms) = Decode::decode(bytes, Encoding::Cdr)?;
                for transform in
                    transforms.iter().filter(|own| is_static || own.header.stamp < latest)
                {
                    self.tree.insert(transform, is_static);
                }
            }
            Role::Info(camera, kind) => {
                self.cameras[camera].calibrate(kind, Decode::decode(bytes, Encoding::Cdr)?)
            }
            Role::Goal => match self.goal(bytes) {
                Ok(goal) => _ = to.control.try_send(Event::Goal(now, goal)),
                Err(error) => to.outputs.log(format!("a goal is refused: {error:#}"), true),
            },
            _ if !context.clock.has_begun() => {}
            Role::Odometry => {
                let odometry =
                    odometry::convert(&Decode::decode(bytes, Encoding::Cdr)?, context, &self.tree)?;
                _ = to.control.try_send(Event::Odometry(now, odometry));
                if self.twist.is_found_wrong(&odometry.state) {
                    let text = "the odometry's twist disagrees with its pose; the twist must be given, in the child frame";
                    to.outputs.log(text.into(), true);
                }
            }
            Role::Image(camera, kind) => {
                let capture =
                    self.cameras[camera].take((kind, bytes), to.head.get(), context, &self.tree)?;
                capture.into_iter().for_each(|capture| (to.frames)(capture, now));
            }
            Role::Lidar => {
                let sweep =
                    lidar::convert(&Decode::decode(bytes, Encoding::Cdr)?, context, &self.tree)?;
                _ = to.pilot.try_send(PilotMessage::Scan(Arc::new(sweep)));
            }
        }
        Ok(())
    }

    /// In the world frame. Its stamp is ignored, since it may be on the clock of a laptop.
    fn goal(&self, bytes: &[u8]) -> Result<Vec3> {
        let PoseStamped { mut header, pose } = Decode::decode(bytes, Encoding::Cdr)?;
        let pose = pose.context("its pose is not finite")?;
        header.stamp = self.context.clock.to_stamp(clock::now());
        let world_from_frame = self.context.frames.place_in_world(&self.tree, &header)?;
        let mut goal = (world_from_frame * pose).translation.vector;
        // RViz's tool points at the floor.
        if pose.translation.z.abs() < 1e-3 {
            goal.z = self.context.config.mission.start.z;
        }
        Ok(goal)
    }

    fn rejoin_if_dead(&mut self) {
        let participant = &self.context.participant;
        if !participant.has_died() {
            return;
        }
        let renew =
            |()| self.subscriptions.iter_mut().try_for_each(|(_, own)| own.renew(participant));
        let text = match participant.join_again().and_then(renew) {
            Ok(()) => "DDS was interrupted, so ROS 2 has been joined again".into(),
            Err(error) => format!("DDS was interrupted: {error:#}"),
        };
        self.to.outputs.log(text, true);
    }

    /// Logs each problem that is new, and each that is over.
    fn review(&mut self) {
        let Context { participant, health, .. } = &*self.context;
        let (publishers, own) = (participant.publishers(), participant.own_topics());
        let taken = self
            .subscriptions
            .iter_mut()
            .filter_map(|(_, topic)| topic.health(participant, &publishers));
        let given =
            participant.subscribers().into_iter().filter(|other| own.contains(&other.topic));
        let given = given.filter_map(|other| {
            let cause = dds::mismatch(&dds::offered(), &other.qos)?;
            let problem = Some(format!("a subscriber's QoS does not match: {cause}"));
            Some(TopicHealth { topic: other.topic, rate: 0.0, problem })
        });
        let mut now: Vec<_> = taken.chain(given).collect();
        now.sort_by(|one, other| one.topic.cmp(&other.topic));
        now.dedup_by(|one, other| one.topic == other.topic);
        let before = std::mem::replace(&mut *lock(health), now.clone());
        // A problem is the same if only its figures have changed.
        let gist = |text: &String| text.replace(|letter: char| letter.is_ascii_digit(), "");
        for TopicHealth { topic, problem, .. } in &now {
            let known =
                before.iter().find(|old| old.topic == *topic).and_then(|old| old.problem.as_ref());
            if problem.as_ref().map(gist) != known.map(gist) {
                let text = problem.as_deref().unwrap_or("messages are coming");
                self.to.outputs.log(format!("{topic}: {text}"), problem.is_some());
            }
        }
        for old in before.iter().filter(|old| now.iter().all(|new| new.topic != old.topic)) {
            self.to.outputs.log(format!("{}: its problem is over", old.topic), false);
        }
    }
}
