//! What is measured of one cluster: where it is, its feature vector, and its track point.
//!
//! Chen and Lu, "Real-time Identification and Simultaneous Avoidance of Static and Dynamic Obstacles on Point
//! Cloud for UAVs Navigation", 2022 (<https://doi.org/10.1016/j.robot.2022.104124>), section 3.1.

use super::appearance::Appearance;
use super::voxel_filter::Voxel;
use crate::geometry::{Bounds, Vec3, forward_and_left, sqrt, square};
use crate::perception::depth_view::DepthView;
use crate::perception::settings::CloudSettings;

/// Something upright whose lowest point is under this is taken to stand on the ground, m.
const STANDING: f64 = 0.55;
/// So is something whose foot is out of sight, if its top is above this, m.
const TALL: f64 = 1.3;

/// The count of points, the variance of their positions, the volume of their box, and the mean (red,
/// green, blue) and variance of their colours.
pub(crate) type Features = [f64; 7];

#[derive(Clone, Copy)]
pub(crate) struct Cluster {
    /// Of its pixels' points, which are all on the near side.
    pub mean: Vec3,
    /// Of the whole body.
    pub centre: Vec3,
    pub radius: f64,
    pub height: f64,
    pub bounds: Bounds,
    pub features: Features,
    pub appearance: Appearance,
    /// Its left, top, right and bottom in the image.
    pub window: [f64; 4],
    /// Whether a side of the image, or the limit of range, hides some of it.
    pub is_cut: bool,
    /// The way in which the hidden part lies, if just one side of the image hides it.
    pub hidden_towards: Option<Vec3>,
    /// Whether it is upright and reaches the ground, or may do so out of sight.
    pub is_standing: bool,
}

/// The mean and variance of a function of the voxels, in which each counts as its pixels.
fn moments(voxels: &[Voxel], of: impl Fn(&Voxel) -> Vec3) -> Option<(Vec3, Vec3)> {
    let (mut total, mut sum, mut squares) = (0.0, Vec3::zeros(), Vec3::zeros());
    for voxel in voxels {
        let value = of(voxel);
        total += voxel.pixels;
        sum += value * voxel.pixels;
        squares += value.component_mul(&value) * voxel.pixels;
    }
    let mean = sum / total;
    (total > 0.0).then(|| (mean, (squares / total - mean.component_mul(&mean)).sup(&Vec3::zeros())))
}

impl Cluster {
    /// `voxels` must not be empty.
    pub fn of(voxels: &[Voxel], view: &DepthView, settings: &CloudSettings) -> Self {
        let (range, voxel_side) = (settings.range, settings.voxel);
        let first = voxels[0].position;
        let (offset, variance) =
            moments(voxels, |voxel| voxel.position - first).unwrap_or_default();
        let (colour, colour_variance) =
            moments(voxels, |voxel| voxel.colour.map(f64::from).into()).unwrap_or_default();
        let mean = first + offset;
        let (away, left) = forward_and_left(mean - view.position);

        let mut bounds = Bounds { min: first, max: first };
        let mut window = [f64::INFINITY, f64::INFINITY, f64::NEG_INFINITY, f64::NEG_INFINITY];
        let (mut pixels, mut spread, mut outliers) = (0.0, 0.0, 0.0);
        for voxel in voxels {
            bounds = bounds.including(voxel.position, 0.0);
            pixels += voxel.pixels;
            spread += voxel.pixels * square((voxel.position - mean).dot(&left));
            if let Some([x, y]) = view.intrinsics.project(view.in_camera(voxel.position)) {
                window = [window[0].min(x), window[1].min(y), window[2].max(x), window[3].max(y)];
            }
            if (voxel.position - view.position).norm_squared() > square(range - 2.0 * voxel_side) {
                outliers += voxel.pixels;
            }
        }
        // The noise of depth smears it along the line of sight, so only its width is a measure of it.
        // A disc's radius is twice its deviation.
        let radius = 2.0 * sqrt(spread / pixels + voxel_side * voxel_side / 12.0);

        let camera = &view.intrinsics;
        let border = 0.6 * voxel_side * camera.focal[0].abs() / view.in_camera(mean).z.max(0.1);
        let is_foot_hidden = || {
            let under = |column| view.reading(column, window[3] + border + 2.0);
            let nearer =
                view.in_camera(mean).z - radius - 3.0 * view.noise_at(view.in_camera(mean).z);
            [window[0], (window[0] + window[2]) / 2.0, window[2]]
                .into_iter()
                .filter_map(under)
                .any(|depth| depth < nearer)
        };
        let is_standing = settings.ground > 0.0
            && ((bounds.min.z < STANDING && bounds.max.z - bounds.min.z > 3.0 * radius)
                || (bounds.max.z > TALL
                    && (window[3] > camera.height as f64 - border || is_foot_hidden())));
        let bottom = if is_standing { bounds.min.z.min(0.0) } else { bounds.min.z };
        // A few stray points above it are not its top.
        let top = bounds.max.z.min(mean.z + 2.0 * sqrt(variance.z) + voxel_side / 2.0);
        let mut centre = mean + away * (0.55 * radius);
        if is_standing {
            centre.z = (bottom + top) / 2.0;
        }
        let volume = (bounds.max - bounds.min).add_scalar(voxel_side).product();
        let count = voxels.len() as f64;
        let cuts = [
            window[0] < border,
            window[2] > camera.width as f64 - border,
            outliers > 0.03 * pixels,
        ];
        let rightwards = left * 1.0_f64.copysign(left.dot(&view.world_from_camera.column(0)));
        Self {
            mean,
            centre,
            radius,
            height: top - bottom,
            bounds,
            is_standing,
            features: [
                count,
                variance.sum(),
                volume,
                colour.x,
                colour.y,
                colour.z,
                colour_variance.sum(),
            ],
            appearance: Appearance::of(voxels, radius, is_standing),
            window,
            is_cut: cuts.contains(&true),
            hidden_towards: match cuts {
                [true, false, false] => Some(-rightwards),
                [false, true, false] => Some(rightwards),
                _ => None,
            },
        }
    }
}

/// The point of a cluster that is followed to measure its velocity: the mean of the nearer points in
/// its `middle` part, which hides itself least as it passes. With no middle, the mean of them all.
pub(crate) fn track_point(
    voxels: &[Voxel],
    view: &DepthView,
    middle: f64,
    voxel_side: f64,
) -> Option<Vec3> {
    let in_camera = |voxel: &Voxel| view.in_camera(voxel.position);
    let (mean, variance) = moments(voxels, in_camera)?;
    if middle == 0.0 {
        return Some(view.in_world(mean));
    }
    // The paper shrinks the bounding box and counts off the nearest points. A box's sides are set by
    // a swinging hand, and the nearest points are the noisiest, so here both cuts are by deviation
    // and both are soft.
    let half = variance.map(|variance| middle * 2.0 * sqrt(variance) + voxel_side / 2.0);
    let (mut total, mut sum) = (0.0, Vec3::zeros());
    for voxel in voxels {
        let offset = in_camera(voxel) - mean;
        let [across, down, deep] = <[f64; 3]>::from(offset.component_div(&half));
        let fading = |beyond: f64| (1.5 - beyond).clamp(0.0, 1.0);
        let weight = voxel.pixels * fading(across.abs()) * fading(down.abs()) * fading(deep + 0.5);
        total += weight;
        sum += offset * weight;
    }
    Some(view.in_world(mean + sum / total.max(1e-9)))
}
