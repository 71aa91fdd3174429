//! Flies optimised trajectories, and replans whenever the present one stops being good.
//!
//! Lu, Chen and Lu, "Perception and Avoidance of Multiple Small Fast Moving Objects for Quadrotors with Only
//! Low-cost RGBD Camera", 2022 (<https://doi.org/10.1109/LRA.2022.3205114>), section IV. The paper flies
//! whatever the optimiser returns. Here a plan is flown only once it has passed the check; otherwise the pilot
//! falls back on the last good plan, an evasion or braking.

mod pace;
mod replan;
mod review;

use super::destination::Destination;
use super::method::{FrameUse, Method, MethodInfo, MethodStatus, PlanningContext};
use super::settings::MethodSettings;
use crate::control::{Gaze, follow};
use crate::geometry::{Kinematics, Vec3, to_array};
use crate::planning::{Evasion, EvasionSampler, Limits, PlanTrace, Trajectory, TrajectoryPlanner};
use crate::settings::Settings;
use crate::types::{Action, Decision, Drawing, Layer, Setpoint, Snapshot, Stopwatch, Warning};
use alloc::boxed::Box;
use alloc::vec::Vec;
use pace::{Pace, Throttle};
use review::Review;

pub(super) const INFO: MethodInfo = MethodInfo {
    name: "minco",
    summary: "Optimises a trajectory past the predicted paths (Lu, Chen and Lu)",
    tasks: &["hover", "goto", "follow"],
    gaze: Gaze::Forward,
    frame_use: FrameUse::Usual,
    settings: MincoSettings::ALL,
    build: |settings| Box::new(MincoMethod::new(settings)),
};

crate::settings! {
    struct MincoSettings {
        /// How far ahead a plan reaches. Keep it inside the sensor's range. Stopping within it caps the speed.
        horizon: f64 = 7.0, "m", 2.0..=50.0;
        /// Time between plans while nothing calls for one sooner.
        replan_interval: f64 = 0.25, "s", 0.01..=5.0;
        /// Greatest width of a polyhedron of the corridor.
        corridor_size: f64 = 5.0, "m", 0.4..=20.0;
        /// How many accelerations the search tries along each axis; an even number is rounded up.
        search_samples: u32 = 3, "", 3..=21;
        /// Side of a cell of the search.
        search_cell: f64 = 0.35, "m", 0.1..=2.0;
        /// The most nodes that one search may expand.
        search_budget: u32 = 2000, "", 10..=100000;
        /// The cost of a second against squared jerk. Above a cruise speed of 2 m/s it grows with its cube.
        time_weight: f64 = 100.0, "m²/s⁶", 1.0..=100000.0;
        /// The same while dodging, where a higher one keeps the swerve short.
        dodge_time_weight: f64 = 2000.0, "m²/s⁶", 1.0..=100000.0;
    }
}

#[derive(Clone)]
pub(super) struct MincoMethod {
    settings: MincoSettings,
    /// The limits while dodging.
    limits: Limits,
    planner: TrajectoryPlanner,
    sampler: EvasionSampler,
    destination: Destination,
    mode: FlightState,
    /// The plan while `Following`; otherwise what the vehicle would do if left to coast.
    trajectory: Trajectory,
    /// How many plans in a row were rejected. After each, the next is put off a little longer.
    failures: u32,
    retry_at: f64,
    /// When the last threat will have gone by.
    dodging_until: f64,
    held_since: Option<f64>,
    /// This cycle's best evasion, once it has been asked for.
    evasion: Option<Evasion>,
    /// Whether it is a part of `jink`, which guides it, gives up for it, and flies while it has no plan.
    is_guided: bool,
    /// While a speed limit holds it back, and when that was last worked out.
    pace: Option<Pace>,
    paced_at: f64,
    /// The clearance of the last plan. While the vehicle is too near something, no later one has less.
    last_clearance: f64,
}

#[derive(Clone, Copy)]
enum FlightState {
    Following(Plan),
    Evading,
    Holding(Vec3),
}

#[derive(Clone, Copy)]
struct Plan {
    start_time: f64,
    /// The clearance that it was checked to.
    clearance: f64,
    ending: Ending,
    is_for_old_goal: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Ending {
    Destination,
    /// Short of it. The plan is extended after it has lasted this many seconds.
    Horizon {
        lasts: f64,
    },
    /// As near as the search could get. Only a change in what is known can help.
    DeadEnd {
        has_changed: bool,
    },
}

impl MincoMethod {
    pub fn new(settings: &MethodSettings) -> Self {
        let flight = &settings.flight;
        let envelope = settings.envelope();
        Self {
            settings: settings.tuned(INFO.name),
            limits: Limits { speed: flight.top_speed(), envelope },
            planner: TrajectoryPlanner::default(),
            sampler: EvasionSampler::default(),
            destination: Destination::default(),
            mode: FlightState::Evading,
            trajectory: Trajectory::default(),
            failures: 0,
            retry_at: f64::NEG_INFINITY,
            dodging_until: f64::NEG_INFINITY,
            held_since: None,
            evasion: None,
            is_guided: false,
            pace: None,
            paced_at: 0.0,
            last_clearance: 0.0,
        }
    }

    /// For a caller that gives it a guide, and flies by itself while there is no [`course`](Self::course).
    pub fn guided(self) -> Self {
        Self { is_guided: true, ..self }
    }

    /// `goal`, or the free point beside it that the last plan was for.
    pub fn target_for(&self, goal: Vec3) -> Vec3 {
        self.destination.last_choice(goal)
    }

    /// Has the next cycle make a plan that owes nothing to the present one.
    pub fn plan_again(&mut self) {
        (self.failures, self.retry_at) = (0, f64::NEG_INFINITY);
        if let FlightState::Following(plan) = &mut self.mode {
            plan.ending = Ending::Horizon { lasts: 0.0 };
            plan.is_for_old_goal = true;
        }
    }

    /// Forgets its plan, for when something else has been flying the vehicle.
    pub fn start_afresh(&mut self) {
        (self.mode, self.evasion, self.failures, self.retry_at) =
            (FlightState::Evading, None, 0, f64::NEG_INFINITY);
    }

    /// Where it means to be `after` seconds from `time`, unless it has no plan and is on the move.
    pub fn course(&self, time: f64, after: f64) -> Option<Vec3> {
        match self.mode {
            FlightState::Following(plan) => {
                let rate = self
                    .pace
                    .map_or(1.0, |pace| pace.rate(&self.trajectory.at(time - plan.start_time)));
                Some(self.trajectory.at(time + rate * after - plan.start_time).position)
            }
            FlightState::Holding(position) => Some(position),
            FlightState::Evading => None,
        }
    }

    /// Points along what is left of its plan at `time`.
    pub fn route(&self, time: f64) -> impl Iterator<Item = Vec3> {
        let start_time = if let FlightState::Following(plan) = self.mode {
            plan.start_time
        } else {
            f64::NEG_INFINITY
        };
        self.trajectory.line_from(time - start_time)
    }

    /// The state that `plan` asks for at `time`, at the present pace.
    fn reference(&self, plan: &Plan, time: f64) -> Kinematics {
        let planned = self.trajectory.at(time - plan.start_time);
        self.pace.map_or(planned, |pace| pace.applied_to(&planned))
    }

    /// Checks its plan, and makes another if need be.
    pub fn plan(&mut self, now: &PlanningContext, status: &mut MethodStatus) {
        if let (Some(pace), FlightState::Following(plan)) = (self.pace, &mut self.mode) {
            let rate = pace.rate(&self.trajectory.at(self.paced_at - plan.start_time));
            plan.start_time += (1.0 - rate) * (now.time - self.paced_at);
        }
        if self.destination.note_goal(now.goal) {
            self.plan_again();
        }
        if let Some(review) = self.review(now) {
            self.respond(now, &review, status);
        } else if status.decision.action != Action::Cruising && now.time >= self.dodging_until {
            status.decision = Decision { action: Action::Cruising, ..Decision::default() };
        }
        self.watch_for_waiting(now, status);
    }

    /// The setpoint that flies its plan, within any `limit`.
    pub fn setpoint(&mut self, now: &PlanningContext, limit: Option<Throttle>) -> Setpoint {
        let elapsed = (now.time - core::mem::replace(&mut self.paced_at, now.time)).clamp(0.0, 0.1);
        let last_pace = self.pace.take();
        match (self.mode, &self.evasion) {
            (FlightState::Following(plan), _) => {
                let planned = |after| self.trajectory.at(now.time - plan.start_time + after);
                self.pace =
                    limit.and_then(|limit| Pace::next(last_pace, &planned(0.0), limit, elapsed));
                let paced = self.pace.map(|_| self.reference(&plan, now.time));
                let state =
                    |after| paced.map_or_else(|| planned(after), |paced| paced.after(after));
                follow(state, &now.state, &now.settings.airframe, now.yaw)
            }
            (FlightState::Evading, Some(evasion)) => {
                Setpoint::from_thrust(evasion.thrust(now.state.velocity, &self.limits), now.yaw)
            }
            (FlightState::Evading, None) => Setpoint::hold(now.state.position, now.yaw),
            (FlightState::Holding(position), _) => Setpoint::hold(position, now.yaw),
        }
    }

    /// Replans, unless that has just failed, and falls back if there is still no good plan.
    fn respond(&mut self, now: &PlanningContext, review: &Review, status: &mut MethodStatus) {
        let mut watch = Stopwatch::start(now.clock);
        self.evasion = None;
        if let Some(after) = review.threat_after {
            self.dodging_until = self.dodging_until.max(now.time + after + 0.3);
        }
        status.replanned = now.time >= self.retry_at
            || (review.is_urgent() && matches!(self.mode, FlightState::Following(_)));
        if status.replanned {
            let rejection = self.replan(now, review, status, &mut watch).err();
            let action =
                if now.time < self.dodging_until { Action::Dodging } else { Action::Cruising };
            status.decision = Decision { action, trigger: Some(review.trigger), rejection };
            self.failures = if rejection.is_some() { self.failures + 1 } else { 0 };
            self.retry_at = now.time + (0.02 * f64::from(self.failures)).min(0.5);
        }
        if self.failures > 0 {
            status.decision.action = self.fall_back(now, review);
        }
        if status.replanned {
            watch.lap(|timings| &mut timings.search_ms);
            status.timings = watch.timings;
        }
    }

    fn fall_back(&mut self, now: &PlanningContext, review: &Review) -> Action {
        if !review.is_urgent() {
            match self.mode {
                _ if review.is_flyable => return Action::LastGoodPlan,
                FlightState::Holding(_) => return Action::Braking,
                _ if now.state.velocity.norm() < 0.2 => {
                    self.mode = FlightState::Holding(now.state.position);
                    return Action::Braking;
                }
                _ => {}
            }
        }
        self.mode = FlightState::Evading;
        let is_braking = self.is_guided || self.best_evasion(now, review).is_braking();
        if is_braking { Action::Braking } else { Action::Evading }
    }

    fn best_evasion(&mut self, now: &PlanningContext, review: &Review) -> Evasion {
        *self.evasion.get_or_insert_with(|| {
            self.sampler.choose(
                &now.response,
                now.model,
                &self.limits,
                &now.environment,
                review.threat_after,
            )
        })
    }

    /// Warns once something that moves has held the vehicle still, short of its goal, for a while.
    fn watch_for_waiting(&mut self, now: &PlanningContext, status: &mut MethodStatus) {
        let is_held = !now.environment.forecasts.is_empty()
            && now.state.velocity.norm() < 0.2 * now.settings.flight.cruise_speed
            && (now.goal - now.state.position).norm() > 0.5;
        if !is_held {
            self.held_since = None;
        } else if now.time - *self.held_since.get_or_insert(now.time) > 3.0 {
            status.warning.get_or_insert(Warning::Waiting);
        }
    }

    fn plan_line(&self, time: f64) -> Vec<[f64; 3]> {
        match (self.mode, &self.evasion) {
            (FlightState::Following(plan), _) => {
                self.trajectory.line_from(time - plan.start_time).map(to_array).collect()
            }
            (FlightState::Evading, Some(evasion)) => evasion.line(),
            _ => Vec::new(),
        }
    }
}

impl Method for MincoMethod {
    fn steer(&mut self, now: &PlanningContext, status: &mut MethodStatus) -> Setpoint {
        self.plan(now, status);
        self.setpoint(now, None)
    }

    fn describe_plan(&self, snapshot: &mut Snapshot) -> bool {
        snapshot.plan = self.plan_line(snapshot.time);
        matches!(self.mode, FlightState::Following(_)) && !snapshot.plan.is_empty()
    }

    fn plan_trace(&self) -> PlanTrace {
        self.planner.plan_trace()
    }

    fn describe(&self, snapshot: &mut Snapshot) {
        snapshot.plan = self.plan_line(snapshot.time);
        // A quiet hover has finished with its workings.
        if !snapshot.plan.is_empty() || snapshot.decision.action != Action::Cruising {
            self.planner.draw(&mut snapshot.workings);
            snapshot.workings.push(Drawing { layer: Layer::Escapes, lines: self.sampler.lines() });
        }
    }
}
