//! From a 360° lidar's `sensor_msgs/PointCloud2` to a scan.

use super::{Context, frames};
use anyhow::{Result, ensure};
use jink_ros::{PointCloud, TransformTree, centre_in_time};
use jink_telemetry::Sweep;

pub(super) fn convert(
    cloud: &PointCloud,
    context: &Context,
    tree: &TransformTree,
) -> Result<Sweep> {
    let (settings, frame) = (&context.ros2.settings, &cloud.header.frame);
    let stamp = context.clock.to_time(cloud.header.stamp)?;
    let body_from_lidar = frames::place(tree, &context.ros2.body_frame, &cloud.header)?;
    // The origin of a frame that the body moves in, such as the map's, is not where the rays began.
    let above_body = tree.ancestors(&context.ros2.body_frame);
    let is_fixed = context.frames.odometry.get() == Some(frame)
        || above_body
            .skip_while(|link| tree.motion(link).is_empty())
            .skip(1)
            .any(|link| link == frame);
    ensure!(!is_fixed, "it is in the fixed frame `{frame}`, and must be in the lidar's own");

    let mut returns = cloud.points()?;
    returns.retain(|point| point.position.iter().all(|part| part.is_finite()));
    let (middle, points) = centre_in_time(&returns);
    Ok(Sweep {
        time: stamp + middle,
        body_from_lidar,
        points,
        rays: settings.lidar_rays.max(returns.len() as u32),
        elevations: [settings.lidar_lowest, settings.lidar_highest].map(f64::to_radians),
        range: settings.lidar_range,
    })
}
