//! Flies towards an end state with no position loop: each cycle solves a quintic from where the
//! vehicle really is, and turns its acceleration into attitude and thrust.
//!
//! Lu, Hui, Zhang, Feng, Shen, Li and Tian, "YOPOv2-Tracker: An End-to-End Agile Tracking and Navigation
//! Framework from Perception to Action", 2025 (<https://arxiv.org/abs/2505.06923>), section III-D.

use super::disturbance_observer::DisturbanceObserver;
use crate::geometry::{GRAVITY, Kinematics, Piece, Vec3};
use crate::types::{Airframe, Envelope, Odometry, Quantities, Setpoint};

/// A setpoint is held for a cycle, which delays it by about this much, s.
const HOLD: f64 = 0.005;

#[derive(Clone)]
pub(crate) struct DirectControl {
    airframe: Airframe,
    /// For the plan, and for the thrust that flies it.
    envelopes: [Envelope; 2],
    observer: Option<DisturbanceObserver>,
    /// The last cycle's, with the time at which it starts.
    pub plan: Option<(f64, Piece)>,
    /// What the last attitude was set by: the planned acceleration, and the disturbance with the drag.
    wanted: [Vec3; 2],
}

impl DirectControl {
    /// An `observer_lag` of zero leaves the observer out.
    pub fn new(airframe: &Airframe, max_acceleration: f64, observer_lag: f64) -> Self {
        Self {
            airframe: *airframe,
            envelopes: [
                Envelope::new(airframe, max_acceleration).scaled(0.9),
                Envelope::new(airframe, f64::INFINITY),
            ],
            observer: (observer_lag > 0.0)
                .then(|| DisturbanceObserver::new(airframe, observer_lag.max(0.02))),
            plan: None,
            wanted: [Vec3::zeros(); 2],
        }
    }

    /// The acceleration that it has been building up to. A measured one would be noisy, and any error
    /// in it would add up from plan to plan.
    pub fn acceleration(&self, time: f64) -> Vec3 {
        let planned =
            |(start, piece): (f64, Piece)| piece.acceleration((time - start).clamp(0.0, 0.1));
        self.envelopes[0].clamp(self.plan.map_or(Vec3::zeros(), planned))
    }

    pub fn quantities(&self, out: &mut Quantities) {
        let [acceleration, disturbance] = self.wanted;
        out.vectors([
            ("control.acceleration", acceleration),
            ("control.disturbance", disturbance),
            ("control.thrust", self.envelopes[1].clamp(acceleration - disturbance) - GRAVITY),
        ]);
    }

    /// The setpoint that takes effect at `time`, when the vehicle is expected to be at `state`.
    pub fn steer(
        &mut self,
        (time, state): (f64, &Kinematics),
        (duration, end): (f64, &Kinematics),
        odometry: &Odometry,
        yaw: f64,
    ) -> Setpoint {
        let start = Kinematics { acceleration: self.acceleration(time), ..*state };
        let piece = Piece::joining(&start, end, duration);
        self.plan = Some((time, piece));
        let disturbance = self.observer.as_mut().map_or(Vec3::zeros(), |observer| {
            observer.update(odometry);
            observer.disturbance
        });

        // Direction and size each arrive late, so each is led by its own lag.
        let jerk = piece.coefficients[3] * 6.0;
        let mut thrust_after = |lag: f64| {
            let ahead = Kinematics {
                acceleration: self.envelopes[0].clamp(start.acceleration + jerk * lag),
                ..start.after(lag)
            };
            let needed = ahead.acceleration + ahead.velocity * self.airframe.drag - disturbance;
            self.wanted = [ahead.acceleration, ahead.acceleration - needed];
            self.envelopes[1].clamp(needed) - GRAVITY
        };
        let size = thrust_after(self.airframe.motor_lag + HOLD).norm();
        self.observer.iter_mut().for_each(|observer| observer.command(time, size));
        Setpoint::from_thrust(
            thrust_after(self.airframe.attitude_lag + HOLD).normalize() * size,
            yaw,
        )
    }
}
