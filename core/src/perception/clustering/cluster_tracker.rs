//! Follows clusters from frame to frame, and tells those that move from those that do not.
//!
//! Chen and Lu, "Real-time Identification and Simultaneous Avoidance of Static and Dynamic Obstacles on Point
//! Cloud for UAVs Navigation", 2022 (<https://doi.org/10.1016/j.robot.2022.104124>), sections 3.1 and 3.2.

use super::Scan;
use super::cluster::Features;
use super::cluster_track::{ClusterTrack, LARGEST};
use super::displacement::measure;
use super::history::History;
use super::split_by_tracks::Gate;
use super::voxel_filter::Voxel;
use crate::geometry::{Vec3, horizontal, sqrt, square};
use crate::perception::depth_view::{DepthView, Projection};
use crate::perception::mapping::Known;
use crate::perception::settings::CloudSettings;
use crate::perception::tracking::{Hungarian, Track, TrackIds};
use alloc::vec::Vec;

/// A cluster must be this much like a track that was lost, to be taken for it.
const MIN_LIKENESS: f64 = 0.45;
/// Unless it is within this share of the gate. Close to, too little of a thing shows to judge it by.
const SURELY: f64 = 0.25;
/// How fast the gate round such a track widens, m/s.
const GATE_GROWTH: f64 = 0.3;
/// Nothing is predicted for farther than this without being seen, m.
const FARTHEST_UNSEEN: f64 = 4.0;
/// A place that one camera does not show is in view if another has shown it within this time, s.
const BETWEEN_CAMERAS: f64 = 0.03;

#[derive(Clone, Default)]
pub(crate) struct ClusterTracker {
    pub tracks: Vec<ClusterTrack>,
    /// The tracks that were found to be moving in the last frame, and had not been.
    pub newly_moving: Vec<u32>,
    expected: Vec<Vec3>,
    compared: Vec<Voxel>,
    assignment: Hungarian,
}

impl ClusterTracker {
    pub fn moving(&self) -> impl Iterator<Item = Track> {
        self.tracks.iter().filter(|track| track.is_moving).map(|track| Track {
            id: track.id,
            filter: if track.is_whole { track.filter.coasting() } else { track.belief() },
            seen_at: track.seen_at,
            radius: track.radius,
            height: track.height.max(2.0 * track.radius),
            is_thrown: false,
            has_velocity: true,
        })
    }

    /// Drops the tracks that have gone unseen for too long. Without a `view`, nothing could be seen.
    pub fn expire(&mut self, time: f64, view: Option<&DepthView>, settings: &CloudSettings) {
        self.tracks.retain_mut(|track| {
            let age = time - track.seen_at;
            track.is_whole = false;
            track.end_tentative_motion(time);
            let is_in_view = |view: &DepthView| {
                let point = track.position_at(time).xy().push(view.position.z);
                // Something as near or nearer may be hiding it, or be the thing itself in another's cluster.
                let is_open = |projection: Projection| {
                    view.reading(projection.column, projection.row)
                        .is_none_or(|depth| depth > projection.depth + 0.3)
                };
                (point - view.position).norm() < settings.range
                    && view.projection(point, 0.05).is_some_and(is_open)
            };
            if view.is_some_and(is_in_view) {
                track.in_view_at = time;
            } else if time - track.in_view_at > BETWEEN_CAMERAS {
                track.unobservable_at = time;
            }
            age <= settings.memory
                || (track.is_moving
                    && age
                        <= settings
                            .out_of_view
                            .min(FARTHEST_UNSEEN / track.belief().velocity().norm())
                    && time - track.unobservable_at <= settings.memory / 2.0)
        });
    }

    /// Gives each cluster of `scan` a track, and judges it against the `history`.
    pub fn update(
        &mut self,
        scan: &mut Scan,
        history: &History,
        settings: &CloudSettings,
        known: Option<Known>,
        ids: &mut TrackIds,
    ) {
        self.expire(scan.time, Some(&scan.view), settings);
        self.expected.clear();
        self.expected.extend(self.tracks.iter().map(|track| track.position_at(scan.time)));
        self.newly_moving.clear();

        // Each feature is scaled by the largest among the clusters and tracks, to lie from 0 to 1.
        let all = scan
            .parts
            .iter()
            .map(|part| &part.cluster.features)
            .chain(self.tracks.iter().map(|track| &track.features));
        let scales = all.fold([1e-9; 7], |most: Features, own| {
            core::array::from_fn(|at| most[at].max(own[at]))
        });
        let cost = |part: usize, number: usize| {
            let (cluster, track) = (&scan.parts[part].cluster, &self.tracks[number]);
            let offset = cluster.centre - self.expected[number];
            let lost_for = (scan.time - track.seen_at - settings.memory).max(0.0);
            let gate = settings.gate + GATE_GROWTH * lost_for;
            let apart = if track.is_standing { horizontal(offset) } else { offset }.norm() / gate;
            if lost_for > 0.0 {
                let likeness = track.appearance.likeness(&cluster.appearance);
                return (apart <= SURELY || (apart <= 1.0 && likeness >= MIN_LIKENESS))
                    .then_some(2.0 - likeness + apart);
            }
            let unlike = || {
                sqrt(
                    (0..7)
                        .map(|at| square((cluster.features[at] - track.features[at]) / scales[at]))
                        .sum(),
                )
            };
            // Among things that look the same the nearer wins, and a track seen lately wins over a lost one.
            (apart <= 1.0).then(|| unlike() + apart + (scan.time - track.seen_at).min(0.3))
        };
        for (part, number) in self.assignment.pair(scan.parts.len(), self.tracks.len(), 5.0, &cost)
        {
            let cluster = scan.parts[part].cluster;
            let Some(number) = number else {
                scan.parts[part].track = ids.take();
                self.tracks.push(ClusterTrack::new(
                    scan.parts[part].track,
                    scan.time,
                    &cluster,
                    known.is_some(),
                ));
                continue;
            };
            let track = &mut self.tracks[number];
            let displacement = (cluster.radius < LARGEST).then(|| {
                measure(
                    track.id,
                    scan,
                    &scan.parts[part],
                    history,
                    settings,
                    known,
                    &mut self.compared,
                )
            });
            let was_moving = track.is_moving;
            track.absorb(scan, &cluster, displacement.flatten(), settings);
            (scan.parts[part].track, scan.parts[part].is_moving) = (track.id, track.is_moving);
            self.newly_moving.extend((track.is_moving && !was_moving).then_some(track.id));
        }
        self.drop_doubles(scan);
    }

    /// Of two moving tracks that are in one place and going one way, the younger is a part of the other.
    fn drop_doubles(&mut self, scan: &Scan) {
        for younger in (1..self.tracks.len()).rev() {
            let track = &self.tracks[younger];
            let is_same = |older: &ClusterTrack| {
                older.is_moving
                    && Gate::of(older, scan.time, &scan.view).distance(track.position_at(scan.time))
                        < 0.6
                    && (older.filter.velocity() - track.filter.velocity()).norm() < 0.8
            };
            if track.is_moving && self.tracks[..younger].iter().any(is_same) {
                self.tracks.remove(younger);
            }
        }
    }
}
