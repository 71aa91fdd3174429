//! Bringing the vehicle to rest, and keeping it there.

use crate::geometry::{G, Vec3};
use crate::types::{Airframe, Geofence, Odometry, Setpoint};

/// Slower than this is at rest, m/s.
pub(super) const AT_REST: f64 = 0.25;

pub(super) struct BrakingController {
    /// From a command to its effect, s.
    lag: f64,
    /// The deceleration that can be counted on along each axis, m/s².
    deceleration: Vec3,
    fence: Option<Geofence>,
    /// Where it came to rest, and its heading.
    spot: Option<(Vec3, f64)>,
}

impl BrakingController {
    pub fn new(airframe: &Airframe, fence: Option<Geofence>) -> Self {
        let level = (0.7 * G * libm::tan(airframe.max_tilt.to_radians())).min(G);
        Self {
            lag: airframe.lag() + airframe.command_latency,
            deceleration: Vec3::new(level, level, G - airframe.min_thrust),
            fence,
            spot: None,
        }
    }

    /// How far the vehicle would go before it had stopped.
    fn run(&self, state: &Odometry) -> Vec3 {
        /// The last of the speed dies away slowly, s.
        const TAIL: f64 = 0.15;
        let (velocity, speed) = (state.velocity, state.velocity.norm());
        velocity * (self.lag + TAIL) + velocity.component_div(&self.deceleration) * (speed / 2.0)
    }

    /// Where it would stop, or the nearest place to that which is well inside the fence.
    pub fn resting_place(&self, state: &Odometry) -> Vec3 {
        let place = state.position + self.run(state);
        self.fence.map_or(place, |fence| fence.inner().nearest(place))
    }

    /// Whether the vehicle is outside the fence, or would be by the time it had stopped.
    pub fn meets_fence(&self, state: &Odometry) -> bool {
        let run = self.run(state);
        self.fence.is_some_and(|fence| {
            fence.depth(state.position).min(fence.depth(state.position + run)) < 0.0
        })
    }

    /// Forgets where it last stopped.
    pub fn release(&mut self) {
        self.spot = None;
    }

    /// Brakes, and then holds the nearest spot that is well inside the fence.
    pub fn setpoint(&mut self, state: &Odometry) -> Setpoint {
        let position =
            self.fence.map_or(state.position, |fence| fence.inner().nearest(state.position));
        if state.velocity.norm() < AT_REST {
            self.spot.get_or_insert((position, state.heading()));
        }
        if let Some((position, yaw)) = self.spot {
            return Setpoint::hold(position, yaw);
        }
        // PX4's velocity loop alone would run on for over half a second's travel.
        let acceleration =
            (state.velocity * (-0.35 / self.lag)).sup(&-self.deceleration).inf(&self.deceleration);
        Setpoint::Position { position, velocity: Vec3::zeros(), acceleration, yaw: state.heading() }
    }
}
