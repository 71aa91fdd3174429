//! What a camera or a lidar covers, as the vehicle carries it.

use super::camera::Frame;
use super::lidar::LidarScan;
use crate::geometry::{Vec3, bearing, wrapped};
use core::f64::consts::PI;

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
    /// Whether there is any bearing that it does not show.
    pub has_gaps: bool,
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
            has_gaps: true,
        }
    }

    /// From a scan that has been checked. Its edges are those that it has straight ahead.
    pub fn of_scan(scan: &LidarScan) -> Self {
        let axis = scan.body_from_lidar.rotation * Vec3::z();
        let (side, [low, high]) = (axis.z.signum(), scan.elevations);
        let [one, other] =
            [low, high].map(|edge| side * (edge - libm::asin(axis.x.clamp(-1.0, 1.0))));
        let above = scan.body_from_lidar.translation.z;
        Self {
            half_width: PI,
            mounting: 0.0,
            bottom: one.min(other),
            top: one.max(other),
            ahead: 0.0,
            above,
            has_gaps: false,
        }
    }

    /// The first of `views`, made as wide as the others reach on both sides of it with no gap that someone could hide in.
    pub fn together(views: impl Iterator<Item = Self> + Clone) -> Option<Self> {
        /// rad.
        const GAP: f64 = 0.4;
        let first = views.clone().next()?;
        let level = views.filter(|view| view.bottom < 0.0 && view.top > 0.0);
        let reach = |side: f64| {
            let extend = |reach: f64, view: Self| {
                let off = reach + wrapped(side * (view.mounting - first.mounting) - reach);
                if off - view.half_width < reach + GAP {
                    reach.max(off + view.half_width)
                } else {
                    reach
                }
            };
            level.clone().fold(first.half_width, |reach, _| level.clone().fold(reach, extend))
        };
        let has_gaps = level.clone().map(|view| view.half_width).sum::<f64>() < 0.99 * PI;
        Some(Self { has_gaps, half_width: reach(1.0).min(reach(-1.0)).min(PI), ..first })
    }

    /// Whether it shows the way to both sides and behind.
    pub fn is_all_round(&self) -> bool {
        self.half_width > 0.75 * PI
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
