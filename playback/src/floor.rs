//! Finds the floor of a recording, whose world may be any way up, by RANSAC.

use crate::recording::{Capture, Reading, Recording, mounting};
use jink_core::{Pose, Quat, Vec3};

/// How many frames are looked at, how many points of each, and how many planes are tried.
const FRAMES: usize = 5;
const POINTS: usize = 1500;
const TRIES: usize = 1500;
/// A lidar's point is on a plane that it is within this of, m.
const LIDAR_REACH: f64 = 0.06;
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

impl Level {
    /// If there is no floor, it adds that to the recording's warnings.
    pub fn of(recording: &mut Recording) -> Self {
        let count = recording.times.len();
        let spread = (0..count).step_by(count.div_ceil(FRAMES));
        let (mut samples, mut up, mut eye) = (Vec::new(), Vec3::zeros(), Vec3::zeros());
        for capture in spread.filter_map(|frame| recording.frames.read(frame).ok()) {
            samples.extend((0..POINTS).filter_map(|number| sample(&capture, number)));
            up -= capture.world_from_camera * Vec3::y();
            eye = capture.world_from_camera.translation.vector;
        }
        let up = up.try_normalize(1e-6).unwrap_or(-Vec3::y());
        let floor = find(&samples, up, eye);
        if floor.is_none() {
            recording
                .warnings
                .push("no floor was found, so things that touch it may be one cluster".into());
        }
        let (normal, height) = floor.unwrap_or((up, up.dot(&eye) - 1.5));
        let rotation = Quat::rotation_between(&normal, &Vec3::z())
            .unwrap_or(Quat::from_axis_angle(&Vec3::x_axis(), std::f64::consts::PI));
        Self {
            level_from_world: Pose::from_parts((Vec3::z() * -height).into(), rotation),
            has_floor: floor.is_some(),
        }
    }
}

/// The `number`th of a sequence that spreads evenly below `count`. Each `way` is another sequence.
fn low_discrepancy_index(number: usize, way: usize, count: usize) -> usize {
    let step = [2.0f64, 3.0, 5.0][way].sqrt();
    ((number as f64 * step).fract() * count as f64) as usize
}

fn sample(capture: &Capture, number: usize) -> Option<Sample> {
    let (in_camera, reach) = match &capture.reading {
        Reading::Rgbd(images) => {
            let camera = images.intrinsics;
            let (column, row) = (
                low_discrepancy_index(number, 0, camera.width),
                low_discrepancy_index(number, 1, camera.height),
            );
            let depth = f64::from(images.depth[row * camera.width + column]) * images.depth_scale;
            (depth > 0.0).then(|| {
                (camera.ray(column as f64, row as f64) * depth, 0.02 + images.depth_noise * depth)
            })?
        }
        Reading::Scan(sweep) => {
            let [x, y, z, _] = sweep
                .points
                .get(low_discrepancy_index(number, 0, sweep.points.len()))?
                .map(f64::from);
            (mounting().inverse() * Vec3::new(x, y, z), LIDAR_REACH)
        }
    };
    Some((capture.world_from_camera.transform_point(&in_camera.into()).coords, reach))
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
