//! Between the world and the pixels of one exposure.

use super::lanes::{Vec3x8, counting_from};
use super::texture::Vec3f;
use jink_core::{Intrinsics, Pose, Vec3};
use nalgebra::Matrix3;
use std::array::from_fn;
use std::ops::Range;
use wide::f32x8;

/// Nothing nearer is drawn, m.
pub(super) const NEAREST: f32 = 0.02;

/// The camera's place and its rays.
#[derive(Clone, Copy)]
pub(super) struct View {
    pub intrinsics: Intrinsics,
    pub position: Vec3,
    pub camera_from_world: Matrix3<f32>,
    /// The ray of the top left pixel, and what each column and each row adds to it.
    pub rays: [Vec3f; 3],
}

/// The rays of one row of pixels.
#[derive(Clone, Copy)]
pub(super) struct RowOfRays {
    first: Vec3x8,
    step: Vec3x8,
}

impl RowOfRays {
    /// [`View::ray`] for the eight pixels from `column` on.
    #[inline(always)]
    pub fn at(&self, column: usize) -> Vec3x8 {
        self.first + self.step * counting_from(column)
    }
}

impl View {
    pub fn new(intrinsics: Intrinsics, world_from_camera: &Pose) -> Self {
        let rotation = world_from_camera.rotation.to_rotation_matrix();
        let [fx, fy] = intrinsics.focal;
        let rays = [intrinsics.ray(0.0, 0.0), Vec3::x() / fx, Vec3::y() / fy];
        Self {
            intrinsics,
            position: world_from_camera.translation.vector,
            camera_from_world: rotation.matrix().transpose().cast(),
            rays: rays.map(|ray| (rotation * ray).cast()),
        }
    }

    /// A point of the world, from the camera. Single precision is enough only after this.
    pub fn local(&self, point_in_world: Vec3) -> Vec3f {
        (point_in_world - self.position).cast()
    }

    /// The ray through a pixel, scaled to a depth of 1 m.
    #[inline]
    pub fn ray(&self, column: usize, row: usize) -> Vec3f {
        self.rays[0] + self.rays[2] * row as f32 + self.rays[1] * column as i32 as f32
    }

    #[inline(always)]
    pub fn row(&self, row: usize) -> RowOfRays {
        let first = self.rays[0] + self.rays[2] * row as i32 as f32;
        RowOfRays { first: first.into(), step: self.rays[1].into() }
    }

    /// No ray meets a shape inside this box at a lesser depth, whatever the rounding, m.
    pub fn least_depth(&self, [low, high]: [Vec3f; 2]) -> f32 {
        let forward = self.camera_from_world.row(2).transpose();
        let least = forward.component_mul(&low).inf(&forward.component_mul(&high)).sum();
        least - 0.01 * least.abs() - 0.01
    }

    /// The columns and rows in which a box could be seen.
    pub fn window(&self, [low, high]: [Vec3f; 2]) -> [Range<usize>; 2] {
        let side = |axis: usize| {
            f32x8::from_array(from_fn(
                |at| if at >> axis & 1 == 0 { low[axis] } else { high[axis] },
            ))
        };
        let in_world = Vec3x8 { x: side(0), y: side(1), z: side(2) };
        let along = |axis: usize| in_world.dot(self.camera_from_world.row(axis).transpose());
        let (x, y, z) = (along(0), along(1), along(2));
        if self.is_out_of_view(x, y, z) {
            return [0..0, 0..0];
        }
        let (x, y, z) = (x.to_array(), y.to_array(), z.to_array());
        let corners: [Vec3f; 8] = from_fn(|at| Vec3f::new(x[at], y[at], z[at]));
        let (mut least, mut most) = ([f64::INFINITY; 2], [f64::NEG_INFINITY; 2]);
        let mut include = |point: Vec3f| {
            for (axis, pixel) in
                self.intrinsics.project(point.cast()).into_iter().flatten().enumerate()
            {
                (least[axis], most[axis]) = (least[axis].min(pixel), most[axis].max(pixel));
            }
        };
        for (at, &corner) in corners.iter().enumerate().filter(|(_, corner)| corner.z >= NEAREST) {
            include(corner);
            // An edge that passes behind the camera counts up to where it does so.
            for behind in
                [1, 2, 4].map(|bit| corners[at ^ bit]).iter().filter(|end| end.z < NEAREST)
            {
                include(corner.lerp(behind, (corner.z - NEAREST) / (corner.z - behind.z)));
            }
        }
        let size = [self.intrinsics.width, self.intrinsics.height];
        [0, 1].map(|axis| least[axis] as usize..((most[axis] + 2.0) as usize).min(size[axis]))
    }

    /// Whether a box with these corners in the camera's frame is all behind the camera, or well beyond one side of
    /// the image. Most boxes are, and this is much quicker than projecting them.
    fn is_out_of_view(&self, x: f32x8, y: f32x8, z: f32x8) -> bool {
        /// More than a window's own margin, px.
        const MARGIN: f32 = 4.0;
        let Intrinsics { width, height, focal, centre, .. } = self.intrinsics;
        let is_beside = |axis: usize, aside: f32x8, size: usize| {
            let pixel_times_z = aside * focal[axis] as f32 + z * centre[axis] as f32;
            pixel_times_z.simd_lt(z * -MARGIN).all()
                || pixel_times_z.simd_gt(z * (size as f32 + MARGIN)).all()
        };
        z.simd_lt(NEAREST).all() || is_beside(0, x, width) || is_beside(1, y, height)
    }
}
