//! What every tracker gives to prediction.

use super::kalman::MotionFilter;
use crate::geometry::Vec3;
use nalgebra::Matrix3;

/// Nothing with a greater radius is taken for a ball of a known kind, m.
pub(super) const LARGEST_KNOWN_BALL: f64 = 0.05;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Track {
    pub id: u32,
    /// The belief at `seen_at`.
    pub filter: MotionFilter,
    pub seen_at: f64,
    pub radius: f64,
    pub height: f64,
    pub is_thrown: bool,
    /// False while it has been seen only once, with no measure of velocity.
    pub has_velocity: bool,
}

/// One measurement of a ball, as it came, with the track that it was matched to. Catching needs a
/// finer prediction than a track's, and makes that from these.
#[derive(Clone, Copy, Debug)]
pub(crate) struct BallMeasurement {
    pub track: u32,
    pub time: f64,
    pub position: Vec3,
    pub covariance: Matrix3<f64>,
    /// With its standard deviation, if it was measured.
    pub velocity: Option<(Vec3, f64)>,
    pub radius: f64,
    /// Whether the track is known to be a ball in the air, and not a mark of the same colour.
    pub is_confirmed: bool,
    /// Whether it is taken for a tennis or a table-tennis ball, whose drag is known.
    pub is_known_kind: bool,
    /// If it is the first sight of something that has appeared alone in empty space: the time until the next frame, s.
    pub first_sight: Option<f64>,
}

/// Numbers for tracks, of both kinds.
#[derive(Clone, Default)]
pub(crate) struct TrackIds(u32);

impl TrackIds {
    pub fn take(&mut self) -> u32 {
        let id = self.0;
        self.0 = id.wrapping_add(1);
        id
    }
}
