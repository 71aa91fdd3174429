//! A RealSense recording is a ROS 1 bag with names of its own, and with no frames in its headers.
//!
//! A stream's topics are all under a name such as `/device_0/sensor_0/Depth_0`, which serves as its frame.

use jink_core::Pose;
use jink_ros::{Header, TransformStamped};

pub fn stream_of(topic: &str) -> Option<&str> {
    let stream = topic.strip_suffix("/image/data").or(topic.strip_suffix("/info/camera_info"))?;
    stream.starts_with("/device_").then_some(stream)
}

pub fn is_depth_scale(topic: &str) -> bool {
    topic.starts_with("/device_") && topic.replace('_', " ").ends_with("/option/Depth Units/value")
}

/// `STREAM/tf/N` takes points from the device's reference N to that stream.
pub fn extrinsics(topic: &str, stream_from_reference: Option<Pose>) -> Option<TransformStamped> {
    let (stream, reference) = topic.split_once("/tf/").filter(|_| topic.starts_with("/device_"))?;
    Some(TransformStamped {
        header: Header { stamp: 0.0, frame: format!("reference {reference}") },
        child: stream.into(),
        pose: stream_from_reference.map(|pose| pose.inverse()),
    })
}
