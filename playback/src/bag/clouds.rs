//! A cloud is either a depth camera's, which is turned back into its image, or a lidar's scan.

use crate::recording::{Reading, Rgbd, mounting};
use jink_core::{Intrinsics, LidarScan, Pose, Vec3};
use jink_ros::{DepthImage, Point, centre_in_time};
use jink_telemetry::Sweep;

/// A camera sees no farther to the side than this, for each metre ahead. That is 136 degrees across.
const WIDEST: f64 = 2.5;
/// No fitted image is wider or taller than this, px.
const LARGEST: f64 = 2048.0;
/// Two points whose directions differ by less than this are in the same row or column, for each metre ahead.
const SAME_LINE: f64 = 1e-4;

pub struct Cloud {
    /// Width and height.
    pub size: [usize; 2],
    pub points: Vec<Point>,
}

pub enum Sensor {
    Camera { intrinsics: Intrinsics, sensor_from_camera: Pose },
    Lidar,
}

impl Cloud {
    /// Each point that had a return, with its place in the cloud.
    fn returns(&self) -> impl Iterator<Item = (usize, Vec3)> {
        let positions = self.points.iter().map(|point| Vec3::from(point.position.map(f64::from)));
        positions.enumerate().filter(|(_, point)| (1e-6..1e12).contains(&point.norm_squared()))
    }

    pub fn count(&self) -> usize {
        self.returns().count()
    }
}

impl Sensor {
    /// It is a camera if its points are all in front along z, or all along x. `known` is from a CameraInfo in its frame.
    pub fn of(cloud: &Cloud, known: Option<Intrinsics>) -> Self {
        let camera = |sensor_from_camera: Pose| {
            let slopes = |(place, point): (usize, Vec3)| {
                let point = sensor_from_camera.rotation.inverse() * point;
                let slopes = [point.x / point.z, point.y / point.z];
                (point.z > 0.0 && slopes.iter().all(|slope| slope.abs() < WIDEST))
                    .then_some((place, slopes))
            };
            let rays: Vec<_> = cloud.returns().map(slopes).collect::<Option<_>>()?;
            // A CameraInfo's own size counts only if the cloud has none.
            let known =
                known.filter(|own| cloud.size[1] == 1 || cloud.size == [own.width, own.height]);
            let intrinsics = known
                .or_else(|| fit_to_grid(&rays, cloud.size))
                .or_else(|| fit_to_extent(&rays))?;
            Some(Self::Camera { intrinsics, sensor_from_camera })
        };
        camera(Pose::identity()).or_else(|| camera(mounting())).unwrap_or(Self::Lidar)
    }

    pub fn sensor_from_camera(&self) -> Pose {
        match self {
            Self::Camera { sensor_from_camera, .. } => *sensor_from_camera,
            Self::Lidar => mounting(),
        }
    }

    pub fn read(&self, cloud: &Cloud, depth_noise: f64) -> Reading {
        let &Self::Camera { intrinsics, sensor_from_camera } = self else {
            return Reading::Scan(sweep(cloud));
        };
        let (size, turn) =
            ([intrinsics.width, intrinsics.height], sensor_from_camera.rotation.inverse());
        let has_colour = cloud.points.first().is_some_and(|point| point.rgb.is_some());
        let mut metres = vec![f32::INFINITY; size[0] * size[1]];
        let mut colour = vec![[0; 3]; if has_colour { metres.len() } else { 0 }];
        let is_image = cloud.size == size;
        if is_image {
            colour
                .iter_mut()
                .zip(&cloud.points)
                .for_each(|(pixel, point)| *pixel = point.rgb.unwrap_or_default());
        }
        for (place, point) in cloud.returns() {
            let point = turn * point;
            let pixel = if is_image { Some(place) } else { pixel_of(&intrinsics, point) };
            if let Some(pixel) = pixel.filter(|&pixel| (point.z as f32) < metres[pixel]) {
                metres[pixel] = point.z as f32;
                colour
                    .get_mut(pixel)
                    .into_iter()
                    .zip(cloud.points[place].rgb)
                    .for_each(|(own, rgb)| *own = rgb);
            }
        }
        let DepthImage { values: depth, scale: depth_scale, .. } =
            DepthImage::from_metres(size, &metres);
        let colour = colour.into_flattened();
        Reading::Rgbd(Rgbd {
            intrinsics,
            depth,
            depth_scale,
            depth_noise,
            colour,
            separate_colour: None,
        })
    }
}

fn pixel_of(camera: &Intrinsics, point: Vec3) -> Option<usize> {
    let [column, row] = camera.project(point)?.map(f64::round);
    let is_inside =
        (0.0..camera.width as f64).contains(&column) && (0.0..camera.height as f64).contains(&row);
    is_inside.then(|| row as usize * camera.width + column as usize)
}

/// A point's place in its cloud, and its x and y over its z.
type Ray = (usize, [f64; 2]);

fn median(mut values: Vec<f64>) -> Option<f64> {
    let middle = values.len().checked_sub(1)? / 2;
    Some(*values.select_nth_unstable_by(middle, f64::total_cmp).1)
}

/// A camera's points come row by row, so the usual step from one to the next is one pixel.
fn fit_to_grid(rays: &[Ray], size: [usize; 2]) -> Option<Intrinsics> {
    let fit = |axis: usize| {
        let steps = rays.windows(2).map(|pair| pair[1].1[axis] - pair[0].1[axis]);
        let rough = median(steps.filter(|step| *step > SAME_LINE).collect())?;
        let slopes = || rays.iter().map(|ray| ray.1[axis]);
        let (low, high) = (slopes().reduce(f64::min)?, slopes().reduce(f64::max)?);
        let focal = ((high - low) / rough).round() / (high - low);
        let (pixels, centre) = if size[1] > 1 {
            let line = |place: usize| [place % size[0], place / size[0]][axis] as f64;
            (
                size[axis] as f64,
                median(rays.iter().map(|ray| line(ray.0) - focal * ray.1[axis]).collect())?,
            )
        } else {
            // Other clouds may reach farther to either side than this one.
            let margin = ((high + low).max(0.0) * focal).round();
            (((high.max(-low) - low) * focal).round() + margin + 1.0, margin - low * focal)
        };
        let miss = |slope: f64| (centre + focal * slope - (centre + focal * slope).round()).abs();
        let is_grid = size[1] > 1 || median(slopes().map(miss).collect())? < 0.1;
        (is_grid && pixels <= LARGEST && focal >= 1.0).then_some((pixels as usize, focal, centre))
    };
    let ((width, fx, cx), (height, fy, cy)) = fit(0).zip(fit(1))?;
    Some(Intrinsics::new([width, height], [fx, fy], [cx, cy]))
}

/// For a cloud that has been thinned or reordered: an image that is coarse enough to have few holes.
fn fit_to_extent(rays: &[Ray]) -> Option<Intrinsics> {
    let reach = |axis: usize| {
        rays.iter().map(|ray| ray.1[axis].abs()).reduce(f64::max).map(|reach| reach.max(0.3))
    };
    let reach = [reach(0)?, reach(1)?];
    let focal = (rays.len() as f64 / (8.0 * reach[0] * reach[1])).sqrt().clamp(20.0, 320.0);
    let size = reach.map(|reach| (2.0 * reach * focal) as usize + 2);
    Some(Intrinsics::new(size, [focal; 2], size.map(|pixels| (pixels as f64 - 1.0) / 2.0)))
}

/// The lidar is taken to look as high and as low as it has returns.
fn sweep(cloud: &Cloud) -> Sweep {
    let returns: Vec<_> = cloud.returns().map(|(place, _)| cloud.points[place]).collect();
    let (middle, points) = centre_in_time(&returns);
    let mut sweep = Sweep { points, ..Sweep::of(&LidarScan::new(middle, &[])) };
    let sines = cloud.returns().map(|(_, point)| [point.normalize().z.clamp(-1.0, 1.0); 2]);
    let span = sines.reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]);
    sweep.elevations = span.map_or(sweep.elevations, |sines| sines.map(libm::asin));
    sweep.rays = cloud.points.len().max(1) as u32;
    sweep
}
