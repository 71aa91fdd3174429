//! Finds what moves in a stream of depth images, and maps the rest.
//!
//! Chen and Lu, "Real-time Identification and Simultaneous Avoidance of Static and Dynamic Obstacles
//! on Point Cloud for UAVs Navigation", section 3.

mod appearance;
mod cluster;
mod density;
mod drift;
mod evidence;
mod heads;
mod local_map;
mod movers;
mod past;
mod shift;
mod split;
mod track;
mod voxels;

use super::view::View;
use super::{CloudSettings, ClusterView, Ids, VisionTimings};
use crate::camera::Image;
use crate::math::square;
use crate::perception::Track;
use crate::timing::Stopwatch;
use alloc::vec::Vec;
use cluster::Cluster;
use core::ops::Range;
use density::{Density, NOISE};
use heads::Heads;
use local_map::LocalMap;
use movers::Movers;
use past::Past;
use split::{Claim, Splitter};
use voxels::{Voxel, Voxeliser};

/// Frames farther apart than this are not overlaid, s.
const NEIGHBOURING: f64 = 0.07;
/// No more of a frame's clusters than this are followed.
const MOST_CLUSTERS: usize = 128;
/// A point in no cluster is mapped if it has this share of the pixels that would fill its voxel. That
/// keeps a thin pole, which the outlier filter drops, and not the strays at an edge.
const SOLID: f64 = 0.12;

/// One frame's clusters.
struct Scan {
    /// The mean stamp of the frames that were overlaid.
    time: f64,
    view: View,
    /// In order of their clusters.
    voxels: Vec<Voxel>,
    parts: Vec<Part>,
}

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

#[derive(Default)]
pub(super) struct CloudPipeline {
    pub settings: CloudSettings,
    pub map: LocalMap,
    voxeliser: Voxeliser,
    density: Density,
    heads: Heads,
    splitter: Splitter,
    movers: Movers,
    /// The latest frame's own voxels, those of the one before with its stamp, and the two overlaid.
    latest: Vec<Voxel>,
    before: (f64, Vec<Voxel>),
    overlaid: Vec<Voxel>,
    /// For each of `overlaid`, of which `latest` is the start.
    labels: Vec<u32>,
    claims: Vec<Claim>,
    /// For each label: where its voxels go, and later its place among the scan's parts.
    places: Vec<usize>,
    past: Past,
}

impl CloudPipeline {
    pub fn new(settings: CloudSettings) -> Self {
        Self { settings, ..Self::default() }
    }

    pub fn moving(&self) -> impl Iterator<Item = Track> {
        self.movers.moving()
    }

    pub fn spare_image(&mut self) -> Vec<u16> {
        core::mem::take(&mut self.past.spare.0)
    }

    /// Lets time pass, for a frame that cannot be used.
    pub fn skip(&mut self, view: View) {
        self.movers.expire(view.time, None, &self.settings);
        self.past.spare.0 = view.depth;
    }

    /// Starts tracking afresh after the clock has been set back, and keeps the map.
    pub fn set_back(&mut self, seconds: f64) {
        self.movers.tracks.clear();
        self.past.forget();
        self.before.1.clear();
        self.map.set_back(seconds);
    }

    pub fn update(
        &mut self,
        view: View,
        image: Option<Image>,
        ids: &mut Ids,
        clusters: &mut Vec<ClusterView>,
        watch: &mut Stopwatch<VisionTimings>,
    ) {
        let settings = self.settings;
        let time = self.filter(&view, image);
        watch.lap(|timings| &mut timings.filter_ms);
        let least = needed(settings.cluster_points, time < view.time);
        let count = self.density.cluster(settings.cluster_radius, least, &mut self.labels);
        let count = self.heads.split(&self.overlaid, &mut self.labels, count, &view);
        watch.lap(|timings| &mut timings.cluster_ms);

        self.stake_claims(time, &view);
        let count = self.splitter.split(&self.overlaid, &mut self.labels, count, &self.claims);
        let mut scan = self.scan(time, view, count);
        self.movers.update(&mut scan, &self.past, &settings, ids);
        clusters.extend(scan.parts.iter().map(Part::view));
        watch.lap(|timings| &mut timings.track_ms);

        self.stake_claims(time, &scan.view);
        self.update_map(&scan);
        self.keep(scan);
        watch.lap(|timings| &mut timings.map_ms);
    }

    /// Fills `overlaid`, marks its outliers, and returns the time that it stands for.
    fn filter(&mut self, view: &View, image: Option<Image>) -> f64 {
        let settings = &self.settings;
        self.voxeliser.fill(view, image, settings, &mut self.latest);
        self.overlaid.clone_from(&self.latest);
        let (then, earlier) = &self.before;
        let overlays =
            settings.overlay == 1 && !earlier.is_empty() && view.time - then <= NEIGHBOURING;
        if overlays {
            self.voxeliser.overlay(earlier, settings.voxel, &mut self.overlaid);
        }
        self.density.index(&self.overlaid, settings.outlier_radius.max(settings.cluster_radius));
        self.density
            .drop_outliers(settings.outlier_radius, needed(settings.outlier_points, overlays));
        if overlays { (view.time + then) / 2.0 } else { view.time }
    }

    fn stake_claims(&mut self, time: f64, view: &View) {
        let moving = self.movers.tracks.iter().filter(|track| track.is_moving);
        self.claims.clear();
        self.claims.extend(moving.map(|track| Claim::of(track, time, view)));
    }

    /// Sorts the voxels by their `count` labels, and measures the clusters.
    fn scan(&mut self, time: f64, view: View, count: usize) -> Scan {
        let (mut voxels, mut parts) =
            (core::mem::take(&mut self.past.spare.1), core::mem::take(&mut self.past.spare.2));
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
        parts.truncate(MOST_CLUSTERS);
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
                        && self.claims.iter().all(|claim| claim.distance(voxel.position) > 2.0)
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
        self.map.forget(view, &self.movers.unmasked, settings);
    }

    fn keep(&mut self, scan: Scan) {
        self.before.0 = scan.view.time;
        core::mem::swap(&mut self.before.1, &mut self.latest);
        self.past.keep(scan, self.settings.frame_gap);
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
