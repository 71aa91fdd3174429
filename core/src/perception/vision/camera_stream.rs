//! What is kept for each camera, and the checks on its frames.

use super::stamp_order::StampOrder;
use crate::geometry::{Pose, Vec3, is_finite, rotation_by};
use crate::perception::calibration::Calibrator;
use crate::perception::clustering::CloudMemory;
use crate::perception::colour_view::ColourView;
use crate::perception::depth_view::DepthView;
use crate::perception::ego_motion;
use crate::perception::mapping::TileReader;
use crate::perception::motion_evidence::Place;
use crate::types::{Frame, Intrinsics, MAX_CAMERAS, Odometry, Warning};
use alloc::vec::Vec;

#[derive(Clone, Default)]
pub(super) struct CameraStream {
    pub order: StampOrder,
    pub calibrator: Calibrator,
    pub reader: TileReader,
    pub memory: CloudMemory,
    /// Its last colour image that showed anything.
    pub colour: Option<ColourView>,
    /// The faint things in its last depth image.
    pub specks: Vec<Place>,
    /// The depth image that is still to be mapped.
    pub pending: Option<PendingDepth>,
    /// If `colour` is still to be cropped.
    pub uncropped: Option<PendingColour>,
    /// The stamp of the last frame that was mapped.
    pub mapped_at: Option<f64>,
}

#[derive(Clone)]
pub(super) struct PendingDepth {
    pub view: DepthView,
    /// False if it shows nothing, or the vehicle was turning too fast.
    pub can_be_mapped: bool,
}

#[derive(Clone, Copy)]
pub(super) struct PendingColour {
    /// rad/s.
    pub turn_rate: f64,
    /// Whether it came with the pending depth image.
    pub is_aligned: bool,
}

impl CameraStream {
    pub fn forget(&mut self) {
        self.memory.forget();
        (self.order, self.mapped_at) = (StampOrder::default(), None);
        (self.colour, self.pending, self.uncropped) = (None, None, None);
    }

    /// Where a lens with this `mounting` was at the stamp `time`, with the camera's errors corrected.
    pub fn pose(&self, time: f64, mut mounting: Pose, head: &Odometry) -> Pose {
        mounting.rotation *= rotation_by(self.calibrator.turn());
        ego_motion::world_from_body_at(head, time + self.calibrator.time_offset()) * mounting
    }
}

pub(super) fn check(frame: &Frame, vehicle: &Odometry) -> Result<(), Warning> {
    let pixels = frame.intrinsics.width.checked_mul(frame.intrinsics.height);
    if pixels != Some(frame.depth.len())
        || frame.depth.is_empty()
        || !(frame.colour.is_empty() || frame.image().is_some())
    {
        return Err(Warning::WrongSize);
    }
    let is_scaled =
        (1e-9..=1.0).contains(&frame.depth_scale) && (0.0..=100.0).contains(&frame.depth_noise);
    check_lens(
        (frame.time, frame.camera),
        (&frame.intrinsics, &frame.body_from_camera),
        is_scaled,
        vehicle,
    )
}

/// The checks that depth and colour share. `is_scaled` says whether the rest of the calibration makes sense.
pub(super) fn check_lens(
    (time, camera): (f64, usize),
    (intrinsics, mounting): (&Intrinsics, &Pose),
    is_scaled: bool,
    vehicle: &Odometry,
) -> Result<(), Warning> {
    if camera >= MAX_CAMERAS {
        Err(Warning::NoSuchCamera)
    } else if !(time.is_finite() && vehicle.is_finite()) {
        Err(Warning::NotFinite)
    } else if !(intrinsics.is_usable()
        && is_scaled
        && is_finite(&(mounting * Vec3::x() + mounting.translation.vector)))
    {
        Err(Warning::BadCalibration)
    } else if (time - vehicle.time).abs() > ego_motion::LONGEST_GAP {
        Err(Warning::NoPose)
    } else {
        Ok(())
    }
}
