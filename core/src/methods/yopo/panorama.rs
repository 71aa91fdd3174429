//! The image that the network sees: level, and with each pixel the same angle across.
//!
//! The paper feeds in the camera's image as it is. Resampling it lets one network serve any camera at
//! any tilt, spares a small network from learning what a rolled tree looks like, and makes every
//! cell's view the same as its neighbour's.
//!
//! Lu, Hui, Zhang, Feng, Shen, Li and Tian, "YOPOv2-Tracker: An End-to-End Agile Tracking and Navigation
//! Framework from Perception to Action", 2025 (<https://arxiv.org/abs/2505.06923>), section III-C.1.

use crate::geometry::{Pose, Vec3, bearing, heading_vector, rotation_by, wrapped};
use crate::types::Frame;
use alloc::vec;
use alloc::vec::Vec;
use core::f64::consts::FRAC_PI_2;

pub(super) const WIDTH: usize = 160;
pub(super) const HEIGHT: usize = 96;
const AREA: usize = WIDTH * HEIGHT;
/// The angle across one pixel, rad.
pub(super) const PIXEL: f64 = FRAC_PI_2 / WIDTH as f64;

/// In the last plane: outside the camera's view, and in it with nothing measured within 10 m.
const UNSEEN: u8 = 0;
const EMPTY: u8 = 1;
const STEPS_PER_METRE: f32 = 25.0;
/// Half the gap that is closed between a cloud's points, m.
const SPLAT: f64 = 0.09;

/// The image that a [`Policy`](crate::Policy) is given: a view 90° wide and 54° high from
/// `origin`, round the level direction `heading`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Panorama {
    /// Red, green, blue and nearness, each row by row from the top left. Nearness is 255, less 25 for
    /// each metre over the ground.
    pub planes: Vec<u8>,
    /// m.
    pub origin: Vec3,
    /// Anticlockwise from +x, rad.
    pub heading: f64,
}

impl Default for Panorama {
    fn default() -> Self {
        Self { planes: vec![UNSEEN; 4 * AREA], origin: Vec3::zeros(), heading: 0.0 }
    }
}

/// The angle from the middle to the centre of pixel `at` of `count`: leftwards, or upwards.
fn angle_of(at: usize, count: usize) -> f64 {
    (count as f64 / 2.0 - at as f64 - 0.5) * PIXEL
}

fn nearness(range: f32) -> u8 {
    ((255.5 - range * STEPS_PER_METRE) as u8).max(EMPTY)
}

impl Panorama {
    /// Planes, rows and columns.
    pub const SHAPE: [usize; 3] = [4, HEIGHT, WIDTH];

    /// Resamples `frame`, which was taken from `world_from_camera`.
    ///
    /// # Panics
    /// If its images are smaller than its intrinsics say.
    pub fn resample(&mut self, frame: &Frame, world_from_camera: &Pose) {
        self.origin = world_from_camera.translation.vector;
        self.heading = bearing(world_from_camera * Vec3::z());
        let camera_from_world = world_from_camera.rotation.inverse();
        let level: [_; WIDTH] = core::array::from_fn(|column| {
            (camera_from_world * heading_vector(self.heading + angle_of(column, WIDTH)))
                .cast::<f32>()
        });
        let (camera, colour) = (&frame.intrinsics, frame.colour.as_chunks::<3>().0);
        let [[fx, fy], [cx, cy]] =
            [camera.focal, camera.centre].map(|pair| pair.map(|at| at as f32));
        let [right, bottom] = [camera.width, camera.height].map(|side| side as f32 - 1.0);

        self.planes.fill(UNSEEN);
        for row in 0..HEIGHT {
            let rise = (camera_from_world * Vec3::z() * libm::tan(angle_of(row, HEIGHT))).cast();
            for (at, level) in (row * WIDTH..).zip(&level) {
                let ray = level + rise;
                let range_per_depth = 1.0 / ray.z;
                let (x, y) = (cx + fx * ray.x * range_per_depth, cy + fy * ray.y * range_per_depth);
                if !(ray.z > 0.0 && x >= 0.0 && x < right && y >= 0.0 && y < bottom) {
                    continue;
                }
                let first = y as usize * camera.width + x as usize;
                let neighbours = [first, first + 1, first + camera.width, first + camera.width + 1];
                // The nearest of four fills most holes and keeps thin things. Zero wraps to the farthest.
                let depths = neighbours.map(|pixel| frame.depth[pixel].wrapping_sub(1));
                self.planes[3 * AREA + at] = match depths.into_iter().fold(u16::MAX, u16::min) {
                    u16::MAX => EMPTY,
                    depth => {
                        nearness(f32::from(depth + 1) * frame.depth_scale as f32 * range_per_depth)
                    }
                };
                if !colour.is_empty() {
                    let pixels = neighbours.map(|pixel| colour[pixel]);
                    for plane in 0..3 {
                        let sum: u16 = pixels.iter().map(|pixel| u16::from(pixel[plane])).sum();
                        self.planes[plane * AREA + at] = (sum / 4) as u8;
                    }
                }
            }
        }
    }

    /// What a grey camera at `origin` would see of the ground and of `points`.
    pub(super) fn render_points(
        &mut self,
        origin: Vec3,
        heading: f64,
        points: impl Iterator<Item = Vec3>,
    ) {
        (self.origin, self.heading) = (origin, heading);
        let (colours, ranges) = self.planes.split_at_mut(3 * AREA);
        colours.fill(128);
        for (row, ranges) in ranges.chunks_mut(WIDTH).enumerate() {
            let fall = -libm::tan(angle_of(row, HEIGHT));
            ranges.fill(if fall > 0.0 { nearness((origin.z / fall) as f32) } else { EMPTY });
        }
        for offset in points.map(|point| point - origin) {
            let range = offset.xy().norm().max(SPLAT);
            let span = |angle: f64, count: usize| {
                let (middle, half) = (count as f64 / 2.0 - angle / PIXEL, SPLAT / range / PIXEL);
                let end = |at: f64| ((at + 0.5) as usize).min(count);
                end(middle - half)..end(middle + half)
            };
            let columns = span(wrapped(bearing(offset) - heading), WIDTH);
            for row in span(libm::atan2(offset.z, range), HEIGHT).filter(|_| !columns.is_empty()) {
                for pixel in &mut ranges[row * WIDTH..][columns.clone()] {
                    *pixel = nearness(range as f32).max(*pixel);
                }
            }
        }
    }

    /// Its frame: x along the heading, y to the left and z up.
    pub(super) fn world_from_view(&self) -> Pose {
        Pose::from_parts(self.origin.into(), rotation_by(Vec3::z() * self.heading))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::types::{Intrinsics, camera_mounting};

    #[test]
    fn a_rolled_and_tilted_camera_gives_the_ground_of_a_level_one() {
        let (camera, origin) = (Intrinsics::from_field_of_view([424, 240], 70.0), Vec3::z() * 1.5);
        let attitude = rotation_by(Vec3::z() * 2.0) * rotation_by(Vec3::x() * 0.5);
        let pose =
            Pose::from_parts(origin.into(), attitude) * camera_mounting(Vec3::zeros(), 0.0, -0.2);
        let depth_at = |at: usize| {
            let fall = -(pose * camera.ray((at % 424) as f64, (at / 424) as f64)).z;
            if fall > 0.1 { (1500.0 / fall) as u16 } else { 0 }
        };
        let depth: Vec<u16> = (0..424 * 240).map(depth_at).collect();
        let (mut seen, mut level) = (Panorama::default(), Panorama::default());
        seen.resample(&Frame::new(0.0, camera, &depth, &[]), &pose);
        level.render_points(origin, 0.0, core::iter::empty());

        let pairs = seen.planes.iter().zip(&level.planes).skip(3 * AREA);
        let errors: Vec<u8> =
            pairs.filter(|pair| *pair.0 != UNSEEN).map(|(a, b)| a.abs_diff(*b)).collect();
        assert!((AREA / 3..AREA * 3 / 4).contains(&errors.len()), "{}", errors.len());
        assert!(errors.iter().all(|&error| error <= 7), "{:?}", errors.iter().max());
    }

    #[test]
    fn a_point_to_the_left_is_drawn_to_the_left() {
        let mut view = Panorama::default();
        let point = heading_vector(1.0 + 40.0 * PIXEL) * 4.0 + Vec3::z() * 9.0;
        view.render_points(Vec3::z() * 9.0, 1.0, [point].into_iter());
        let row = &view.planes[3 * AREA + HEIGHT / 2 * WIDTH..][..WIDTH];
        assert_eq!((row[40], row[120]), (155, EMPTY));
    }
}
