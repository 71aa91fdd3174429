//! Follows clusters from frame to frame, and tells those that move from those that do not.

use super::Scan;
use super::cluster::{Cluster, Features, track_point};
use super::evidence::{BORDER, intrudes};
use super::split::Claim;
use super::voxels::Voxel;
use crate::math::{Vec3, horizontal, sqrt, square};
use crate::perception::{Hungarian, MotionFilter, Quantity, Track};
use crate::vision::{CloudSettings, Ids};
use alloc::collections::VecDeque;
use alloc::vec::Vec;

/// Spectral density of a mover's jerk, m²/s⁵.
const JERK: f64 = 6.0;
/// How many frames in a row must show that a static thing has moved.
const FRAMES_TO_MOVE: u32 = 3;
/// Nothing with a greater radius is taken to move, m.
const LARGEST: f64 = 1.2;

#[derive(Clone, Copy)]
pub(super) struct ClusterTrack {
    pub id: u32,
    /// The belief at `seen_at`.
    filter: MotionFilter,
    seen_at: f64,
    features: Features,
    pub radius: f64,
    pub height: f64,
    /// Once it has been seen to stand on the ground, it is taken to stay there.
    is_standing: bool,
    pub is_moving: bool,
    /// How many frames in a row have shown it to move, and when the last one did.
    signs: u32,
    moved_at: f64,
}

#[derive(Default)]
pub(super) struct Movers {
    pub tracks: Vec<ClusterTrack>,
    /// The tracks that were found to be moving in the last frame, and had not been.
    pub unmasked: Vec<u32>,
    expected: Vec<Vec3>,
    assignment: Hungarian,
}

impl Movers {
    pub fn moving(&self) -> impl Iterator<Item = Track> {
        self.tracks.iter().filter(|track| track.is_moving).map(|track| Track {
            id: track.id,
            filter: track.filter.coasting(),
            seen_at: track.seen_at,
            radius: track.radius,
            height: track.height.max(2.0 * track.radius),
            is_thrown: false,
            has_velocity: true,
        })
    }

    pub fn expire(&mut self, time: f64, settings: &CloudSettings) {
        self.tracks.retain(|track| time - track.seen_at <= settings.memory);
    }

    /// Gives each cluster of `scan` a track, and judges it against the `earlier` scans.
    pub fn update(
        &mut self,
        scan: &mut Scan,
        earlier: &VecDeque<Scan>,
        settings: &CloudSettings,
        ids: &mut Ids,
    ) {
        self.expire(scan.time, settings);
        self.expected.clear();
        self.expected.extend(self.tracks.iter().map(|track| track.position_at(scan.time)));
        self.unmasked.clear();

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
            let apart =
                if track.is_standing { horizontal(offset) } else { offset }.norm() / settings.gate;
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
                self.tracks.push(ClusterTrack::new(scan.parts[part].track, scan.time, &cluster));
                continue;
            };
            let track = &mut self.tracks[number];
            let shift = (cluster.radius < LARGEST)
                .then(|| measure(track.id, scan, part, earlier, settings));
            let was_moving = track.is_moving;
            track.absorb(scan, &cluster, shift.flatten(), settings);
            (scan.parts[part].track, scan.parts[part].is_moving) = (track.id, track.is_moving);
            self.unmasked.extend((track.is_moving && !was_moving).then_some(track.id));
        }
        self.drop_doubles(scan);
    }

    /// Of two moving tracks that are in one place and going one way, the younger is a part of the other.
    fn drop_doubles(&mut self, scan: &Scan) {
        for younger in (1..self.tracks.len()).rev() {
            let track = &self.tracks[younger];
            let is_same = |older: &ClusterTrack| {
                older.is_moving
                    && Claim::of(older, scan.time, &scan.view)
                        .distance(track.position_at(scan.time))
                        < 0.6
                    && (older.filter.velocity() - track.filter.velocity()).norm() < 0.8
            };
            if track.is_moving && self.tracks[..younger].iter().any(is_same) {
                self.tracks.remove(younger);
            }
        }
    }
}

/// How a cluster has moved since an earlier frame.
#[derive(Clone, Copy)]
struct Shift {
    /// Its mean over the `gap` seconds between them.
    velocity: Vec3,
    gap: f64,
    is_real: bool,
}

fn measure(
    id: u32,
    scan: &Scan,
    part: usize,
    earlier: &VecDeque<Scan>,
    settings: &CloudSettings,
) -> Option<Shift> {
    let candidates = earlier.iter().filter_map(|old| {
        let part = old.parts.iter().find(|part| part.track == id)?;
        (scan.time - old.time > 0.6 * settings.frame_gap).then_some((old, part))
    });
    let error = |old: &Scan| (scan.time - old.time - settings.frame_gap).abs();
    let (old, before) = candidates.min_by(|a, b| error(a.0).total_cmp(&error(b.0)))?;
    let (now, gap) = (&scan.parts[part], scan.time - old.time);

    // Only what both frames could see is compared, or the camera's own motion would move things.
    let is_in_both = |voxel: &&Voxel| {
        [&old.view, &scan.view].iter().all(|view| {
            view.spot(voxel.position, BORDER).is_some()
                && (voxel.position - view.position).norm() < settings.range
        })
    };
    let point = |voxels: &[Voxel]| {
        track_point(voxels.iter().filter(is_in_both), &scan.view, settings.middle, settings.voxel)
    };
    let velocity = (point(scan.voxels_of(now))? - point(old.voxels_of(before))?) / gap;
    // Someone who passes a tree joins its cluster, and that is not the tree moving.
    let sizes = [now, before].map(|part| part.cluster.radius);
    let is_alike = sizes[0].max(sizes[1]) < 1.35 * sizes[0].min(sizes[1]) + 0.02;
    let is_real = velocity.norm() > settings.moving_speed
        && is_alike
        && (intrudes(&now.cluster, &scan.view, &old.view)
            || intrudes(&before.cluster, &old.view, &scan.view));
    Some(Shift { velocity, gap, is_real })
}

impl ClusterTrack {
    fn new(id: u32, time: f64, cluster: &Cluster) -> Self {
        let prior = [(cluster.centre, 0.1), (Vec3::zeros(), 2.0), (Vec3::zeros(), 1.0)];
        Self {
            id,
            filter: MotionFilter::new(prior, JERK),
            seen_at: time,
            features: cluster.features,
            radius: cluster.radius,
            height: cluster.height,
            is_standing: cluster.is_standing,
            is_moving: false,
            signs: 0,
            moved_at: time,
        }
    }

    pub fn position_at(&self, time: f64) -> Vec3 {
        let trusted = if self.is_moving { 1.0 } else { 0.1 };
        self.filter.position() + self.filter.velocity() * (time - self.seen_at).min(trusted)
    }

    fn absorb(
        &mut self,
        scan: &Scan,
        cluster: &Cluster,
        shift: Option<Shift>,
        settings: &CloudSettings,
    ) {
        let (time, depth) = (scan.time, scan.view.in_camera(cluster.mean).z);
        // A cluster that has suddenly grown or shrunk is partly hidden, or has joined another.
        let change = (cluster.radius - self.radius).abs();
        let noise = 0.015
            + 0.1 * scan.view.noise_at(depth)
            + 0.7 * change
            + if cluster.is_cut { 0.08 } else { 0.0 };
        let elapsed = time - self.seen_at;
        self.filter =
            if elapsed > 0.1 { self.filter.coasting() } else { self.filter }.predicted(elapsed);
        let mut centre = cluster.centre;
        let level = match (self.is_standing, cluster.is_standing) {
            (false, _) => centre.z,
            // Its top and bottom come and go, which is not motion.
            (true, true) => self.filter.position().z + 0.2 * (centre.z - self.filter.position().z),
            (true, false) => self.filter.position().z,
        };
        self.is_standing |= cluster.is_standing;
        if self.is_standing {
            self.filter.set_level(level);
            centre.z = level;
        }
        self.filter.update(Quantity::Position, centre, noise);
        if let Some(Shift { velocity, gap, .. }) = shift.filter(|_| !cluster.is_cut) {
            let velocity = if self.is_standing { horizontal(velocity) } else { velocity };
            self.filter.update_past_velocity(velocity, gap / 2.0, 2.0 * noise / gap);
        }
        (self.seen_at, self.features) = (time, cluster.features);
        self.radius += 0.2 * (cluster.radius - self.radius);
        self.height = if self.is_standing && level > 0.0 { 2.0 * level } else { cluster.height };

        let has_moved = shift.is_some_and(|shift| shift.is_real);
        self.signs = if has_moved { self.signs + 1 } else { 0 };
        if has_moved {
            self.moved_at = time;
        }
        self.is_moving = self.signs >= FRAMES_TO_MOVE
            || (self.is_moving && time - self.moved_at <= settings.settle_time);
    }
}
