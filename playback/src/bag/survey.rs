//! The first pass through a bag. It keeps the small messages, and of images and clouds only where they are.

use super::realsense;
use crate::recording::Poses;
use jink_ros::bag::{Location, Message, Topic};
use jink_ros::{
    CameraInfo, CompressedImage, Decode, Decoder, Encoding, Error, Header, Image, PoseStamped,
    TfMessage, TransformStamped, TransformTree,
};
use std::collections::BTreeMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Depth,
    Colour,
    Cloud,
    /// Such as an infrared image. It is used only if it is asked for.
    Grey,
}

/// The images or the clouds of one topic.
#[derive(Clone)]
pub struct Stream {
    pub name: String,
    pub role: Role,
    pub is_compressed: bool,
    pub encoding: Encoding,
    pub frame: String,
    /// Each with its stamp.
    pub messages: Vec<(f64, Location)>,
    /// How far its stamps are ahead of the recorder's clock, s.
    pub clock: f64,
}

/// The poses of one topic.
pub struct Path {
    pub parent: String,
    /// It is empty if the messages do not say.
    pub child: String,
    pub poses: Poses,
    pub clock: f64,
}

#[derive(Default)]
pub struct Survey {
    /// The type of every topic that has a message.
    pub topics: BTreeMap<String, String>,
    pub streams: BTreeMap<String, Stream>,
    pub calibrations: BTreeMap<String, CameraInfo>,
    pub paths: BTreeMap<String, Path>,
    pub tf: TransformTree,
    /// How far tf's stamps are ahead of the recorder's clock, s.
    pub tf_clock: f64,
    /// Metres in one unit of depth, where a RealSense recording gives it.
    pub depth_scale: Option<f64>,
    /// For each topic, how many messages could not be read, and why the last could not.
    pub faults: BTreeMap<String, (usize, Error)>,
}

/// A message that was never stamped has the time at which it was recorded.
fn stamp_of(header: &Header, message: &Message) -> f64 {
    if header.stamp == 0.0 && message.time > 1.0 { message.time } else { header.stamp }
}

impl Survey {
    pub fn take(&mut self, message: Message) {
        let Topic { name, kind, encoding } = message.topic;
        if !self.topics.contains_key(name) {
            self.topics.insert(name.clone(), kind.clone());
        }
        if let Some(Err(error)) = encoding.map(|encoding| self.decode(message, encoding)) {
            let count = self.faults.get(name).map_or(0, |fault| fault.0);
            self.faults.insert(name.clone(), (count + 1, error));
        }
    }

    /// Puts the messages in order of their stamps.
    pub fn finish(&mut self) {
        for Stream { messages, .. } in self.streams.values_mut() {
            messages.sort_by(|a, b| a.0.total_cmp(&b.0));
        }
        for Path { poses, .. } in self.paths.values_mut() {
            poses.sort_by(|a, b| a.0.total_cmp(&b.0));
        }
    }

    fn decode(&mut self, message: Message, encoding: Encoding) -> Result<(), Error> {
        let (Topic { name, kind, .. }, data) = (message.topic, message.data);
        let role = |is_depth, is_colour| match (is_depth, is_colour) {
            (true, _) if !is_infrared(name) => Role::Depth,
            (_, true) => Role::Colour,
            _ => Role::Grey,
        };
        match &kind[..] {
            "sensor_msgs/Image" => {
                let image = Image::decode(data, encoding)?;
                let role = role(image.is_depth(), image.is_colour());
                self.add_to_stream(message, encoding, image.header, role);
            }
            "sensor_msgs/CompressedImage" => {
                let image = CompressedImage::decode(data, encoding)?;
                let role = role(image.is_depth(), image.is_colour());
                self.add_to_stream(message, encoding, image.header, role);
            }
            "sensor_msgs/PointCloud2" => {
                self.add_to_stream(message, encoding, Header::decode(data, encoding)?, Role::Cloud);
            }
            "sensor_msgs/CameraInfo" if !self.calibrations.contains_key(name) => {
                self.calibrations.insert(name.clone(), CameraInfo::decode(data, encoding)?);
            }
            "nav_msgs/Odometry" | "geometry_msgs/TransformStamped" => {
                self.add_to_path(&message, TransformStamped::decode(data, encoding)?);
            }
            "geometry_msgs/PoseStamped" | "geometry_msgs/PoseWithCovarianceStamped" => {
                let PoseStamped { header, pose } = PoseStamped::decode(data, encoding)?;
                self.add_to_path(&message, TransformStamped { header, child: String::new(), pose });
            }
            "tf2_msgs/TFMessage" | "tf/tfMessage" => {
                for mut transform in TfMessage::decode(data, encoding)?.0 {
                    let is_static = name.ends_with("static");
                    transform.header.stamp = stamp_of(&transform.header, &message);
                    self.tf.insert(&transform, is_static);
                    if !self.tf.motion(&transform.child).is_empty() {
                        self.tf_clock = transform.header.stamp - message.time;
                    }
                }
            }
            "geometry_msgs/Transform" | "std_msgs/Float32" | "std_msgs/String" => {
                self.take_realsense(name, kind, Decoder::new(data, encoding)?)?;
            }
            _ => {}
        }
        Ok(())
    }

    fn add_to_stream(&mut self, message: Message, encoding: Encoding, header: Header, role: Role) {
        let (name, stamp) = (&message.topic.name, stamp_of(&header, &message));
        let stream = self.streams.entry(name.clone()).or_insert_with(|| Stream {
            name: name.clone(),
            role,
            is_compressed: message.topic.kind.ends_with("CompressedImage"),
            encoding,
            frame: realsense::stream_of(name).map_or(header.frame, Into::into),
            messages: Vec::new(),
            clock: stamp - message.time,
        });
        stream.messages.push((stamp, message.location));
    }

    fn add_to_path(
        &mut self,
        message: &Message,
        TransformStamped { header, child, pose }: TransformStamped,
    ) {
        let (stamp, Some(pose)) = (stamp_of(&header, message), pose) else { return };
        let path = self.paths.entry(message.topic.name.clone()).or_insert_with(|| Path {
            parent: header.frame,
            child,
            poses: Vec::new(),
            clock: stamp - message.time,
        });
        path.poses.push((stamp, pose));
    }
}

/// Such images can have 16 bits, as depth has.
fn is_infrared(topic: &str) -> bool {
    let topic = topic.to_ascii_lowercase();
    topic
        .split(['/', '_'])
        .any(|word| word == "ir" || word.starts_with("infra") || word == "confidence")
}
