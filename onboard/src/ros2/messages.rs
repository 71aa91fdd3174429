//! The standard messages that are published, as ROS 2 has defined them since Humble. CDR has no names, so the order of the
//! fields is all that counts.

use super::dds::Typed;
use jink_core::Vec3;
use serde::Serialize;

/// `builtin_interfaces/Time`, and `Duration`.
#[derive(Clone, Copy, Default, Serialize)]
pub(super) struct Time {
    sec: i32,
    nanosec: u32,
}

impl Time {
    pub fn new(seconds: f64) -> Self {
        let nanoseconds = (seconds * 1e9).round().max(0.0) as u64;
        Self {
            sec: (nanoseconds / 1_000_000_000) as i32,
            nanosec: (nanoseconds % 1_000_000_000) as u32,
        }
    }
}

#[derive(Clone, Default, Serialize)]
pub(super) struct Header {
    stamp: Time,
    frame_id: String,
}

impl Header {
    pub fn new(stamp: f64, frame: &str) -> Self {
        Self { stamp: Time::new(stamp), frame_id: frame.into() }
    }
}

/// `geometry_msgs/Pose`, and `Transform`.
#[derive(Clone, Copy, Serialize)]
pub(super) struct Pose {
    position: [f64; 3],
    /// x, y, z and w.
    orientation: [f64; 4],
}

impl Pose {
    pub fn at(position: [f64; 3]) -> Self {
        Self { position, orientation: [0.0, 0.0, 0.0, 1.0] }
    }
}

impl Default for Pose {
    fn default() -> Self {
        Self::at([0.0; 3])
    }
}

impl From<jink_core::Pose> for Pose {
    fn from(pose: jink_core::Pose) -> Self {
        Self { position: pose.translation.into(), orientation: pose.rotation.coords.into() }
    }
}

#[derive(Serialize)]
pub(super) struct Twist {
    linear: [f64; 3],
    angular: [f64; 3],
}

impl Twist {
    pub fn linear(vector: Vec3) -> Self {
        Self { linear: vector.into(), angular: [0.0; 3] }
    }
}

#[derive(Serialize)]
pub(super) struct MultiDofJointTrajectory {
    pub header: Header,
    pub joint_names: Vec<String>,
    pub points: Vec<TrajectoryPoint>,
}

impl Typed for MultiDofJointTrajectory {
    const TYPE: &str = "trajectory_msgs/msg/MultiDOFJointTrajectory";
}

#[derive(Default, Serialize)]
pub(super) struct TrajectoryPoint {
    pub transforms: Vec<Pose>,
    pub velocities: Vec<Twist>,
    pub accelerations: Vec<Twist>,
    pub time_from_start: Time,
}

#[derive(Serialize)]
pub(super) struct TransformStamped {
    pub header: Header,
    pub child_frame_id: String,
    pub transform: Pose,
}

#[derive(Serialize)]
pub(super) struct TfMessage(pub Vec<TransformStamped>);

impl Typed for TfMessage {
    const TYPE: &str = "tf2_msgs/msg/TFMessage";
}

#[derive(Serialize)]
pub(super) struct Path {
    pub header: Header,
    /// Each is a `PoseStamped`.
    pub poses: Vec<(Header, Pose)>,
}

impl Typed for Path {
    const TYPE: &str = "nav_msgs/msg/Path";
}

#[derive(Serialize)]
struct PointField {
    name: &'static str,
    offset: u32,
    datatype: u8,
    count: u32,
}

#[derive(Serialize)]
pub(super) struct PointCloud2 {
    header: Header,
    height: u32,
    width: u32,
    fields: Vec<PointField>,
    is_bigendian: bool,
    point_step: u32,
    row_step: u32,
    data: Vec<u8>,
    is_dense: bool,
}

impl PointCloud2 {
    /// From each point's x, y and z in turn.
    pub fn new(header: Header, coordinates: impl Iterator<Item = f32>) -> Self {
        const FLOAT32: u8 = 7;
        let field = |(name, offset)| PointField { name, offset, datatype: FLOAT32, count: 1 };
        let data: Vec<_> = coordinates.flat_map(f32::to_le_bytes).collect();
        Self {
            header,
            height: 1,
            width: data.len() as u32 / 12,
            fields: [("x", 0), ("y", 4), ("z", 8)].map(field).into(),
            is_bigendian: false,
            point_step: 12,
            row_step: data.len() as u32,
            data,
            is_dense: true,
        }
    }
}

impl Typed for PointCloud2 {
    const TYPE: &str = "sensor_msgs/msg/PointCloud2";
}

#[derive(Default, Serialize)]
pub(super) struct Marker {
    pub header: Header,
    pub ns: &'static str,
    pub id: i32,
    pub kind: i32,
    pub action: i32,
    pub pose: Pose,
    pub scale: [f64; 3],
    pub color: [f32; 4],
    pub lifetime: Time,
    pub frame_locked: bool,
    pub points: Vec<[f64; 3]>,
    pub unused: UnusedMarkerFields,
}

impl Marker {
    pub const SPHERE: i32 = 2;
    pub const CYLINDER: i32 = 3;
    pub const LINE_STRIP: i32 = 4;
    pub const LINE_LIST: i32 = 5;
    /// An action. The default one adds a marker.
    pub const DELETE_ALL: i32 = 3;
}

#[derive(Default, Serialize)]
pub(super) struct UnusedMarkerFields {
    colors: Vec<[f32; 4]>,
    texture_resource: String,
    texture: (Header, String, Vec<u8>),
    uv_coordinates: Vec<[f32; 2]>,
    text: String,
    mesh_resource: String,
    mesh_file: (String, Vec<u8>),
    mesh_use_embedded_materials: bool,
}

#[derive(Serialize)]
pub(super) struct MarkerArray(pub Vec<Marker>);

impl Typed for MarkerArray {
    const TYPE: &str = "visualization_msgs/msg/MarkerArray";
}
