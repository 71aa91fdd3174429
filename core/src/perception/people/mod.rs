//! Finds and tracks people who walk, from every camera and lidar at once.
//!
//! Clusters take a quarter of a second to show that someone moves, and in a crowd they run together. Here each sensor's
//! points between the hips and the head are seen from above, where a person is a small `blob`. Every sensor's blobs go to
//! the same `walker` tracks, so someone who passes from one camera to the next keeps their velocity. Whatever is not
//! upright and of a person's size, or cannot be parted from a wall, is left to the clusters.
//!
//! It takes the ground to be at z = 0.

mod blobs;
mod walker;

pub(crate) use blobs::Sample;

use super::mapping::Mapper;
use super::motion_evidence::RecentViews;
use super::settings::CloudSettings;
use super::tracking::{Hungarian, Track, TrackIds};
use crate::geometry::{Bounds, Vec3, square};
use alloc::vec::Vec;
use blobs::{Blob, BlobFinder};
use walker::Walker;

/// A blob with a greater misfit than this is someone new. It is twice a negative log of a density in 1/m².
const NEW_PERSON: f64 = 14.0;
/// A blob may be two people if another walker should be this near it, m.
const CROWDED: f64 = 0.55;
/// A point this near a walker's axis is on them, m.
const BODY: f64 = 0.45;
/// Two tracks are one person if they are within this distance (m) and this speed (m/s) of each other.
const SAME: (f64, f64) = (0.35, 0.9);
/// No more blobs of one look than this are tracked, the nearest first.
const MOST: usize = 48;

/// One frame or scan.
pub(crate) struct Survey<'a, 'b> {
    pub time: f64,
    /// Since that sensor's last, s.
    pub interval: f64,
    pub origin: Vec3,
    /// Whether a point is in the sensor's field of view.
    pub covers: &'a dyn Fn(Vec3) -> bool,
    /// The sensor's recent frames that show a point.
    pub views: &'a dyn Fn(Vec3) -> &'b RecentViews,
    pub map: &'a Mapper,
    /// The centres and the radii of spheres round the thrown things that it shows.
    pub balls: &'a [(Vec3, f64)],
}

#[derive(Clone, Default)]
pub(crate) struct PeopleTracker {
    finder: BlobFinder,
    blobs: Vec<Blob>,
    walkers: Vec<Walker>,
    expected: Vec<Walker>,
    assignment: Hungarian,
}

impl PeopleTracker {
    pub fn forget(&mut self) {
        self.walkers.clear();
    }

    pub fn moving(&self) -> impl Iterator<Item = Track> {
        self.walking().map(Walker::track)
    }

    fn walking(&self) -> impl Iterator<Item = &Walker> {
        self.walkers.iter().filter(|walker| walker.is_walking)
    }

    /// A test of whether a point is on someone who has lately been seen to walk, at `time`.
    pub fn bodies(&self, time: f64) -> impl Fn(Vec3) -> bool + Send + use<> {
        let seen = self.walking().filter(|walker| time - walker.seen_at < walker::LATELY);
        let places: Vec<_> = seen.map(|walker| (walker.position_at(time), walker.height)).collect();
        move |point| {
            places.iter().any(|(place, height)| {
                (point.xy() - place).norm_squared() < square(BODY) && point.z < height + 0.2
            })
        }
    }

    /// Each walker that was seen at `time`, with a box round them and the count of their points.
    pub fn seen(&self, time: f64) -> impl Iterator<Item = (u32, Bounds, usize)> {
        self.walking()
            .filter(move |walker| walker.seen_at == time)
            .map(|walker| (walker.id, walker.bounds(), walker.points))
    }

    pub fn update(
        &mut self,
        samples: impl Iterator<Item = Sample>,
        survey: &Survey,
        settings: &CloudSettings,
        ids: &mut TrackIds,
    ) {
        let time = survey.time;
        self.finder.find(samples, survey, survey.map.range(), &mut self.blobs);
        self.blobs.retain(|blob| {
            !survey.map.is_static_at(blob.surface.position, survey.origin, blob.surface.noise)
        });
        self.blobs.retain(|blob| {
            survey
                .balls
                .iter()
                .all(|(centre, radius)| (blob.surface.position - centre).norm() > *radius)
        });
        self.blobs.sort_by_key(|blob| (blob.centre - survey.origin.xy()).norm_squared().to_bits());
        self.blobs.truncate(MOST);

        self.expected.clear();
        self.expected.extend(self.walkers.iter().map(|walker| walker.predicted(time)));
        let (blobs, expected) = (&self.blobs, &self.expected);
        let cost = |blob: usize, walker: usize| expected[walker].misfit(&blobs[blob]);
        for (blob, number) in self.assignment.pair(blobs.len(), expected.len(), NEW_PERSON, &cost) {
            let blob = &blobs[blob];
            let is_there = |&(other, walker): &(usize, &Walker)| {
                Some(other) != number
                    && walker.is_walking
                    && (walker.position_at(time) - blob.centre).norm() < CROWDED
            };
            let is_shared =
                blob.is_wide() && expected.iter().enumerate().any(|other| is_there(&other));
            match number {
                Some(number) => self.walkers[number].absorb(blob, is_shared, survey, settings),
                None if is_shared => {}
                None => self.walkers.push(Walker::new(ids.take(), time, blob)),
            }
        }
        for walker in self.walkers.iter_mut().filter(|walker| walker.seen_at < time) {
            if self.finder.shows_nobody_at(walker.position_at(time), survey, survey.map.range()) {
                walker.absent_for += survey.interval;
            }
        }
        self.walkers.retain(|walker| walker.is_kept(time, settings));
        self.drop_doubles(time);
    }

    /// Of two tracks of one person, the older is kept, with the belief that is the fresher.
    fn drop_doubles(&mut self, time: f64) {
        for younger in (1..self.walkers.len()).rev() {
            let walker = self.walkers[younger];
            let is_same = |older: &&mut Walker| {
                older.is_walking
                    && (older.position_at(time) - walker.position_at(time)).norm() < SAME.0
                    && (older.velocity() - walker.velocity()).norm() < SAME.1
            };
            if let Some(older) =
                self.walkers[..younger].iter_mut().find(is_same).filter(|_| walker.is_walking)
            {
                if walker.seen_at > older.seen_at {
                    *older = walker.numbered(older.id);
                }
                self.walkers.remove(younger);
            }
        }
    }
}
