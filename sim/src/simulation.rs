//! Flies a scenario: the world and the vehicle at 1 kHz, the pilot at 100 Hz.

use crate::camera::{Guise, Shot};
use crate::report::Report;
use crate::scenario::Scenario;
use crate::score::Score;
use crate::sensor::{Sensor, Target};
use crate::vehicle::{Servo, TICK, Vehicle};
use crate::world::{Ball, Gait, Motion, Scenery, Throw, WALKER_HEIGHT, WALKER_RADIUS};
use jink_core::{Clock, ConfigError, Detector, Gaze, Observation, Pilot, Snapshot, Vec3};
use std::fmt;

const TICKS_PER_STEP: u32 = 5;
const TICKS_PER_CYCLE: u32 = 10;
const TICKS_PER_READING: u32 = 20;
/// A catch is watched for this long after its last ball, to see that the vehicle stops safely, s.
const AFTERMATH: f64 = 1.5;

/// Which body. It prints as its name in traces: `vehicle`, `ball0`, `walker0` and so on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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

/// One flight in progress.
pub struct Simulation {
    scenario: Scenario,
    scenery: Scenery,
    vehicle: Vehicle,
    /// If the camera is on a head.
    servo: Option<Servo>,
    sensor: Sensor,
    pilot: Pilot,
    score: Score,
    tick: u32,
    /// Numbers of the balls still to be thrown, the next one last.
    waiting: Vec<usize>,
    balls: Vec<(usize, Ball)>,
    /// Every ball and walker that is there now.
    targets: Vec<(BodyId, Target)>,
    /// Reaching the goal does not end the flight before this, so that every ball gets its chance.
    earliest_end: f64,
    /// When there was last a ball, or one to come.
    last_ball_at: f64,
}

impl Simulation {
    /// Sets up the world and the pilot at time zero.
    pub fn new(scenario: &Scenario) -> Result<Self, ConfigError> {
        let airframe = scenario.pilot.airframe;
        let pilot = Pilot::new(scenario.pilot.clone())?;
        let vehicle = Vehicle::hovering(airframe, scenario.start, scenario.wind);
        let in_time = |&number: &usize| scenario.throws[number].at < scenario.duration;
        let mut waiting: Vec<usize> = (0..scenario.throws.len()).rev().filter(in_time).collect();
        waiting.sort_by(|&a, &b| scenario.throws[b].at.total_cmp(&scenario.throws[a].at));
        let scenery = Scenery::new(scenario);
        let mut simulation = Self {
            scenario: scenario.clone(),
            sensor: Sensor::new(scenario, &scenery),
            scenery,
            score: Score::new(scenario, vehicle.state),
            servo: (scenario.gaze() == Gaze::Head).then(|| Servo::new(scenario.pilot.head)),
            vehicle,
            pilot,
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
        simulation.move_others();
        Ok(simulation)
    }

    /// Lends the pilot a clock, so that the report has timings.
    pub fn with_clock(self, clock: Clock) -> Self {
        Self { pilot: self.pilot.with_clock(clock), ..self }
    }

    /// Lends the pilot a network, for a scenario that [needs one](Scenario::needs_network).
    pub fn with_detector(self, detector: Box<dyn Detector>) -> Self {
        Self { pilot: self.pilot.with_detector(detector), ..self }
    }

    /// The time now, s.
    pub fn time(&self) -> f64 {
        f64::from(self.tick) / 1000.0
    }

    /// Whether the flight has ended: on contact, at the last goal, soon after the last ball of a
    /// catch, or at the scenario's duration.
    pub fn is_over(&self) -> bool {
        let time = self.time();
        self.score.contact.is_some()
            || time >= self.scenario.duration
            || (self.score.arrived_at.is_some() && time >= self.earliest_end)
            || (self.score.net.as_ref().is_some_and(|net| net.has_balls())
                && time >= self.last_ball_at + AFTERMATH)
    }

    /// Advances by 5 ms, or to the end of the flight if that comes first.
    pub fn step(&mut self) {
        for _ in 0..TICKS_PER_STEP {
            if self.is_over() {
                return;
            }
            if self.tick.is_multiple_of(TICKS_PER_CYCLE) {
                self.run_pilot();
            }
            self.tick += 1;
            self.vehicle.tick(self.time());
            self.servo.iter_mut().for_each(Servo::tick);
            self.move_others();
        }
    }

    /// Flies to the end.
    pub fn run(mut self) -> Report {
        while !self.is_over() {
            self.step();
        }
        self.report()
    }

    /// The score so far.
    pub fn report(&self) -> Report {
        self.score.report()
    }

    /// What the pilot thought in its last cycle.
    pub fn snapshot(&self) -> Snapshot {
        self.pilot.snapshot()
    }

    /// The exposure whose frame the pilot got last. A [`Camera`](crate::Camera) can render it again.
    pub fn shot(&self) -> Option<&Shot> {
        match &self.sensor {
            Sensor::Camera(feed) => feed.delivered.as_ref(),
            Sensor::Sightings(_) => None,
        }
    }

    /// The static points that the pilot knows of.
    pub fn known_points(&self) -> &[Vec3] {
        self.pilot.map().points()
    }

    /// The static world.
    pub fn scenery(&self) -> &Scenery {
        &self.scenery
    }

    /// The vehicle, then every ball and walker that is there now.
    pub fn bodies(&self) -> impl Iterator<Item = Body> {
        let (position, radius) = (self.vehicle.state.position, self.scenario.pilot.airframe.radius);
        let vehicle =
            Body { id: BodyId::Vehicle, position, radius, height: 2.0 * radius, is_pillar: false };
        [vehicle].into_iter().chain(self.targets.iter().map(|(id, target)| Body::of(*id, target)))
    }

    fn run_pilot(&mut self) {
        let (time, state) = (self.time(), self.vehicle.state);
        self.pilot.observe(Observation::Odometry(state));
        if let Some(servo) =
            self.servo.as_ref().filter(|_| self.tick.is_multiple_of(TICKS_PER_READING))
        {
            self.pilot.observe(Observation::HeadAngle { time, angle: servo.reading() });
        }
        if let Some(goal) = self.score.goal() {
            self.pilot
                .set_goal(goal)
                .expect("a scenario's goals are finite, and its method fits them");
        }
        self.sensor.deliver(&state, &self.scenery, &mut self.pilot);
        if let Some(setpoint) = self.pilot.step(time) {
            self.vehicle.send(setpoint, self.scenario.pilot.flight.compute_time);
        }
        self.servo.iter_mut().for_each(|servo| servo.command = self.pilot.head());
        self.score.watch_pilot(&self.pilot);
    }

    /// Brings the balls and walkers up to the vehicle's time, then scores and senses them.
    fn move_others(&mut self) {
        let (time, state, wind) = (self.time(), self.vehicle.state, self.scenario.wind);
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
        let head = self.servo.as_ref().map_or(state, |servo| servo.head_of(state));
        self.sensor.look(&head, self.targets.iter().map(|(_, target)| *target));
    }
}
