//! Where to look when there is nobody to follow: where they were lost, then once all round, then there again.

use crate::geometry::{Kinematics, Vec3, bearing, heading_vector};
use core::f64::consts::TAU;

/// How long it looks at the place before it turns, s.
const DWELL_TIME: f64 = 1.5;
/// Slow enough for three frames of anyone, rad/s.
const SWEEP_RATE: f64 = 1.0;

#[derive(Clone, Copy)]
pub(crate) struct TargetSearch {
    began: f64,
    bearing: f64,
    /// 1 to the left, or -1.
    side: f64,
}

impl TargetSearch {
    pub fn begin(time: f64, vehicle: Vec3, yaw: f64, lost_at: Option<Kinematics>) -> Self {
        let (bearing, side) = lost_at.map_or((yaw, 1.0), |lost| {
            let offset = lost.position - vehicle;
            (bearing(offset), offset.cross(&lost.velocity).z.signum())
        });
        Self { began: time, bearing, side }
    }

    fn turned(&self, time: f64) -> f64 {
        ((time - self.began - DWELL_TIME) * SWEEP_RATE).clamp(0.0, TAU)
    }

    pub fn is_over(&self, time: f64) -> bool {
        self.turned(time) == TAU
    }

    /// Something to point the camera at.
    pub fn gaze(&self, time: f64, vehicle: &Kinematics) -> Kinematics {
        let way = heading_vector(self.bearing + self.side * self.turned(time));
        Kinematics { position: vehicle.position + way * 5.0, ..*vehicle }
    }
}
