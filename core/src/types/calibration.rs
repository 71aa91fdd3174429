//! What the depth frames have shown of the camera's own errors.

use core::fmt;

/// How far the camera's stamps and its mounting are from what its [`Frame`](crate::Frame)s say.
///
/// Each figure stays near zero, with a large deviation, until the camera has been turned and moved in sight of surfaces
/// within about 4 m. The pilot corrects for an error once it is over three standard deviations. It prints as two sentences.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct CameraCalibration {
    /// What to add to a frame's stamp to get the time of its exposure by the odometry's clock, s.
    pub time_offset: f64,
    /// Its standard deviation, s.
    pub time_offset_deviation: f64,
    /// How much farther the camera is turned to its left, tilted up, and rolled clockwise as seen from behind, °.
    pub mounting_error: [f64; 3],
    /// Their standard deviations, °.
    pub mounting_deviation: [f64; 3],
}

impl CameraCalibration {
    /// The time offset, if it is known to 5 ms (1 σ).
    pub fn known_time_offset(&self) -> Option<f64> {
        (self.time_offset_deviation < 0.005).then_some(self.time_offset)
    }

    /// Each angle of the mounting error that is known to 0.7° (1 σ).
    pub fn known_mounting_error(&self) -> [Option<f64>; 3] {
        [0, 1, 2]
            .map(|axis| (self.mounting_deviation[axis] < 0.7).then_some(self.mounting_error[axis]))
    }
}

impl fmt::Display for CameraCalibration {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [offset, deviation] =
            [self.time_offset, self.time_offset_deviation].map(|time| time * 1e3);
        match self.known_time_offset() {
            Some(_) => write!(f, "Time offset: {offset:+.1} ± {deviation:.1} ms. Mounting error:")?,
            None => f.write_str("Time offset: unknown. Mounting error:")?,
        }
        for (axis, (name, end)) in
            [("yaw", ','), ("tilt", ','), ("roll", '.')].into_iter().enumerate()
        {
            match self.known_mounting_error()[axis] {
                Some(angle) => {
                    write!(f, " {name} {angle:+.1} ± {:.1}°{end}", self.mounting_deviation[axis])?
                }
                None => write!(f, " {name} unknown{end}")?,
            }
        }
        Ok(())
    }
}
