//! Where each sensor is on the vehicle, as `foxglove.FrameTransforms`, and each `foxglove.CameraCalibration`.

use super::{BODY, HEAD, Topic, transform};
use crate::input::{Capture, Sweep};
use crate::message::Setup;
use jink_core::{Intrinsics, MAX_CAMERAS, Pose};
use serde_json::{Value, json};
use std::collections::BTreeMap;

/// The optical frame of each camera, and that of its colour lens if its colour is not aligned to its depth.
const FRAMES: [[&str; 2]; MAX_CAMERAS] =
    [["camera", "colour"], ["camera1", "colour1"], ["camera2", "colour2"], ["camera3", "colour3"]];
const CALIBRATIONS: [[Topic; 2]; MAX_CAMERAS] = [
    [Topic::Calibration, Topic::ColourCalibration],
    [Topic::Calibration1, Topic::ColourCalibration1],
    [Topic::Calibration2, Topic::ColourCalibration2],
    [Topic::Calibration3, Topic::ColourCalibration3],
];

/// A camera's number, and 1 for a colour lens of its own or else 0.
type Lens = (usize, usize);

fn lens_of(capture: &Capture) -> Lens {
    (capture.camera % MAX_CAMERAS, capture.is_colour_only.into())
}

/// The name of the frame that an image was taken in.
pub(in crate::record) fn frame_of(capture: &Capture) -> &'static str {
    let (camera, lens) = lens_of(capture);
    FRAMES[camera][lens]
}

#[derive(Default)]
pub(super) struct Sensors {
    lenses: BTreeMap<Lens, (Intrinsics, Pose)>,
    lidar: Option<Pose>,
    /// Frames give each camera's number and every bit, so once there is one the set-up is not used.
    has_frames: bool,
}

impl Sensors {
    pub fn has_head(&self) -> bool {
        self.lenses.keys().any(|&(camera, _)| camera == 0)
    }

    pub fn take_frame(
        &mut self,
        frame: &Capture,
        at: impl Fn(f64) -> Value,
    ) -> Vec<(Topic, Value)> {
        self.has_frames = true;
        let model = (frame.intrinsics, frame.body_from_camera);
        let is_new = self.lenses.insert(lens_of(frame), model) != Some(model);
        if is_new { self.show(&at(frame.time)) } else { Vec::new() }
    }

    pub fn take_scan(&mut self, scan: &Sweep, at: impl Fn(f64) -> Value) -> Vec<(Topic, Value)> {
        let is_new = self.lidar.replace(scan.body_from_lidar) != self.lidar;
        if is_new { self.show(&at(scan.time)) } else { Vec::new() }
    }

    /// Shows them all again, for a viewer that starts in the middle.
    pub fn take_setup(&mut self, setup: &Setup, stamp: &Value) -> Vec<(Topic, Value)> {
        let cameras =
            [setup.camera].into_iter().chain(setup.other_cameras.iter().copied().map(Some));
        for (number, camera) in (0..MAX_CAMERAS).zip(cameras).filter(|_| !self.has_frames) {
            let model = camera.map(|camera| (camera.intrinsics(), camera.body_from_camera()));
            self.lenses.extend(model.map(|model| ((number, 0), model)));
        }
        self.show(stamp)
    }

    fn show(&self, stamp: &Value) -> Vec<(Topic, Value)> {
        let (mut shown, mut mountings) = (Vec::new(), Vec::new());
        for (&(camera, lens), (intrinsics, mounting)) in &self.lenses {
            let (parent, frame) = (if camera == 0 { HEAD } else { BODY }, FRAMES[camera][lens]);
            mountings.push(transform(stamp, parent, frame, mounting));
            shown.push((CALIBRATIONS[camera][lens], calibration(stamp, frame, intrinsics)));
        }
        mountings.extend(self.lidar.map(|mounting| transform(stamp, BODY, "lidar", &mounting)));
        if !mountings.is_empty() {
            shown.push((Topic::StaticTransforms, json!({ "transforms": mountings })));
        }
        shown
    }
}

fn calibration(stamp: &Value, frame: &str, intrinsics: &Intrinsics) -> Value {
    let Intrinsics { width, height, focal: [fx, fy], centre: [cx, cy], .. } = *intrinsics;
    json!({
        "timestamp": stamp,
        "frame_id": frame,
        "width": width,
        "height": height,
        "distortion_model": "plumb_bob",
        "D": ([0.0; 5]),
        "K": ([fx, 0.0, cx, 0.0, fy, cy, 0.0, 0.0, 1.0]),
        "R": ([1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0]),
        "P": ([fx, 0.0, cx, 0.0, 0.0, fy, cy, 0.0, 0.0, 0.0, 1.0, 0.0]),
    })
}
