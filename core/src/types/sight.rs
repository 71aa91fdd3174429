//! What was made of one frame, as plain data.

use super::image_box::ImageBox;
use alloc::string::String;
use alloc::vec::Vec;

/// What [`Vision`](crate::Vision) made of the latest frame of camera 0, or of the latest scan if there is only a lidar.
/// What moves is from every sensor. Positions are in the world frame.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(default))]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Sight {
    /// How many frames have been used so far, this one included.
    pub frames: u64,
    /// The frame's stamp, s.
    pub time: f64,
    /// What the detector found in the colour image.
    pub boxes: Vec<ImageBox>,
    /// What the depth image's points fell into.
    pub clusters: Vec<ClusterView>,
    /// Everything that is believed to be moving, in sight or not.
    pub moving: Vec<MovingThing>,
    /// The cells of `yopo`'s network.
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Vec::is_empty"))]
    pub grid: Vec<GridCell>,
    /// Whether the vehicle was turning so fast that the depth image was not clustered or mapped.
    pub was_turning: bool,
    /// What the detector said, if it failed.
    pub detector_error: Option<String>,
    /// What the frame cost, if there is a clock.
    pub timings: VisionTimings,
}

/// What a network made of one part of the image.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct GridCell {
    /// In pixels from the image's top left corner. They may be outside it.
    pub corners: [[f32; 2]; 4],
    /// What it expects its trajectory to cost, unless the vehicle is stopping without the network.
    pub cost: Option<f32>,
    /// How sure it is that someone is there, from 0 to 1, if it looks for people.
    pub objectness: Option<f32>,
    /// Whether its trajectory is the one being flown.
    pub is_flown: bool,
}

/// One cluster of points.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct ClusterView {
    /// The number of its track.
    pub track: u32,
    /// Whether that is moving.
    pub is_moving: bool,
    /// How many points it has, after the voxel filter.
    pub points: usize,
    /// The mean of its pixels' points, m.
    pub position: [f64; 3],
    /// The low corner of a box round it, along the world's axes, m.
    pub min: [f64; 3],
    /// The high corner, m.
    pub max: [f64; 3],
    /// Its left, top, right and bottom in the image, in pixels.
    pub window: [f32; 4],
}

/// A ball or a cluster that is moving.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct MovingThing {
    /// A number that stays with its track.
    pub id: u32,
    /// Whether it is followed in the colour images, and not as a cluster.
    pub is_ball: bool,
    /// Its centre at the frame's stamp, m.
    pub position: [f64; 3],
    /// m/s.
    pub velocity: [f64; 3],
    /// Where that centre is in the image, if it is in it: pixels from the top left corner.
    pub pixel: Option<[f32; 2]>,
    /// Half its width, m.
    pub radius: f64,
    /// m.
    pub height: f64,
}

/// The cost of one frame, in milliseconds.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(default))]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct VisionTimings {
    /// The detector.
    pub detect_ms: f64,
    /// From pixels to points, and the distance, voxel and outlier filters.
    pub filter_ms: f64,
    /// DBSCAN.
    pub cluster_ms: f64,
    /// Tracking both balls and clusters.
    pub track_ms: f64,
    /// Bringing the map up to date.
    pub map_ms: f64,
}

impl VisionTimings {
    pub(crate) fn add(&mut self, other: &Self) {
        self.detect_ms += other.detect_ms;
        self.filter_ms += other.filter_ms;
        self.cluster_ms += other.cluster_ms;
        self.track_ms += other.track_ms;
        self.map_ms += other.map_ms;
    }
}
