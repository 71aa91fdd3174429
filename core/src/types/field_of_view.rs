//! What a camera covers, as the vehicle carries it.

use super::camera::Frame;
use crate::geometry::{Vec3, bearing};

/// Angles are in radians, with the vehicle level.
#[derive(Clone, Copy, Debug)]
pub(crate) struct FieldOfView {
    /// Half its width.
    pub half_width: f64,
    /// How far to the left of the nose its middle is.
    pub mounting: f64,
    /// How far above the horizon its lower and its upper edge are.
    pub bottom: f64,
    pub top: f64,
    /// How far the camera is from the vehicle's centre along its line of sight, and above it, m.
    pub ahead: f64,
    pub above: f64,
}

impl FieldOfView {
    /// From a frame that has been checked.
    pub fn of(frame: &Frame) -> Self {
        let (camera, mounting) = (&frame.intrinsics, &frame.body_from_camera);
        let [one, other] = [0, camera.height].map(|row| {
            let ray = mounting * camera.ray(camera.width as f64 / 2.0, row as f64);
            libm::atan2(ray.z, ray.xy().norm())
        });
        let (axis, place) = (mounting * Vec3::z(), mounting.translation.vector);
        Self {
            half_width: libm::atan(camera.width as f64 / 2.0 / camera.focal[0].abs()),
            mounting: bearing(axis),
            bottom: one.min(other),
            top: one.max(other),
            ahead: axis.xy().try_normalize(1e-6).map_or(0.0, |way| way.dot(&place.xy())),
            above: place.z,
        }
    }

    /// How far the vehicle must pitch up, or down if it is negative, for the camera to show a point that is at
    /// `offset` from its centre and that it faces. It is zero if a level vehicle shows it.
    pub fn pitch_to_see(&self, offset: Vec3) -> f64 {
        /// The very edge of the image is not counted on.
        const EDGE: f64 = 0.03;
        let elevation = libm::atan2(offset.z - self.above, offset.xy().norm() - self.ahead);
        elevation - elevation.max(self.bottom + EDGE).min(self.top - EDGE)
    }
}
