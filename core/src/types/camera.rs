//! What an RGB-D camera gives, and the pinhole model that turns its pixels into rays.
//!
//! The camera's frame is the optical one: x right, y down, z forward. Depth is measured along z.

use crate::geometry::{Pose, Quat, Vec3, rotation_by};
use nalgebra::Quaternion;

/// The most cameras that one pilot takes frames from.
pub const MAX_CAMERAS: usize = 4;

/// A pinhole camera without distortion. The centre of the top left pixel is at (0, 0).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Intrinsics {
    /// Pixels across.
    pub width: usize,
    /// Pixels down.
    pub height: usize,
    /// fx and fy, in pixels.
    pub focal: [f64; 2],
    /// cx and cy, in pixels.
    pub centre: [f64; 2],
}

impl Intrinsics {
    /// From a calibration: width and height, fx and fy, cx and cy.
    pub fn new([width, height]: [usize; 2], focal: [f64; 2], centre: [f64; 2]) -> Self {
        Self { width, height, focal, centre }
    }

    /// A centred camera with square pixels that sees `degrees` from side to side.
    pub fn from_field_of_view(size: [usize; 2], degrees: f64) -> Self {
        let focal = size[0] as f64 / 2.0 / libm::tan(degrees.to_radians() / 2.0);
        Self::new(size, [focal; 2], size.map(|pixels| (pixels as f64 - 1.0) / 2.0))
    }

    /// The point at a depth of 1 m that is seen at this column and row.
    #[inline]
    pub fn ray(&self, column: f64, row: f64) -> Vec3 {
        let ([fx, fy], [cx, cy]) = (self.focal, self.centre);
        Vec3::new((column - cx) / fx, (row - cy) / fy, 1.0)
    }

    /// The column and row of a point, which may be outside the image; `None` behind the camera.
    #[inline]
    pub fn project(&self, point_in_camera: Vec3) -> Option<[f64; 2]> {
        let ([fx, fy], [cx, cy], point) = (self.focal, self.centre, point_in_camera);
        let nearness = 1.0 / point.z;
        (point.z > 1e-3).then_some([cx + fx * point.x * nearness, cy + fy * point.y * nearness])
    }

    pub(crate) fn is_usable(&self) -> bool {
        self.focal.iter().all(|focal| (1.0..1e6).contains(&focal.abs()))
            && self.centre.iter().all(|centre| centre.abs() < 1e6)
    }
}

/// The pose in the body frame of a camera at `position_in_body` that is turned `yaw` to the left of
/// the nose and then `tilt` upwards, both in radians.
pub fn camera_mounting(position_in_body: Vec3, yaw: f64, tilt: f64) -> Pose {
    let looking_forward = Quat::new_unchecked(Quaternion::new(0.5, -0.5, 0.5, -0.5));
    let rotation = rotation_by(Vec3::z() * yaw) * rotation_by(Vec3::y() * -tilt) * looking_forward;
    Pose::from_parts(position_in_body.into(), rotation)
}

/// A depth image and the colour image that it is aligned to. Both run row by row from the top left.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Frame<'a> {
    /// The middle of the exposure, s.
    pub time: f64,
    /// Which of the vehicle's cameras took it, from 0 and under [`MAX_CAMERAS`]. Camera 0 is the one that the gaze turns.
    pub camera: usize,
    /// Of both images.
    pub intrinsics: Intrinsics,
    /// Where the camera is on the vehicle; see [`camera_mounting`].
    pub body_from_camera: Pose,
    /// One value a pixel, in units of `depth_scale`. Zero is no reading.
    pub depth: &'a [u16],
    /// Metres in one unit of `depth`.
    pub depth_scale: f64,
    /// Standard deviation of a reading at 1 m, m. It is taken to grow with the square of the depth.
    pub depth_noise: f64,
    /// Red, green and blue for each pixel; or empty, for a camera that has no colour or gives it as [`ColourFrame`]s.
    pub colour: &'a [u8],
}

impl<'a> Frame<'a> {
    /// A frame with its depth in millimetres, from a camera that looks ahead from the vehicle's
    /// centre and is as noisy as a RealSense D435 at 424x240.
    pub fn new(time: f64, intrinsics: Intrinsics, depth: &'a [u16], colour: &'a [u8]) -> Self {
        let body_from_camera = camera_mounting(Vec3::zeros(), 0.0, 0.0);
        Self {
            time,
            camera: 0,
            intrinsics,
            body_from_camera,
            depth,
            depth_scale: 0.001,
            depth_noise: 0.007,
            colour,
        }
    }

    /// The colour image, if there is one and it has the right size.
    pub fn image(&self) -> Option<Image<'a>> {
        Image::new(self.intrinsics.width, self.intrinsics.height, self.colour)
    }
}

/// A colour image that is not aligned to any depth image. It has its own time, lens and place.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct ColourFrame<'a> {
    /// The middle of the exposure, s.
    pub time: f64,
    /// The number of the camera whose depth images show the same scene; see [`Frame::camera`].
    pub camera: usize,
    /// Of the colour lens.
    pub intrinsics: Intrinsics,
    /// Where that lens is on the vehicle.
    pub body_from_camera: Pose,
    /// Red, green and blue for each pixel, row by row from the top left.
    pub colour: &'a [u8],
}

impl<'a> ColourFrame<'a> {
    /// One from camera 0.
    pub fn new(
        time: f64,
        intrinsics: Intrinsics,
        body_from_camera: Pose,
        colour: &'a [u8],
    ) -> Self {
        Self { time, camera: 0, intrinsics, body_from_camera, colour }
    }

    /// The image, if it has the right size.
    pub fn image(&self) -> Option<Image<'a>> {
        Image::new(self.intrinsics.width, self.intrinsics.height, self.colour)
    }
}

/// A colour image with at least one pixel.
#[derive(Clone, Copy, Debug)]
pub struct Image<'a> {
    width: usize,
    pixels: &'a [[u8; 3]],
}

impl<'a> Image<'a> {
    /// `None` unless `rgb` holds red, green and blue for each pixel, row by row from the top left.
    pub fn new(width: usize, height: usize, rgb: &'a [u8]) -> Option<Self> {
        let fits = width.checked_mul(height)?.checked_mul(3)? == rgb.len() && !rgb.is_empty();
        fits.then_some(Self { width, pixels: rgb.as_chunks().0 })
    }

    /// Pixels across.
    pub fn width(&self) -> usize {
        self.width
    }

    /// Pixels down.
    pub fn height(&self) -> usize {
        self.pixels.len() / self.width
    }

    /// Every pixel, row by row.
    pub fn pixels(&self) -> &'a [[u8; 3]] {
        self.pixels
    }

    /// Whether it is all of one colour, give or take a sensor's noise, as under a lens cap.
    pub fn is_blank(&self) -> bool {
        let first = self.pixels[0];
        self.pixels.iter().all(|pixel| (0..3).all(|at| pixel[at].abs_diff(first[at]) <= 6))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tilted_camera_sees_what_is_ahead_and_to_the_left_low_and_to_the_left() {
        let camera = Intrinsics::from_field_of_view([401, 201], 90.0);
        let see = |tilt: f64, point: Vec3| {
            let mounting = camera_mounting(Vec3::x(), 0.0, tilt);
            camera.project(mounting.inverse_transform_point(&point.into()).coords)
        };
        let [column, row] = see(0.0, Vec3::new(3.0, 1.0, 0.0)).unwrap();
        assert!((column - 99.75).abs() < 1e-9 && (row - 100.0).abs() < 1e-9);
        let [_, row] = see(libm::atan(0.25), Vec3::x() * 3.0).unwrap();
        assert!((row - 100.0 - 0.25 * 200.5).abs() < 1e-9);
        assert_eq!(see(0.0, Vec3::zeros()), None);
        assert!((camera.ray(column, 100.0) * 2.0 - Vec3::new(-1.0, 0.0, 2.0)).norm() < 1e-9);
    }
}
