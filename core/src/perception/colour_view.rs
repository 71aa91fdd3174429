//! A colour image with the place that it was taken from, and the colours that it gives to a depth image's pixels.

use super::depth_view::DepthView;
use crate::geometry::{Pose, Vec3};
use crate::types::{Image, Intrinsics};
use alloc::vec::Vec;
use nalgebra::{Matrix3, Vector3};

/// A colour image says nothing of a depth image that was taken longer before or after it than this, s.
const LONGEST_GAP: f64 = 0.25;

#[derive(Clone)]
pub(crate) struct ColourView {
    pub time: f64,
    pub intrinsics: Intrinsics,
    pub world_from_camera: Pose,
    pub rgb: Vec<u8>,
}

impl ColourView {
    /// The storage of `old` is reused.
    pub fn new(
        time: f64,
        (intrinsics, image): (Intrinsics, Image),
        pose: Pose,
        old: Option<Self>,
    ) -> Self {
        let mut rgb = old.map(|old| old.rgb).unwrap_or_default();
        rgb.clear();
        rgb.extend_from_slice(image.pixels().as_flattened());
        Self { time, intrinsics, world_from_camera: pose, rgb }
    }

    pub fn image(&self) -> Option<Image<'_>> {
        Image::new(self.intrinsics.width, self.intrinsics.height, &self.rgb)
    }

    pub fn in_camera(&self, point_in_world: Vec3) -> Vec3 {
        self.world_from_camera.inverse_transform_point(&point_in_world.into()).coords
    }

    /// `None` if the two were taken too far apart in time.
    pub fn colours_for(&self, view: &DepthView) -> Option<Colours<'_>> {
        let matrix = |Intrinsics { focal: [fx, fy], centre: [cx, cy], .. }: Intrinsics,
                      shift: f64| {
            Matrix3::new(fx, 0.0, cx + shift, 0.0, fy, cy + shift, 0.0, 0.0, 1.0)
        };
        let turn =
            self.world_from_camera.rotation.inverse().to_rotation_matrix() * view.world_from_camera;
        let homography =
            matrix(self.intrinsics, 0.5) * turn * matrix(view.intrinsics, 0.0).try_inverse()?;
        let image = self.image().filter(|_| (self.time - view.time).abs() < LONGEST_GAP)?;
        Some(Colours { image, height: image.height(), homography: homography.cast() })
    }
}

/// Looks up the colour in the direction of a depth pixel. That ignores the small step between the two lenses, and costs
/// nothing for the pixels that are not asked about, so the images need never be aligned as a whole.
#[derive(Clone, Copy)]
pub(crate) struct Colours<'a> {
    image: Image<'a>,
    height: usize,
    homography: Matrix3<f32>,
}

impl Colours<'_> {
    /// `None` outside the colour image.
    #[inline]
    pub fn at(&self, [column, row]: [usize; 2]) -> Option<[u8; 3]> {
        let seen = self.homography * Vector3::new(column as i32 as f32, row as i32 as f32, 1.0);
        let ([x, y], width) = ([seen.x / seen.z, seen.y / seen.z], self.image.width());
        let is_inside = seen.z > 0.0 && x >= 0.0 && y >= 0.0;
        let [x, y] = [x as u32 as usize, y as u32 as usize];
        (is_inside && x < width && y < self.height).then(|| self.image.pixels()[y * width + x])
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::types::{Frame, camera_mounting};

    #[test]
    fn a_depth_pixel_gets_the_colour_that_lies_along_its_ray() {
        let [wide, narrow] =
            [90.0, 60.0].map(|degrees| Intrinsics::from_field_of_view([200, 100], degrees));
        let rgb: Vec<u8> =
            (0..20_000).flat_map(|at| [(at % 200) as u8, (at / 200) as u8, 0]).collect();
        let turned = camera_mounting(Vec3::zeros(), 0.2, -0.05);
        let colour =
            ColourView::new(0.0, (narrow, Image::new(200, 100, &rgb).unwrap()), turned, None);
        let frame = Frame::new(0.01, wide, &[], &[]);
        let view = DepthView::new(&frame, &frame.body_from_camera, Vec::new());
        let [column, row] =
            narrow.project(colour.in_camera(view.in_world(wide.ray(70.0, 60.0)))).unwrap();
        let colours = colour.colours_for(&view).unwrap();
        assert_eq!(colours.at([70, 60]), Some([(column + 0.5) as u8, (row + 0.5) as u8, 0]));
        assert_eq!(colours.at([190, 60]), None);
    }
}
