//! Keeps the maps that planning works on, from a sensor's points or from the camera's own map.

use crate::geometry::{Vec3, square};
use crate::map::{CoarseMap, Occupancy, PointMap, PointMemory};
use crate::perception::Mapper;

/// Indexing the camera's map costs more than a frame does, so the planner gets it this often, s.
const MAP_INTERVAL: f64 = 0.09;
/// A sensor's points replace the earlier ones within this distance, m.
const REPLACED: f64 = 5.0;
/// A point that is less certain than this might close a door, and is not remembered, m.
const CERTAIN: f64 = 0.1;
/// The camera has fallen silent after this many of its usual intervals with no frame, and this much longer, s.
const SILENCE: (f64, f64) = (2.0, 0.2);

#[derive(Clone, Default)]
pub(super) struct Maps {
    pub points: PointMap,
    /// For a method that searches it.
    pub coarse: Option<CoarseMap>,
    memory: PointMemory,
    /// Whether they have changed since the last cycle.
    pub are_new: bool,
    /// Whether they had when that cycle began.
    pub were_new: bool,
    /// The stamp of the frame after which they were last taken from the camera's map.
    taken_at: Option<f64>,
    /// When the last frame was mapped, by the pilot's clock, and how long after the one before.
    last_frame: Option<(f64, f64)>,
    /// How many frames had been mapped then.
    frames: u64,
}

impl Maps {
    pub fn new(coarse: Option<CoarseMap>) -> Self {
        Self { coarse, ..Self::default() }
    }

    /// Takes in a sensor's `points`, seen from `position`.
    pub fn take_points(&mut self, points: &[Vec3], position: Vec3) {
        self.points.replace(points.iter().chain(self.memory.update(points, position)).copied());
        if let Some(coarse) = &mut self.coarse {
            let is_replaced = |point: Vec3| (point - position).norm_squared() < square(REPLACED);
            coarse.update(points.iter().copied(), position, REPLACED, is_replaced);
        }
        self.are_new = true;
    }

    /// Whether it is time to take the camera's map again, after the frame with this stamp. If so, that is noted as done.
    pub fn is_due(&mut self, stamp: f64) -> bool {
        let is_due = self.taken_at.is_none_or(|last| (stamp - last).abs() >= MAP_INTERVAL);
        if is_due {
            (self.taken_at, self.are_new) = (Some(stamp), true);
        }
        is_due
    }

    /// Takes the map that `mapper` has made round `position`. Level ground at z = 0 is left out if the
    /// vehicle `stays_above_zero`, since the bounds then keep it off that at no cost.
    pub fn take_surfaces(&mut self, mapper: &Mapper, position: Vec3, stays_above_zero: bool) {
        let is_ground = |&(point, noise): &(Vec3, f64)| stays_above_zero && point.z < 0.08 + noise;
        let points = || mapper.points().filter(|point| !is_ground(point));
        self.points.replace(points().map(|(point, _)| point));
        if let Some(coarse) = &mut self.coarse {
            let certain = points().filter(|&(_, noise)| noise < CERTAIN).map(|(point, _)| point);
            coarse.update(certain, position, mapper.radius(), |point| {
                mapper.grid.at(point) == Occupancy::Free
            });
        }
    }

    /// Whether this count of mapped frames differs from the last that it was given.
    pub fn has_changed(&mut self, frames: u64) -> bool {
        core::mem::replace(&mut self.frames, frames) != frames
    }

    pub fn note_frame(&mut self, time: f64) {
        let interval = self.last_frame.map_or(0.1, |(last, _)| (time - last).clamp(0.0, 0.2));
        self.last_frame = Some((time, interval));
    }

    /// Whether frames are still being mapped. The first cycle with a frame comes before that frame is.
    pub fn is_fresh(&self, time: f64) -> bool {
        self.last_frame
            .is_none_or(|(last, interval)| time - last < SILENCE.0 * interval + SILENCE.1)
    }
}
