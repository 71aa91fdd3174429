//! The box that the vehicle stays in.

use crate::geometry::{Bounds, Vec3};

/// Plans keep this far inside the sides and the top, so that flying them does not touch those, m.
const MARGIN: f64 = 0.5;

/// A box that stands on the ground, along the world's axes.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Geofence {
    /// The least and the greatest x, m.
    pub x: [f64; 2],
    /// The least and the greatest y, m.
    pub y: [f64; 2],
    /// The greatest z, m.
    pub height: f64,
}

impl Geofence {
    /// From its ranges of x and y, and its height.
    pub fn new(x: [f64; 2], y: [f64; 2], height: f64) -> Self {
        Self { x, y, height }
    }

    /// How far `point` is inside the nearest side or the top, m; negative outside.
    pub fn depth(&self, point: Vec3) -> f64 {
        self.inner().depth(point) + MARGIN
    }

    /// Where plans and holds may be.
    pub(crate) fn inner(&self) -> Bounds {
        Bounds {
            min: Vec3::new(self.x[0], self.y[0], f64::NEG_INFINITY).add_scalar(MARGIN),
            max: Vec3::new(self.x[1], self.y[1], self.height).add_scalar(-MARGIN),
        }
    }
}
