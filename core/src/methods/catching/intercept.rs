//! Chooses where on a ball's path to meet it.
//!
//! Tan, Dasgupta, Agrawal and Srigrarom, "Trajectory Prediction & Path Planning for an Object Intercepting UAV
//! with a Mounted Depth Camera", 2021 (<https://doi.org/10.23919/ICCAS52745.2021.9649912>), section III-A.3.

use super::reachability::{Reachability, StepResponse};
use super::rollout::{check_rollout, out_of_bounds};
use crate::geometry::{Kinematics, Vec3, to_array};
use crate::methods::method::PlanningContext;
use crate::prediction::BallFlight;
use crate::types::{Quantities, Rejection, Scratch};
use alloc::vec::Vec;

/// The time between points of a path, and how far ahead it goes, s.
const STEP: f64 = 0.02;
const HORIZON: f64 = 3.0;
/// A point is reachable if this share of the vehicle's acceleration gets to it. The rest is kept for
/// the errors of the prediction.
const SHARE: f64 = 0.6;
/// The vehicle does not steer for the last of these metres, which would take ever more.
const SLACK: f64 = 0.02;
/// No more points than this are rolled out in a cycle.
const MAX_ROLLOUTS: usize = 8;

/// Which reachable point is taken.
#[derive(Clone, Copy)]
pub(super) enum Preference {
    Nearest,
    Earliest,
    /// The one in the upright plane through this point with this normal.
    InPlane(Vec3, Vec3),
}

#[derive(Clone, Copy)]
pub(super) struct Interception {
    ball: Vec3,
    /// Where the vehicle would be.
    point: Vec3,
    /// Seconds until the ball is there.
    pub after: f64,
    /// How far short the vehicle would fall: with its usual share, and with all that it has, m.
    short: [f64; 2],
    /// Why the vehicle must not be there, if that is known.
    fault: Option<Rejection>,
}

impl Interception {
    /// The acceleration that takes the vehicle there from `state`, `elapsed` seconds from now.
    pub fn command(&self, reachability: &Reachability, state: &Kinematics, elapsed: f64) -> Vec3 {
        let wanted =
            reachability.effect(state, (self.after - elapsed).max(STEP)).command(self.point, SLACK);
        reachability.envelope.clamp(wanted.cap_magnitude(reachability.envelope.acceleration))
    }

    fn is_reachable(&self, net: f64) -> bool {
        self.short[0] < 0.25 * net && self.fault.is_none()
    }
}

#[derive(Clone, Default)]
pub(super) struct Interceptor {
    /// The ball's path, until it lands.
    interceptions: Scratch<Interception, 512>,
    order: Scratch<(f64, usize), 512>,
    /// The vehicle's way to the chosen one.
    pub way: Scratch<Vec3, 512>,
    /// The ball's flight, and the chosen point with the vehicle's response until then.
    flight: Option<BallFlight>,
    chosen: Option<(Vec3, StepResponse)>,
}

impl Interceptor {
    pub fn forget(&mut self) {
        self.interceptions.clear();
        self.way.clear();
        (self.flight, self.chosen) = (None, None);
    }

    pub fn quantities(&self, out: &mut Quantities) {
        self.flight.inspect(|flight| flight.quantities(out));
        self.chosen.inspect(|(point, response)| response.quantities(*point, out));
    }

    /// The point of `flight` to meet it at, or why there is none.
    pub fn choose(
        &mut self,
        now: &PlanningContext,
        reachability: &Reachability,
        flight: &BallFlight,
        preference: Preference,
    ) -> Result<Interception, Rejection> {
        self.trace(now, reachability, flight, preference);
        self.flight = Some(*flight);
        let net = now.settings.catch.net;
        let crossing = self.crossing(preference);
        let allowed = self
            .interceptions
            .iter()
            .enumerate()
            .filter(|(number, _)| crossing.is_none_or(|only| only == Some(*number)));
        let by = allowed
            .clone()
            .map(|(_, interception)| interception.short[1] - net)
            .fold(f64::INFINITY, f64::min);
        let mut reason = Rejection::OutOfReach { by: by.clamp(0.01, 99.0) };

        self.order.clear();
        for (number, interception) in
            allowed.filter(|(_, interception)| interception.short[1] < net)
        {
            let rank_key = match preference {
                Preference::Earliest => interception.after,
                _ => (interception.point - now.state.position).norm(),
            };
            match interception.fault {
                // Every path ends on the ground, so it is the first fault that tells.
                Some(fault) if matches!(reason, Rejection::OutOfReach { .. }) => reason = fault,
                Some(_) => {}
                None if interception.is_reachable(net) => self.order.push((rank_key, number)),
                // Worth a try only when nothing is sure.
                None => {
                    self.order.push((1e3 + interception.short[0] + interception.short[1], number))
                }
            }
        }
        self.order.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        // Neighbours fail alike, so each rollout skips more of them.
        for rank in (0..MAX_ROLLOUTS).map(|attempt| attempt * (attempt + 1) / 2) {
            let Some(&(_, number)) = self.order.get(rank) else { break };
            let interception = self.interceptions[number];
            let command =
                |state: &Kinematics, elapsed| interception.command(reachability, state, elapsed);
            match check_rollout(now, reachability, interception.after, command, &mut self.way) {
                Ok(()) => {
                    let response = reachability.effect(&now.state, interception.after);
                    self.chosen = Some((interception.point, response));
                    return Ok(interception);
                }
                Err(fault) => (self.interceptions[number].fault, reason) = (Some(fault), fault),
            }
        }
        self.way.clear();
        Err(reason)
    }

    fn trace(
        &mut self,
        now: &PlanningContext,
        reachability: &Reachability,
        flight: &BallFlight,
        preference: Preference,
    ) {
        let (environment, usual) = (&now.environment, reachability.envelope.scaled(SHARE));
        let (mut flight, mut was_falling) = (*flight, false);
        self.forget();
        for after in (1..=(HORIZON / STEP) as u32).map(|step| f64::from(step) * STEP) {
            flight = flight.advanced_to(now.time + after);
            let ball = flight.state();
            if ball.position.z < 0.0 || (was_falling && ball.velocity.z >= 0.0) {
                break;
            }
            was_falling = ball.velocity.z < 0.0;
            // The net's edge reaches a little past where the vehicle may go.
            let mut point = environment.bounds.nearest(ball.position);
            let is_outside = (point - ball.position).norm() > 0.5 * now.settings.catch.net;
            if is_outside {
                point = ball.position;
            }
            let effect = reachability.effect(&now.state, after);
            let short =
                [&usual, &reachability.envelope].map(|envelope| effect.shortfall(point, envelope));
            let is_obstructed = || {
                short[1] < now.settings.catch.net
                    && environment.map.distance(point, environment.clearance)
                        < 0.8 * environment.clearance
            };
            let fault = if is_outside {
                Some(out_of_bounds(point, now))
            } else {
                is_obstructed().then_some(Rejection::Obstructed)
            };
            self.interceptions.push(Interception {
                ball: ball.position,
                point,
                after,
                short,
                fault,
            });
        }
        if let (Preference::InPlane(origin, normal), Some(Some(number))) =
            (preference, self.crossing(preference))
        {
            let (before, interception) =
                (self.interceptions[number.saturating_sub(1)], &mut self.interceptions[number]);
            let [early, late] =
                [before.point, interception.point].map(|point| (point - origin).dot(&normal));
            let back = (late / (late - early + 1e-12)).clamp(0.0, 1.0);
            interception.point = interception.point.lerp(&before.point, back);
            interception.after -= back * (interception.after - before.after);
        }
    }

    /// If the vehicle is kept to a plane: the first point past that, if there is one.
    fn crossing(&self, preference: Preference) -> Option<Option<usize>> {
        let Preference::InPlane(origin, normal) = preference else { return None };
        let side = |interception: &Interception| (interception.point - origin).dot(&normal);
        let first = self.interceptions.first().map_or(0.0, side);
        Some(
            self.interceptions
                .iter()
                .position(|interception| side(interception) * first.signum() <= 1e-6),
        )
    }

    pub fn path(&self) -> Vec<Vec<[f64; 3]>> {
        self.stretches(|_| true)
    }

    pub fn reachable(&self, net: f64) -> Vec<Vec<[f64; 3]>> {
        self.stretches(|interception| interception.is_reachable(net))
    }

    fn stretches(&self, holds: impl Fn(&Interception) -> bool) -> Vec<Vec<[f64; 3]>> {
        let runs = self
            .interceptions
            .split(|interception| !holds(interception))
            .filter(|run| run.len() > 1);
        runs.map(|run| run.iter().map(|interception| to_array(interception.ball)).collect())
            .collect()
    }
}
