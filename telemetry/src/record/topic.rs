//! The channels of a record, and their schemas.

use super::{image, point_cloud};
use jink_core::MAX_CAMERAS;
use serde_json::{Value, json};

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
    Boxes,
    Scan,
    Points,
    Depth1,
    Colour1,
    Depth2,
    Colour2,
    Depth3,
    Colour3,
    Transforms,
    StaticTransforms,
    SceneVehicle,
    SceneTracks,
    ScenePlan,
    SceneMap,
    Calibration,
    ColourCalibration,
    Calibration1,
    ColourCalibration1,
    Calibration2,
    ColourCalibration2,
    Calibration3,
    ColourCalibration3,
}

impl Topic {
    /// For each camera.
    pub const DEPTHS: [Self; MAX_CAMERAS] = [Self::Depth, Self::Depth1, Self::Depth2, Self::Depth3];
    pub const COLOURS: [Self; MAX_CAMERAS] =
        [Self::Colour, Self::Colour1, Self::Colour2, Self::Colour3];
}

pub(super) struct Channel {
    pub topic: Topic,
    pub name: &'static str,
    pub schema_name: &'static str,
}

const fn channel(topic: Topic, name: &'static str, schema_name: &'static str) -> Channel {
    Channel { topic, name, schema_name }
}

const CALIBRATION: &str = "foxglove.CameraCalibration";

/// In the order of [`Topic`]. A channel's id is its place from 1, so that a record can be taken up again.
pub(super) const CHANNELS: [Channel; 42] = [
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
    channel(Topic::Boxes, "/pilot/boxes", "jink.Boxes"),
    channel(Topic::Scan, "/pilot/scan", "jink.Scan"),
    channel(Topic::Points, "/lidar/points", "sensor_msgs/msg/PointCloud2"),
    channel(Topic::Depth1, "/camera1/depth", "sensor_msgs/msg/Image"),
    channel(Topic::Colour1, "/camera1/colour", "sensor_msgs/msg/Image"),
    channel(Topic::Depth2, "/camera2/depth", "sensor_msgs/msg/Image"),
    channel(Topic::Colour2, "/camera2/colour", "sensor_msgs/msg/Image"),
    channel(Topic::Depth3, "/camera3/depth", "sensor_msgs/msg/Image"),
    channel(Topic::Colour3, "/camera3/colour", "sensor_msgs/msg/Image"),
    channel(Topic::Transforms, "/tf", "foxglove.FrameTransforms"),
    channel(Topic::StaticTransforms, "/tf_static", "foxglove.FrameTransforms"),
    channel(Topic::SceneVehicle, "/scene/vehicle", "foxglove.SceneUpdate"),
    channel(Topic::SceneTracks, "/scene/tracks", "foxglove.SceneUpdate"),
    channel(Topic::ScenePlan, "/scene/plan", "foxglove.SceneUpdate"),
    channel(Topic::SceneMap, "/scene/map", "foxglove.PointCloud"),
    channel(Topic::Calibration, "/camera/calibration", CALIBRATION),
    channel(Topic::ColourCalibration, "/camera/colour_calibration", CALIBRATION),
    channel(Topic::Calibration1, "/camera1/calibration", CALIBRATION),
    channel(Topic::ColourCalibration1, "/camera1/colour_calibration", CALIBRATION),
    channel(Topic::Calibration2, "/camera2/calibration", CALIBRATION),
    channel(Topic::ColourCalibration2, "/camera2/colour_calibration", CALIBRATION),
    channel(Topic::Calibration3, "/camera3/calibration", CALIBRATION),
    channel(Topic::ColourCalibration3, "/camera3/colour_calibration", CALIBRATION),
];

impl Channel {
    /// The encoding of its messages, that of its schema, and the schema.
    pub fn schema(&self) -> (&'static str, &'static str, String) {
        match self.schema_name {
            "sensor_msgs/msg/Image" => {
                return ("cdr", "ros2msg", [image::SCHEMA, image::HEADER_SCHEMA].concat());
            }
            "sensor_msgs/msg/PointCloud2" => {
                return ("cdr", "ros2msg", [point_cloud::SCHEMA, image::HEADER_SCHEMA].concat());
            }
            _ => {}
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
            let mut object = json!({ "type": "object", "properties": {} });
            for (key, shape) in shape.as_object().into_iter().flatten() {
                // Lichtblick refuses a whole topic if one of its `properties` is a list of lists.
                // A pattern that matches only that name says the same, and viewers pass over it.
                match expand_schema(shape, all) {
                    field if field["items"]["type"] == "array" => {
                        object["patternProperties"][format!("^{key}$")] = field
                    }
                    field => object["properties"][key] = field,
                }
            }
            object
        }
    }
}
