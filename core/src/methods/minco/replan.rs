//! Sets up one run of the planner: where it starts, its limits, and its warm start.

use super::review::Review;
use super::{Ending, FlightState, MincoMethod, Plan};
use crate::geometry::Vec3;
use crate::methods::method::{MethodStatus, PlanningContext};
use crate::planning::{Guide, Objective, PlanRequest, SearchOutcome, SearchSettings};
use crate::types::{Action, Rejection, Stopwatch, Trigger, Warning};

/// What an initial path begins with, before the search takes over.
#[derive(Clone, Copy, PartialEq)]
enum WarmStart {
    /// The present plan: a warm start.
    Plan,
    /// The best evasion. A ball aimed dead centre gives the optimiser no hint of which way to go.
    Evasion,
    Nothing,
    /// The guide, all the way. There is then no search.
    Guide,
}

/// How far a corridor reaches from a guide (m), and how long its legs are (m). A wider one would cut the corners.
const GUIDE_CORRIDOR: (f64, f64) = (0.25, 0.9);
/// With a camera, the search keeps within this of its target's height, unless it starts farther off, m.
const LEVEL_BAND: f64 = 0.3;
/// How far along a guide the search aims, m.
const WAYPOINT: f64 = 3.0;

#[derive(Clone, Copy)]
struct SearchResult {
    /// `Partway` if the initial path stops at the horizon.
    reach: SearchOutcome,
    /// Whether the first search used up its budget, so that it should not be repeated soon.
    used_budget: bool,
}

impl MincoMethod {
    /// Makes a plan, and starts to follow it if it passes the check.
    pub(super) fn replan(
        &mut self,
        now: &PlanningContext,
        review: &Review,
        status: &mut MethodStatus,
        watch: &mut Stopwatch,
    ) -> Result<(), Rejection> {
        let request = self.request(now, review);
        let (target, warning) =
            self.destination.choose(now.goal, now.state.position, &now.environment);
        self.sampler.forget();

        let detour = now.guide.filter(|guide| !guide.is_direct);
        let warm_starts: &[WarmStart] = match (review.is_urgent(), self.mode) {
            (true, FlightState::Following(_)) if status.decision.action == Action::Dodging => {
                &[WarmStart::Plan, WarmStart::Evasion]
            }
            (true, _) => &[WarmStart::Evasion],
            (false, _) if detour.is_some() => &[WarmStart::Guide, WarmStart::Nothing],
            (false, _) if self.is_in_dead_end() => &[WarmStart::Nothing, WarmStart::Plan],
            (false, FlightState::Following(plan)) if !plan.is_for_old_goal => {
                &[WarmStart::Plan, WarmStart::Nothing]
            }
            (false, _) => &[WarmStart::Nothing],
        };
        let mut rejection = Rejection::NoPath;
        let last_resort = (now.guide.is_some() && detour.is_none()).then_some(WarmStart::Guide);
        let waypoint = detour
            .and_then(|guide| guide.point_after(WAYPOINT))
            .filter(|point| (point - target).norm() > 0.5);
        for warm_start in warm_starts.iter().copied().chain(last_resort) {
            self.begin_initial_path(warm_start, target, now, &request, review);
            let (request, mut found) = match now.guide.filter(|_| warm_start == WarmStart::Guide) {
                Some(guide) => self.follow_guide(&guide, target, now, &request, review),
                None => (request, self.search(waypoint.unwrap_or(target), now, &request, review)),
            };
            watch.lap(|timings| &mut timings.search_ms);
            if waypoint.is_some() && warm_start != WarmStart::Guide {
                found.reach = SearchOutcome::Partway;
            }
            // The old plan may have led into a corner, and the search may miss a gap that the guide has found.
            let is_stuck =
                matches!(found.reach, SearchOutcome::Enclosed | SearchOutcome::OutOfBudget);
            if (found.reach == SearchOutcome::Enclosed && warm_start == WarmStart::Plan)
                || (is_stuck && last_resort.is_some())
            {
                continue;
            }
            match self.planner.refine(&request, watch) {
                Ok(()) => {
                    let trouble = self.adopt(now, target, request.environment.clearance, found);
                    status.warning = warning.or(trouble);
                    return Ok(());
                }
                Err(fault) => rejection = fault,
            }
        }
        Err(rejection)
    }

    /// Takes the initial path from `guide`, and gives the request that keeps the trajectory near it.
    fn follow_guide<'a>(
        &mut self,
        guide: &Guide,
        target: Vec3,
        now: &PlanningContext,
        request: &PlanRequest<'a>,
        review: &Review,
    ) -> (PlanRequest<'a>, SearchResult) {
        let speed = self.intended_speed(now, review);
        let reach = self.planner.follow_guide(guide, [speed, self.settings.horizon], request);
        let reach =
            if guide.points.last() == Some(&target) { reach } else { SearchOutcome::Partway };
        let longest = (GUIDE_CORRIDOR.1 / speed).max(0.25);
        let piece_durations = (request.piece_durations.0.min(longest), longest);
        let request = PlanRequest { corridor_reach: GUIDE_CORRIDOR.0, piece_durations, ..*request };
        (request, SearchResult { reach, used_budget: false })
    }

    fn is_in_dead_end(&self) -> bool {
        matches!(self.mode, FlightState::Following(Plan { ending: Ending::DeadEnd { .. }, .. }))
    }

    /// Starts to follow the planner's trajectory, and says if that is not getting to `target`.
    fn adopt(
        &mut self,
        now: &PlanningContext,
        target: Vec3,
        clearance: f64,
        found: SearchResult,
    ) -> Option<Warning> {
        // A dead end met at speed may be only a tight corner, so it gets a second look.
        let is_certain = now.state.velocity.norm() < 0.3 || self.is_in_dead_end();
        let interval = self.settings.replan_interval;
        let ending = match found.reach {
            // Someone who stands on the goal may leave.
            SearchOutcome::Goal if self.destination.is_giving_way() => {
                Ending::Horizon { lasts: 1.0 }
            }
            // A plan that began too near something is not checked to the whole clearance.
            SearchOutcome::Goal if self.is_guided && clearance < now.environment.clearance => {
                Ending::Horizon { lasts: 2.0 * interval }
            }
            SearchOutcome::Goal => Ending::Destination,
            SearchOutcome::Partway => {
                Ending::Horizon { lasts: if found.used_budget { 4.0 * interval } else { interval } }
            }
            SearchOutcome::Enclosed | SearchOutcome::OutOfBudget => {
                Ending::DeadEnd { has_changed: !is_certain }
            }
        };
        core::mem::swap(&mut self.trajectory, self.planner.trajectory());
        self.mode = FlightState::Following(Plan {
            start_time: now.time,
            clearance,
            ending,
            is_for_old_goal: false,
        });

        self.last_clearance = clearance;
        if self.is_guided {
            return None;
        }

        // Moving things block the way only for a while.
        let is_seeking = now.environment.forecasts.is_empty() && ending != Ending::Destination;
        let leads_away =
            (target - self.trajectory.end()).norm() > (target - now.state.position).norm() - 1.0;
        self.destination.note_progress(now.state.position, target, is_seeking, leads_away);
        match ending {
            Ending::DeadEnd { .. } if is_seeking && is_certain => Some(Warning::NoRoute),
            Ending::Horizon { .. } if is_seeking && found.used_budget && leads_away => {
                Some(Warning::NoWayInSight)
            }
            _ => None,
        }
    }

    /// The cruise speed, lowered after each rejection. The same attempt would only fail the same way.
    fn intended_speed(&self, now: &PlanningContext, review: &Review) -> f64 {
        let failures = if review.is_urgent() { 0 } else { self.failures % 8 };
        now.settings.flight.cruise_speed / (1.0 + 0.3 * f64::from(failures))
    }

    fn request<'a>(&self, now: &PlanningContext<'a>, review: &Review) -> PlanRequest<'a> {
        // Starting from the old plan keeps the setpoints smooth and the feedback working, but a dodge
        // has to start from where the vehicle really is.
        let mut start = now.state;
        if let FlightState::Following(plan) = self.mode {
            let reference = self.reference(&plan, now.time);
            let tolerance = if review.is_urgent() { 0.03 } else { 0.15 };
            if review.trigger != Trigger::OffCourse
                && (reference.position - start.position).norm() < tolerance
            {
                start = reference;
            }
        }
        start.acceleration = self.limits.envelope.scaled(0.9).clamp(start.acceleration);

        // After a dodge the vehicle is too fast to keep the cruise limit at once.
        let cruise_speed = now.settings.flight.cruise_speed;
        let speed = (start.velocity + start.acceleration * 0.1).norm().max(start.velocity.norm());
        let mut limits = self.limits;
        let is_calm = review.threat_after.is_none() && speed <= cruise_speed;
        limits.speed = if is_calm { cruise_speed } else { limits.speed.max(1.03 * speed) };

        // Every plan stops within the horizon, and from a higher speed that takes a rougher one.
        let intended = self.intended_speed(now, review);
        let pace = (intended / 2.0).max(1.0);
        let usual_weight = self.settings.time_weight * pace * pace * pace;
        let (time_weight, first_piece) = if review.is_urgent() || speed > 1.05 * cruise_speed {
            (self.settings.dodge_time_weight.max(usual_weight), 0.08)
        } else {
            (usual_weight, 0.5)
        };
        let mut environment = now.environment.admitting(start.position);
        if self.is_guided {
            // Easing the clearance anew for each plan would let the vehicle creep ever nearer.
            let distance =
                environment.map.distance(start.position, now.environment.clearance + 0.01);
            if self.last_clearance < distance - 0.005
                && self.last_clearance < now.environment.clearance
            {
                environment.clearance = environment.clearance.max(self.last_clearance);
            }
        }
        PlanRequest {
            start,
            environment,
            wanted_clearance: if self.is_guided { now.environment } else { environment }.clearance,
            limits,
            objective: Objective { time_weight, cruise_speed: Some(intended) },
            corridor_reach: self.settings.corridor_size / 2.0,
            piece_durations: (first_piece, (1.8 / intended).max(0.5)),
            rounds: 3,
        }
    }

    fn begin_initial_path(
        &mut self,
        warm_start: WarmStart,
        target: Vec3,
        now: &PlanningContext,
        request: &PlanRequest,
        review: &Review,
    ) {
        self.planner.begin(&request.start);
        match (warm_start, self.mode) {
            (WarmStart::Plan, FlightState::Following(plan)) => {
                let (from, end) = (now.time - plan.start_time, self.trajectory.duration());
                let until = match review.threat_after {
                    Some(after) if !review.is_urgent() => from + 0.3 * after,
                    _ if self.trajectory.end().metric_distance(&target) < 1e-6 => end,
                    // The rest only brakes for the horizon.
                    _ => from + 0.6 * (end - from),
                };
                let is_free = request.environment.free_along();
                self.planner.initial_path.follow(&self.trajectory, from, until.min(end), is_free);
            }
            (WarmStart::Evasion, _) => {
                self.best_evasion(now, review).add_to(&mut self.planner.initial_path)
            }
            _ => {}
        }
    }

    /// Searches on from the warm start. A search that runs out of budget is tried again with larger
    /// cells, and one that is hemmed in with smaller cells and sharper turns.
    fn search(
        &mut self,
        target: Vec3,
        now: &PlanningContext,
        request: &PlanRequest,
        review: &Review,
    ) -> SearchResult {
        // Over or under is out of a camera's sight. Whether that is worth a look is for the guide to say.
        let mut request = *request;
        if now.seen.is_some() && now.guide.is_some() && !review.is_urgent() {
            let (bounds, heights) =
                (&mut request.environment.bounds, [request.start.position.z, target.z]);
            bounds.min.z = bounds.min.z.max((heights[0] - 0.1).min(heights[1] - LEVEL_BAND));
            bounds.max.z = bounds.max.z.min((heights[0] + 0.1).max(heights[1] + LEVEL_BAND));
        }
        let request = &request;
        let usual = SearchSettings {
            speed: self.intended_speed(now, review),
            cell: self.settings.search_cell,
            samples: self.settings.search_samples,
            max_expansions: self.settings.search_budget / if review.is_urgent() { 8 } else { 1 },
            // Looking past the horizon, into space taken to be free, tells a detour from a dead end.
            near_enough: self.destination.least_distance(now.state.position, target)
                - 1.4 * self.settings.horizon,
            heuristic_weight: 1.8,
            // Otherwise each dodge upward would leave the vehicle higher.
            height_weight: (now.state.position.metric_distance(&target) / 4.0).clamp(1.0, 5.0),
        };
        let warm_start = self.planner.initial_path.points.len();
        let mut reach = self.planner.search(target, usual, request);
        let used_budget = reach == SearchOutcome::OutOfBudget && !review.is_urgent();
        if used_budget || reach == SearchOutcome::Enclosed {
            self.planner.initial_path.points.truncate(warm_start);
            // A greedy heuristic would make it turn back whenever the other end of a wall is nearer the goal.
            let wide = SearchSettings {
                cell: 3.0 * usual.cell,
                heuristic_weight: 1.1,
                max_expansions: 3 * usual.max_expansions,
                ..usual
            };
            let sharp = SearchSettings { cell: 0.45 * usual.cell, ..usual };
            reach = self.planner.search(target, if used_budget { wide } else { sharp }, request);
        }
        if self.planner.initial_path.cut_at(self.settings.horizon) && reach == SearchOutcome::Goal {
            reach = SearchOutcome::Partway;
        }
        SearchResult { reach, used_budget }
    }
}
