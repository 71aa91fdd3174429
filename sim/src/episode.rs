//! A scenario as it unfolds round the vehicle: its balls, its walkers and its score.

use crate::body::{Body, BodyId};
use crate::camera::SubjectKind;
use crate::errors::drag_factor;
use crate::scenario::Scenario;
use crate::score::Score;
use crate::sensor::SensedBody;
use crate::vehicle::TICK;
use crate::world::{Ball, Gait, Motion, Scenery, Throw, WALKER_HEIGHT, WALKER_RADIUS};
use jink_core::{Odometry, Vec3};
use std::collections::BTreeMap;

/// Traces have a row for each step.
pub(crate) const TICKS_PER_STEP: u32 = 5;
/// A catch is watched for this long after its last ball, to see that the vehicle stops safely, s.
const POST_CATCH_TIME: f64 = 1.5;
/// The analysis looks less than this far past the end, s.
const MAX_LOOK_AHEAD: f64 = 5.0;

pub(crate) struct Episode {
    pub scenario: Scenario,
    pub scenery: Scenery,
    pub score: Score,
    pub tick: u32,
    /// Numbers of the balls still to be thrown, the next one last.
    waiting: Vec<usize>,
    /// Those still to come, the next one last.
    redirects: Vec<(f64, Vec3)>,
    /// When the goal last moved, and where the vehicle was then.
    pub redirected: Option<(f64, Vec3)>,
    pub balls: Vec<(usize, Ball)>,
    /// Every ball and walker that is there now.
    targets: Vec<(BodyId, SensedBody)>,
    /// Reaching the goal does not end the flight before this, so that every ball gets its chance.
    earliest_end: f64,
    /// When there was last a ball, or one to come.
    last_ball_at: f64,
}

/// How far an episode has got.
#[derive(Clone)]
pub(crate) struct Progress {
    score: Score,
    tick: u32,
    redirected: Option<(f64, Vec3)>,
    balls: Vec<(usize, Ball)>,
    targets: Vec<(BodyId, SensedBody)>,
    last_ball_at: f64,
}

impl Progress {
    /// Whether only balls that were still to come, or goals, kept it going.
    pub fn has_arrived(&self) -> bool {
        self.score.arrived_at.is_some() || self.score.has_given_up
    }
}

impl Episode {
    /// The scenario at time zero, with the vehicle at `state`.
    pub fn new(scenario: &Scenario, scenery: Scenery, state: Odometry) -> Self {
        let in_time = |&number: &usize| scenario.throws[number].at < scenario.duration;
        let mut waiting: Vec<usize> = (0..scenario.throws.len()).rev().filter(in_time).collect();
        waiting.sort_by(|&a, &b| scenario.throws[b].at.total_cmp(&scenario.throws[a].at));
        let mut redirects = scenario.redirects.clone();
        redirects.retain(|redirect| redirect.0 < scenario.duration);
        redirects.sort_by(|a, b| a.0.total_cmp(&b.0));
        redirects.reverse();
        let mut own = scenario.clone();
        own.walkers
            .iter_mut()
            .for_each(|walker| walker.plan_path(&scenery, scenario.duration + MAX_LOOK_AHEAD));
        let mut episode = Self {
            redirects,
            redirected: None,
            scenario: own,
            scenery,
            score: Score::new(scenario, state, waiting.len()),
            tick: 0,
            earliest_end: waiting
                .iter()
                .map(|&number| Throw::spent_at(&scenario.throws[number]))
                .fold(0.0, f64::max),
            last_ball_at: 0.0,
            waiting,
            balls: Vec::new(),
            targets: Vec::new(),
        };
        episode.update_bodies(state);
        episode
    }

    pub fn progress(&self) -> Progress {
        let Self { tick, redirected, last_ball_at, .. } = *self;
        Progress {
            score: self.score.clone(),
            tick,
            redirected,
            balls: self.balls.clone(),
            targets: self.targets.clone(),
            last_ball_at,
        }
    }

    /// Takes a new episode straight to where one with the same past had got.
    pub fn resume(&mut self, progress: &Progress) {
        let Progress { score, tick, redirected, balls, targets, last_ball_at } = progress.clone();
        (self.score, self.tick, self.redirected) = (score, tick, redirected);
        (self.balls, self.targets, self.last_ball_at) = (balls, targets, last_ball_at);
        let now = self.time() + TICK / 2.0;
        self.waiting.retain(|&number| self.scenario.throws[number].at >= now);
        self.redirects.retain(|redirect| redirect.0 >= now);
    }

    pub fn time(&self) -> f64 {
        f64::from(self.tick) / 1000.0
    }

    /// Whether every ball has been thrown and has had time to reach the vehicle.
    pub fn are_balls_finished(&self) -> bool {
        self.time() >= self.earliest_end
    }

    pub fn is_over(&self) -> bool {
        let time = self.time();
        self.score.contact.is_some()
            || time >= self.scenario.duration
            || ((self.score.arrived_at.is_some() || self.score.has_given_up)
                && self.are_balls_finished()
                && self.redirects.is_empty())
            || self.score.follow.as_ref().is_some_and(|follow| follow.is_target_lost())
            || (self.score.net.as_ref().is_some_and(|net| net.has_balls())
                && time >= self.last_ball_at + POST_CATCH_TIME)
    }

    /// Every ball and walker that is there now.
    pub fn bodies(&self) -> impl Iterator<Item = Body> {
        self.targets.iter().map(|(id, target)| Body::of(*id, target))
    }

    /// The same, for a sensor.
    pub fn targets(&self) -> impl Iterator<Item = SensedBody> + Clone {
        self.targets.iter().map(|(_, target)| *target)
    }

    /// Where the bodies that are there now would be, after each of `count` ticks.
    pub fn future_bodies(&self, count: u32) -> impl Iterator<Item = (f64, Vec<Body>)> {
        let mut balls: BTreeMap<usize, Ball> = self.balls.iter().cloned().collect();
        (self.tick + 1..=self.tick + count).map(move |tick| {
            let time = f64::from(tick) * TICK;
            balls.retain(|_, ball| ball.tick(time, self.scenario.wind, &self.scenery));
            let moved = |body: Body| {
                let motion = match body.id {
                    BodyId::Ball(number) => balls.get(&number)?.motion,
                    BodyId::Walker(number) => self.scenario.walkers[number].motion(time)?,
                    BodyId::Vehicle => return None,
                };
                Some(Body { position: motion.position, ..body })
            };
            (time, self.bodies().filter_map(moved).collect())
        })
    }

    /// Moves on by a tick, in which the vehicle has come to `state`.
    pub fn tick(&mut self, state: Odometry) {
        self.tick += 1;
        self.update_bodies(state);
    }

    /// Brings the balls and walkers up to the present, and scores them.
    fn update_bodies(&mut self, mut state: Odometry) {
        let (time, wind) = (self.time(), self.scenario.wind);
        state.time = time;
        while let Some((_, goal)) = self.redirects.pop_if(|next| next.0 < time + TICK / 2.0) {
            self.score.redirect(goal);
            self.redirected = Some((time, state.position));
        }
        // A caught ball stays until the end of the step, so that a trace shows it in the net.
        let net = self.score.net.as_ref().filter(|_| self.tick % TICKS_PER_STEP == 1);
        self.balls.retain_mut(|(number, ball)| {
            ball.tick(time, wind, &self.scenery)
                && !(ball.has_bounced && self.scenario.ends_at_bounce)
                && !net.is_some_and(|net| net.holds(*number))
        });
        if !(self.balls.is_empty() && self.waiting.is_empty()) {
            self.last_ball_at = time;
        }
        let throws = &self.scenario.throws;
        while let Some(number) =
            self.waiting.pop_if(|&mut next| throws[next].at < time + TICK / 2.0)
        {
            let vehicle = Motion { position: state.position, velocity: state.velocity };
            let nose = state.world_from_body * Vec3::x();
            let air = (wind, drag_factor(&self.scenario, number));
            self.balls.push((number, throws[number].release_with(time, vehicle, nose, air)));
        }

        let balls = self.balls.iter().map(|(number, ball)| {
            let radius = ball.kind.radius();
            (
                BodyId::Ball(*number),
                SensedBody {
                    motion: ball.motion,
                    radius,
                    height: 2.0 * radius,
                    is_recorded: ball.is_recorded(),
                    guise: (ball.kind.into(), *number),
                },
            )
        });
        let walkers = self.scenario.walkers.iter().enumerate().filter_map(|(number, walker)| {
            let (motion, is_recorded) =
                (walker.motion(time)?, matches!(walker.gait, Gait::Recorded(_)));
            Some((
                BodyId::Walker(number),
                SensedBody {
                    motion,
                    radius: WALKER_RADIUS,
                    height: WALKER_HEIGHT,
                    is_recorded,
                    guise: (
                        if walker.is_pillar { SubjectKind::Pillar } else { SubjectKind::Person },
                        number,
                    ),
                },
            ))
        });
        let earlier = self.targets.len();
        self.targets.extend(balls.chain(walkers));
        let (before, now) = self.targets.split_at(earlier);
        // Bodies keep their order, so each is looked for only after the one before.
        let mut rest = before;
        for (id, target) in now {
            let found = rest.iter().position(|(other, _)| other == id);
            let from = found.map_or(target, |at| &rest[at].1);
            rest = &rest[found.map_or(0, |at| at + 1)..];
            self.score.watch_body(&Body::of(*id, target), from.motion.position, &state);
        }
        self.targets.drain(..earlier);

        self.score.watch_vehicle(&state, &self.scenery);
    }
}
