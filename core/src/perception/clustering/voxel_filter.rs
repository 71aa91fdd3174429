//! From a depth image to a thin cloud in one pass: the distance, ground and voxel filters.
//!
//! Chen and Lu, "Real-time Identification and Simultaneous Avoidance of Static and Dynamic Obstacles on Point
//! Cloud for UAVs Navigation", 2022 (<https://doi.org/10.1016/j.robot.2022.104124>), section 5.1.

use crate::geometry::Vec3;
use crate::perception::colour_view::Colours;
use crate::perception::depth_view::DepthView;
use crate::perception::settings::CloudSettings;
use alloc::vec::Vec;
use hashbrown::HashMap;
use nalgebra::Vector3;
use rustc_hash::FxBuildHasher;

/// A key has 10 bits for each axis, with the camera in the middle. The settings' ranges keep within it.
const MIDDLE: f32 = 512.0;
/// The key of a pixel that is dropped.
const DROPPED: u32 = u32::MAX;
/// The ground's points scatter this many standard deviations above it.
const GROUND_SIGMAS: f32 = 3.0;

/// The points that fell in one cube.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Voxel {
    /// Their mean, in the world frame.
    pub position: Vec3,
    /// How many there were.
    pub pixels: f64,
    /// That of the first.
    pub colour: [u8; 3],
    /// In how many overlaid frames the cube held any.
    pub frames: u32,
}

#[derive(Clone, Default)]
pub(crate) struct VoxelFilter {
    /// For each pixel of a row: its key, and its place in voxels.
    keys: Vec<u32>,
    places: [Vec<f32>; 3],
    index: HashMap<u32, u32, FxBuildHasher>,
    /// For each voxel: the sum of its points' places within it, and their count.
    sums: Vec<[f32; 4]>,
    /// The world's place of the key that is all zeros, in voxels.
    origin: Vec3,
}

impl VoxelFilter {
    /// Replaces `voxels` by those of `view`.
    pub fn fill(
        &mut self,
        view: &DepthView,
        colours: Option<Colours>,
        settings: &CloudSettings,
        voxels: &mut Vec<Voxel>,
    ) {
        let width = view.intrinsics.width;
        self.origin =
            (view.position / settings.voxel).map(|part| libm::floor(part) - f64::from(MIDDLE));
        self.index.clear();
        self.sums.clear();
        voxels.clear();
        for (row, depths) in view.depth.chunks(width).enumerate() {
            if depths.iter().fold(0, |any, depth| any | depth) == 0 {
                continue;
            }
            self.place_row(row, depths, view, settings);
            let [xs, ys, zs] = self.places.each_ref().map(|places| &places[..width]);
            let (mut last, mut at) = (DROPPED, 0);
            for (column, &key) in
                self.keys[..width].iter().enumerate().filter(|(_, key)| **key != DROPPED)
            {
                // Neighbouring pixels are mostly in the same voxel.
                if core::mem::replace(&mut last, key) != key {
                    at = *self.index.entry(key).or_insert_with(|| {
                        let corner =
                            Vec3::from([20, 10, 0].map(|shift| f64::from(key >> shift & 1023)));
                        let colour =
                            colours.and_then(|all| all.at([column, row])).unwrap_or_default();
                        voxels.push(Voxel { position: corner, pixels: 0.0, colour, frames: 1 });
                        self.sums.push([0.0; 4]);
                        self.sums.len() as u32 - 1
                    }) as usize;
                }
                let sum = &mut self.sums[at];
                *sum =
                    [sum[0] + xs[column], sum[1] + ys[column], sum[2] + zs[column], sum[3] + 1.0];
            }
        }
        for (voxel, sum) in voxels.iter_mut().zip(&self.sums) {
            let [x, y, z, pixels] = sum.map(f64::from);
            voxel.position =
                (self.origin + voxel.position + Vec3::new(x, y, z) / pixels) * settings.voxel;
            voxel.pixels = pixels;
        }
    }

    /// Adds `earlier` voxels to those that `fill` has just made. One in the same cube is merged.
    pub fn overlay(&self, earlier: &[Voxel], side: f64, voxels: &mut Vec<Voxel>) {
        for old in earlier {
            let place = old.position / side - self.origin;
            let is_near = place.min() >= 0.0 && place.max() < 1024.0;
            let key = place.iter().fold(0, |key, &part| key << 10 | part as u32);
            match self.index.get(&key).filter(|_| is_near) {
                Some(&at) => {
                    let voxel = &mut voxels[at as usize];
                    voxel.pixels += old.pixels;
                    voxel.position += (old.position - voxel.position) * (old.pixels / voxel.pixels);
                    voxel.frames += 1;
                }
                None if is_near => voxels.push(*old),
                None => {}
            }
        }
    }

    /// This has no branches, so that it compiles to vector instructions.
    fn place_row(
        &mut self,
        row: usize,
        depths: &[u16],
        view: &DepthView,
        settings: &CloudSettings,
    ) {
        let in_world = |ray: Vec3| -> Vector3<f32> { (view.world_from_camera * ray).cast() };
        let first = in_world(view.intrinsics.ray(0.0, row as f64));
        let step = in_world(Vec3::x() / view.intrinsics.focal[0]);
        let camera: Vector3<f32> = (view.position / settings.voxel - self.origin).cast();
        let [scale, range, per_metre, altitude, noise] = [
            view.depth_scale,
            settings.range,
            1.0 / settings.voxel,
            view.position.z,
            view.noise_at(1.0),
        ]
        .map(|value| value as f32);
        let ground = if settings.ground > 0.0 { settings.ground as f32 } else { f32::NEG_INFINITY };

        self.keys.resize(depths.len(), 0);
        let [xs, ys, zs] = self.places.each_mut().map(|places| {
            places.resize(depths.len(), 0.0);
            &mut places[..depths.len()]
        });
        let keys = &mut self.keys[..depths.len()];
        for column in 0..depths.len() {
            let (depth, along) = (f32::from(depths[column]) * scale, column as i32 as f32);
            let [x, y, z] =
                [first.x + step.x * along, first.y + step.y * along, first.z + step.z * along]
                    .map(|ray| ray * depth);
            // An error of depth moves a point along its ray, so only a part of it is upwards.
            let is_ground = (altitude + z).abs() < ground + GROUND_SIGMAS * noise * depth * z.abs();
            let is_kept = (depth > 0.0) & (x * x + y * y + z * z <= range * range) & !is_ground;
            let [(i, x), (j, y), (k, z)] =
                [camera.x + x * per_metre, camera.y + y * per_metre, camera.z + z * per_metre]
                    .map(split);
            (xs[column], ys[column], zs[column]) = (x, y, z);
            keys[column] = if is_kept { i << 20 | j << 10 | k } else { DROPPED };
        }
    }
}

/// The whole and fractional parts of a number from 0 to 1024. Adding 2²³ leaves the nearest whole
/// number in a float's low bits; a cast would have to check the range, which is not vectorised.
#[inline]
fn split(value: f32) -> (u32, f32) {
    const SHIFT: f32 = 8_388_608.0;
    let shifted = (value - 0.5) + SHIFT;
    (shifted.to_bits() & 1023, value - (shifted - SHIFT))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::TestRandom;
    use crate::types::{Frame, Intrinsics, camera_mounting};
    use alloc::collections::BTreeMap;

    #[test]
    fn each_voxel_is_the_mean_of_the_points_in_its_cube_even_at_map_coordinates() {
        let (mut random, camera) =
            (TestRandom::new(6), Intrinsics::from_field_of_view([64, 48], 40.0));
        let depth: Vec<u16> = (0..64 * 48).map(|at| [0, 9500, 1200, 1200][at % 4]).collect();
        let depth: Vec<u16> =
            depth.iter().map(|&mm| (f64::from(mm) * random.between(0.9, 1.1)) as u16).collect();
        let pose = camera_mounting(Vec3::new(500_000.03, 4_000_000.07, 3.01), 0.7, 0.2);
        let view = DepthView::new(&Frame::new(0.0, camera, &depth, &[]), &pose, Vec::new());
        let mut voxels = Vec::new();
        VoxelFilter::default().fill(&view, None, &CloudSettings::default(), &mut voxels);

        let cube = |point: Vec3| <[f64; 3]>::from(point / 0.1).map(|part| libm::floor(part) as i64);
        let mut expected = BTreeMap::<_, Vec<Vec3>>::new();
        for (at, &mm) in depth.iter().enumerate().filter(|(at, _)| at % 4 >= 2) {
            let point =
                view.in_world(camera.ray((at % 64) as f64, (at / 64) as f64) * f64::from(mm) / 1e3);
            expected.entry(cube(point)).or_default().push(point);
        }
        // A point within rounding of a face may fall on either side of it.
        let is_exact = |voxel: &&Voxel| {
            expected.get(&cube(voxel.position)).is_some_and(|points| {
                (points.iter().sum::<Vec3>() / voxel.pixels - voxel.position).norm() < 1e-5
            })
        };
        assert!(voxels.iter().filter(is_exact).count() + 4 >= expected.len().max(voxels.len()));
        assert_eq!(voxels.iter().map(|voxel| voxel.pixels).sum::<f64>(), 64.0 * 24.0);
    }
}
