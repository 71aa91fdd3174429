//! Finds what has the size and shape of a person in the depth image, out to the end of its range.
//!
//! Far off, noise scatters a person's points too thinly for them to form a cluster, and someone who stands still never
//! becomes a track. In the image they are still one patch, whose mean depth is good.

use super::tiles::Tiles;
use crate::geometry::{Vec3, forward_and_left, horizontal};
use crate::perception::depth_view::DepthView;
use crate::perception::tracking::{MotionFilter, Quantity};
use alloc::vec::Vec;
use core::ops::Range;

/// Only what is higher than this counts, which parts a person from the ground, m.
const ABOVE_GROUND: f64 = 0.45;
/// Where the top of a person's head is, how wide they are, and the least height that must show, m.
const TOP: Range<f64> = 1.4..2.05;
const WIDTH: Range<f64> = 0.15..0.95;
const LEAST_HEIGHT: f64 = 0.6;
/// A patch goes on across a gap of fewer rows of tiles than this.
const NECK: usize = 4;
/// The spectral density of their jerk, m²/s⁵.
const JERK: f64 = 6.0;
/// One counts after this many frames, and is dropped after this long unseen (s).
const CONFIRMED: u32 = 4;
const MEMORY: f64 = 0.3;
/// One who has come this far from where they were found (m), and is this fast (m/s), is walking.
const WALKING: (f64, f64) = (0.5, 0.4);

#[derive(Clone, Copy)]
pub(crate) struct Silhouette {
    pub seen_at: f64,
    /// Their centre, then.
    pub position: Vec3,
    pub velocity: Vec3,
    pub is_walking: bool,
}

impl Silhouette {
    /// The radius and the height that they are taken to have, m.
    pub const SIZE: [f64; 2] = [0.25, 1.8];
}

#[derive(Clone)]
struct Candidate {
    filter: MotionFilter,
    first_place: Vec3,
    seen_at: f64,
    frames: u32,
}

#[derive(Clone, Default)]
pub(super) struct SilhouetteFinder {
    candidates: Vec<Candidate>,
    /// For each tile: whether it is still to be put in a patch.
    is_left: Vec<bool>,
    patch: Vec<usize>,
}

impl SilhouetteFinder {
    pub fn silhouettes(&self) -> impl Iterator<Item = Silhouette> {
        self.candidates.iter().filter(|candidate| candidate.frames >= CONFIRMED).map(|candidate| {
            let (position, velocity) =
                (candidate.filter.position(), horizontal(candidate.filter.velocity()));
            let is_walking = (position - candidate.first_place).norm() > WALKING.0
                && velocity.norm() > WALKING.1;
            let velocity = if is_walking { velocity } else { Vec3::zeros() };
            Silhouette { seen_at: candidate.seen_at, position, velocity, is_walking }
        })
    }

    pub fn update(&mut self, tiles: &Tiles, view: &DepthView, range: f64) {
        self.candidates
            .retain(|candidate| (0.0..MEMORY).contains(&(view.time - candidate.seen_at)));
        self.is_left.clear();
        self.is_left.extend(tiles.tiles.iter().map(|tile| {
            tile.depth > 0.0
                && f64::from(tile.depth) < range + 1.0
                && tile.point(view).z > ABOVE_GROUND
        }));
        for first in 0..tiles.tiles.len() {
            if self.is_left[first] {
                self.grow_patch(first, tiles);
                if let Some((centre, noise)) = self.as_person(tiles, view) {
                    self.track(centre, noise, view.time);
                }
            }
        }
    }

    fn grow_patch(&mut self, first: usize, tiles: &Tiles) {
        self.patch.clear();
        self.patch.push(first);
        self.is_left[first] = false;
        let mut next = 0;
        while let Some(&at) = self.patch.get(next) {
            let tile = &tiles.tiles[at];
            // A neck may be too thin to give a depth.
            let below = (2..=NECK)
                .map(|rows| at + rows * tiles.width)
                .filter(|&other| other < tiles.tiles.len());
            for other in tiles.around(at).chain(below) {
                if self.is_left[other]
                    && (tiles.tiles[other].depth - tile.depth).abs() < 0.2 + 2.0 * tile.noise
                {
                    self.is_left[other] = false;
                    self.patch.push(other);
                }
            }
            next += 1;
        }
    }

    /// The centre of the person that the patch shows, and its standard deviation.
    fn as_person(&self, tiles: &Tiles, view: &DepthView) -> Option<(Vec3, f64)> {
        // A trunk goes on out of the top of the image.
        if self.patch.len() < 12 || self.patch.iter().any(|&at| at < tiles.width) {
            return None;
        }
        let points = || self.patch.iter().map(|&at| tiles.tiles[at].point(view));
        let mean = points().sum::<Vec3>() / self.patch.len() as f64;
        let ((away, left), distance) =
            (forward_and_left(mean - view.position), (mean - view.position).norm());
        // Each point is moved along its ray to the mean distance, which takes the noise out of the outline.
        let outline =
            points().map(|point| view.position + (point - view.position).normalize() * distance);
        let (low, high) =
            outline.map(|point| Vec3::new(0.0, left.dot(&(point - mean)), point.z)).fold(
                (Vec3::repeat(f64::INFINITY), Vec3::repeat(f64::NEG_INFINITY)),
                |(low, high), point| (low.inf(&point), high.sup(&point)),
            );
        // Over a head the camera sees farther, or nothing. Over the part of a trunk that is in range it does not.
        let (head, above) =
            (&tiles.tiles[self.patch[0]], &tiles.tiles[self.patch[0] - tiles.width]);
        let is_top_open = above.depth == 0.0 || above.depth > head.depth + 0.3 + 3.0 * head.noise;
        let fits = TOP.contains(&high.z)
            && WIDTH.contains(&(high.y - low.y))
            && high.z - low.z > LEAST_HEIGHT;
        let centre = (mean + away * 0.12).xy().push(Silhouette::SIZE[1] / 2.0);
        (fits && is_top_open).then(|| (centre, 0.03 + 0.3 * view.noise_at(distance)))
    }

    fn track(&mut self, centre: Vec3, noise: f64, time: f64) {
        let expected = |candidate: &Candidate| candidate.filter.predicted(time - candidate.seen_at);
        let off = |candidate: &Candidate| (expected(candidate).position() - centre).norm();
        let waiting = self.candidates.iter_mut().filter(|candidate| candidate.seen_at < time);
        match waiting
            .filter(|candidate| off(candidate) < 0.6 + 2.0 * noise)
            .min_by(|a, b| off(a).total_cmp(&off(b)))
        {
            Some(candidate) => {
                candidate.filter = expected(candidate);
                candidate.filter.update(Quantity::Position, centre, noise);
                (candidate.seen_at, candidate.frames) = (time, candidate.frames.saturating_add(1));
            }
            None => self.candidates.push(Candidate {
                filter: MotionFilter::new(
                    [(centre, noise), (Vec3::zeros(), 2.0), (Vec3::zeros(), 1.0)],
                    JERK,
                ),
                first_place: centre,
                seen_at: time,
                frames: 1,
            }),
        }
    }
}
