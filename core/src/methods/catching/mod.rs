//! Three ways to catch a ball: fly at it, or to the nearest or the earliest point of its predicted path
//! that can be reached in time.
//!
//! Tan, Dasgupta, Agrawal and Srigrarom, "Trajectory Prediction & Path Planning for an Object Intercepting UAV
//! with a Mounted Depth Camera", 2021 (<https://doi.org/10.23919/ICCAS52745.2021.9649912>), section III-A.3.
//! Between balls, `minco` takes the vehicle back to where it began.

mod attempt;
mod intercept;
mod keep_in_view;
mod pursuit;
mod reachability;
mod rollout;
mod targets;

use super::method::{FrameUse, Method, MethodInfo, MethodStatus, PlanningContext};
use super::minco::MincoMethod;
use super::settings::MethodSettings;
use crate::control::Gaze;
use crate::geometry::{Vec3, heading_vector, nearest_on_segment, to_array};
use crate::planning::brake;
use crate::prediction::Forecast;
use crate::types::{
    Action, Decision, Drawing, Layer, Quantities, Scratch, Setpoint, Snapshot, Stopwatch, TRACKS,
    Trigger, Warning,
};
use alloc::boxed::Box;
use attempt::{Attempt, evaluate};
use intercept::{Interceptor, Preference};
use reachability::Reachability;
use targets::Targets;

pub(super) const SHORTEST: MethodInfo = MethodInfo {
    name: "shortest",
    summary: "Meets the ball at the nearest point of its path that can be reached (Tan et al.)",
    tasks: &["catch"],
    gaze: Gaze::Forward,
    frame_use: FrameUse::Usual,
    settings: &[],
    build: |settings| Box::new(Catcher::new(settings, Some(Preference::Nearest))),
};

pub(super) const FASTEST: MethodInfo = MethodInfo {
    name: "fastest",
    summary: "Meets the ball at the earliest point of its path that can be reached (Tan et al.)",
    build: |settings| Box::new(Catcher::new(settings, Some(Preference::Earliest))),
    ..SHORTEST
};

pub(super) const CHASE: MethodInfo = MethodInfo {
    name: "chase",
    summary: "Flies at where the ball is now, like a cat after a mouse (Tan et al.)",
    build: |settings| Box::new(Catcher::new(settings, None)),
    ..SHORTEST
};

/// `shortest`, but leaning back to keep a lob in view while there is time to.
pub(super) fn keeping_in_view(settings: &MethodSettings) -> Box<dyn Method> {
    Box::new(Catcher { keeps_in_view: true, ..Catcher::new(settings, Some(Preference::Nearest)) })
}

/// Under this speed the vehicle has stopped, m/s.
const STOPPED: f64 = 0.3;

#[derive(Clone)]
struct Catcher {
    /// `None` to fly at the ball itself.
    preference: Option<Preference>,
    reachability: Reachability,
    targets: Targets,
    /// The workings for the ball that was chosen, and for the one being weighed.
    interceptors: [Interceptor; 2],
    /// The track that was chosen last.
    last: Option<u32>,
    /// Whether it has gone after a carried ball, and not yet met it.
    is_chasing: bool,
    /// Whether the vehicle has yet to stop after a catch.
    is_committed: bool,
    idle: MincoMethod,
    /// Where it was last sent round something to a carried ball.
    detour: Option<Vec3>,
    people: Scratch<Forecast, TRACKS>,
    /// The way that the nose pointed at first.
    facing: Option<Vec3>,
    net: f64,
    keeps_in_view: bool,
    /// The way that leaning back would take.
    leaning: Scratch<Vec3, 64>,
}

impl Catcher {
    fn new(settings: &MethodSettings, preference: Option<Preference>) -> Self {
        let (airframe, flight) = (&settings.airframe, &settings.flight);
        let envelope = settings.envelope();
        Self {
            preference,
            reachability: Reachability::new(airframe, envelope, flight.top_speed()),
            targets: Targets::default(),
            interceptors: Default::default(),
            last: None,
            is_chasing: false,
            is_committed: false,
            idle: MincoMethod::new(settings),
            detour: None,
            people: Scratch::default(),
            facing: None,
            net: settings.catch.net,
            keeps_in_view: false,
            leaning: Scratch::default(),
        }
    }

    /// The ball that can be met soonest; failing that, the nearest.
    fn choose(&mut self, now: &PlanningContext) -> Option<Attempt> {
        let facing = *self.facing.get_or_insert_with(|| heading_vector(now.yaw));
        let in_plane = |preference| {
            if now.settings.catch.plane == 1 {
                Preference::InPlane(now.goal, facing)
            } else {
                preference
            }
        };
        let preference = self.preference.map(in_plane);
        let rank = |attempt: &Attempt| match attempt.plan {
            // One that is carried will still be there.
            Ok((_, after)) if attempt.is_carried => 10.0 + after,
            Err(None) => 5.0,
            Ok((_, after)) if self.last == Some(attempt.track) => after - 0.3,
            Ok((_, after)) => after,
            Err(_) => 1e3 + (attempt.ball.position - now.state.position).norm(),
        };
        let [kept, trial] = &mut self.interceptors;
        let mut best: Option<Attempt> = None;
        kept.forget();
        for target in self.targets.open() {
            trial.forget();
            let Some(attempt) = evaluate(target, now, &self.reachability, preference, trial) else {
                continue;
            };
            // It may have gone in since it was last seen.
            let lately = (now.state.velocity - attempt.ball.velocity)
                * (now.time - target.seen_at).min(0.12);
            let offset = nearest_on_segment(attempt.ball.position, lately, now.state.position)
                - now.state.position;
            if offset.norm() < if attempt.is_carried { 0.5 } else { 0.8 } * self.net {
                target.met_at = Some(now.time);
            } else if best.is_none_or(|best| rank(&attempt) < rank(&best)) {
                best = Some(attempt);
                core::mem::swap(kept, trial);
            }
        }
        best
    }

    /// Stops, and then has `minco` fly to `goal`, keeping out of people's way.
    fn go_to(&mut self, goal: Vec3, now: &PlanningContext, status: &mut MethodStatus) -> Setpoint {
        if self.is_committed && now.state.velocity.norm() > STOPPED {
            status.decision = Decision { action: Action::Braking, ..Decision::default() };
            return Self::accelerate(brake(now.state.velocity, &self.reachability.envelope), now);
        }
        if core::mem::take(&mut self.is_committed) {
            self.idle.start_afresh();
        }
        let mut context = PlanningContext { goal, ..*now };
        context.environment.forecasts = &self.people;
        let setpoint = self.idle.steer(&context, status);
        if matches!(status.decision.action, Action::Cruising | Action::Catching) {
            status.decision = Decision { action: Action::Watching, ..Decision::default() };
        }
        setpoint
    }

    fn accelerate(acceleration: Vec3, now: &PlanningContext) -> Setpoint {
        Setpoint::from_thrust(now.model.thrust_for(acceleration, now.state.velocity), now.yaw)
    }
}

impl Method for Catcher {
    fn steer(&mut self, now: &PlanningContext, status: &mut MethodStatus) -> Setpoint {
        let mut watch: Stopwatch = Stopwatch::start(now.clock);
        self.targets.update(
            now.measurements,
            now.time - now.settings.catch.memory,
            &now.settings.catch,
        );
        self.people.clear();
        self.people.extend(now.environment.people());
        let attempt = self.choose(now);
        self.last = attempt.map(|attempt| attempt.track);
        status.target = attempt.map(|attempt| attempt.ball);
        watch.lap(|timings| &mut timings.search_ms);

        let hidden = attempt.filter(|attempt| {
            attempt.is_carried && pursuit::is_behind_something(attempt.ball.position, now)
        });
        if let Some(Attempt { ball, .. }) = hidden {
            let goal = self
                .detour
                .filter(|goal| (goal - ball.position).norm() < self.net)
                .unwrap_or(ball.position);
            self.detour = Some(goal);
            let setpoint = self.go_to(goal, now, status);
            if status.decision.action == Action::Watching {
                status.decision = Decision {
                    action: Action::Catching,
                    trigger: Some(Trigger::Obstacle),
                    rejection: None,
                };
            }
            return setpoint;
        }
        if let Some(Attempt { track, ball, is_carried, plan: Ok((acceleration, after)) }) = attempt
        {
            self.is_chasing = (self.is_chasing || is_carried)
                && (ball.position - now.state.position).norm() > self.net;
            let trigger = Some(Trigger::Ball { track, after });
            status.decision = Decision { action: Action::Catching, trigger, rejection: None };
            (status.timings, status.replanned, status.warning, self.is_committed) =
                (watch.timings, true, None, true);
            let may_lean = self.keeps_in_view && !is_carried;
            let lean = may_lean.then(|| {
                keep_in_view::lean(
                    &ball,
                    (acceleration, after),
                    now,
                    &self.reachability,
                    &mut self.leaning,
                )
            });
            return Self::accelerate(lean.flatten().unwrap_or(acceleration), now);
        }
        let setpoint = self.go_to(now.goal, now, status);
        match attempt {
            Some(Attempt { plan: Err(rejection @ Some(_)), .. }) => {
                status.decision = Decision { action: Action::Declining, trigger: None, rejection }
            }
            None if core::mem::take(&mut self.is_chasing) => {
                status.warning = Some(Warning::LostBall)
            }
            _ => {}
        }
        setpoint
    }

    fn quantities(&self, out: &mut Quantities) {
        self.interceptors[0].quantities(out);
    }

    fn describe(&self, snapshot: &mut Snapshot) {
        let interceptor = &self.interceptors[0];
        if matches!(snapshot.decision.trigger, Some(Trigger::Ball { .. })) {
            snapshot.plan = interceptor.way.iter().map(|&point| to_array(point)).collect();
        } else if !self.is_committed {
            self.idle.describe(snapshot);
            snapshot.workings.clear();
        }
        // Balls are shown as they are followed here, more finely than by the tracker.
        snapshot.tracks.retain(|track| self.people.iter().any(|person| person.id == track.id));
        snapshot.tracks.extend(self.targets.views(snapshot.time));
        snapshot.workings.extend([
            Drawing { layer: Layer::BallPath, lines: interceptor.path() },
            Drawing { layer: Layer::Reachable, lines: interceptor.reachable(self.net) },
        ]);
    }
}
