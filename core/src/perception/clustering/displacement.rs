//! How far a cluster has moved since an earlier frame, and whether that is real.

use super::cluster::track_point;
use super::free_space_test::{BORDER, is_in_seen_free_space};
use super::history::History;
use super::voxel_filter::Voxel;
use super::{Part, Scan};
use crate::geometry::Vec3;
use crate::map::Occupancy;
use crate::perception::depth_view::DepthView;
use crate::perception::mapping::Known;
use crate::perception::motion_evidence::Place;
use crate::perception::settings::CloudSettings;
use alloc::vec::Vec;

/// Something slower than this uncovers too little between the two frames to prove that it moves. It is
/// also looked for in older views, m/s.
const SLOW: f64 = 1.0;

#[derive(Clone, Copy)]
pub(crate) struct Displacement {
    /// Its mean over the `gap` seconds between the frames.
    pub velocity: Vec3,
    pub gap: f64,
    pub is_real: bool,
}

/// The shift of `part`, which is in `scan` and belongs to the track `id`.
pub(crate) fn measure(
    id: u32,
    scan: &Scan,
    now: &Part,
    history: &History,
    settings: &CloudSettings,
    known: Option<Known>,
    scratch: &mut Vec<Voxel>,
) -> Option<Displacement> {
    let candidates = history.scans.iter().filter_map(|old| {
        let part = old.parts.iter().find(|part| part.track == id)?;
        (scan.time - old.time > 0.6 * settings.frame_gap).then_some((old, part))
    });
    let error = |old: &Scan| (scan.time - old.time - settings.frame_gap).abs();
    let (old, before) = candidates.min_by(|a, b| error(a.0).total_cmp(&error(b.0)))?;
    let gap = scan.time - old.time;

    // Only what both frames could see is compared, or the camera's own motion would move things.
    let is_in_both = |voxel: &&Voxel| {
        [&old.view, &scan.view].iter().all(|view| {
            view.projection(voxel.position, BORDER).is_some()
                && (voxel.position - view.position).norm() < settings.range
        })
    };
    let mut point = |voxels: &[Voxel]| {
        scratch.clear();
        scratch.extend(voxels.iter().filter(is_in_both));
        track_point(scratch, &scan.view, settings.middle, settings.voxel)
    };
    let velocity = (point(scan.voxels_of(now))? - point(old.voxels_of(before))?) / gap;
    // Someone who passes a tree joins its cluster, and that is not the tree moving.
    let sizes = [now, before].map(|part| part.cluster.radius);
    let is_alike = sizes[0].max(sizes[1]) < 1.35 * sizes[0].min(sizes[1]) + 0.02;
    let was_empty = |view: &DepthView| {
        let depth =
            view.projection(now.cluster.mean, BORDER).map_or(0.0, |projection| projection.depth);
        // Nearer or farther than this, no reading does not mean that nothing was there.
        (0.8..0.8 * settings.range).contains(&depth)
            && is_in_seen_free_space(&now.cluster, &scan.view, view)
    };
    let is_real = velocity.norm() > settings.moving_speed
        && is_alike
        && known.is_none_or(|known| map_shows_motion((scan, now), (old, before), known))
        && (is_in_seen_free_space(&now.cluster, &scan.view, &old.view)
            || is_in_seen_free_space(&before.cluster, &old.view, &scan.view)
            || (velocity.norm() < SLOW && history.views.iter().rev().any(was_empty)));
    Some(Displacement { velocity, gap, is_real })
}

/// Whether a cluster has come into space that was seen to be free, or has left its earlier place empty. A patch of a
/// wall slides along with the camera and does neither. A wire or a sapling does both, since from afar it falls
/// between the pixels, so those are told by their shape.
fn map_shows_motion(now: (&Scan, &Part), before: (&Scan, &Part), known: Known) -> bool {
    /// The share of its pixels that must show it, judged from about this many voxels.
    const EVIDENCE: f64 = 0.15;
    const SAMPLES: usize = 96;
    /// If this share of it has long stood where it is, the rest is only flickering.
    const STANDING: f64 = 0.7;
    /// Nobody has a smaller radius, or is taller, m.
    const THIN: f64 = 0.11;
    const TALLEST: f64 = 2.4;
    let share = |(scan, part): (&Scan, &Part), holds: &dyn Fn(Place) -> bool| {
        let voxels = scan.voxels_of(part).iter().step_by(part.voxels.len().div_ceil(SAMPLES));
        let noise = scan.view.noise_at(scan.view.in_camera(part.cluster.mean).z);
        let shows = |voxel: &&Voxel| holds(Place { position: voxel.position, noise });
        let pixels = |voxel: &Voxel| voxel.pixels;
        voxels.clone().filter(shows).map(pixels).sum::<f64>() / voxels.map(pixels).sum::<f64>()
    };
    let (cluster, Known { map, views }) = (&now.1.cluster, known);
    let (height, radius) = (cluster.bounds.max.z - cluster.bounds.min.z, cluster.radius);
    let is_wire = height < 0.5 * radius || (radius < THIN && height > 6.0 * radius);
    let has_entered = |place: Place| map.grid.was_free(place.position) && views.was_empty(place);
    let has_left = |place: Place| {
        map.grid.at(place.position) != Occupancy::Unknown && views.is_empty(place, before.0.time)
    };
    !is_wire
        && height < TALLEST
        && (share(now, &has_entered) > EVIDENCE || share(before, &has_left) > EVIDENCE)
        && share(now, &|place| views.has_long_stood(place)) < STANDING
}
