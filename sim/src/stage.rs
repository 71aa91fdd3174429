//! A scenario as it unfolds round the vehicle: its balls, its walkers and its score.

use crate::camera::Guise;
use crate::scenario::Scenario;
use crate::score::Score;
use crate::sensor::Target;
use crate::vehicle::TICK;
use crate::world::{Ball, Gait, Motion, Scenery, Throw, WALKER_HEIGHT, WALKER_RADIUS};
use jink_core::{Odometry, Vec3};
use std::fmt;

/// Traces have a row for each step.
pub(crate) const TICKS_PER_STEP: u32 = 5;
/// A catch is watched for this long after its last ball, to see that the vehicle stops safely, s.
const AFTERMATH: f64 = 1.5;

/// Which body. It prints as its name in traces: `vehicle`, `ball0`, `walker0` and so on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum BodyId {
    /// The quadrotor.
    Vehicle,
    /// A ball, by its place in the scenario.
    Ball(usize),
    /// A walker, by their place in the scenario.
    Walker(usize),
}

impl fmt::Display for BodyId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Vehicle => f.write_str("vehicle"),
            Self::Ball(number) => write!(f, "ball{number}"),
            Self::Walker(number) => write!(f, "walker{number}"),
        }
    }
}

/// Something that moves, where it truly is.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Body {
    /// Which one.
    pub id: BodyId,
    /// Its centre, m.
    pub position: Vec3,
    /// Half its width, m.
    pub radius: f64,
    /// m.
    pub height: f64,
    /// Whether it is a walker that looks like a pillar.
    pub is_pillar: bool,
}

impl Body {
    pub(crate) fn vehicle(position: Vec3, radius: f64) -> Self {
        Self { id: BodyId::Vehicle, position, radius, height: 2.0 * radius, is_pillar: false }
    }

    /// From its surface to a point that is `offset` from its centre, m.
    pub(crate) fn gap(&self, offset: Vec3) -> f64 {
        if matches!(self.id, BodyId::Walker(_)) {
            let (aside, above) =
                (offset.xy().norm() - self.radius, offset.z.abs() - self.height / 2.0);
            Vec3::new(aside.max(0.0), above.max(0.0), 0.0).norm()
        } else {
            offset.norm() - self.radius
        }
    }

    fn of(id: BodyId, target: &Target) -> Self {
        Self {
            id,
            position: target.motion.position,
            radius: target.radius,
            height: target.height,
            is_pillar: target.guise.0 == Guise::Pillar,
        }
    }
}

pub(crate) struct Stage {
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
    targets: Vec<(BodyId, Target)>,
    /// Reaching the goal does not end the flight before this, so that every ball gets its chance.
    earliest_end: f64,
    /// When there was last a ball, or one to come.
    last_ball_at: f64,
}

impl Stage {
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
        own.walkers.iter_mut().for_each(|walker| walker.find_way(&scenery));
        let mut stage = Self {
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
        stage.catch_up(state);
        stage
    }

    pub fn time(&self) -> f64 {
        f64::from(self.tick) / 1000.0
    }

    pub fn is_over(&self) -> bool {
        let time = self.time();
        self.score.contact.is_some()
            || time >= self.scenario.duration
            || (self.score.arrived_at.is_some()
                && time >= self.earliest_end
                && self.redirects.is_empty())
            || self.score.leash.as_ref().is_some_and(|leash| leash.is_broken())
            || (self.score.net.as_ref().is_some_and(|net| net.has_balls())
                && time >= self.last_ball_at + AFTERMATH)
    }

    /// Every ball and walker that is there now.
    pub fn bodies(&self) -> impl Iterator<Item = Body> {
        self.targets.iter().map(|(id, target)| Body::of(*id, target))
    }

    /// The same, for a sensor.
    pub fn targets(&self) -> impl Iterator<Item = Target> {
        self.targets.iter().map(|(_, target)| *target)
    }

    /// Where the bodies that are there now would be, after each of `count` spans of `ticks`.
    pub fn foresee(&self, count: u32, ticks: u32) -> impl Iterator<Item = (f64, Vec<Body>)> {
        let (mut balls, mut tick) = (self.balls.clone(), self.tick);
        (0..count).map(move |_| {
            for _ in 0..ticks {
                tick += 1;
                balls.retain_mut(|(_, ball)| {
                    ball.tick(f64::from(tick) * TICK, self.scenario.wind, &self.scenery)
                });
            }
            let time = f64::from(tick) * TICK;
            let moved = |body: Body| {
                let motion = match body.id {
                    BodyId::Ball(number) => balls.iter().find(|ball| ball.0 == number)?.1.motion,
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
        self.catch_up(state);
    }

    /// Brings the balls and walkers up to the present, and scores them.
    fn catch_up(&mut self, mut state: Odometry) {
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
            self.balls.push((number, throws[number].release(time, vehicle, nose, wind)));
        }

        let balls = self.balls.iter().map(|(number, ball)| {
            let radius = ball.kind.radius();
            (
                BodyId::Ball(*number),
                Target {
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
                Target {
                    motion,
                    radius: WALKER_RADIUS,
                    height: WALKER_HEIGHT,
                    is_recorded,
                    guise: (if walker.is_pillar { Guise::Pillar } else { Guise::Person }, number),
                },
            ))
        });
        let earlier = self.targets.len();
        self.targets.extend(balls.chain(walkers));
        let (before, now) = self.targets.split_at(earlier);
        for (place, (id, target)) in now.iter().enumerate() {
            // Bodies seldom come or go, so nearly always it is in the same place in the list.
            let same = |(other, _): &&(BodyId, Target)| other == id;
            let from = before
                .get(place)
                .filter(same)
                .or_else(|| before.iter().find(same))
                .map_or(target, |found| &found.1);
            self.score.watch_body(&Body::of(*id, target), from.motion.position, &state);
        }
        self.targets.drain(..earlier);

        self.score.watch_vehicle(&state, &self.scenery);
    }
}
