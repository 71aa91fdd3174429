//! A lidar's scans: their checks, the correction for the vehicle's motion, and their way into the map and the tracks.
//!
//! A tennis ball gets less than one return in a scan, so a lidar is not searched for balls.

use super::Vision;
use super::stamp_order::StampOrder;
use crate::geometry::{Pose, Vec3, is_finite, to_f32};
use crate::perception::ego_motion::{self, OdometryLog};
use crate::perception::mapping::{LIDAR_NOISE, LidarFaces, Mapper};
use crate::perception::people::{Sample, Survey};
use crate::types::{LidarScan, Stopwatch, VisionTimings, Warning};
use alloc::vec::Vec;
use core::f64::consts::FRAC_PI_2;

/// Points that were measured within this time share one pose, s.
const SAME_POSE: f32 = 0.002;
/// No point of a scan is farther from its stamp than this, s.
const LONGEST_OFFSET: f32 = 0.25;
/// A return from nearer than this is off the vehicle itself, m.
const NEAREST: f64 = 0.25;

#[derive(Clone, Default)]
pub(super) struct LidarStream {
    pub order: StampOrder,
    faces: LidarFaces,
    /// Those of the last scan, in the world frame.
    points: Vec<Vec3>,
    /// The stamp, the pose and the sines of the elevations of the scan that is still to be mapped.
    pending: Option<(f64, Pose, [f64; 2])>,
}

impl LidarStream {
    pub fn forget(&mut self) {
        (self.order, self.pending) = (StampOrder::default(), None);
    }

    /// Puts each point where it was in the world, by the pose at its own time.
    fn deskew(&mut self, scan: &LidarScan, log: &OdometryLog) {
        self.points.clear();
        let (mut posed_at, mut pose) = (f32::INFINITY, Pose::identity().to_matrix());
        for &[x, y, z, offset] in scan.points.iter().filter(|point| point[3].abs() < LONGEST_OFFSET)
        {
            if (offset - posed_at).abs() > SAME_POSE / 2.0 {
                let time = scan.time + f64::from(offset);
                let Some(state) = log.nearest(time) else { return };
                (posed_at, pose) = (
                    offset,
                    (ego_motion::world_from_body_at(state, time) * scan.body_from_lidar)
                        .to_matrix(),
                );
            }
            let point = Vec3::new(x.into(), y.into(), z.into());
            if (NEAREST * NEAREST..1e6).contains(&point.norm_squared()) {
                self.points.push((pose * point.push(1.0)).xyz());
            }
        }
    }
}

impl Vision {
    /// The first part of the work on a scan. Whatever the method, a scan gives it a map of free and unknown space.
    pub(crate) fn take_scan(&mut self, scan: &LidarScan, log: &OdometryLog) -> Result<(), Warning> {
        let ([low, high], mounting) = (scan.elevations, &scan.body_from_lidar);
        if !scan.time.is_finite() {
            return Err(Warning::NotFinite);
        }
        let is_sound = low >= -FRAC_PI_2
            && low + 0.01 < high
            && high <= FRAC_PI_2
            && scan.rays > 0
            && scan.range > 0.0;
        if !(is_sound && is_finite(&(mounting * Vec3::x() + mounting.translation.vector))) {
            return Err(Warning::BadScan);
        }
        let vehicle = log
            .nearest(scan.time)
            .filter(|state| (scan.time - state.time).abs() <= ego_motion::LONGEST_GAP);
        let vehicle = vehicle.ok_or(Warning::NoPose)?;
        if let Some(seconds) = self.lidar.order.admit(scan.time)? {
            self.set_back(seconds);
        }
        self.digest_scan();

        let pose = ego_motion::world_from_body_at(vehicle, scan.time) * mounting;
        self.lidar.deskew(scan, log);
        let lowest = if (pose.rotation * Vec3::z()).z > 0.0 { low } else { -high };
        if self.lidar.points.is_empty()
            && pose.translation.z + 0.5 * scan.range * libm::sin(lowest) < 0.0
        {
            return Err(Warning::EmptyScan);
        }
        let range =
            self.mapper.get_or_insert_with(|| Mapper::new(self.settings.cloud, false)).range();
        let motion = ego_motion::camera_motion(vehicle, pose.translation.vector);
        self.lidar.faces.read(scan, &self.lidar.points, (pose, motion), range);
        self.lidar.pending = Some((scan.time, pose, scan.elevations.map(libm::sin)));
        self.note_use(scan.time, self.sight_from.is_none());
        Ok(())
    }

    /// The rest of it, if that has not been done.
    pub(super) fn digest_scan(&mut self) {
        let LidarStream { faces, points, order, pending } = &mut self.lidar;
        let Some(((time, pose, [low, high]), map)) = pending.take().zip(self.mapper.as_mut())
        else {
            return;
        };
        let mut watch = Stopwatch::<VisionTimings>::start(self.clock);
        let (origin, axis) = (pose.translation.vector, pose.rotation * Vec3::z());
        let covers = |point: Vec3| {
            (low..high).contains(&(axis.dot(&(point - origin)) / (point - origin).norm()))
        };
        let views = |point| faces.views_towards(point);
        let survey = Survey {
            balls: &[],
            time,
            interval: order.interval(),
            origin,
            covers: &covers,
            views: &views,
            map,
        };
        let samples = points
            .iter()
            .map(|point| Sample { offset: to_f32(point - origin), noise: LIDAR_NOISE });
        self.people.update(samples, &survey, &self.cloud.settings, &mut self.ids);
        watch.lap(|timings| &mut timings.track_ms);

        self.tracks.clear();
        self.tracks
            .extend(self.balls.moving().chain(self.people.moving()).chain(self.cloud.moving()));
        faces.map(map, &self.tracks);
        watch.lap(|timings| &mut timings.map_ms);
        if self.sight_from.is_none() {
            self.sight.timings = watch.timings;
        }
        self.gather();
    }
}
