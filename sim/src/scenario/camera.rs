//! The scenario file: `[camera]`, and the parts of `[pilot]` that work on its frames.

use super::Scenario;
use super::files::Files;
use crate::camera::CameraSettings;
use crate::world::BallKind;
use jink_core::{BallSettings, Settings, Task};
use jink_formats::config::{Result, Section, read_vision};

/// The sensing and the balls must have been read already.
pub(super) fn read(top: &Section, files: &dyn Files, scenario: &mut Scenario) -> Result<()> {
    let camera = top.section("camera")?;
    camera.allow(&["preset"], CameraSettings::ALL)?;
    scenario.camera = camera.preset(CameraSettings::PRESETS, CameraSettings::preset)?;
    camera.apply(&mut scenario.camera)?;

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
