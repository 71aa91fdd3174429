//! Flies to the goal among what stands still: along the navigator's guide, by `minco`'s trajectories, and no faster
//! than it can see.

use super::among_people::AmongPeople;
use super::looking::{Looking, Stretch};
use super::navigator::Navigator;
use super::speed_limit::SightLimit;
use super::stopping::{Frontier, ROUTE_MARGIN, STRIDE, frontier};
use crate::geometry::{Vec3, bearing, horizontal, wrapped};
use crate::map::Occupancy;
use crate::methods::method::{Method, MethodStatus, PlanningContext, SeenSpace};
use crate::methods::minco::MincoMethod;
use crate::methods::settings::MethodSettings;
use crate::planning::PlanTrace;
use crate::types::{Action, Decision, Quantities, Setpoint, Snapshot, Warning};

/// The camera faces the point that is this far along the route, m.
const GAZE_AHEAD: f64 = 2.2;
/// The speed while the route leads out of the image, m/s. Space that was seen from afar may still hold a wire.
const BLIND_SPEED: f64 = 0.6;
/// Held at the frontier for this long while it faces it, it goes to look, s.
const PATIENCE: f64 = 0.1;
/// Staying within this (m) of one place for this long (s), short of the goal, is a stall.
const STALL: (f64, f64) = (0.4, 4.0);
/// Being kept from the goal by unseen space for this long is worth a warning, s.
const LONG_LOOK: f64 = 4.0;

#[derive(Clone)]
pub(super) struct Router {
    planner: MincoMethod,
    pub status: MethodStatus,
    navigator: Navigator,
    looking: Looking,
    /// Since when it has stood at the frontier, facing it.
    held_since: Option<f64>,
    /// When the present run of looks began, and when it was last looking.
    looks: Option<(f64, f64)>,
    /// Where it has been staying, and since when.
    staying: (Vec3, f64),
    /// What the camera should face, if that is not simply the way to the goal.
    pub gaze: Option<Vec3>,
    /// Whether the space that it has seen ends just ahead.
    is_at_frontier: bool,
    /// The last cycle's speed limit and the distance to the frontier, if that was near, m.
    sight: Option<(SightLimit, f64)>,
    /// What is wrong, beside any warning of the planner's.
    warning: Option<Warning>,
}

impl Router {
    pub fn new(settings: &MethodSettings, max_detour: f64) -> Self {
        Self {
            planner: MincoMethod::new(settings).guided(),
            status: MethodStatus::default(),
            navigator: Navigator::new(max_detour),
            looking: Looking::default(),
            held_since: None,
            looks: None,
            staying: (Vec3::zeros(), f64::INFINITY),
            gaze: None,
            is_at_frontier: false,
            sight: None,
            warning: None,
        }
    }

    /// Forgets its plan, for when something else has been flying the vehicle.
    pub fn start_afresh(&mut self) {
        self.planner.start_afresh();
        self.looking.cancel();
        (self.held_since, self.staying.1) = (None, f64::INFINITY);
    }

    /// Where it means to be `after` seconds from now, unless it has no plan and is on the move.
    pub fn course(&self, now: &PlanningContext, after: f64) -> Option<Vec3> {
        if self.looking.is_active() {
            Some(now.state.position)
        } else {
            self.planner.course(now.time, after)
        }
    }

    /// Where to head while there is no [`course`](Self::course).
    pub fn waypoint(&self, now: &PlanningContext) -> Vec3 {
        let guide = self.navigator.guide(now).filter(|guide| !guide.is_direct);
        guide
            .and_then(|guide| guide.point_after(1.0))
            .unwrap_or(self.navigator.destination(now.goal))
    }

    /// Whether it cannot go on until the camera has faced its `gaze`.
    pub fn needs_gaze(&self) -> bool {
        self.looking.is_active() || self.is_at_frontier
    }

    pub fn warning(&self) -> Option<Warning> {
        self.warning.or(self.navigator.warning()).or(self.status.warning)
    }

    /// The setpoint, if there is a [`course`](Self::course).
    pub fn steer(&mut self, now: &PlanningContext, people: &AmongPeople) -> Option<Setpoint> {
        self.sight = None;
        let destination = self.navigator.destination(now.goal);
        let target = self.planner.target_for(destination);
        if self.navigator.update(now, target) {
            self.planner.plan_again();
        }
        self.looks = self.looks.filter(|looks| now.time - looks.1 < 1.5);
        self.warning =
            self.looks.filter(|looks| now.time - looks.0 > LONG_LOOK).map(|_| Warning::WayUnseen);
        if let Some(seen) = now.seen.filter(|_| self.looking.is_active()) {
            if let Some((setpoint, subject)) =
                self.looking.steer(now, &seen).filter(|_| seen.is_fresh)
            {
                self.status.decision = Decision { action: Action::Looking, ..Decision::default() };
                self.looks = Some((self.looks.map_or(now.time, |looks| looks.0), now.time));
                self.gaze = Some(subject);
                return Some(setpoint);
            }
            self.start_afresh();
        }

        let goal = self.navigator.destination(now.goal);
        self.planner.plan(
            &PlanningContext { goal, guide: self.navigator.guide(now), ..*now },
            &mut self.status,
        );
        let limit = now.seen.map(|seen| self.limit_by_sight(now, &seen, people));
        self.watch_for_stall(now, target);
        let setpoint = self.planner.setpoint(now, limit.as_ref().map(|limit| limit as _));
        self.planner.course(now.time, 0.0).map(|_| setpoint)
    }

    /// Finds how much of the route has been seen. It turns the camera to the rest, and goes to look if that is not enough.
    fn limit_by_sight(
        &mut self,
        now: &PlanningContext,
        seen: &SeenSpace,
        people: &AmongPeople,
    ) -> impl Fn(f64) -> f64 + use<> {
        let limit = SightLimit::new(now, &seen.view);
        let (here, speed, radius) =
            (now.state.position, now.state.velocity.norm(), now.settings.airframe.radius);
        let route = || self.planner.route(now.time);
        let frontier = frontier(
            route(),
            seen.grid,
            [radius + ROUTE_MARGIN, 1e-4],
            limit.look_ahead(speed.max(1.0)),
        );
        let ahead = route()
            .find(|point| (point - here).norm() > GAZE_AHEAD.max(0.6 * speed))
            .or(route().last());
        let near = route().find(|point| horizontal(point - here).norm() > 0.8);
        let off_axis = |point: Vec3| wrapped(bearing(point - here) - seen.bearing).abs();

        let unseen = frontier.filter(|frontier| seen.grid.at(frontier.voxel) == Occupancy::Unknown);
        self.is_at_frontier = unseen.is_some_and(|unseen| unseen.distance < GAZE_AHEAD / 2.0);
        let is_guided = self.navigator.guide(now).is_some_and(|guide| !guide.is_direct);
        let is_blind = near.is_some_and(|near| off_axis(near) > 1.3 * seen.view.half_width);
        // A short hop back, as after a dodge, is not worth turning away from whoever threw the ball.
        let is_short =
            route().last().is_some_and(|end| (end - here).norm() < GAZE_AHEAD) && !is_guided;
        let is_wanted = (is_blind && !is_short)
            || ((is_guided
                || self.gaze.is_some()
                    && ahead.is_some_and(|ahead| {
                        wrapped(bearing(ahead - here) - bearing(now.goal - here)).abs() > 0.2
                    }))
                && now.freshness.is_none());
        let subject = unseen
            .map(|unseen| unseen.voxel)
            .filter(|voxel| horizontal(voxel - here).norm() > 0.35);
        self.gaze = match (subject, ahead.filter(|ahead| horizontal(ahead - here).norm() > 0.5)) {
            (Some(voxel), _)
                if (voxel - here).norm() < GAZE_AHEAD
                    || off_axis(voxel) > 0.8 * seen.view.half_width =>
            {
                Some(voxel)
            }
            (_, ahead) => ahead.filter(|_| is_wanted && now.followed.is_none()),
        };

        let top_speed = match is_blind && now.followed.is_none() {
            _ if !seen.is_fresh || !seen.holds_vehicle => 0.0,
            true if !people.is_sweeping() => BLIND_SPEED,
            _ => near.map_or(f64::INFINITY, |near| people.top_speed(near - here, now.time)),
        };
        let distance = frontier.map(|frontier| frontier.distance - STRIDE / 2.0);
        self.sight = distance.map(|distance| (limit, distance));
        let throttle = move |speed| limit.throttle(speed, distance, top_speed);
        // To back off from someone, it uses what it has seen already. Turning to look would lose them.
        let is_retreat = now
            .followed
            .is_some_and(|them| horizontal(them.position - here).dot(&(now.goal - here)) < 0.0);
        self.gaze = self.gaze.filter(|_| !is_retreat);
        if top_speed == 0.0 || is_retreat {
            self.staying.1 = f64::INFINITY;
            return throttle;
        }
        let is_facing = self.gaze.is_none_or(|point| off_axis(point) < 0.6 * seen.view.half_width)
            || !seen.can_turn;
        let held = frontier
            .filter(|frontier| frontier.distance < 1.5 * STRIDE && speed < 0.3 && is_facing);
        self.held_since = held.map(|_| self.held_since.unwrap_or(now.time));
        if let Some((frontier, since)) = held.zip(self.held_since) {
            if unseen.is_some() && now.time - since > PATIENCE {
                self.go_and_look(frontier, now, seen);
            } else if now.time - since > 5.0 * PATIENCE {
                // The route passes too near a surface. One from here will start by keeping away from it.
                self.planner.plan_again();
                self.held_since = None;
            }
        }
        throttle
    }

    fn go_and_look(&mut self, frontier: Frontier, now: &PlanningContext, seen: &SeenSpace) {
        let (mut stretch, radius) = (Stretch::new(), now.settings.airframe.radius + ROUTE_MARGIN);
        stretch.push((frontier.point, frontier.voxel));
        let mut last = frontier.point;
        let beyond = self
            .planner
            .route(now.time)
            .skip_while(|point| (point - frontier.point).norm() > STRIDE);
        for point in beyond {
            if (point - last).norm() > 0.35 && !stretch.is_full() {
                stretch.extend(
                    seen.grid.nearest_unknown(point, radius).map(|(voxel, _)| (point, voxel)),
                );
                last = point;
            }
        }
        self.held_since = None;
        if !self.looking.begin(&stretch, now, seen) {
            let ahead =
                (frontier.point - now.state.position).try_normalize(1e-9).unwrap_or_default();
            self.navigator.add_barrier(frontier.point + ahead * now.environment.clearance);
            self.looks = Some((now.time - LONG_LOOK, now.time));
            self.planner.start_afresh();
        }
    }

    /// Whatever has kept the vehicle in one place, the way that it was trying is closed to it.
    fn watch_for_stall(&mut self, now: &PlanningContext, target: Vec3) {
        let here = now.state.position;
        let is_waiting =
            now.environment.forecasts.iter().any(|person| person.zone(0.0).gap(here) < 2.0);
        let reach = STALL.0.min(0.5 * now.settings.flight.cruise_speed);
        if is_waiting
            || (here - self.staying.0).norm() > reach
            || (target - here).norm() < 0.5
            || self.staying.1 > now.time
        {
            self.staying = (here, now.time);
        } else if now.time - self.staying.1 > STALL.1 {
            let ahead = self
                .navigator
                .guide(now)
                .and_then(|guide| guide.point_after(0.8))
                .unwrap_or(target);
            self.navigator
                .add_barrier(here + (ahead - here).cap_magnitude(now.environment.clearance + 0.3));
            self.start_afresh();
        }
    }

    pub fn describe_plan(&self, snapshot: &mut Snapshot) -> bool {
        !self.looking.is_active() && self.planner.describe_plan(snapshot)
    }

    pub fn plan_trace(&self) -> PlanTrace {
        self.planner.plan_trace()
    }

    pub fn quantities(&self, out: &mut Quantities) {
        self.sight.inspect(|(limit, distance)| limit.quantities(*distance, out));
    }

    pub fn describe(&self, snapshot: &mut Snapshot) {
        if !self.looking.is_active() {
            self.planner.describe(snapshot);
        }
        self.navigator.draw(snapshot.position.into(), &mut snapshot.workings);
    }
}
