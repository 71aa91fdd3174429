//! Whether a cluster has really moved between two frames.
//!
//! A static thing's cluster shifts whenever it splits, merges, comes out from behind something or is
//! smeared by noise, so speed alone calls many of them moving. But only something that has moved can
//! stand where the camera, at another time, saw empty space.

use super::cluster::Cluster;
use crate::geometry::sqrt;
use crate::perception::depth_view::DepthView;

/// The cluster's window is sampled at this many columns and rows.
const SAMPLES: [u32; 2] = [12, 20];
/// The share of it that must be where the other frame saw through.
const MIN_EXPOSED: f64 = 0.15;
/// Or how far, on average, it must be in front of what that frame saw, beyond what noise explains, m.
const MIN_ADVANCE: f64 = 0.06;
/// A stereo camera's errors are shared over patches of about this many pixels a side.
const PATCH: f64 = 10.0;
/// The share of the image's width, at each edge, in which depth is not to be trusted.
pub(crate) const BORDER: f64 = 0.02;

/// Whether `cluster`, which was seen in `own`, is in space that `other` saw to be empty.
///
/// This reads the depth image and not the cluster's points. Those may be just the near fringe of a
/// noisy surface, which is in front of that surface in every frame.
pub(crate) fn is_in_seen_free_space(cluster: &Cluster, own: &DepthView, other: &DepthView) -> bool {
    let depth = own.in_camera(cluster.mean).z;
    let noise = own.noise_at(depth);
    let (thickness, clearly) = (cluster.radius + 0.1 + 3.0 * noise, 0.15 + 4.0 * noise);
    let [left, top, right, bottom] = cluster.window;
    let spread = |count: u32, from: f64, to: f64| {
        (0..count).map(move |at| from + (to - from) * (f64::from(at) + 0.5) / f64::from(count))
    };
    let (mut pixels, mut exposed, mut compared, mut advance) = (0.0, 0.0, 0.0, 0.0);
    for row in spread(SAMPLES[1], top, bottom) {
        for column in spread(SAMPLES[0], left, right) {
            let reading = own.reading(column, row).filter(|read| (read - depth).abs() < thickness);
            let point = reading.map(|read| own.in_world(own.intrinsics.ray(column, row) * read));
            let Some(projection) = point.and_then(|point| other.projection(point, BORDER)) else {
                continue;
            };
            pixels += 1.0;
            let gap = other
                .reading(projection.column, projection.row)
                .map(|read| read - projection.depth);
            if other.sees_through(projection, clearly) {
                exposed += 1.0;
            } else if let Some(gap) = gap.filter(|gap| gap.abs() < clearly + 0.3) {
                // Coming straight on, it moves by less than one pixel's noise. Only the mean shows that.
                compared += 1.0;
                advance += gap;
            }
        }
    }
    let area = (right - left) * (bottom - top) * compared / f64::from(SAMPLES[0] * SAMPLES[1]);
    let tolerance = 4.0 * noise / sqrt((area / (PATCH * PATCH)).clamp(1.0, 100.0));
    pixels >= 20.0
        && (exposed > MIN_EXPOSED * pixels
            || (compared > 0.5 * pixels && advance / compared > MIN_ADVANCE + tolerance))
}
