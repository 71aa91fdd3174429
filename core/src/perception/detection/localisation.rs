//! From a box in the image to a place in the world, and how uncertain that is.
//!
//! A far ball is a few pixels across, and all of them are at an edge: some have no depth, some have
//! the background's and some lie in between. So the ball is the nearest group of depths that agree.
//!
//! Lu, Chen and Lu, "Perception and Avoidance of Multiple Small Fast Moving Objects for Quadrotors with Only
//! Low-cost RGBD Camera", 2022 (<https://doi.org/10.1109/LRA.2022.3205114>), section III-A.

use crate::geometry::{Vec3, sqrt, square};
use crate::perception::colour_histogram::ColourHistogram;
use crate::perception::colour_view::ColourView;
use crate::perception::depth_view::DepthView;
use crate::perception::motion_evidence::Place;
use crate::perception::settings::BallSettings;
use crate::types::{Image, ImageBox};
use alloc::vec::Vec;
use core::ops::RangeInclusive;
use nalgebra::Matrix3;

/// A box and its depth must give a diameter within these multiples of the ball's.
const SIZES: RangeInclusive<f64> = 0.45..=2.2;

/// The most pixels that are read along each side of a box.
const MAX_SAMPLES: f32 = 12.0;
/// How far the camera's attitude is taken to be off (rad), and its stamp (s).
const ATTITUDE_ERROR: f64 = 0.001;
const STAMP_ERROR: f64 = 0.001;

/// The colour image that is aligned to a depth image, if there is one, and what a detector found in it.
#[derive(Clone, Copy, Default)]
pub(crate) struct DetectorOutput<'a> {
    pub image: Option<Image<'a>>,
    pub boxes: &'a [ImageBox],
    /// Whether the boxes are round patches of the ball's colour, and not a network's.
    pub by_colour: bool,
}

/// What else a measurement in the air may be a part of.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Surroundings {
    Clear,
    /// Something that has long stood still.
    Static,
    /// Someone who moves.
    Body,
}

#[derive(Clone, Copy)]
pub(crate) struct LocatedBall {
    pub image_box: ImageBox,
    pub position: Vec3,
    /// Far larger along the line of sight than across it.
    pub covariance: Matrix3<f64>,
    /// The unit vector from the camera to it.
    pub bearing: Vec3,
    pub histogram: ColourHistogram,
    /// Whether the depth image bears it out, as something of a ball's size with air around it. A mark
    /// on a wall has none, and a box with no depth may be a far tree.
    pub is_airborne: bool,
    /// Whether it is well resolved, and nearly all of it is where the last second's frames showed empty space.
    pub has_entered: bool,
    pub surroundings: Surroundings,
    /// Whether the detector found it in the colour image, and so took it for the ball that it knows.
    pub is_recognised: bool,
    /// Half of its greatest length, and its least width, m.
    pub radius: f64,
    pub width: f64,
    /// The standard deviation of its depth, m.
    pub depth_error: f64,
}

impl LocatedBall {
    /// A box in a colour image that has no depth of its own. Its range is that of the `speck` that a depth image has shown
    /// there, and otherwise goes by its size.
    pub fn of_box(
        image_box: ImageBox,
        view: &ColourView,
        specks: &[Place],
        turn_rate: f64,
        diameter: f64,
    ) -> Self {
        /// How far from a box a speck may be, for what it has moved between the two images, m.
        const NEAR: f64 = 0.2;
        let (camera, pixels) = (&view.intrinsics, f64::from(image_box.width.min(image_box.height)));
        let ([column, row], focal) =
            (image_box.centre().map(|at| f64::from(at) - 0.5), camera.focal[0].abs());
        let (ray, by_size) = (camera.ray(column, row), focal * diameter / pixels);
        let mut seen = specks.iter().map(|speck| (view.in_camera(speck.position), speck.noise));
        let speck = seen.find(|(speck, _)| {
            (speck - ray * speck.z).norm() < NEAR && SIZES.contains(&(speck.z / by_size))
        });
        let (depth, depth_error) = speck
            .map_or((by_size, error_by_size(by_size, pixels)), |(speck, noise)| {
                (speck.z, libm::hypot(noise, NEAR / 2.0))
            });
        let bearing = view.world_from_camera * ray.normalize();
        // It was not taken with the depth images, and its rows were not taken together.
        let across = depth
            * ((0.5 + 0.02 * pixels) / focal + 3.0 * (ATTITUDE_ERROR + STAMP_ERROR * turn_rate));
        Self {
            image_box,
            position: view.world_from_camera.translation.vector + bearing * (depth * ray.norm()),
            covariance: covariance(bearing, across, depth_error * ray.norm()),
            bearing,
            histogram: ColourHistogram::of([[0; 3]].into_iter()),
            is_airborne: speck.is_some(),
            has_entered: false,
            surroundings: Surroundings::Clear,
            is_recognised: true,
            radius: diameter / 2.0,
            width: diameter,
            depth_error,
        }
    }

    pub fn place(&self) -> Place {
        Place { position: self.position, noise: self.depth_error }
    }
}

#[derive(Clone, Default)]
pub(crate) struct Locator {
    /// Those of the box's pixels, in the camera's frame.
    points: Vec<Vec3>,
}

impl Locator {
    /// `None` for something that the depth image shows is not of a ball's size.
    pub fn locate(
        &mut self,
        image_box: ImageBox,
        seen: &DetectorOutput,
        view: &DepthView,
        turn_rate: f64,
        settings: &BallSettings,
    ) -> Option<LocatedBall> {
        let camera = &view.intrinsics;
        // With no image, everything is of one colour.
        let colour_at = |[column, row]: [usize; 2]| {
            seen.image.map_or([0; 3], |image| image.pixels()[row * camera.width + column])
        };
        let inside = pixels_in(image_box, [camera.width, camera.height]);
        let on_ball = inside
            .clone()
            .filter(|&pixel| !seen.by_colour || settings.has_colour(colour_at(pixel)));
        self.points.clear();
        self.points.extend(on_ball.filter_map(|pixel| {
            let [column, row] = pixel.map(|at| at as f64);
            Some(camera.ray(column, row) * view.reading(column, row)?)
        }));

        // Blur and perspective lengthen a ball's box, so its shorter side is the truer one.
        let (radius, focal) = (settings.diameter / 2.0, camera.focal[0].abs());
        let pixels = f64::from(image_box.width.min(image_box.height));
        let by_size = focal * settings.diameter / pixels;
        let surface =
            if seen.by_colour { self.without_fringe() } else { self.nearest_group(view, radius) };
        // The face of a sphere is on average this much nearer than its centre.
        let measured = surface.map(|depth| depth + 0.75 * radius);
        let is_too_large = measured.is_some_and(|depth| depth / by_size > *SIZES.end());
        if is_too_large && (pixels > 6.0 || seen.by_colour) {
            return None;
        }
        // Otherwise the depth is that of something behind the ball or before it.
        let measured = measured.filter(|depth| SIZES.contains(&(depth / by_size)));
        let (depth, depth_error) = match measured {
            Some(depth) => (depth, libm::hypot(view.noise_at(depth), 0.3 * radius)),
            None => (by_size, error_by_size(by_size, pixels)),
        };

        let [column, row] = image_box.centre().map(|at| f64::from(at) - 0.5);
        let ray = camera.ray(column, row);
        let (position, bearing) =
            (view.in_world(ray * depth), view.world_from_camera * ray.normalize());
        let is_cut = view.projection(position, pixels / 2.0 / camera.width as f64).is_none();
        let pixel_error = 0.3 + pixels * if is_cut { 0.2 } else { 0.02 };
        let across = depth * (pixel_error / focal + ATTITUDE_ERROR + STAMP_ERROR * turn_rate);
        Some(LocatedBall {
            image_box,
            position,
            covariance: covariance(bearing, across, depth_error * ray.norm()),
            bearing,
            histogram: ColourHistogram::of(inside.map(colour_at)),
            is_airborne: measured.is_some() && has_air_around(image_box, depth, view),
            has_entered: false,
            surroundings: Surroundings::Clear,
            is_recognised: true,
            radius,
            width: settings.diameter,
            depth_error,
        })
    }

    /// The median depth of the nearest group that holds a fair share of the points.
    fn nearest_group(&mut self, view: &DepthView, radius: f64) -> Option<f64> {
        self.points.sort_unstable_by(|a, b| a.z.total_cmp(&b.z));
        let enough = self.points.len().div_ceil(4);
        (0..self.points.len()).find_map(|first| {
            let (rest, nearest) = (&self.points[first..], self.points[first].z);
            let farthest = nearest + radius + 2.5 * view.noise_at(nearest);
            let count = rest.partition_point(|point| point.z <= farthest);
            (count >= enough).then(|| (rest[(count - 1) / 2].z + rest[count / 2].z) / 2.0)
        })
    }

    /// Tan et al.'s way: the mean depth of the points within one standard deviation of the mean.
    fn without_fringe(&self) -> Option<f64> {
        let count = self.points.len() as f64;
        let mean = self.points.iter().sum::<Vec3>() / count;
        let variance =
            self.points.iter().map(|point| (point - mean).norm_squared()).sum::<f64>() / count;
        let core =
            self.points.iter().filter(|&point| (point - mean).norm() <= sqrt(variance) + 1e-9);
        let (sum, kept) = core.fold((0.0, 0.0), |(sum, kept), point| (sum + point.z, kept + 1.0));
        (kept > 0.0).then(|| sum / kept)
    }
}

/// The standard deviation of a depth that is judged from a width of so many `pixels`, m.
fn error_by_size(depth: f64, pixels: f64) -> f64 {
    depth * (0.1 + 0.6 / pixels)
}

/// From the standard deviations `across` a line of sight and `along` it.
fn covariance(bearing: Vec3, across: f64, along: f64) -> Matrix3<f64> {
    Matrix3::identity() * square(across) + bearing * bearing.transpose() * square(along)
}

/// Whether most of a ring round the box is well behind `depth`. A hand may hide the rest.
fn has_air_around(image_box: ImageBox, depth: f64, view: &DepthView) -> bool {
    const RING: [[f32; 2]; 8] = [
        [1.0, 0.0],
        [0.7, 0.7],
        [0.0, 1.0],
        [-0.7, 0.7],
        [-1.0, 0.0],
        [-0.7, -0.7],
        [0.0, -1.0],
        [0.7, -0.7],
    ];
    let ([x, y], behind) = (image_box.centre(), depth + 0.1 + 2.5 * view.noise_at(depth));
    let is_clear = |[across, down]: &&[f32; 2]| {
        let (column, row) =
            (x + across * (0.7 * image_box.width + 2.0), y + down * (0.7 * image_box.height + 2.0));
        view.reading(f64::from(column) - 0.5, f64::from(row) - 0.5).is_none_or(|read| read > behind)
    };
    RING.iter().filter(is_clear).count() >= 6
}

/// Evenly spread pixels of the ellipse inside a box.
fn pixels_in(image_box: ImageBox, size: [usize; 2]) -> impl Iterator<Item = [usize; 2]> + Clone {
    let (centre, half) =
        (image_box.centre(), [image_box.width, image_box.height].map(|side| (side / 2.0).max(0.8)));
    let [columns, rows] = [0, 1].map(|axis| {
        let (first, end) =
            ((centre[axis] - half[axis]) as usize, (centre[axis] + half[axis] + 1.0) as usize);
        (first..end.min(size[axis])).step_by((2.0 * half[axis].min(1e4) / MAX_SAMPLES) as usize + 1)
    });
    rows.flat_map(move |row| columns.clone().map(move |column| [column, row])).filter(
        move |pixel| {
            let [x, y] = [0, 1].map(|axis| (pixel[axis] as f32 + 0.5 - centre[axis]) / half[axis]);
            x * x + y * y <= 1.0
        },
    )
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::Pose;
    use crate::types::{Class, Frame, Intrinsics};

    /// Of a box 5 pixels wide whose rows have these depths (mm), in front of a `wall`.
    fn range_of(rows: [u16; 5], wall: u16, by_colour: bool) -> Option<(f64, bool)> {
        let pixel = |at: usize| match (at % 19, at / 19) {
            (7..12, row @ 7..12) => rows[row - 7],
            _ => wall,
        };
        let (depth, rgb): (Vec<u16>, _) =
            ((0..361).map(pixel).collect(), [200, 220, 40].repeat(361));
        let frame = Frame::new(0.0, Intrinsics::new([19, 19], [300.0; 2], [9.0; 2]), &depth, &rgb);
        let view = DepthView::new(&frame, &Pose::identity(), Vec::new());
        let seen = DetectorOutput { image: frame.image(), boxes: &[], by_colour };
        let image_box = ImageBox::around(Class::Ball, 1.0, [9.5; 2], [5.0; 2]);
        let found =
            Locator::default().locate(image_box, &seen, &view, 0.0, &BallSettings::default());
        found.map(|found| (libm::round(found.position.z * 100.0) / 100.0, found.is_airborne))
    }

    #[test]
    fn holes_strays_and_background_do_not_move_the_ball() {
        assert_eq!(range_of([2000, 0, 3975, 3975, 9000], 9000, false), Some((4.0, true)));
        assert_eq!(range_of([9000, 6500, 3975, 3975, 9000], 9000, false), Some((4.0, true)));
        assert_eq!(range_of([9000, 3975, 3975, 3975, 0], 0, true), Some((4.0, true)));
    }

    #[test]
    fn a_mark_on_a_wall_and_a_speck_with_no_depth_are_not_airborne() {
        assert_eq!(range_of([3975; 5], 4000, false), Some((4.0, false)));
        assert_eq!(range_of([0; 5], 0, false), Some((4.02, false)));
        assert_eq!(range_of([9000; 5], 9000, false), Some((4.02, false)));
        assert_eq!(range_of([9000; 5], 9000, true), None);
    }
}
