//! Finds what moves in a stream of depth images, and maps the rest.
//!
//! Chen and Lu, "Real-time Identification and Simultaneous Avoidance of Static and Dynamic Obstacles on Point
//! Cloud for UAVs Navigation", 2022 (<https://doi.org/10.1016/j.robot.2022.104124>), section 3.
//!
//! It departs from the paper in these ways:
//!
//! - A moving cluster must also stand where the other frame saw empty space, and must have kept its width. Speed
//!   alone calls a tree moving whenever its cluster splits or merges.
//! - A cluster under 1 m/s may prove that against any view of the last 5 s, since in 0.2 s it uncovers too little.
//! - A cluster is split between heads, and round each moving track that is expected in it. DBSCAN joins people who
//!   are within 0.3 m of each other or of a tree.
//! - The track point's cuts are soft, because a swinging hand sets a box's sides and the nearest points are the
//!   noisiest.
//! - The filter has acceleration, and knows that the measured velocity is 0.1 s old, so it lags less at a turn.
//! - A mover settles after 0.8 s and not three frames, because someone who turns round is slow for that long.
//! - An upright cluster's centre is put behind its visible face, so that the planner keeps clear of the whole body.

mod appearance;
mod cluster;
mod cluster_track;
mod cluster_tracker;
mod dbscan;
mod displacement;
mod free_space_test;
mod history;
mod line_fit;
mod local_map;
mod split_by_evidence;
mod split_by_heads;
mod split_by_tracks;
mod voxel_filter;

use super::colour_view::Colours;
use super::depth_view::DepthView;
use super::mapping::Known;
use super::settings::CloudSettings;
use super::tracking::{Track, TrackIds};
use crate::geometry::{Vec3, square};
use crate::types::{ClusterView, Stopwatch, VisionTimings};
use alloc::vec::Vec;
use cluster::Cluster;
use cluster_tracker::ClusterTracker;
use core::ops::Range;
use dbscan::{Dbscan, NOISE};
use history::History;
use local_map::LocalMap;
use split_by_evidence::EvidenceSplitter;
use split_by_heads::HeadSplitter;
use split_by_tracks::{Gate, TrackSplitter};
use voxel_filter::{Voxel, VoxelFilter};

/// Frames farther apart than this are not overlaid, s.
const NEIGHBOURING: f64 = 0.07;
/// No more of a frame's clusters than this are followed.
const MAX_CLUSTERS: usize = 128;
/// A point in no cluster is mapped if it has this share of the pixels that would fill its voxel. That
/// keeps a thin pole, which the outlier filter drops, and not the strays at an edge.
const SOLID: f64 = 0.12;

/// One frame's clusters.
#[derive(Clone)]
struct Scan {
    /// The mean stamp of the frames that were overlaid.
    time: f64,
    view: DepthView,
    /// In order of their clusters.
    voxels: Vec<Voxel>,
    parts: Vec<Part>,
}

#[derive(Clone)]
struct Part {
    cluster: Cluster,
    label: u32,
    voxels: Range<usize>,
    track: u32,
    is_moving: bool,
}

impl Scan {
    fn voxels_of(&self, part: &Part) -> &[Voxel] {
        &self.voxels[part.voxels.clone()]
    }
}

#[derive(Clone, Default)]
pub(crate) struct CloudPipeline {
    pub settings: CloudSettings,
    pub map: LocalMap,
    voxel_filter: VoxelFilter,
    dbscan: Dbscan,
    heads: HeadSplitter,
    newcomers: EvidenceSplitter,
    splitter: TrackSplitter,
    tracker: ClusterTracker,
    /// The latest frame's own voxels, and those with the frame before laid over them.
    latest: Vec<Voxel>,
    overlaid: Vec<Voxel>,
    /// For each of `overlaid`, of which `latest` is the start.
    labels: Vec<u32>,
    gates: Vec<Gate>,
    /// For each label: where its voxels go, and later its place among the scan's parts.
    places: Vec<usize>,
    /// The time that `overlaid` stands for, and how many labels it has.
    clustered: (f64, usize),
}

/// What is remembered of one camera's frames.
#[derive(Clone, Default)]
pub(crate) struct CloudMemory {
    /// The stamp and the voxels of the last one.
    before: (f64, Vec<Voxel>),
    history: History,
}

impl CloudMemory {
    pub fn spare_image(&mut self) -> Vec<u16> {
        core::mem::take(&mut self.history.spare.0)
    }

    /// Keeps the storage of a frame that is not clustered.
    pub fn reuse(&mut self, view: DepthView) {
        self.history.spare.0 = view.depth;
    }

    pub fn forget(&mut self) {
        self.history.forget();
        self.before.1.clear();
    }
}

impl CloudPipeline {
    pub fn new(settings: CloudSettings) -> Self {
        Self { settings, ..Self::default() }
    }

    pub fn moving(&self) -> impl Iterator<Item = Track> {
        self.tracker.moving()
    }

    /// Lets time pass, for a frame that cannot be used.
    pub fn skip(&mut self, time: f64) {
        self.tracker.expire(time, None, &self.settings);
    }

    /// Starts tracking afresh after the clock has been set back, and keeps the map.
    pub fn set_back(&mut self, seconds: f64) {
        self.tracker.tracks.clear();
        self.map.set_back(seconds);
    }

    /// Drops the tracks whose place at `time` `is_taken` by something that is tracked elsewhere.
    pub fn give_way(&mut self, time: f64, is_taken: impl Fn(Vec3) -> bool) {
        self.tracker.tracks.retain(|track| !is_taken(track.position_at(time)));
    }

    /// The first half of a frame's work, which needs no map: its filters and DBSCAN. Points for which `is_taken` holds are on
    /// something that is tracked elsewhere, and are left out.
    pub fn cluster(
        &mut self,
        (view, colours): (&DepthView, Option<Colours>),
        memory: &CloudMemory,
        is_taken: impl Fn(Vec3) -> bool,
        watch: &mut Stopwatch<VisionTimings>,
    ) {
        let settings = self.settings;
        let time = self.filter(view, colours, &memory.before);
        watch.lap(|timings| &mut timings.filter_ms);
        let least = needed(settings.cluster_points, time < view.time);
        let count = self.dbscan.cluster(settings.cluster_radius, least, &mut self.labels);
        for (voxel, label) in self.overlaid.iter().zip(&mut self.labels) {
            if *label != NOISE && is_taken(voxel.position) {
                *label = NOISE;
            }
        }
        self.clustered = (time, self.heads.split(&self.overlaid, &mut self.labels, count, view));
        watch.lap(|timings| &mut timings.cluster_ms);
    }

    /// The second half: tracking, and the map. What is `known` takes the place of its own map, and must agree before anything
    /// is taken to move.
    pub fn track(
        &mut self,
        (view, memory): (DepthView, &mut CloudMemory),
        known: Option<Known>,
        ids: &mut TrackIds,
        clusters: &mut Vec<ClusterView>,
        watch: &mut Stopwatch<VisionTimings>,
    ) {
        let (settings, (time, count)) = (self.settings, self.clustered);
        let count = known.map_or(count, |known| {
            self.newcomers.split(&self.overlaid, &mut self.labels, count, &view, known)
        });
        watch.lap(|timings| &mut timings.cluster_ms);

        self.predict_gates(time, &view);
        let count = self.splitter.split(&self.overlaid, &mut self.labels, count, &self.gates);
        let mut scan = self.scan((time, view), count, &mut memory.history);
        self.tracker.update(&mut scan, &memory.history, &settings, known, ids);
        clusters.extend(scan.parts.iter().map(Part::view));
        watch.lap(|timings| &mut timings.track_ms);

        if known.is_none() {
            self.predict_gates(time, &scan.view);
            self.update_map(&scan);
        }
        memory.before.0 = scan.view.time;
        core::mem::swap(&mut memory.before.1, &mut self.latest);
        memory.history.keep(scan, settings.frame_gap);
        watch.lap(|timings| &mut timings.map_ms);
    }

    /// Fills `overlaid`, marks its outliers, and returns the time that it stands for.
    fn filter(
        &mut self,
        view: &DepthView,
        colours: Option<Colours>,
        (then, earlier): &(f64, Vec<Voxel>),
    ) -> f64 {
        let settings = &self.settings;
        self.voxel_filter.fill(view, colours, settings, &mut self.latest);
        self.overlaid.clone_from(&self.latest);
        let overlays =
            settings.overlay == 1 && !earlier.is_empty() && view.time - then <= NEIGHBOURING;
        if overlays {
            self.voxel_filter.overlay(earlier, settings.voxel, &mut self.overlaid);
        }
        self.dbscan.index(&self.overlaid, settings.outlier_radius.max(settings.cluster_radius));
        self.dbscan
            .drop_outliers(settings.outlier_radius, needed(settings.outlier_points, overlays));
        if overlays { (view.time + then) / 2.0 } else { view.time }
    }

    fn predict_gates(&mut self, time: f64, view: &DepthView) {
        let moving = self.tracker.tracks.iter().filter(|track| track.is_moving);
        self.gates.clear();
        self.gates.extend(moving.map(|track| Gate::of(track, time, view)));
    }

    /// Sorts the voxels by their `count` labels, and measures the clusters.
    fn scan(
        &mut self,
        (time, view): (f64, DepthView),
        count: usize,
        history: &mut History,
    ) -> Scan {
        let (mut voxels, mut parts) =
            (core::mem::take(&mut history.spare.1), core::mem::take(&mut history.spare.2));
        let labelled =
            || self.overlaid.iter().zip(&self.labels).filter(|(_, label)| **label != NOISE);
        self.places.clear();
        self.places.resize(count + 1, 0);
        labelled().for_each(|(_, &label)| self.places[label as usize + 1] += 1);
        (0..count).for_each(|label| self.places[label + 1] += self.places[label]);
        voxels.clear();
        voxels.extend_from_slice(&self.overlaid[..self.places[count]]);
        for (voxel, &label) in labelled() {
            voxels[self.places[label as usize]] = *voxel;
            self.places[label as usize] += 1;
        }

        parts.clear();
        let mut start = 0;
        for (label, &end) in (0..).zip(&self.places[..count]) {
            let own = core::mem::replace(&mut start, end)..end;
            // Splitting may have left little or nothing.
            if 2 * own.len() >= self.settings.cluster_points as usize {
                let cluster = Cluster::of(&voxels[own.clone()], &view, &self.settings);
                parts.push(Part { cluster, label, voxels: own, track: 0, is_moving: false });
            }
        }
        parts.sort_by_key(|part| core::cmp::Reverse(part.voxels.len()));
        parts.truncate(MAX_CLUSTERS);
        self.places.fill(usize::MAX);
        parts.iter().enumerate().for_each(|(place, part)| self.places[part.label as usize] = place);
        Scan { time, view, voxels, parts }
    }

    /// Maps all that is not known to move. Something new is thus an obstacle at once, until it is judged.
    fn update_map(&mut self, scan: &Scan) {
        let (view, settings) = (&scan.view, &self.settings);
        for (voxel, &label) in self.latest.iter().zip(&self.labels) {
            let part = self.places.get(label as usize).and_then(|&place| scan.parts.get(place));
            let depth = view.in_camera(voxel.position).z;
            let (noise, filled) =
                (view.noise_at(depth), square(settings.voxel * view.intrinsics.focal[0] / depth));
            // Noise spreads a surface over several layers of voxels.
            let enough = SOLID * filled / (2.5 * noise / settings.voxel).max(1.0);
            let is_static = match part {
                Some(part) => !part.is_moving && voxel.pixels >= enough,
                None => {
                    voxel.pixels >= enough.max(3.0)
                        && self.gates.iter().all(|gate| gate.distance(voxel.position) > 2.0)
                }
            };
            if is_static {
                self.map.add(
                    voxel.position,
                    noise,
                    part.map(|part| part.track),
                    view.time,
                    settings.map_cell,
                );
            }
        }
        self.map.forget(view, &self.tracker.newly_moving, settings);
    }
}

/// How many neighbours make a point dense. Two frames double the density of a trunk, and not that of a
/// swinging limb or of noise, so asking for half as many again leaves those out.
fn needed(points: u32, is_overlaid: bool) -> u32 {
    if is_overlaid { points + points / 2 } else { points }
}

impl Part {
    fn view(&self) -> ClusterView {
        ClusterView {
            track: self.track,
            is_moving: self.is_moving,
            points: self.voxels.len(),
            position: self.cluster.mean.into(),
            min: self.cluster.bounds.min.into(),
            max: self.cluster.bounds.max.into(),
            window: self.cluster.window.map(|side| side.clamp(-1e6, 1e6) as f32 + 0.5),
        }
    }
}
