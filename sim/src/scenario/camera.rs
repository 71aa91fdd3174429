//! The scenario file: `[camera]`, and the parts of `[pilot]` that work on its frames.

use super::section::{Result, Section};
use super::{Files, Scenario};
use crate::camera::CameraSettings;
use crate::world::BallKind;
use jink_core::{BallSettings, DetectorKind, Settings, Task};

/// Those that it reads from `[pilot]`.
pub(super) const PILOT_KEYS: [&str; 4] = ["detector", "model", "balls", "cloud"];

/// The sensing and the balls must have been read already.
pub(super) fn read(top: &Section, files: &dyn Files, scenario: &mut Scenario) -> Result<()> {
    let camera = top.section("camera")?;
    camera.allow(&["preset"], CameraSettings::ALL)?;
    let presets: Vec<_> =
        CameraSettings::PRESETS.iter().map(|&name| (name, CameraSettings::preset(name))).collect();
    scenario.camera = camera.choice("preset", &presets)?.flatten().unwrap_or_default();
    camera.apply(&mut scenario.camera)?;

    let pilot = top.section("pilot")?;
    let is_all_table_tennis =
        scenario.throws.iter().all(|throw| throw.kind == BallKind::TableTennis);
    if scenario.pilot.task == Task::Catch && !scenario.throws.is_empty() && is_all_table_tennis {
        scenario.look_for(BallKind::TableTennis);
    }
    pilot.section("balls")?.fill(&mut scenario.pilot.balls)?;
    pilot.section("cloud")?.fill(&mut scenario.pilot.cloud)?;
    let usual = if pilot.has("model") { DetectorKind::Yolo } else { scenario.pilot.detector };
    scenario.pilot.detector = pilot.choice("detector", DetectorKind::NAMED)?.unwrap_or(usual);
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
