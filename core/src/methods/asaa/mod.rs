//! Flies the first safe one of many sampled motions, while a head looks around.
//!
//! Chen, Dong, Sheng, Zhu and Ding, "Bio-inspired Obstacle Avoidance for Flying Robots with Active Sensing",
//! 2020 (<https://arxiv.org/abs/2010.04977>), section III-E. The head is in `control::gaze`, where any method can
//! use it.
//!
//! The paper does not say what happens when no sample is safe. Here the vehicle stops if that is safe,
//! and otherwise samples again, in every direction and with all that it has.

mod collision_check;
mod motion_primitive;
mod trace;
mod velocity_samples;

use super::local_planning::{Course, approach_speed, start_near};
use super::method::{AVOIDING, FrameUse, Method, MethodInfo, MethodStatus, PlanningContext};
use super::settings::MethodSettings;
use crate::control::{Gaze, follow};
use crate::geometry::{G, Kinematics, Vec3, sqrt, square, to_array};
use crate::planning::PlanTrace;
use crate::settings::Settings;
use crate::types::{
    Action, Decision, Drawing, Envelope, Layer, Rejection, Scratch, Setpoint, Snapshot, Stopwatch,
    Trigger,
};
use alloc::boxed::Box;
use alloc::vec::Vec;
use collision_check::{CheckResult, CollisionChecker};
use motion_primitive::{AxisLimits, MinimumTimePrimitive};
use velocity_samples::{SampleRequest, VelocitySamples};

pub(super) const INFO: MethodInfo = MethodInfo {
    name: "asaa",
    summary: "Samples motions, and turns its camera to what matters (Chen, Dong, Sheng, Zhu and Ding)",
    tasks: AVOIDING,
    gaze: Gaze::Head,
    frame_use: FrameUse::Usual,
    settings: AsaaSettings::ALL,
    build: |settings| Box::new(Asaa::new(settings)),
};

crate::settings! {
    struct AsaaSettings {
        /// Plans each second. A ball that threatens is answered at once.
        rate: f64 = 20.0, "Hz", 1.0..=100.0;
        /// For how long a motion is checked.
        look_ahead: f64 = 2.5, "s", 0.5..=2.5;
        /// How far from the goal's direction it samples.
        cone: f64 = 120.0, "°", 10.0..=180.0;
        /// The angle between samples.
        angle_step: f64 = 10.0, "°", 2.0..=45.0;
        /// Acceleration limit along each axis, unless it is too gentle to keep clear.
        acceleration: f64 = 3.0, "m/s²", 0.5..=20.0;
        /// Jerk limit, likewise. Above about 14 the vehicle tilts too fast for its depth images.
        jerk: f64 = 6.0, "m/s³", 1.0..=200.0;
        /// The cost of a detour into a direction that a turning camera has not seen lately, as an angle from the goal.
        blind_cost: f64 = 60.0, "°", 0.0..=360.0;
        /// Side of a cell of the map, which is 64 cells across. Stopping inside it caps the speed.
        cell: f64 = 0.12, "m", 0.05..=1.0;
        /// The least Mahalanobis distance from a moving thing.
        least_distance: f64 = 1.2, "σ", 0.5..=5.0;
        /// How much a moving thing is expected to accelerate (1 σ).
        mover_acceleration: f64 = 0.3, "m/s²", 0.0..=10.0;
        /// The most that its place is taken to be uncertain by (1 σ).
        max_spread: f64 = 0.5, "m", 0.0..=5.0;
    }
}

/// A primitive, and what the check made of it.
#[derive(Clone, Copy)]
struct CheckedPrimitive {
    primitive: MinimumTimePrimitive,
    velocity: Vec3,
    /// When it gets to the goal, if it does.
    until: f64,
    check: CheckResult,
}

#[derive(Clone)]
struct Asaa {
    settings: AsaaSettings,
    envelope: Envelope,
    gentle: AxisLimits,
    maximum: AxisLimits,
    /// The cruise speed, or the most from which it can stop inside its map, m/s.
    speed: f64,
    course: Course,
    checker: CollisionChecker,
    map_is_new: bool,
    /// What the latest samples were made from, and the limits of their primitives.
    request: Option<(SampleRequest, AxisLimits)>,
    samples: VelocitySamples,
    tried: Scratch<CheckedPrimitive, 2048>,
    /// What is being flown, and since when.
    flown: Option<(CheckedPrimitive, f64)>,
}

impl Asaa {
    fn new(shared: &MethodSettings) -> Self {
        let (settings, airframe): (AsaaSettings, _) = (shared.tuned(INFO.name), &shared.airframe);
        let envelope = shared.envelope();
        let most = |way: Vec3| envelope.clamp(way * envelope.acceleration).norm();
        // Two axes may be at their limits at once.
        let (sideways, up, down) =
            (0.7 * most(Vec3::x()), 0.7 * most(Vec3::z()), most(-Vec3::z()).min(0.4 * G));
        let acceleration = [down, up].map(|vertical| Vec3::new(sideways, sideways, vertical));
        let jerk = acceleration[1] / (1.5 * airframe.lag());
        let clearance = airframe.radius + shared.flight.clearance;
        let checker = CollisionChecker::new(&settings, clearance, airframe.radius);
        let delay = sideways / jerk.x + 1.0 / settings.rate + airframe.attitude_lag;
        let room = (checker.field.reach() - clearance).max(0.1);
        let stoppable = sqrt(square(sideways * delay) + 2.0 * sideways * room) - sideways * delay;
        Self {
            settings,
            envelope,
            speed: shared.flight.cruise_speed.min(stoppable),
            gentle: AxisLimits {
                acceleration: acceleration
                    .map(|limits| limits.inf(&Vec3::repeat(settings.acceleration))),
                jerk: jerk.inf(&Vec3::repeat(settings.jerk)),
            },
            maximum: AxisLimits { acceleration, jerk },
            course: Course::default(),
            checker,
            map_is_new: true,
            request: None,
            samples: VelocitySamples::default(),
            tried: Scratch::default(),
            flown: None,
        }
    }

    fn plan(
        &mut self,
        now: &PlanningContext,
        start: &Kinematics,
        target: Vec3,
    ) -> (CheckedPrimitive, Decision) {
        let (flight, way) = (&now.settings.flight, target - start.position);
        let speed = approach_speed(way.norm(), self.speed, self.settings.acceleration);
        let wanted = way.try_normalize(1e-9).unwrap_or_default() * speed;
        // A primitive that was begun at the greatest limits needs them to be undone.
        let is_strained = start.acceleration.amax() > 1.05 * self.settings.acceleration;
        let usual = if is_strained {
            AxisLimits { jerk: self.maximum.jerk, ..self.gentle }
        } else {
            self.gentle
        };

        let Self { checker, samples, tried, settings, maximum, .. } = self;
        tried.clear();
        let mut attempt = |velocity: Vec3, motion_limits: &AxisLimits, thorough: bool| {
            let primitive = MinimumTimePrimitive::new(start, velocity, motion_limits);
            // What lies farther off than the goal is no reason not to go there.
            let until = if thorough {
                f64::INFINITY
            } else {
                (way.norm().max(0.1) / velocity.norm().max(1e-9)).max(primitive.duration())
            };
            let motion = CheckedPrimitive {
                primitive,
                velocity,
                until,
                check: checker.evaluate(&primitive, until, thorough),
            };
            tried.push(motion);
            motion
        };
        let is_safe = |motion: &CheckedPrimitive| motion.check.fault.is_none();

        let direct = attempt(wanted, &usual, false);
        let trigger = direct.check.fault.map(|(after, track)| {
            track.map_or(Trigger::Obstacle, |track| Trigger::Threat { track, after })
        });
        let detour = if matches!(trigger, Some(Trigger::Threat { .. })) {
            Action::Dodging
        } else {
            Action::Cruising
        };
        let decided = |action, rejection| Decision { action, trigger, rejection };
        if is_safe(&direct) {
            return (direct, decided(Action::Cruising, None));
        }
        let request = SampleRequest {
            wanted,
            present: start.velocity,
            last: self.flown.map_or(wanted, |(motion, _)| motion.velocity),
            speed: speed.max(flight.cruise_speed.min(1.0)),
            fastest: flight.top_speed(),
            freshness: now.freshness.cloned(),
        };
        let (request, _) = self.request.insert((request, usual));
        let cruising = samples.sorted(request.cruising(settings));
        if let Some(motion) =
            cruising.map(|sample| attempt(sample.velocity, &usual, false)).find(is_safe)
        {
            return (motion, decided(detour, None));
        }
        let stops =
            [usual, *maximum].map(|motion_limits| attempt(Vec3::zeros(), &motion_limits, true));
        if let Some(&stop) = stops.iter().find(|stop| is_safe(stop)) {
            return (stop, decided(Action::Braking, Some(Rejection::NoSafeMotion)));
        }
        let mut least_bad = stops[1];
        for sample in samples.sorted(request.dodging()) {
            let motion = attempt(sample.velocity, maximum, true);
            if is_safe(&motion) {
                return (motion, decided(Action::Dodging, None));
            }
            // A violent motion must be clearly better, since they come in order of violence.
            if motion.check.danger < least_bad.check.danger - 0.01 {
                least_bad = motion;
            }
        }
        (least_bad, decided(Action::Evading, Some(Rejection::NoSafeMotion)))
    }

    fn clearance_contour(&self, position: Vec3) -> Drawing {
        let lines = self.checker.field.contour(position, self.checker.clearance);
        Drawing { layer: Layer::Field, lines }
    }

    fn line(&self, motion: &CheckedPrimitive) -> Vec<[f64; 3]> {
        let end = motion
            .check
            .fault
            .map_or(f64::INFINITY, |fault| fault.0)
            .min(motion.until)
            .min(self.settings.look_ahead);
        (0..=8)
            .map(|step| to_array(motion.primitive.at(end * f64::from(step) / 8.0).position))
            .collect()
    }
}

impl Method for Asaa {
    fn steer(&mut self, now: &PlanningContext, status: &mut MethodStatus) -> Setpoint {
        self.map_is_new |= now.map_is_new;
        let has_balls = now.environment.forecasts.iter().any(|forecast| forecast.is_thrown());
        let period = if has_balls { 0.0 } else { 1.0 / self.settings.rate - 1e-6 };
        let (motion, since) =
            self.flown.filter(|(_, since)| now.time - since < period).unwrap_or_else(|| {
                let mut watch: Stopwatch = Stopwatch::start(now.clock);
                self.checker.prepare(now, core::mem::take(&mut self.map_is_new), &self.settings);
                watch.lap(|timings| &mut timings.corridor_ms);
                let planned =
                    self.flown.map(|(motion, since)| motion.primitive.at(now.time - since));
                let target = self.course.target(now, status);
                let (motion, decision) = self.plan(now, &start_near(planned, &now.state), target);
                watch.lap(|timings| &mut timings.search_ms);
                (status.decision, status.timings, status.replanned) =
                    (decision, watch.timings, true);
                status.intent = Some(motion.velocity);
                (motion, now.time)
            });
        self.flown = Some((motion, since));
        let plan = |after: f64| {
            let state = motion.primitive.at(now.time - since + after);
            Kinematics { acceleration: self.envelope.clamp(state.acceleration), ..state }
        };
        follow(plan, &now.state, &now.settings.airframe, now.yaw)
    }

    fn plan_trace(&self) -> PlanTrace {
        PlanTrace::of_selections(self.trace())
    }

    fn describe(&self, snapshot: &mut Snapshot) {
        const MAX_DRAWN: usize = 40;
        let Some((flown, _)) = &self.flown else { return };
        if flown.velocity.norm() > 0.05 {
            snapshot.plan =
                self.line(&CheckedPrimitive { check: CheckResult::default(), ..*flown });
        }
        let blocked = self.tried.iter().filter(|motion| motion.check.fault.is_some());
        let blocked =
            blocked.step_by(self.tried.len() / MAX_DRAWN + 1).map(|motion| self.line(motion));
        // The search stops at the first safe one. The level samples beside it show what else was open.
        let start = flown.primitive.at(0.0);
        let way = Vec3::from(snapshot.goal) - start.position;
        let open = velocity_samples::level(way, flown.velocity.norm(), &self.settings).filter_map(
            |velocity| {
                let primitive = MinimumTimePrimitive::new(&start, velocity, &self.gentle);
                let check = self.checker.evaluate(&primitive, flown.until, false);
                (check.fault.is_none() && !snapshot.plan.is_empty())
                    .then(|| self.line(&CheckedPrimitive { primitive, velocity, check, ..*flown }))
            },
        );
        let open = open.collect();
        snapshot.workings.extend([
            self.clearance_contour(start.position),
            Drawing { layer: Layer::Primitives, lines: open },
            Drawing { layer: Layer::Blocked, lines: blocked.collect() },
        ]);
    }
}
