//! A RealSense recording is a bag with names of its own: a ROS 1 bag from older SDKs, and a `.db3` from newer ones.
//!
//! A stream's topics are all under a name such as `/device_0/sensor_0/Depth_0`, which serves as its frame.

use super::survey::Survey;
use jink_core::{Intrinsics, Pose, Quat, Vec3};
use jink_ros::{CameraInfo, Decoder, Error, Header, TransformStamped};
use nalgebra::{Matrix3, Rotation3};

pub fn stream_of(topic: &str) -> Option<&str> {
    let (end, _) = topic.match_indices('/').nth(3)?;
    topic.starts_with("/device_").then(|| &topic[..end])
}

/// The numbers of one key in text such as `fx=50;coeffs=0,0,0`.
fn numbers<const COUNT: usize>(text: &str, key: &str) -> Option<[f64; COUNT]> {
    let value = text.split(';').find_map(|pair| pair.strip_prefix(key)?.strip_prefix('='))?;
    let numbers =
        value.split(',').map(|word| word.parse().ok().filter(|own: &f64| own.abs() < 1e6));
    numbers.collect::<Option<Vec<_>>>()?.try_into().ok()
}

fn calibration_in(text: &str) -> Option<CameraInfo> {
    let [width, height, fx, fy, cx, cy] = ["width", "height", "fx", "fy", "ppx", "ppy"]
        .map(|key| numbers(text, key).map(|[own]| own));
    Some(Intrinsics::new([width? as usize, height? as usize], [fx?, fy?], [cx?, cy?]).into())
}

fn extrinsics_in(text: &str) -> Option<Pose> {
    let rotation = Rotation3::from_matrix_unchecked(Matrix3::from_column_slice(&numbers::<9>(
        text, "rotation",
    )?));
    let rotation = Quat::try_new(*Quat::from_rotation_matrix(&rotation), 0.5)
        .filter(|own| own.norm().is_finite())?;
    Some(Pose::from_parts(Vec3::from(numbers(text, "translation")?).into(), rotation))
}

impl Survey {
    /// Takes what a recording says of its camera, on a topic that no ROS driver has.
    pub fn take_realsense(
        &mut self,
        topic: &str,
        kind: &str,
        mut message: Decoder,
    ) -> Result<(), Error> {
        let Some(stream) = stream_of(topic) else { return Ok(()) };
        let rest = topic[stream.len()..].replace('_', " ");
        let reference = rest.strip_prefix("/tf/");
        let mut stream_from_reference = None;
        match (kind, &rest[..]) {
            ("std_msgs/Float32", "/Depth Units/value") => {
                self.set_depth_scale(message.f32()?.into())
            }
            ("std_msgs/String", "/Depth Units/value") => {
                self.set_depth_scale(message.string()?.parse().unwrap_or(0.0))
            }
            ("std_msgs/String", "/camera info") => {
                self.calibrations
                    .extend(calibration_in(&message.string()?).map(|own| (topic.into(), own)));
            }
            ("std_msgs/String", _) if reference.is_some() => {
                stream_from_reference = extrinsics_in(&message.string()?)
            }
            ("geometry_msgs/Transform", _) if reference.is_some() => {
                stream_from_reference = message.pose()?
            }
            _ => {}
        }
        let header =
            Header { stamp: 0.0, frame: format!("reference {}", reference.unwrap_or_default()) };
        let pose = stream_from_reference.map(|pose| pose.inverse());
        self.tf.insert(&TransformStamped { header, child: stream.into(), pose }, true);
        Ok(())
    }

    /// It is a short decimal, which a float does not hold exactly.
    fn set_depth_scale(&mut self, scale: f64) {
        self.depth_scale =
            Some((scale * 1e8).round() / 1e8).filter(|scale| (1e-8..=1.0).contains(scale));
    }
}
