//! What the cameras and the lidar could see from one place, for the analysis of a flight.

use crate::camera::CameraSettings;
use crate::episode::Episode;
use crate::scenario::Scenario;
use jink_core::{Odometry, Pose, Vec3};

/// The poses of the head, which carries camera 0, and of the body.
#[derive(Clone, Copy)]
pub(crate) struct Viewpoint([Pose; 2]);

impl Viewpoint {
    pub fn new(head: &Odometry, body: &Odometry) -> Self {
        Self(
            [head, body]
                .map(|state| Pose::from_parts(state.position.into(), state.world_from_body)),
        )
    }

    /// Each camera with its pose.
    fn cameras<'a>(
        &self,
        scenario: &'a Scenario,
    ) -> impl Iterator<Item = (&'a CameraSettings, Pose)> {
        let cameras = scenario.cameras().enumerate().filter(|_| scenario.has_camera());
        cameras.map(|(number, camera)| (camera, self.0[number.min(1)] * camera.body_from_camera()))
    }

    /// Whether `point` is in the view and the range of a sensor, with no solid in front of it. With neither a camera nor
    /// a lidar, everything is in view.
    pub fn shows(&self, point: Vec3, Episode { scenario, scenery, .. }: &Episode) -> bool {
        let local = |pose: &Pose| pose.inverse_transform_point(&point.into()).coords;
        let cameras = self.cameras(scenario).filter(|(camera, pose)| {
            local(pose).z <= camera.max_range && camera.frames(local(pose))
        });
        let lidar = scenario.lidar().map(|lidar| (lidar, self.0[1] * lidar.body_from_lidar()));
        let lidar = lidar.filter(|(lidar, pose)| lidar.covers(local(pose)));
        let mut poses = cameras.map(|(_, pose)| pose).chain(lidar.map(|(_, pose)| pose));
        !scenario.pilot.has_camera
            || poses.any(|pose| scenery.has_line_of_sight(pose.translation.vector, point))
    }

    /// For the camera whose axis is nearest to `point`: how far off that is, and how far it sees to each side, °.
    pub fn off_axis(&self, point: Vec3, scenario: &Scenario) -> Option<(f64, f64)> {
        let angles = self.cameras(scenario).map(|(camera, pose)| {
            let in_camera = pose.inverse_transform_point(&point.into()).coords;
            (
                libm::atan2(in_camera.xy().norm(), in_camera.z).to_degrees(),
                camera.depth_field_of_view() / 2.0,
            )
        });
        angles.min_by(|a, b| a.0.total_cmp(&b.0))
    }
}
