//! What a 360° lidar gives. The lidar's frame is x forward, y left and z up, and it scans all round that z axis.

use crate::geometry::Pose;

/// The returns of a lidar over a short time, such as a tenth of a second.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct LidarScan<'a> {
    /// The middle of that time, s.
    pub time: f64,
    /// Where the lidar is on the vehicle.
    pub body_from_lidar: Pose,
    /// Each return's x, y and z in the lidar's frame (m), and how long after `time` it was measured (s).
    pub points: &'a [[f32; 4]],
    /// How many rays were sent, those with no return included. They are taken to be evenly spread.
    pub rays: u32,
    /// The least and the greatest elevation of a ray, rad.
    pub elevations: [f64; 2],
    /// A direction with no return is taken to be empty for this far, m.
    pub range: f64,
}

impl<'a> LidarScan<'a> {
    /// A tenth of a second of a Livox Mid-360 that stands upright at the vehicle's centre.
    pub fn new(time: f64, points: &'a [[f32; 4]]) -> Self {
        let (body_from_lidar, elevations) = (Pose::identity(), [-7.0, 52.0].map(f64::to_radians));
        Self { time, body_from_lidar, points, rays: 20_000, elevations, range: 40.0 }
    }
}
