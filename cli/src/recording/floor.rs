//! Finds the floor of a recording, whose world may be any way up, by RANSAC.

use super::Recording;
use jink_core::{Frame, Pose, Quat, Vec3};

/// How many frames are looked at, how many points of each, and how many planes are tried.
const FRAMES: usize = 5;
const POINTS: usize = 1500;
const TRIES: usize = 1500;
/// The floor's normal is within this of the camera's own up, as a cosine.
const MIN_LEVEL: f64 = 0.55;
/// It holds at least this share of the points, and has at most this share of them beneath it.
const MIN_ON: f64 = 0.03;
const MAX_BENEATH: f64 = 0.02;

pub struct Level {
    /// To a frame whose z is up, with the floor at zero.
    pub level_from_world: Pose,
    pub has_floor: bool,
}

/// A point in the world, and how far from a plane it may be and still be on it.
type Sample = (Vec3, f64);

pub fn level(recording: &Recording) -> Level {
    let spread = recording.sources.iter().step_by(recording.sources.len().div_ceil(FRAMES));
    let (mut samples, mut up, mut eye) = (Vec::new(), Vec3::zeros(), Vec3::zeros());
    for capture in spread.filter_map(|source| recording.read(source).ok()) {
        samples.extend(sample(&capture.frame(0.0), &capture.world_from_camera));
        up -= capture.world_from_camera * Vec3::y();
        eye = capture.world_from_camera.translation.vector;
    }
    let up = up.try_normalize(1e-6).unwrap_or(-Vec3::y());
    let floor = find(&samples, up, eye);
    if floor.is_none() {
        let name = recording.path.display();
        eprintln!(
            "warning: {name}: no floor was found, so things that touch it may be one cluster"
        );
    }
    let (normal, height) = floor.unwrap_or((up, up.dot(&eye) - 1.5));
    let rotation = Quat::rotation_between(&normal, &Vec3::z())
        .unwrap_or(Quat::from_axis_angle(&Vec3::x_axis(), std::f64::consts::PI));
    Level {
        level_from_world: Pose::from_parts((Vec3::z() * -height).into(), rotation),
        has_floor: floor.is_some(),
    }
}

/// The `number`th of a sequence that spreads evenly below `count`. Each `way` is another sequence.
fn low_discrepancy_index(number: usize, way: usize, count: usize) -> usize {
    let step = [2.0f64, 3.0, 5.0][way].sqrt();
    ((number as f64 * step).fract() * count as f64) as usize
}

fn sample(frame: &Frame, world_from_camera: &Pose) -> Vec<Sample> {
    let camera = frame.intrinsics;
    let point = |number| {
        let (column, row) = (
            low_discrepancy_index(number, 0, camera.width),
            low_discrepancy_index(number, 1, camera.height),
        );
        let depth = f64::from(frame.depth[row * camera.width + column]) * frame.depth_scale;
        let point = world_from_camera
            .transform_point(&(camera.ray(column as f64, row as f64) * depth).into());
        (depth > 0.0).then_some((point.coords, 0.02 + frame.depth_noise * depth))
    };
    (0..POINTS).filter_map(point).collect()
}

/// The floor's upward normal, and its height along that.
fn find(samples: &[Sample], up: Vec3, eye: Vec3) -> Option<(Vec3, f64)> {
    let share = |count: usize| count as f64 / samples.len() as f64;
    let on = |(normal, height): (Vec3, f64)| {
        samples.iter().filter(move |(point, reach)| (normal.dot(point) - height).abs() < *reach)
    };
    let mut by_height = samples.to_vec();
    by_height.sort_by(|a, b| a.0.dot(&up).total_cmp(&b.0.dot(&up)));
    let plane = |number: usize| {
        // A small floor is seldom hit by three points at once, so most tries draw from the lower ones.
        let among = samples.len() >> (number % 4);
        let [a, b, c] = [0, 1, 2].map(|way| by_height[low_discrepancy_index(number, way, among)].0);
        let normal = (b - a).cross(&(c - a)).try_normalize(1e-6)?;
        let normal = normal * normal.dot(&up).signum();
        let height = normal.dot(&a);
        let beneath = || {
            samples.iter().filter(|(point, reach)| normal.dot(point) < height - 3.0 * reach).count()
        };
        let is_floor = normal.dot(&up) > MIN_LEVEL
            && normal.dot(&eye) > height + 0.1
            && share(beneath()) <= MAX_BENEATH;
        is_floor.then(|| ((normal, height), on((normal, height)).count()))
    };
    let (best, _) = (0..TRIES)
        .filter(|_| samples.len() >= 30)
        .filter_map(plane)
        .max_by_key(|found| found.1)
        .filter(|found| share(found.1) >= MIN_ON)?;

    // The normal by least squares is the direction in which its points spread least.
    let mean = on(best).map(|sample| sample.0).sum::<Vec3>() / on(best).count() as f64;
    let scatter: nalgebra::Matrix3<f64> =
        on(best).map(|(point, _)| (point - mean) * (point - mean).transpose()).sum();
    let axes = scatter.symmetric_eigen();
    let normal: Vec3 = axes.eigenvectors.column(axes.eigenvalues.imin()).into();
    let normal = normal * normal.dot(&best.0).signum();
    Some((normal, normal.dot(&mean)))
}
