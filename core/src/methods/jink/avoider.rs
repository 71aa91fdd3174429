//! Flies the route while that is safe, and switches to the sampling MPC while it is not.

use super::among_people::AmongPeople;
use super::horizon::TIMES;
use super::moving_risk::{Conflict, MovingRisk};
use super::reference;
use super::router::Router;
use super::sampling_mpc::{MpcProblem, SamplingMpc};
use super::speed_limit;
use super::stopping::StopCheck;
use super::{INFO, JinkSettings};
use crate::geometry::{GRAVITY, Kinematics, Vec3, bearing, heading_vector, horizontal, wrapped};
use crate::methods::method::{Method, MethodStatus, PlanningContext, SeenSpace};
use crate::methods::settings::MethodSettings;
use crate::planning::PlanTrace;
use crate::prediction::Forecast;
use crate::types::{
    Action, Decision, Quantities, Rejection, Scratch, Setpoint, Snapshot, Stopwatch, TRACKS,
    Trigger, Warning,
};

/// Time between routes while the MPC is flying, s.
const REROUTE: f64 = 0.15;
/// The risk at which the route is left, and the one at which it is taken up again.
const RISK_THRESHOLDS: [f32; 2] = [0.004, 0.001];
/// With more risk than this, the best manoeuvre is only the least bad.
const HIGH_RISK: f32 = 0.5;
/// A threat comes before the guarantee if it puts a braking vehicle at this risk, within this time (s).
const BRAKING_RISK: f32 = 0.01;
const IMMINENT: f64 = 1.3;
/// Up to this acceleration the autopilot's position loop is kept, m/s².
const GENTLE: f64 = 6.0;
/// Someone who is followed is kept up with by the MPC above this speed (m/s), unless the vehicle has
/// been held up behind an obstacle for this long (s).
const RUNNING: f64 = 0.7;
const HELD_UP: f64 = 0.6;
/// A vehicle that takes longer than this to move 0.4 m sideways (s) ends a dodge at great speed. A route
/// brakes too smoothly for it, so the MPC flies on while it is this fast off its course (m/s), for at most
/// this long after the ball (s).
const SLOW_SIDEWAYS_TIME: f64 = 0.4;
const OFF_COURSE: f64 = 1.0;
const BRAKING: f64 = 1.0;

#[derive(Clone)]
pub(super) struct Avoider {
    /// It knows of the obstacles and of those who stand, and of nothing else that moves.
    router: Router,
    /// Unless unseen space is taken to be free.
    avoids_unseen: bool,
    stop: StopCheck,
    standing: Scratch<Forecast, TRACKS>,
    threats: MovingRisk,
    people: AmongPeople,
    mpc: SamplingMpc,
    /// While the MPC is flying.
    avoidance: Option<Avoidance>,
    /// When the last ball that it left the route for will have gone by.
    dodging_until: f64,
    held_since: Option<f64>,
    is_slow_sideways: bool,
}

#[derive(Clone, Copy)]
struct Avoidance {
    routed_at: f64,
    /// What last made the route unsafe.
    cause: Option<Conflict>,
}

impl Avoider {
    pub fn new(settings: &MethodSettings) -> Self {
        let own: JinkSettings = settings.tuned(INFO.name);
        Self {
            router: Router::new(settings, own.max_detour),
            avoids_unseen: own.avoid_unseen == 1,
            stop: StopCheck::new(settings),
            standing: Scratch::default(),
            threats: MovingRisk::new(settings),
            people: AmongPeople::default(),
            mpc: SamplingMpc::new(settings),
            avoidance: None,
            dodging_until: f64::NEG_INFINITY,
            held_since: None,
            is_slow_sideways: settings.airframe.time_to_move_sideways(0.4) > SLOW_SIDEWAYS_TIME,
        }
    }

    /// Whom to keep up with, if anyone. Every route ends at rest, which is no way to do that. But only a
    /// route gets round a wall.
    fn runner(&mut self, now: &PlanningContext) -> Option<Kinematics> {
        let runner = now.followed.filter(|them| them.velocity.norm() > RUNNING);
        let is_held = runner.is_some_and(|them| {
            let way = horizontal(them.position - now.state.position);
            let is_slow = now.state.velocity.dot(&way) < 0.5 * them.velocity.dot(&way);
            let (from, to) = (now.state.position, now.state.position + way.cap_magnitude(2.5));
            (is_slow || self.held_since.is_some())
                && !now.environment.map.is_segment_clear(from, to, now.settings.airframe.radius)
        });
        self.held_since = is_held.then(|| self.held_since.unwrap_or(now.time));
        runner.filter(|_| self.held_since.is_none_or(|since| now.time - since < HELD_UP))
    }

    /// The setpoint that flies the route, if there is one and it starts from where the vehicle is.
    fn route(&mut self, now: &PlanningContext) -> Option<Setpoint> {
        if let Some(avoidance) = &mut self.avoidance {
            if (now.time - avoidance.routed_at).abs() < REROUTE {
                return None;
            }
            avoidance.routed_at = now.time;
            self.router.start_afresh();
        }
        self.standing.clear();
        self.standing
            .extend(now.environment.forecasts.iter().filter(|forecast| forecast.is_standing()));
        let mut still = *now;
        still.environment.forecasts = &self.standing;
        // The map may have changed while the MPC was flying.
        still.map_is_new |= self.avoidance.is_some();
        self.router.steer(&still, &self.people)
    }

    /// Where the route is `after` seconds from now, from where the vehicle is. With none, straight to its waypoint.
    fn course(&self, now: &PlanningContext, after: f64) -> Vec3 {
        let (here, speed) = (now.state.position, now.settings.flight.cruise_speed);
        let straight = || (self.router.waypoint(now) - here).cap_magnitude(speed * after);
        self.router.course(now, after).map_or_else(straight, |place| place - here)
    }

    /// The direction back to its course, if the MPC should still brake the vehicle after a dodge.
    fn way_back(&self, now: &PlanningContext) -> Option<Vec3> {
        if !self.is_slow_sideways
            || self.avoidance.is_none()
            || now.time > self.dodging_until + BRAKING
        {
            return None;
        }
        let (way, velocity) = (self.course(now, 4.0), now.state.velocity);
        let ahead = way.try_normalize(1e-6).unwrap_or_default();
        ((velocity - ahead * velocity.dot(&ahead).max(0.0)).norm() > OFF_COURSE).then_some(ahead)
    }

    /// What makes a course unsafe, if anything does.
    fn conflict(&self, now: &PlanningContext, course: impl Fn(f64) -> Vec3) -> Option<Conflict> {
        if self.threats.is_empty() {
            return None;
        }
        let threshold = RISK_THRESHOLDS[usize::from(self.avoidance.is_some())];
        self.threats.conflict(&TIMES.map(|after| course(after).into()), threshold, now.time)
    }

    fn decision(
        &self,
        now: &PlanningContext,
        cause: Option<Conflict>,
        is_following: bool,
    ) -> Decision {
        let threat = cause.map(|cause| Trigger::Threat {
            track: cause.track,
            after: (cause.at - now.time).max(0.0),
        });
        let has_no_route = !is_following && self.router.course(now, 0.0).is_none();
        let rejection = match self.mpc.risk() > HIGH_RISK {
            true => Some(Rejection::NoSafeMotion),
            false => {
                self.router.status.decision.rejection.filter(|_| has_no_route && threat.is_none())
            }
        };
        let action = match (rejection, threat) {
            (Some(_), _) => Action::Evading,
            (None, None) if is_following => Action::Cruising,
            (None, _) => Action::Dodging,
        };
        Decision { action, trigger: threat, rejection }
    }

    /// The setpoint of the route or of the MPC, whichever should fly.
    fn propose(&mut self, now: &PlanningContext, status: &mut MethodStatus) -> Setpoint {
        self.router.status.replanned = false;
        let runner = self.runner(now);
        let on_route = if runner.is_none() { self.route(now) } else { None };
        let mut watch: Stopwatch = Stopwatch::start(now.clock);
        if self.router.status.replanned {
            watch.timings = self.router.status.timings;
        }
        self.threats.update(now);
        let conflict = match runner {
            Some(runner) => self.conflict(now, |after| runner.velocity * after),
            None => self.conflict(now, |after| self.course(now, after)),
        };
        watch.lap(|timings| &mut timings.check_ms);
        status.warning = self.router.warning().filter(|_| runner.is_none());
        // What blocks the goal may be a passer-by's trace on the map, which only a look will clear.
        let is_blocked = status.warning == Some(Warning::GoalBlocked) && now.followed.is_none();
        let is_near = (now.goal - now.state.position).norm() < 2.0;
        let goal = (is_blocked && is_near && now.settings.has_camera).then_some(now.goal);
        let is_dodging = now.time < self.dodging_until;
        let gaze = self.router.gaze.filter(|_| runner.is_none()).or(goal);
        // Turning away in a dodge would lose the ball.
        let ahead = now
            .seen
            .map(|seen| now.state.position + heading_vector(now.yaw + seen.view.mounting) * 100.0);
        status.target = gaze
            .map(|point| ahead.filter(|_| is_dodging).unwrap_or(point))
            .map(Kinematics::at_rest);
        status.target = status.target.or(runner.and_then(|runner| also_ahead(&runner, now)));
        let ball =
            conflict.filter(|conflict| conflict.is_ball).and_then(|ball| out_of_view(ball, now));
        status.target = ball
            .or(self.people.gaze(now).filter(|_| !self.router.needs_gaze() && !is_dodging))
            .or(status.target);
        let way_back = self.way_back(now);
        if let (Some(setpoint), None, None) = (on_route, conflict, way_back) {
            self.avoidance = None;
            self.mpc.forget();
            (status.decision, status.replanned) =
                (self.router.status.decision, self.router.status.replanned);
            if now.time < self.dodging_until && status.decision.action == Action::Cruising {
                status.decision = Decision { action: Action::Dodging, ..Decision::default() };
            }
            if status.replanned {
                status.timings = watch.timings;
            }
            return setpoint;
        }

        let avoidance =
            self.avoidance.get_or_insert(Avoidance { routed_at: now.time, cause: None });
        avoidance.cause =
            conflict.or(avoidance.cause.filter(|cause| cause.at + 2.0 * REROUTE > now.time));
        let cause = avoidance.cause;
        if let Some(ball) = conflict.filter(|conflict| conflict.is_ball) {
            self.dodging_until = ball.at + 0.1;
        }
        let speed = now.settings.flight.cruise_speed;
        let reference = match (runner, way_back) {
            (Some(runner), _) => reference::behind(&runner, now),
            (None, Some(way)) => reference::along(|after| way * (speed * after), speed),
            (None, None) => reference::along(|after| self.course(now, after), speed),
        };
        let problem =
            MpcProblem { now, threats: &self.threats, people: &self.people, reference: &reference };
        let thrust =
            self.mpc.choose(&problem, cause.filter(|cause| cause.at > now.time), &mut watch);
        let thrust = if cause.is_none() {
            speed_limit::within_sight(thrust, self.mpc.path(), now)
        } else {
            thrust
        };
        (status.timings, status.replanned) = (watch.timings, true);
        status.decision = self.decision(now, cause, runner.is_some());
        setpoint(thrust, cause.is_some_and(|cause| cause.is_ball), now)
    }

    /// Lets `setpoint` through if the vehicle can still stop in seen space after it, and otherwise brakes. Only a threat
    /// that would hit a braking vehicle comes before that.
    fn guard(
        &mut self,
        setpoint: Setpoint,
        now: &PlanningContext,
        seen: &SeenSpace,
        status: &mut MethodStatus,
    ) -> Setpoint {
        let is_on_route = self.avoidance.is_none();
        if !seen.is_fresh {
            status.warning = Some(Warning::CameraSilent);
        }
        // The router slows for a silent camera by itself.
        if self.stop.allows(&setpoint, now, seen.grid)
            && (is_on_route || (seen.is_fresh && seen.holds_vehicle))
        {
            return setpoint;
        }
        let braking = self.stop.brake(now);
        let stop = TIMES.map(|after| (self.stop.place_after(after) - now.state.position).into());
        let threat = self
            .threats
            .conflict(&stop, BRAKING_RISK, now.time)
            .filter(|threat| threat.at < now.time + IMMINENT);
        // Outside seen space there is no checked stop to keep to, and the MPC may well brake harder.
        let slowing = |setpoint| {
            -now.model.thrust_of(setpoint, now.state.acceleration).dot(&now.state.velocity)
        };
        let is_stopping = !seen.holds_vehicle && slowing(&setpoint) > slowing(&braking);
        if (threat.is_some() || is_stopping) && !is_on_route {
            if self.mpc.leaves_seen_space() {
                status.decision.rejection = Some(Rejection::OnlyUnseen);
                status.warning = Some(Warning::DodgedIntoUnseen);
                self.stop.forget();
            }
            return setpoint;
        }
        if status.decision.action != Action::Looking && now.time >= self.dodging_until {
            status.decision = Decision {
                action: Action::Braking,
                rejection: Some(Rejection::NoSeenStop),
                ..status.decision
            };
        }
        braking
    }
}

impl Method for Avoider {
    fn steer(&mut self, now: &PlanningContext, status: &mut MethodStatus) -> Setpoint {
        let now = &PlanningContext { seen: now.seen.filter(|_| self.avoids_unseen), ..*now };
        self.people.update(now, self.router.warning().is_some());
        let now = &PlanningContext { goal: self.people.goal(now), ..*now };
        let setpoint = self.propose(now, status);
        now.seen.map_or(setpoint, |seen| self.guard(setpoint, now, &seen, status))
    }

    fn describe_plan(&self, snapshot: &mut Snapshot) -> bool {
        snapshot.stop = self.stop.line();
        self.avoidance.is_none() && self.router.describe_plan(snapshot)
    }

    fn plan_trace(&self) -> PlanTrace {
        if self.avoidance.is_none() {
            return self.router.plan_trace();
        }
        PlanTrace::of_selections(self.mpc.trace(&self.threats.ball_paths()))
    }

    fn quantities(&self, out: &mut Quantities) {
        if self.avoidance.is_some() {
            self.mpc.quantities(out)
        } else {
            self.router.quantities(out)
        }
    }

    fn describe(&self, snapshot: &mut Snapshot) {
        snapshot.stop = self.stop.line();
        if self.avoidance.is_none() {
            return self.router.describe(snapshot);
        }
        snapshot.plan = self.mpc.plan();
        self.mpc.draw(&mut snapshot.workings);
        snapshot.workings.push(self.threats.ball_paths());
    }
}

/// Attitude and thrust where every millisecond counts. Otherwise it goes through the position loop, whose
/// integrator has learnt the wind and any error in the thrust.
fn setpoint(thrust: Vec3, is_urgent: bool, now: &PlanningContext) -> Setpoint {
    if is_urgent || (thrust + GRAVITY).norm() > GENTLE {
        Setpoint::from_thrust(thrust, now.yaw)
    } else {
        Setpoint::feeding_forward(
            thrust + now.model.push,
            &now.state,
            now.state.acceleration,
            now.yaw,
        )
    }
}

/// A ball that threatens, if it has left the image to one side and there is time to turn and find it again.
fn out_of_view(ball: Conflict, now: &PlanningContext) -> Option<Kinematics> {
    /// s.
    const TIME_TO_TURN: f64 = 0.5;
    let forecast = now.environment.forecasts.iter().find(|forecast| forecast.id == ball.track)?;
    let (place, seen) = (forecast.position(0.0), now.seen?);
    let off_axis = wrapped(bearing(place - now.state.position) - seen.bearing).abs();
    (ball.at > now.time + TIME_TO_TURN && off_axis > 0.6 * seen.view.half_width)
        .then(|| Kinematics::at_rest(place))
}

/// What to point the camera at, to show as much of the way that the vehicle is going as keeps `runner` well in view.
fn also_ahead(runner: &Kinematics, now: &PlanningContext) -> Option<Kinematics> {
    let (offset, most) =
        (horizontal(runner.position - now.state.position), 0.5 * now.seen?.view.half_width);
    let aside =
        wrapped(bearing(horizontal(now.state.velocity).try_normalize(1.5)?) - bearing(offset));
    let way = heading_vector(bearing(offset) + (0.5 * aside).clamp(-most, most));
    Some(Kinematics { position: now.state.position + way * offset.norm(), ..*runner })
}
