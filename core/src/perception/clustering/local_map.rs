//! The static things nearby, as one point in each small cube.
//!
//! A point goes when the camera sees through it, when a better look has replaced it, when it turns
//! out to have been on something that moves, and when it is old or far.

use super::free_space_test::BORDER;
use crate::geometry::{Vec3, square};
use crate::perception::depth_view::DepthView;
use crate::perception::settings::CloudSettings;
use alloc::vec::Vec;
use hashbrown::HashMap;
use rustc_hash::FxBuildHasher;

/// Past this many points the map shrinks its radius.
const MAX_POINTS: usize = 60_000;
/// A point counts once it has been seen in this many frames. A ball in flight never is.
const CONFIRMED: u32 = 2;
/// A point that is in view and has not been seen again for this long was noise, s.
const FADING: f64 = 0.25;

#[derive(Clone)]
struct MapPoint {
    key: [i32; 3],
    position: Vec3,
    seen_at: f64,
    /// The standard deviation of its depth, when it was last seen.
    noise: f64,
    frames: u32,
    /// The track of the cluster that it was last seen in.
    track: Option<u32>,
}

#[derive(Clone, Default)]
pub(crate) struct LocalMap {
    /// In an order that depends on the frames alone, which the index's does not.
    cells: Vec<MapPoint>,
    index: HashMap<[i32; 3], u32, FxBuildHasher>,
}

impl LocalMap {
    pub fn points(&self) -> impl Iterator<Item = Vec3> {
        self.cells.iter().filter(|cell| cell.frames >= CONFIRMED).map(|cell| cell.position)
    }

    pub(super) fn add(
        &mut self,
        position: Vec3,
        noise: f64,
        track: Option<u32>,
        time: f64,
        side: f64,
    ) {
        // Wrapping is harmless, since the map is far smaller than 2³² cells across.
        let key = <[f64; 3]>::from(position / side).map(|part| libm::floor(part) as i64 as i32);
        let at = *self.index.entry(key).or_insert(self.cells.len() as u32);
        match self.cells.get_mut(at as usize) {
            Some(cell) => {
                cell.frames = (cell.frames + u32::from(cell.seen_at < time)).min(CONFIRMED);
                cell.position += (position - cell.position) * 0.3;
                (cell.seen_at, cell.noise, cell.track) = (time, noise, track);
            }
            None => {
                self.cells.push(MapPoint { key, position, seen_at: time, noise, frames: 1, track })
            }
        }
    }

    /// Forgets what `view` contradicts, what was last seen in the `newly_moving` tracks, and what is old or far.
    pub(super) fn forget(
        &mut self,
        view: &DepthView,
        newly_moving: &[u32],
        settings: &CloudSettings,
    ) {
        let is_wanted = |cell: &MapPoint| {
            let age = view.time - cell.seen_at;
            let life = if cell.frames < CONFIRMED { FADING } else { settings.map_memory };
            age <= life
                && cell.track.is_none_or(|track| !newly_moving.contains(&track))
                && (age == 0.0 || !is_contradicted(cell, view, settings.range))
        };
        let is_within = |cell: &MapPoint, radius: f64| {
            (cell.position - view.position).norm_squared() <= square(radius)
        };
        let mut radius = settings.map_radius;
        self.retain(|cell| is_within(cell, radius) && is_wanted(cell));
        while self.cells.len() > MAX_POINTS {
            radius *= 0.9;
            self.retain(|cell| is_within(cell, radius));
        }
    }

    pub(super) fn set_back(&mut self, seconds: f64) {
        self.cells.iter_mut().for_each(|cell| cell.seen_at -= seconds);
    }

    fn retain(&mut self, is_kept: impl Fn(&MapPoint) -> bool) {
        for at in (0..self.cells.len()).rev() {
            if !is_kept(&self.cells[at]) {
                self.index.remove(&self.cells.swap_remove(at).key);
                if let Some(moved) = self.cells.get(at) {
                    self.index.insert(moved.key, at as u32);
                }
            }
        }
    }
}

fn is_contradicted(cell: &MapPoint, view: &DepthView, range: f64) -> bool {
    // What is very near gives no reading, just as the sky does.
    const NEAREST: f64 = 0.6;
    let in_range =
        (square(NEAREST)..square(range)).contains(&(cell.position - view.position).norm_squared());
    let Some(projection) = view.projection(cell.position, BORDER).filter(|_| in_range) else {
        return false;
    };
    let noise = view.noise_at(projection.depth);
    // Noise scatters a far surface's points behind it too, where nothing can see through them.
    let is_replaced = view.time - cell.seen_at > FADING
        && noise <= 1.2 * cell.noise
        && view.reading(projection.column, projection.row).is_some_and(|depth| {
            let gap = (depth - projection.depth).abs();
            gap < 3.5 * cell.noise && gap > 0.08
        });
    is_replaced || view.sees_through(projection, 0.1 + 2.0 * noise)
}
