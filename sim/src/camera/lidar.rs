//! A simulated 360° lidar, in the world that the cameras see.
//!
//! Its rays are spread evenly and never repeat, as a Livox's roughly do. A scan is taken in slices of 10 ms, each with the
//! vehicle's attitude and the moving things as they then were. All its rays are cast from where the lidar is in the
//! middle of the scan, and each return is reported from where it was at its own time.

use super::Camera;
use super::ray_bins::RayBins;
use super::shape::Shape;
use super::shot::Shot;
use super::texture::Vec3f;
use super::view::View;
use crate::errors::{SensorErrors, bounded};
use crate::random::{Random, Stream};
use crate::scenario::Scenario;
use jink_core::{LidarScan, MAX_CAMERAS, Pose, Quat, Vec3};
use nalgebra::Quaternion;
use std::f64::consts::TAU;

jink_core::settings! {
    /// The simulated lidar. The default is the `mid-360` preset, from Livox's data sheet.
    pub struct LidarSettings {
        /// Rays each second.
        rays: u32 = 200000, "1/s", 10000..=1000000;
        /// Scans each second.
        rate: f64 = 10.0, "Hz", 5.0..=50.0;
        /// The elevation of its lowest rays.
        bottom: f64 = -7.0, "°", -60.0..=-1.0;
        /// The elevation of its highest rays.
        top: f64 = 52.0, "°", 1.0..=60.0;
        /// The greatest range.
        max_range: f64 = 40.0, "m", 2.0..=60.0;
        /// Error of a range (1 σ).
        noise: f64 = 0.02, "m", 0.0..=0.1;
        /// Time from the end of a scan until the pilot has it.
        latency: f64 = 0.01, "s", 0.0..=1.0;
        /// How far above the vehicle's centre it is mounted.
        up: f64 = 0.05, "m", -1.0..=1.0;
        /// How far its front is turned upwards.
        tilt: f64 = 0.0, "°", -45.0..=45.0;
        /// 1 mounts it upside down, so that it sees mostly below itself; 0 does not.
        inverted: u32 = 0, "", 0..=1;
    }
}

impl LidarSettings {
    /// The presets' names in files.
    pub const PRESETS: &'static [&'static str] = &["mid-360"];

    /// The lidar called `name`.
    pub fn preset(name: &str) -> Option<Self> {
        Self::PRESETS.contains(&name).then(Self::default)
    }

    /// Its place on the vehicle.
    pub fn body_from_lidar(&self) -> Pose {
        let (sine, cosine) = libm::sincos(-self.tilt.to_radians() / 2.0);
        let upright = if self.inverted == 1 {
            Quaternion::new(0.0, 1.0, 0.0, 0.0)
        } else {
            Quaternion::identity()
        };
        Pose::from_parts(
            (Vec3::z() * self.up).into(),
            Quat::new_unchecked(Quaternion::new(cosine, 0.0, sine, 0.0) * upright),
        )
    }

    /// Whether a point is among its rays and within its range.
    pub(crate) fn covers(&self, point_in_lidar: Vec3) -> bool {
        let elevation = libm::atan2(point_in_lidar.z, point_in_lidar.xy().norm()).to_degrees();
        (self.bottom..self.top).contains(&elevation) && point_in_lidar.norm() < self.max_range
    }
}

pub(super) struct Lidar {
    settings: LidarSettings,
    errors: SensorErrors,
    still: RayBins,
    moving: RayBins,
    points: Vec<[f32; 4]>,
}

impl Lidar {
    pub fn of(scenario: &Scenario) -> Option<Self> {
        Some(Self {
            settings: *scenario.lidar()?,
            errors: SensorErrors::of(scenario, MAX_CAMERAS),
            still: RayBins::default(),
            moving: RayBins::default(),
            points: Vec::new(),
        })
    }
}

impl Camera {
    /// The lidar's scan of these `slices`, if there is a lidar and there are any.
    pub(crate) fn scan(&mut self, slices: &[Shot]) -> Option<LidarScan<'_>> {
        let (middle, mut lidar) = (slices.get(slices.len() / 2)?, self.lidar.take()?);
        let (settings, random) =
            (lidar.settings, &mut Random::new(self.seed, Stream::Scan(middle.number)));
        let mut mounting = settings.body_from_lidar();
        mounting.rotation *= lidar.errors.mounting;
        let view = View::new(self.settings.intrinsics(), &(middle.world_from_body() * mounting));
        let (range, rays) = (
            settings.max_range as f32,
            (f64::from(settings.rays) / settings.rate) as usize / slices.len(),
        );
        self.stage(&view, true);
        lidar.still.fill(self.props.iter().map(|prop| prop.shape), range);
        lidar.points.clear();

        let elevations = [settings.bottom, settings.top].map(f64::to_radians);
        let ([low, high], mut pattern) = (elevations.map(libm::sin), Pattern::new(random));
        for slice in slices {
            self.props.clear();
            self.balls.clear();
            slice.subjects.iter().for_each(|subject| self.add(subject, slice, &view));
            let balls = self
                .balls
                .iter()
                .map(|ball| Shape::Capsule { ends: [ball.centre; 2], radius: ball.radius });
            lidar.moving.fill(self.props.iter().map(|prop| prop.shape).chain(balls), range);
            let pose = slice.world_from_body() * mounting;
            let turn = pose.rotation.to_rotation_matrix().into_inner().cast::<f32>();
            let (place, offset) =
                (view.local(pose.translation.vector), (slice.time - middle.time) as f32);
            for _ in 0..rays {
                let ray = turn * pattern.next(low, high);
                let hit = self.first_hit(&lidar, view.position, ray, range);
                if hit < range {
                    let point = turn
                        .tr_mul(&(ray * (hit + (settings.noise * random.normal()) as f32) - place));
                    lidar.points.push([point.x, point.y, point.z, offset]);
                }
            }
        }
        let stamp =
            middle.time - lidar.errors.time_offset + self.errors.stamp_jitter * bounded(random);
        let mut scan = LidarScan::new(stamp, &self.lidar.insert(lidar).points);
        (scan.body_from_lidar, scan.elevations) = (settings.body_from_lidar(), elevations);
        (scan.rays, scan.range) = ((rays * slices.len()) as u32, settings.max_range);
        Some(scan)
    }

    /// The distance along the unit vector `ray` to the ground, a shape or a mesh, or `range` if that is less.
    fn first_hit(&self, lidar: &Lidar, origin: Vec3, ray: Vec3f, range: f32) -> f32 {
        let height = origin.z.max(1e-3) as f32;
        let ground = if -ray.z * range > height { height / -ray.z } else { range };
        let hit = lidar.moving.cast(ray, lidar.still.cast(ray, ground));
        self.decoration.meshes.iter().fold(hit, |hit, (surface, _)| {
            let crossing = surface.first_crossing(origin, origin + (ray * hit).cast::<f64>());
            crossing.map_or(hit, |(share, _)| hit * share as f32)
        })
    }
}

/// Directions from Roberts' sequence in two dimensions. The bearing is kept as a unit vector, which each step turns.
struct Pattern {
    bearing: [f64; 2],
    step: [f64; 2],
    height: f64,
}

impl Pattern {
    const STRIDES: [f64; 2] = [0.754_877_666_246_692_7, 0.569_840_290_998_053_2];

    fn new(random: &mut Random) -> Self {
        let [bearing, step] = [random.between(0.0, 1.0), Self::STRIDES[0]]
            .map(|turns| libm::sincos(TAU * turns).into());
        Self { bearing, step, height: random.between(0.0, 1.0) }
    }

    /// A unit vector whose z is between these.
    fn next(&mut self, low: f64, high: f64) -> Vec3f {
        let ([sine, cosine], [step_sine, step_cosine]) = (self.bearing, self.step);
        self.bearing =
            [sine * step_cosine + cosine * step_sine, cosine * step_cosine - sine * step_sine];
        self.height += Self::STRIDES[1];
        self.height -= f64::from(self.height >= 1.0);
        let z = low + (high - low) * self.height;
        let level = (1.0 - z * z).sqrt();
        Vec3::new(cosine * level, sine * level, z).cast()
    }
}
