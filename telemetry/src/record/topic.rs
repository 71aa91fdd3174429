//! The channels of a record, and their schemas.

use super::image;
use serde_json::{Map, Value, json};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Topic {
    Start,
    Goal,
    Odometry,
    Head,
    Frame,
    Step,
    Depth,
    Colour,
    Snapshot,
    Workings,
    Pose,
    Command,
    Status,
    Log,
    Setup,
    Map,
    Thumbnail,
    Objects,
    Obstacles,
}

pub(super) struct Channel {
    pub topic: Topic,
    pub name: &'static str,
    pub schema_name: &'static str,
}

const fn channel(topic: Topic, name: &'static str, schema_name: &'static str) -> Channel {
    Channel { topic, name, schema_name }
}

/// In the order of [`Topic`]. A channel's id is its place from 1, so that a record can be taken up again.
pub(super) const CHANNELS: [Channel; 19] = [
    channel(Topic::Start, "/pilot/start", "jink.Start"),
    channel(Topic::Goal, "/pilot/goal", "jink.Goal"),
    channel(Topic::Odometry, "/pilot/odometry", "jink.Odometry"),
    channel(Topic::Head, "/pilot/head", "jink.HeadAngle"),
    channel(Topic::Frame, "/pilot/frame", "jink.Frame"),
    channel(Topic::Step, "/pilot/step", "jink.Step"),
    channel(Topic::Depth, "/camera/depth", "sensor_msgs/msg/Image"),
    channel(Topic::Colour, "/camera/colour", "sensor_msgs/msg/Image"),
    channel(Topic::Snapshot, "/snapshot", "jink.Snapshot"),
    channel(Topic::Workings, "/workings", "jink.Workings"),
    channel(Topic::Pose, "/pose", "foxglove.PoseInFrame"),
    channel(Topic::Command, "/command", "jink.Command"),
    channel(Topic::Status, "/status", "jink.Status"),
    channel(Topic::Log, "/log", "foxglove.Log"),
    channel(Topic::Setup, "/setup", "jink.Setup"),
    channel(Topic::Map, "/map", "jink.MapPart"),
    channel(Topic::Thumbnail, "/camera/thumbnail", "foxglove.CompressedImage"),
    channel(Topic::Objects, "/pilot/objects", "jink.Objects"),
    channel(Topic::Obstacles, "/pilot/obstacles", "jink.Obstacles"),
];

impl Channel {
    /// The encoding of its messages, that of its schema, and the schema.
    pub fn schema(&self) -> (&'static str, &'static str, String) {
        if matches!(self.topic, Topic::Depth | Topic::Colour) {
            return ("cdr", "ros2msg", image::SCHEMA.into());
        }
        let all = serde_json::from_str(include_str!("schemas.json")).expect("the schemas are JSON");
        ("json", "jsonschema", expand_schema(&self.schema_name.into(), &all).to_string())
    }
}

/// `schemas.json` gives each shape in brief: a type's name, a shape's name, `[item]` or `{key: shape}`.
/// Viewers do not follow references, so each is written out in full.
fn expand_schema(shape: &Value, all: &Value) -> Value {
    match shape {
        Value::String(name) if name == "base64" => {
            json!({ "type": "string", "contentEncoding": "base64" })
        }
        Value::String(name) => {
            all.get(name).map_or(json!({ "type": name }), |shape| expand_schema(shape, all))
        }
        Value::Array(item) => json!({ "type": "array", "items": expand_schema(&item[0], all) }),
        _ => {
            let fields = shape.as_object().into_iter().flatten();
            let properties: Map<_, _> =
                fields.map(|(key, shape)| (key.clone(), expand_schema(shape, all))).collect();
            json!({ "type": "object", "properties": properties })
        }
    }
}
