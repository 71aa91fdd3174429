//! The guarantee: at every moment there is a checked way to stop inside space that has been seen to be free.
//!
//! A setpoint is sent only if the vehicle, having flown it for a moment, could brake to rest without leaving that
//! space. Otherwise it brakes, which is the way that passed the check before. The `speed_limit` sees to it that
//! this is seldom needed.
//!
//! Tordesillas, Lopez and How, "FASTER: Fast and Safe Trajectory Planner for Flights in Unknown Environments", 2019
//! (<https://arxiv.org/abs/1903.03558>); and Ren et al., "Safety-assured High-speed Navigation for MAVs", 2025.

use crate::geometry::{Vec3, to_array};
use crate::map::{OccupancyGrid, VOXEL};
use crate::methods::method::PlanningContext;
use crate::methods::settings::MethodSettings;
use crate::prediction::{Response, ResponseModel};
use crate::types::{Envelope, Scratch, Setpoint};
use alloc::vec::Vec;

/// The centre of every voxel within this of the body must be free, m: along the stop, and along the route.
pub(super) const STOP_MARGIN: f64 = 0.7 * VOXEL;
pub(crate) const ROUTE_MARGIN: f64 = 1.1 * VOXEL;
/// A path is checked at points this far apart, m.
pub(super) const STRIDE: f64 = 0.1;
/// The share of the vehicle's acceleration that a stop counts on.
pub(super) const AUTHORITY: f64 = 0.9;
/// Slower than this is at rest, m/s.
const AT_REST: f64 = 0.05;
const MAX_STEPS: usize = 400;

/// Where a path leaves the space that has been seen to be free.
#[derive(Clone, Copy)]
pub(super) struct Frontier {
    /// How far along it the last good point is, m.
    pub distance: f64,
    /// The first point that is not good, and the voxel that makes it so.
    pub point: Vec3,
    pub voxel: Vec3,
}

/// Where `path` first comes within `radius` of a voxel that is not free, in its first `length` metres. One that starts
/// nearer than that may get no more than `slack` nearer.
pub(super) fn frontier(
    mut path: impl Iterator<Item = Vec3>,
    grid: &OccupancyGrid,
    [radius, slack]: [f64; 2],
    length: f64,
) -> Option<Frontier> {
    let mut last = path.next()?;
    let needed = radius.min(grid.free_radius(last, radius + slack) - slack);
    let (mut distance, mut path) = (0.0, path.peekable());
    while let Some(next) = path.next().filter(|_| distance < length) {
        loop {
            let left = (next - last).norm();
            if left < STRIDE && (left < 1e-6 || path.peek().is_some()) {
                break;
            }
            let point = last + (next - last).cap_magnitude(STRIDE);
            if let Some((voxel, _)) = grid.nearest_not_free(point, needed) {
                return Some(Frontier { distance, point, voxel });
            }
            (distance, last) = (distance + left.min(STRIDE), point);
        }
    }
    None
}

#[derive(Clone)]
pub(super) struct StopCheck {
    envelope: Envelope,
    /// The deceleration for each m/s, once that is within the envelope, 1/s.
    gain: f64,
    /// How long the vehicle takes to answer, s.
    lag: f64,
    motor_lag: f64,
    /// The stop that was last tried.
    path: Scratch<Vec3, { MAX_STEPS + 8 }>,
    /// Where it came to rest, while it is braking.
    resting_at: Option<Vec3>,
}

impl StopCheck {
    pub fn new(settings: &MethodSettings) -> Self {
        let (airframe, envelope) = (&settings.airframe, settings.envelope().scaled(AUTHORITY));
        Self {
            envelope,
            gain: 0.5
                / (airframe.attitude_lag + airframe.rate_lag + airframe.command_latency + 0.01),
            lag: 1.5 * airframe.attitude_lag + airframe.rate_lag + 0.04,
            motor_lag: airframe.motor_lag,
            path: Scratch::default(),
            resting_at: None,
        }
    }

    /// The thrust that takes away `velocity`. Its size follows the tilt that the vehicle has, and not the one that it
    /// is turning to, or it would climb while it turned.
    fn braking(&self, velocity: Vec3, state: &Response, model: &ResponseModel) -> Vec3 {
        let thrust = model.thrust_for(self.envelope.clamp(velocity * -self.gain), state.velocity);
        let axis = (state.axis + state.axis_rate * self.motor_lag).normalize();
        thrust * (thrust.z / (axis.z.max(0.3) * thrust.norm())).min(1.0)
    }

    /// Whether the vehicle can fly `setpoint` until the next cycles, and then stop in seen free space.
    pub fn allows(
        &mut self,
        setpoint: &Setpoint,
        now: &PlanningContext,
        grid: &OccupancyGrid,
    ) -> bool {
        self.roll_out(Some(setpoint), now);
        let margins = [now.settings.airframe.radius + STOP_MARGIN, 0.01];
        let is_allowed =
            frontier(self.path.iter().copied(), grid, margins, f64::INFINITY).is_none();
        self.resting_at = self.resting_at.filter(|_| !is_allowed);
        is_allowed
    }

    /// The setpoint that brakes now, and then holds the place where the vehicle has come to rest.
    pub fn brake(&mut self, now: &PlanningContext) -> Setpoint {
        self.roll_out(None, now);
        let state = &now.state;
        self.resting_at = self
            .resting_at
            .filter(|place| (place - state.position).norm() < 0.1)
            .or((state.velocity.norm() < 2.0 * AT_REST).then_some(state.position));
        let back = self
            .resting_at
            .map_or(Vec3::zeros(), |place| (place - state.position) * (0.3 * self.gain));
        let thrust = self.braking(state.velocity - back, &now.response, now.model);
        Setpoint::feeding_forward(thrust + now.model.push, state, state.acceleration, now.yaw)
    }

    fn roll_out(&mut self, first: Option<&Setpoint>, now: &PlanningContext) {
        let (model, mut state) = (now.model, now.response);
        self.path.clear();
        self.path.push(state.position);
        if let Some(setpoint) = first {
            model.advance(&mut state, model.thrust_of(setpoint, now.state.acceleration));
        }
        for step in 0..MAX_STEPS {
            let is_settled =
                state.velocity.norm() < AT_REST && step as f64 * ResponseModel::STEP > self.lag;
            if is_settled {
                break;
            }
            let thrust = self.braking(state.velocity, &state, model);
            model.advance(&mut state, thrust);
            self.path.push(state.position);
        }
    }

    /// The last stop, as a place after any time.
    pub fn place_after(&self, after: f64) -> Vec3 {
        let step = (after / ResponseModel::STEP) as usize;
        self.path.get(step).or(self.path.last()).copied().unwrap_or_default()
    }

    /// For when there is no checked stop to show.
    pub fn forget(&mut self) {
        self.path.clear();
    }

    pub fn line(&self) -> Vec<[f64; 3]> {
        self.path.iter().step_by(3).chain(self.path.last()).map(|&point| to_array(point)).collect()
    }
}
