//! Builds one map of free, occupied and unknown space from every sensor's depth images. Each sensor has a `reader` of its
//! own, which cuts them into tiles. A lidar's scan is first made into four such images, by `lidar_faces`.
//!
//! ```text
//! depth -> tiles -> open_space -> carving         -> free voxels
//!                -> surface_points                -> occupied voxels, and the points that plans keep clear of
//!                -> silhouettes                   -> who might be followed
//!                -> tile_view                     -> the recent frames, for telling what moves
//! ```

mod carving;
mod lidar_faces;
mod open_space;
mod reader;
mod silhouettes;
mod surface_points;
#[cfg(test)]
mod tests;
mod tile_view;
mod tiles;

pub(crate) use lidar_faces::{LidarFaces, NOISE as LIDAR_NOISE};
pub(crate) use reader::TileReader;
pub(crate) use silhouettes::Silhouette;
pub(crate) use tile_view::{CameraMotion, TileView};
pub(crate) use tiles::Tile;

use super::depth_view::DepthView;
use super::motion_evidence::RecentViews;
use super::settings::CloudSettings;
use super::tracking::Track;
use crate::geometry::{Vec3, nearest_on_segment, sqrt, square};
use crate::map::OccupancyGrid;
use alloc::vec::Vec;
use carving::Frustum;
use silhouettes::SilhouetteFinder;
use surface_points::{Evidence, SurfacePoints};

/// A reading with more noise than this gives no point, m.
const MAX_NOISE: f64 = 0.5;
/// Far space is carved at least this often, s.
const LONGEST_WAIT: f32 = 0.11;

/// How much is mapped, and how finely.
struct Limits {
    /// The greatest depth of a point when it is found, m.
    range: f32,
    /// How far away it is dropped, m.
    radius: f64,
    /// The side of its cube, m.
    cell: f64,
    /// How long one that may have been on a passer-by is kept unseen, s.
    memory: f32,
}

/// The space round something that moves, in which nothing is mapped: an upright capsule.
#[derive(Clone, Copy)]
pub(crate) struct MovingVolume {
    centre: Vec3,
    velocity: Vec3,
    radius: f64,
    half_height: f64,
}

impl MovingVolume {
    pub fn of(track: &Track, view: &DepthView) -> Self {
        let now = track.filter.predicted(view.time - track.seen_at);
        Self::new(now.position(), now.velocity(), [track.radius, track.height], view)
    }

    fn new(centre: Vec3, velocity: Vec3, [radius, height]: [f64; 2], view: &DepthView) -> Self {
        let noise = view.noise_at((centre - view.position).norm()).min(0.3);
        Self {
            centre,
            velocity,
            radius: radius + 0.2 + noise,
            half_height: (height / 2.0 - 0.15).max(0.0),
        }
    }

    /// Whether `point` has been inside it within the last so many seconds.
    #[inline]
    fn has_held(&self, point: Vec3, within: f64) -> bool {
        let mut offset = point - self.centre;
        offset.z -= offset.z.clamp(-self.half_height, self.half_height);
        let nearest = nearest_on_segment(Vec3::zeros(), self.velocity * -within, offset);
        (offset - nearest).norm_squared() < square(self.radius)
    }
}

/// The map, with the recent frames of one sensor.
#[derive(Clone, Copy)]
pub(crate) struct Known<'a> {
    pub map: &'a Mapper,
    pub views: &'a RecentViews,
}

#[derive(Clone)]
pub(crate) struct Mapper {
    settings: CloudSettings,
    pub grid: OccupancyGrid,
    points: SurfacePoints,
    frustum: Frustum,
    /// If it looks for someone to follow.
    finder: Option<SilhouetteFinder>,
    movers: Vec<MovingVolume>,
    last_time: f64,
    /// How many frames it has taken in.
    pub frames: u64,
}

impl Mapper {
    pub fn new(settings: CloudSettings, finds_people: bool) -> Self {
        Self {
            settings,
            grid: OccupancyGrid::new(),
            points: SurfacePoints::default(),
            frustum: Frustum::default(),
            finder: finds_people.then(SilhouetteFinder::default),
            movers: Vec::new(),
            last_time: f64::NEG_INFINITY,
            frames: 0,
        }
    }

    /// How far from the camera its points are kept, m.
    pub fn radius(&self) -> f64 {
        self.settings.map_radius.min(OccupancyGrid::REACH)
    }

    /// The static surfaces, the ground among them. Each point comes with the standard deviation of its depth.
    pub fn points(&self) -> impl Iterator<Item = (Vec3, f64)> {
        self.points.points()
    }

    /// Whether what is seen `from` one place at `position`, with this `noise` in its range, has long stood still there.
    pub fn is_static_at(&self, position: Vec3, from: Vec3, noise: f64) -> bool {
        let (offset, doubt) = (position - from, (2.0 * noise).min(0.8));
        self.points.is_static_at(
            position,
            offset.try_normalize(1e-9).unwrap_or_default(),
            doubt,
            self.settings.map_cell,
        )
    }

    /// What has the shape of a person, moving or not.
    pub fn silhouettes(&self) -> impl Iterator<Item = Silhouette> {
        self.finder.iter().flat_map(SilhouetteFinder::silhouettes)
    }

    /// How far from a sensor anything is mapped, m.
    pub fn range(&self) -> f64 {
        self.settings.range.min(self.radius())
    }

    /// Maps the frame that `reader` has just read. Only a sensor that `is_first` looks for someone to follow.
    pub fn update(
        &mut self,
        view: &DepthView,
        (reader, is_first): (&mut TileReader, bool),
        movers: impl Iterator<Item = Track>,
    ) {
        let (CloudSettings { map_cell, map_memory, .. }, range) = (self.settings, self.range());
        self.grid.slide(view.position);
        self.frustum.fill(reader.free_depths(), &reader.tiles, view);

        self.movers.clear();
        self.movers.extend(movers.map(|track| MovingVolume::of(&track, view)));
        if let Some(finder) = &mut self.finder {
            if is_first {
                finder.update(&reader.tiles, view, range);
            }
            let walking = finder.silhouettes().filter(|person| person.is_walking);
            self.movers.extend(walking.map(|person| {
                MovingVolume::new(person.position, person.velocity, Silhouette::SIZE, view)
            }));
        }
        let limits = Limits {
            range: range.min(sqrt(MAX_NOISE / view.noise_at(1.0))) as f32,
            radius: self.radius(),
            cell: map_cell,
            memory: map_memory as f32,
        };
        // A gap in the frames, or a clock that has been set back, ages nothing.
        let since = |last: &mut f64| {
            (view.time - core::mem::replace(last, view.time)).clamp(1e-3, 0.2) as f32
        };
        let evidence = Evidence {
            view,
            tiles: &reader.tiles,
            frustum: &self.frustum,
            movers: &self.movers,
            elapsed: since(&mut self.last_time),
        };
        self.points.update(&evidence, &limits, &mut self.grid);
        let turns = ((LONGEST_WAIT / since(&mut reader.mapped.0)) as u64).clamp(1, 4);
        self.frustum.carve(&mut self.grid, view, ((reader.mapped.1 % turns) as i32, turns as i32));
        (reader.mapped.1, self.frames) = (reader.mapped.1 + 1, self.frames + 1);
    }
}
