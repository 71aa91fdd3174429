//! A lidar's scan as four coarse depth images, which face forward, left, back and right.
//!
//! Each pixel is a tile that several rays fall in, and holds the nearest return. From there on a lidar is mapped, and
//! gives evidence of motion, just as a camera does.

use super::Mapper;
use super::reader::TileReader;
use super::tile_view::CameraMotion;
use super::tiles::Tile;
use crate::geometry::{Pose, Vec3, sqrt};
use crate::perception::depth_view::DepthView;
use crate::perception::motion_evidence::RecentViews;
use crate::perception::tracking::Track;
use crate::types::{Frame, Intrinsics, LidarScan, camera_mounting};
use alloc::vec::Vec;
use core::f64::consts::{FRAC_PI_2, SQRT_2, TAU};

/// How many rays fall in a tile at the middle of a face, and the least and the most tiles across one.
const RAYS_IN_TILE: f64 = 7.0;
const ACROSS: (f64, f64) = (12.0, 96.0);
/// A face reaches no higher and no lower than this, rad.
const STEEPEST: f64 = 1.0;
/// The standard deviation of a range, m.
pub(crate) const NOISE: f32 = 0.025;
/// Returns within this of a tile's nearest are on the same surface, and space is free up to this far in front of it, m.
const THICKNESS: f32 = 0.25;
const MARGIN: f32 = 0.08;

#[derive(Clone, Default)]
pub(crate) struct LidarFaces {
    readers: [TileReader; 4],
    /// Those of the last scan. Their images are empty, since only tiles are mapped.
    views: Vec<DepthView>,
    /// For each point: its face, its tile and its depth.
    places: Vec<(u8, u32, f32)>,
    /// For each tile of each face: how many returns are on its nearest surface.
    counts: [Vec<u16>; 4],
}

impl LidarFaces {
    /// `points` are those of `scan` in the world frame, and `pose` is the lidar's in the middle of it.
    pub fn read(
        &mut self,
        scan: &LidarScan,
        points: &[Vec3],
        (pose, motion): (Pose, CameraMotion),
        range: f64,
    ) {
        let lens = lens_of(scan);
        self.views.clear();
        for (number, (reader, counts)) in (0..).zip(self.readers.iter_mut().zip(&mut self.counts)) {
            let mut frame = Frame::new(scan.time, lens, &[], &[]);
            frame.depth_noise = 0.0;
            let facing = camera_mounting(Vec3::zeros(), f64::from(number) * FRAC_PI_2, 0.0);
            self.views.push(DepthView::new(&frame, &(pose * facing), Vec::new()));
            let tiles = &mut reader.tiles;
            (tiles.side, tiles.width, tiles.height) = (1, lens.width, lens.height);
            tiles.tiles.clear();
            tiles.tiles.resize(lens.width * lens.height, Tile::default());
            counts.clear();
            counts.resize(tiles.tiles.len(), 0);
        }
        self.sort_into_tiles(points, &lens);
        for ((reader, view), counts) in self.readers.iter_mut().zip(&self.views).zip(&self.counts) {
            find_free_depths(reader, counts, scan, &lens, range.min(scan.range) as f32);
            reader.keep(view, motion);
        }
    }

    fn sort_into_tiles(&mut self, points: &[Vec3], lens: &Intrinsics) {
        self.places.clear();
        for &point in points {
            let face = self.face_of(point);
            let in_face = self.views[face].in_camera(point);
            let Some(pixel) = lens.project(in_face) else { continue };
            let [column, row] = pixel.map(|at| at + 0.5);
            if row < 0.0 || row >= lens.height as f64 {
                continue;
            }
            let (at, depth) = (
                row as usize * lens.width + (column as usize).min(lens.width - 1),
                in_face.z as f32,
            );
            self.places.push((face as u8, at as u32, depth));
            let tile = &mut self.readers[face].tiles.tiles[at];
            if tile.depth == 0.0 || depth < tile.depth {
                (tile.nearest, tile.depth, tile.noise) = (depth, depth, NOISE);
                tile.pixel = pixel.map(|at| at as f32);
            }
        }
        for &(face, at, depth) in &self.places {
            let (face, at) = (usize::from(face), at as usize);
            let is_on_surface = depth < self.readers[face].tiles.tiles[at].depth + THICKNESS;
            self.counts[face][at] = self.counts[face][at].saturating_add(is_on_surface.into());
        }
    }

    fn face_of(&self, point: Vec3) -> usize {
        let seen = self.views[0].in_camera(point);
        match seen.z.abs() > seen.x.abs() {
            true => {
                if seen.z > 0.0 {
                    0
                } else {
                    2
                }
            }
            false => {
                if seen.x < 0.0 {
                    1
                } else {
                    3
                }
            }
        }
    }

    /// The recent scans, on the side that `point` is on. There must have been one.
    pub fn views_towards(&self, point: Vec3) -> &RecentViews {
        &self.readers[self.face_of(point)].views
    }

    /// Maps the scan that it has just read.
    pub fn map(&mut self, mapper: &mut Mapper, movers: &[Track]) {
        for (reader, view) in self.readers.iter_mut().zip(&self.views) {
            mapper.update(view, (reader, false), movers.iter().copied());
        }
    }
}

fn rays_per_steradian(scan: &LidarScan) -> f64 {
    f64::from(scan.rays) / (TAU * (libm::sin(scan.elevations[1]) - libm::sin(scan.elevations[0])))
}

/// A pinhole that is 90° wide, and high enough for the scan at its corners too.
fn lens_of(scan: &LidarScan) -> Intrinsics {
    let across =
        (2.0 * sqrt(rays_per_steradian(scan) / RAYS_IN_TILE)).clamp(ACROSS.0, ACROSS.1) as usize;
    let focal = across as f64 / 2.0;
    let [low, high] =
        scan.elevations.map(|edge| libm::tan(edge.clamp(-STEEPEST, STEEPEST)) * focal);
    let (bottom, top) = (low.min(low * SQRT_2), high.max(high * SQRT_2));
    Intrinsics::new([across, (top - bottom) as usize + 1], [focal; 2], [focal - 0.5, top - 0.5])
}

/// A tile with no return may only have had no ray. So it goes by the nearest of its neighbours, and is open only if they
/// have none either.
fn find_free_depths(
    reader: &mut TileReader,
    counts: &[u16],
    scan: &LidarScan,
    lens: &Intrinsics,
    range: f32,
) {
    let (tiles, free_depths) = (&mut reader.tiles, &mut reader.open_space.free_depths);
    let (sines, at_middle) = (
        scan.elevations.map(libm::sin),
        rays_per_steradian(scan) / (lens.focal[0] * lens.focal[1]),
    );
    free_depths.clear();
    for (at, &count) in counts.iter().enumerate() {
        let ray = lens.ray((at % lens.width) as f64, (at / lens.width) as f64);
        let length = ray.norm();
        let nearest = match tiles.tiles[at].nearest {
            _ if !(sines[0]..sines[1]).contains(&(-ray.y / length)) => 0.0,
            0.0 => {
                let around = tiles.around(at).map(|other| tiles.tiles[other].nearest);
                around.filter(|&depth| depth > 0.0).fold(f32::INFINITY, f32::min)
            }
            own => own,
        };
        free_depths.push((nearest - MARGIN).clamp(0.0, range));
        tiles.tiles[at].is_thin =
            count > 0 && 4.0 * f64::from(count) * length * length * length < at_middle;
    }
}
