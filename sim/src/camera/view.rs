//! Between the world and the pixels of one exposure.

use super::lanes::{Vec3x8, counting_from};
use super::texture::Vec3f;
use jink_core::{Intrinsics, Pose, Vec3};
use nalgebra::Matrix3;
use std::ops::Range;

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
        let corner = |at: usize| {
            let side = |axis: usize, _| if at >> axis & 1 == 0 { low[axis] } else { high[axis] };
            self.camera_from_world * Vec3f::from_fn(side)
        };
        let corners: [Vec3f; 8] = std::array::from_fn(corner);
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
}
