//! Simulates a catch through the vehicle's lags, and on until the vehicle has stopped. A catch that would end
//! near the ground, an obstacle or a person is rejected.

use super::reachability::Reachability;
use crate::geometry::{Kinematics, Vec3};
use crate::methods::method::PlanningContext;
use crate::planning::brake;
use crate::prediction::ResponseModel;
use crate::types::Rejection;
use alloc::vec::Vec;

const STEP: f64 = ResponseModel::STEP;
/// Braking is followed for no more steps than this.
const MAX_BRAKING: usize = 100;
/// A catch may use this share of the clearance.
const LEEWAY: f64 = 0.35;

/// Why the vehicle may not be at `point`, which is outside its bounds.
pub(super) fn out_of_bounds(point: Vec3, now: &PlanningContext) -> Rejection {
    let bounds = &now.environment.bounds;
    if bounds.nearest(point).xy() != point.xy() {
        Rejection::Fenced
    } else if point.z < bounds.min.z {
        Rejection::TooLow
    } else {
        Rejection::TooHigh
    }
}

/// Flies `command`, which is given the state and the time, for `duration`, and then brakes. `path` is
/// left with the positions up to the braking.
pub(super) fn check_rollout(
    now: &PlanningContext,
    reachability: &Reachability,
    duration: f64,
    command: impl Fn(&Kinematics, f64) -> Vec3,
    path: &mut Vec<Vec3>,
) -> Result<(), Rejection> {
    let (start, leeway) = (now.state.position, LEEWAY * now.settings.flight.clearance);
    let environment = &now.environment;
    // A vehicle that is too near something already may still move away from it.
    let least_depth = (environment.bounds.depth(start) - 0.01).min(-leeway);
    let least_distance = (environment.map.distance(start, environment.clearance) - 0.01)
        .min(environment.clearance - leeway);

    let (mut state, steps) = (now.response, libm::ceil(duration / STEP) as usize);
    let mut known_clear = (start, 0.0);
    path.clear();
    path.push(start);
    for step in 0..steps + MAX_BRAKING {
        let after = step as f64 * STEP;
        let acceleration = if step < steps {
            command(&now.model.kinematics(&state), after)
        } else {
            brake(state.velocity, &reachability.envelope)
        };
        let thrust = now.model.thrust_for(acceleration, state.velocity);
        now.model.advance(&mut state, thrust);
        let position = state.position;
        if step < steps {
            path.push(position);
        }

        if environment.bounds.depth(position) < least_depth {
            return Err(out_of_bounds(position, now));
        }
        if (position - known_clear.0).norm() >= known_clear.1 {
            known_clear = (
                position,
                environment.map.distance(position, environment.clearance + 1.0) - least_distance,
            );
            if known_clear.1 < 0.0 {
                return Err(Rejection::Obstructed);
            }
        }
        if environment
            .people()
            .any(|person| person.zone((after + STEP).min(person.until)).gap(position) < 0.0)
        {
            return Err(Rejection::Bystander);
        }
        if step >= steps && state.velocity.norm() < 0.2 {
            break;
        }
    }
    Ok(())
}
