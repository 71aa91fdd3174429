//! Watches the truth, tick by tick, and judges the flight.

mod catch;
mod follow;
mod tracking_error;
mod verdict;

use crate::body::{Body, BodyId};
use crate::report::{Fallbacks, PlanRecord};
use crate::scenario::Scenario;
use crate::vehicle::TICK;
use crate::world::Scenery;
pub(crate) use catch::CATCH_RADIUS;
use catch::CatchScore;
use follow::FollowScore;
pub(crate) use follow::MAX_FOLLOW_DISTANCE;
use jink_core::{Action, Odometry, Pilot, Task, Trigger, Vec3, Warning};
use std::fmt;
use tracking_error::TrackingError;

/// A ball nearer than this, centre to centre, fails the flight, as in Lu, Chen and Lu's trials, m.
pub(crate) const NEAR_MISS: f64 = 0.4;
/// The goal is reached within this distance, m.
const GOAL_TOLERANCE: f64 = 0.2;

#[derive(Clone, Copy)]
pub(crate) struct Approach {
    pub body: BodyId,
    pub distance: f64,
    pub time: f64,
}

/// What the vehicle touched.
#[derive(Clone, Copy)]
pub(crate) enum Contact {
    Body(BodyId),
    Obstacle,
    Ground,
    Ceiling,
}

impl fmt::Display for Contact {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Body(body) => body.fmt(f),
            Self::Obstacle => f.write_str("an obstacle"),
            Self::Ground => f.write_str("the ground"),
            Self::Ceiling => f.write_str("the ceiling"),
        }
    }
}

/// The shortest that an offset gets while it changes steadily from `before` to `after`.
pub(crate) fn least_offset(before: Vec3, after: Vec3) -> Vec3 {
    let span = after - before;
    before + span * (-before.dot(&span) / (span.norm_squared() + 1e-18)).clamp(0.0, 1.0)
}

#[derive(Clone)]
pub(crate) struct Score {
    radius: f64,
    /// Zero if there is none.
    ceiling: f64,
    goals: Vec<Vec3>,
    /// How far off the odometry is. A goal is a place in the odometry's frame, so it is judged there.
    pub drift: Vec3,
    reached: usize,
    /// If blocked goals are skipped: how many have been. They are taken out of `goals`.
    skipped: Option<usize>,
    /// Whether the last goal is such a one, so that there is nothing left to do.
    pub has_given_up: bool,
    /// If the task is a catch.
    pub net: Option<CatchScore>,
    /// If it is a follow.
    pub follow: Option<FollowScore>,
    state: Odometry,
    pub contact: Option<Contact>,
    /// When the last goal was reached.
    pub arrived_at: Option<f64>,
    nearest: Option<Approach>,
    pub nearest_ball: Option<Approach>,
    min_clearance: f64,
    /// How far the vehicle may travel before it could set a new least clearance, m.
    free_run: f64,
    effort: f64,
    top_speed: f64,
    tracking_error: TrackingError,
    digest: u64,
    plans: Vec<PlanRecord>,
    /// The time from each depth frame to its setpoint, ms.
    pub frame_costs: Vec<f64>,
    fallbacks: Fallbacks,
    warnings: Vec<Warning>,
}

impl Score {
    pub fn new(scenario: &Scenario, state: Odometry, thrown: usize) -> Self {
        Self {
            radius: scenario.pilot.airframe.radius,
            ceiling: scenario.pilot.flight.ceiling,
            goals: scenario.goals().collect(),
            drift: Vec3::zeros(),
            reached: 0,
            skipped: scenario.skips_blocked_goals.then_some(0),
            has_given_up: false,
            net: (scenario.pilot.task == Task::Catch).then(|| CatchScore::new(thrown)),
            follow: (scenario.pilot.task == Task::Follow).then(FollowScore::default),
            state,
            contact: None,
            arrived_at: None,
            nearest: None,
            nearest_ball: None,
            min_clearance: f64::INFINITY,
            free_run: 0.0,
            effort: 0.0,
            top_speed: 0.0,
            tracking_error: TrackingError::default(),
            digest: 0xcbf2_9ce4_8422_2325,
            plans: Vec::new(),
            frame_costs: Vec::new(),
            fallbacks: Fallbacks::default(),
            warnings: Vec::new(),
        }
    }

    /// The goal that is to be reached next.
    pub fn goal(&self) -> Option<Vec3> {
        self.goals.get(self.reached).copied()
    }

    pub fn has_warned(&self, warning: Warning) -> bool {
        self.warnings.contains(&warning)
    }

    /// Replaces the goals that are left.
    pub fn redirect(&mut self, goal: Vec3) {
        self.goals.truncate(self.reached);
        self.goals.push(goal);
        (self.arrived_at, self.has_given_up) = (None, false);
    }

    /// Judges a moving body over the last tick, in which it came from `from`, and the vehicle from its
    /// last watched state to `state`. Call it before `watch_vehicle`.
    pub fn watch_body(&mut self, body: &Body, from: Vec3, state: &Odometry) {
        let (before, after) = (self.state.position - from, state.position - body.position);
        let half_height =
            if matches!(body.id, BodyId::Walker(_)) { body.height / 2.0 } else { 0.0 };
        let offset = least_offset(before, after);
        let (aside, above) = (offset.xy().norm(), (offset.z.abs() - half_height).max(0.0));
        let approach = Approach {
            body: body.id,
            distance: (aside * aside + above * above).sqrt(),
            time: state.time,
        };

        let keep_nearer = |nearest: &mut Option<Approach>| {
            *nearest =
                nearest.filter(|nearest| nearest.distance <= approach.distance).or(Some(approach));
        };
        keep_nearer(&mut self.nearest);
        if let (Some(follow), BodyId::Walker(0)) = (&mut self.follow, body.id) {
            follow.watch(body.position, aside);
        }
        if half_height == 0.0 {
            keep_nearer(&mut self.nearest_ball);
        }
        if let (Some(net), BodyId::Ball(number)) = (&mut self.net, body.id) {
            net.watch_ball(number, approach.distance, approach.time);
        } else if body.gap(offset) <= self.radius {
            self.contact.get_or_insert(Contact::Body(body.id));
        }
    }

    pub fn watch_vehicle(&mut self, state: &Odometry, scenery: &Scenery) {
        self.free_run -= (state.position - self.state.position).norm();
        self.state = *state;
        if self.free_run <= 0.0 {
            let distance = scenery.distance(state.position);
            self.min_clearance = self.min_clearance.min(distance);
            // With 0.1 mm of tolerance, a hovering vehicle does not need a distance query in every tick.
            self.free_run =
                if distance.is_finite() { distance - self.min_clearance + 1e-4 } else { distance };
        }
        if self.min_clearance <= self.radius {
            self.contact.get_or_insert(Contact::Obstacle);
        } else if state.position.z <= self.radius {
            self.contact.get_or_insert(Contact::Ground);
        } else if self.ceiling > 0.0 && state.position.z + self.radius >= self.ceiling {
            self.contact.get_or_insert(Contact::Ceiling);
        }
        if self
            .goal()
            .is_some_and(|goal| (goal - state.position - self.drift).norm() <= GOAL_TOLERANCE)
        {
            self.reached += 1;
            self.arrived_at = self.goal().is_none().then_some(state.time);
        }
        self.top_speed = self.top_speed.max(state.velocity.norm());
        self.effort += state.acceleration.norm() * TICK;
        for part in &state.position {
            self.digest =
                (self.digest ^ part.to_bits()).wrapping_mul(0x100_0000_01b3).rotate_left(29);
        }
    }

    /// Notes what the pilot did in the cycle that it has just run.
    pub fn watch_pilot(&mut self, pilot: &Pilot) {
        for warning in pilot.warnings() {
            if !self.warnings.contains(&warning) {
                self.warnings.push(warning);
            }
        }
        if let Some(skipped) = self.skipped.as_mut().filter(|_| pilot.is_goal_blocked()) {
            self.has_given_up = self.reached + 1 == self.goals.len();
            if self.reached + 1 < self.goals.len() {
                self.goals.remove(self.reached);
                *skipped += 1;
            }
        }
        self.tracking_error.watch(pilot.commanded_acceleration(), &self.state);
        self.follow.iter_mut().for_each(|follow| {
            follow.watch_estimate(pilot.followed_position(), self.state.position)
        });
        let decision = pilot.decision();
        self.net.iter_mut().for_each(|net| net.watch_pilot(&decision));
        let Some(timings) = pilot.replanned() else { return };
        self.plans.push(PlanRecord {
            timings,
            was_against_threat: matches!(decision.trigger, Some(Trigger::Threat { .. })),
        });
        match decision.action {
            Action::LastGoodPlan => self.fallbacks.last_good_plan += 1,
            Action::Evading => self.fallbacks.evasion += 1,
            Action::Braking => self.fallbacks.braking += 1,
            _ => {}
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::report::Outcome;

    fn outcome_of(
        id: BodyId,
        (radius, height): (f64, f64),
        from: Vec3,
        position: Vec3,
    ) -> (Outcome, f64) {
        let state = Odometry::at_rest(0.0, Vec3::zeros());
        let mut score = Score::new(&Scenario::default(), state, 1);
        score.watch_body(&Body { id, position, radius, height, is_pillar: false }, from, &state);
        (score.report().outcome, score.report().min_distance.unwrap())
    }

    #[test]
    fn a_ball_is_judged_where_it_passed_between_two_ticks() {
        let passing = |aside| {
            outcome_of(
                BodyId::Ball(0),
                (0.0335, 0.067),
                Vec3::new(-1.0, aside, 0.0),
                Vec3::new(1.0, aside, 0.0),
            )
        };
        assert_eq!(passing(0.23), (Outcome::Collision, 0.23));
        assert_eq!(passing(0.39), (Outcome::NearMiss, 0.39));
        assert_eq!(passing(0.41), (Outcome::Success, 0.41));
    }

    #[test]
    fn a_walker_is_a_cylinder() {
        let standing = |at: Vec3| outcome_of(BodyId::Walker(0), (0.25, 1.8), at, at).0;
        assert_eq!(standing(Vec3::new(0.44, 0.0, -0.8)), Outcome::Collision);
        assert_eq!(standing(Vec3::new(0.46, 0.0, -0.8)), Outcome::Success);
        assert_eq!(standing(Vec3::new(0.2, 0.0, -1.09)), Outcome::Collision);
        assert_eq!(standing(Vec3::new(0.2, 0.0, -1.11)), Outcome::Success);
    }
}
