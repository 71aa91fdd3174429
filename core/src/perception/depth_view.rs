//! A depth image with the place that it was taken from, and what it says about a point of the world.

use crate::geometry::{Pose, Vec3};
use crate::types::{Frame, Intrinsics};
use alloc::vec::Vec;
use nalgebra::Matrix3;

/// A point is taken to be seen through only if all is clear for this far around it (m), and this
/// many pixels more. That allows for errors of pose, and for the holes and stray pixels at edges.
const CLEAR_AROUND: f64 = 0.05;
const CLEAR_PIXELS: f64 = 1.5;

#[derive(Clone)]
pub(crate) struct DepthView {
    pub time: f64,
    pub intrinsics: Intrinsics,
    pub position: Vec3,
    pub world_from_camera: Matrix3<f64>,
    pub depth: Vec<u16>,
    pub depth_scale: f64,
    depth_noise: f64,
}

/// Where a point falls in a view.
#[derive(Clone, Copy)]
pub(crate) struct Projection {
    pub column: f64,
    pub row: f64,
    pub depth: f64,
}

impl DepthView {
    /// `storage` is reused for the copy of the image.
    pub fn new(frame: &Frame, world_from_camera: &Pose, mut storage: Vec<u16>) -> Self {
        storage.clear();
        storage.extend_from_slice(frame.depth);
        Self {
            time: frame.time,
            intrinsics: frame.intrinsics,
            position: world_from_camera.translation.vector,
            world_from_camera: world_from_camera.rotation.to_rotation_matrix().into_inner(),
            depth: storage,
            depth_scale: frame.depth_scale,
            depth_noise: frame.depth_noise,
        }
    }

    /// The same view with only every few columns and rows, if that leaves at least `width` columns.
    pub fn thinned(&self, width: usize) -> Option<Self> {
        let (camera, stride) = (self.intrinsics, self.intrinsics.width / width);
        if stride < 2 {
            return None;
        }
        let rows = self.depth.chunks(camera.width).step_by(stride);
        let shrink = |pixels: f64| pixels / stride as f64;
        let size = [camera.width, camera.height].map(|pixels| pixels.div_ceil(stride));
        let mut depth = Vec::with_capacity(size[0] * size[1]);
        rows.for_each(|row| depth.extend(row.chunks(stride).map(|pixels| pixels[0])));
        let intrinsics = Intrinsics::new(size, camera.focal.map(shrink), camera.centre.map(shrink));
        Some(Self { intrinsics, depth, ..*self })
    }

    /// Standard deviation of a reading of `depth`, m.
    #[inline]
    pub fn noise_at(&self, depth: f64) -> f64 {
        self.depth_noise * depth * depth
    }

    #[inline]
    pub fn in_camera(&self, point_in_world: Vec3) -> Vec3 {
        self.world_from_camera.tr_mul(&(point_in_world - self.position))
    }

    pub fn in_world(&self, point_in_camera: Vec3) -> Vec3 {
        self.position + self.world_from_camera * point_in_camera
    }

    /// Where a point falls, if that is in the image and more than `border` of its width from its edges.
    #[inline]
    pub fn projection(&self, point_in_world: Vec3, border: f64) -> Option<Projection> {
        let point = self.in_camera(point_in_world);
        let [column, row] = self.intrinsics.project(point)?;
        let border = border * self.intrinsics.width as f64;
        let inside = |at: f64, size: usize| at >= border - 0.5 && at < size as f64 - 0.5 - border;
        (inside(column, self.intrinsics.width) && inside(row, self.intrinsics.height))
            .then_some(Projection { column, row, depth: point.z })
    }

    /// The depth at the pixel nearest to this column and row.
    #[inline]
    pub fn reading(&self, column: f64, row: f64) -> Option<f64> {
        let Intrinsics { width, height, .. } = self.intrinsics;
        let nearest = |at: f64, size: usize| ((at + 0.5) as u32 as usize).min(size - 1);
        let value = self.depth[nearest(row, height) * width + nearest(column, width)];
        (value > 0).then(|| f64::from(value) * self.depth_scale)
    }

    /// Whether the camera saw more than `beyond` past the spot, on every side of it. No reading at
    /// all counts as seeing past, since that is what the sky gives.
    #[inline]
    pub fn sees_through(&self, projection: Projection, beyond: f64) -> bool {
        let reach = CLEAR_PIXELS + CLEAR_AROUND * self.intrinsics.focal[0].abs() / projection.depth;
        let steps = [0.0, -reach, reach];
        steps.iter().all(|down| {
            steps.iter().all(|across| {
                let reading = self.reading(projection.column + across, projection.row + down);
                reading.is_none_or(|depth| depth > projection.depth + beyond)
            })
        })
    }

    /// Whether some of the ground, at z = 0, is in view at a depth under `range`.
    pub fn faces_ground(&self, range: f64) -> bool {
        let [right, bottom] =
            [self.intrinsics.width, self.intrinsics.height].map(|size| size as f64);
        let corners = [[0.0, 0.0], [right, 0.0], [0.0, bottom], [right, bottom]];
        corners
            .iter()
            .any(|&[column, row]| self.in_world(self.intrinsics.ray(column, row) * range).z < 0.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_thinned_view_reads_the_same_depth_along_the_same_ray() {
        let (camera, depth): (_, Vec<u16>) =
            (Intrinsics::from_field_of_view([100, 50], 70.0), (1..=5000).collect());
        let view =
            || DepthView::new(&Frame::new(0.0, camera, &depth, &[]), &Pose::identity(), Vec::new());
        let read = |view: DepthView| {
            let projection = view.projection(camera.ray(63.0, 12.0), 0.0).unwrap();
            (view.reading(projection.column, projection.row), view.depth.len())
        };
        assert_eq!(read(view().thinned(30).unwrap()), (read(view()).0, 34 * 17));
    }
}
