//! The scenario file: the cameras, the lidar, and the parts of `[pilot]` that work on their frames.

use super::Scenario;
use super::files::Files;
use crate::camera::{CameraSettings, LidarSettings};
use crate::world::BallKind;
use jink_core::{BallSettings, MAX_CAMERAS, Settings, Task};
use jink_formats::config::{Result, Section, read_vision};

/// The sensing and the balls must have been read already.
pub(super) fn read(top: &Section, files: &dyn Files, scenario: &mut Scenario) -> Result<()> {
    for (number, section) in top.one_or_more("camera", MAX_CAMERAS)?.iter().enumerate() {
        section.allow(&["preset"], CameraSettings::ALL)?;
        let mut camera = section.preset(CameraSettings::PRESETS, CameraSettings::preset)?;
        section.apply(&mut camera)?;
        if number == 0 {
            scenario.camera = camera;
        } else {
            scenario.other_cameras.push(camera);
        }
    }
    if top.has("lidar") {
        let section = top.section("lidar")?;
        section.allow(&["preset"], LidarSettings::ALL)?;
        section.apply(
            scenario.lidar.insert(section.preset(LidarSettings::PRESETS, LidarSettings::preset)?),
        )?;
    }

    let pilot = top.section("pilot")?;
    let is_all_table_tennis =
        scenario.throws.iter().all(|throw| throw.kind == BallKind::TableTennis);
    if scenario.pilot.task == Task::Catch && !scenario.throws.is_empty() && is_all_table_tennis {
        scenario.look_for(BallKind::TableTennis);
        // What the file says comes before that.
        read_vision(&pilot, &mut scenario.pilot)?;
    }
    if let Some(path) = pilot.string("model")? {
        let bytes =
            files.model(path).map_err(|cause| pilot.error("model", format!("{path}: {cause}")))?;
        scenario.model = Some((path.into(), bytes.into()));
    }

    if scenario.lidar().is_some() && !scenario.has_camera() {
        if scenario.pilot.policy().is_some() {
            let message = format!(
                "the method `{}` flies by a camera, and cannot use a lidar",
                scenario.pilot.method
            );
            return Err(pilot.error("sensing", message));
        }
        if !scenario.throws.is_empty() {
            let message = "a lidar does not see balls; for a camera beside it, write `sensing = \"camera\"` and a [lidar] table";
            scenario.warnings.push(pilot.error("sensing", message));
        }
    }

    let seeks_tennis_balls =
        scenario.model.is_none() && scenario.pilot.balls == BallSettings::default();
    if scenario.has_camera()
        && seeks_tennis_balls
        && scenario.throws.iter().any(|throw| throw.kind == BallKind::TableTennis)
    {
        let message = "the pilot is looking for tennis balls; for orange table-tennis balls set \
            `detector = \"colour\"`, and `hue = 28` and `diameter = 0.04` in [pilot.balls]";
        scenario.warnings.push(pilot.error("sensing", message));
    }
    Ok(())
}
