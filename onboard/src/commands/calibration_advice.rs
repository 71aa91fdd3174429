//! What to change in `[camera]`, given the errors that the pilot has measured.

use crate::config::CameraSettings;
use jink_core::{CameraCalibration, Quat, Vec3, camera_mounting};

/// Errors under these are not worth a change: s, and °.
const NEGLIGIBLE: (f64, f64) = (0.004, 0.7);

pub fn advice_for(
    calibration: Option<CameraCalibration>,
    camera: &CameraSettings,
) -> Option<String> {
    let Some(calibration) = calibration else {
        return Some("only the method `jink` measures this, and not in a catch".into());
    };
    let Some(time_offset) = calibration.known_time_offset() else {
        return Some(
            "the camera has not turned enough in sight of near surfaces: rock it more briskly"
                .into(),
        );
    };
    let mut changes = Vec::new();
    if time_offset.abs() > NEGLIGIBLE.0 {
        changes.push(format!("time_offset = {:.3}", camera.time_offset + time_offset));
    }
    let errors = calibration.known_mounting_error().map(Option::unwrap_or_default);
    if errors.iter().any(|error| error.abs() > NEGLIGIBLE.1) {
        let [yaw, tilt, roll] = corrected(camera, errors);
        changes.push(format!("yaw = {yaw:.1}, tilt = {tilt:.1}, roll = {roll:.1}"));
    }
    (!changes.is_empty()).then(|| format!("in [camera], set {}", changes.join(", ")))
}

/// The yaw, tilt and roll of the mounting once it has been turned by these angles about the camera's own axes, °.
fn corrected(camera: &CameraSettings, [left, up, clockwise]: [f64; 3]) -> [f64; 3] {
    let turn = Quat::from_scaled_axis(Vec3::new(up, -left, clockwise).map(f64::to_radians));
    let ahead = camera_mounting(Vec3::zeros(), 0.0, 0.0).rotation;
    let (roll, pitch, yaw) = (camera.body_from_camera().rotation * turn / ahead).euler_angles();
    [yaw, -pitch, roll].map(f64::to_degrees)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn errors_add_to_an_upright_mounting_and_change_sign_on_one_that_is_upside_down() {
        let mut camera = CameraSettings { yaw: 90.0, ..CameraSettings::default() };
        let is_near = |found: [f64; 3], wanted: [f64; 3]| {
            (Vec3::from(found) - Vec3::from(wanted)).amax() < 0.1
        };
        assert!(is_near(corrected(&camera, [1.0, 2.0, -1.5]), [91.0, 2.0, -1.5]));
        camera.roll = 180.0;
        assert!(is_near(corrected(&camera, [1.0, 2.0, -1.5]), [89.0, -2.0, 178.5]));
    }
}
