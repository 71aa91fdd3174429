//! Flies the first safe one of many sampled motions, while a head looks around.
//!
//! Chen, Dong, Sheng, Zhu and Ding, "Bio-inspired Obstacle Avoidance for Flying Robots with Active
//! Sensing", section III-E. The head is in `pilot::gaze`, where any method can use it.
//!
//! The paper does not say what happens when no sample is safe. Here the vehicle stops if that is safe,
//! and otherwise samples again, in every direction and with all that it has.

mod check;
mod primitive;
mod samples;

use super::local::{Course, approach_speed, leashed};
use super::{Method, MethodInfo, Situation, Status};
use crate::control::{Setpoint, follow};
use crate::decision::{Action, Decision, Rejection, Trigger};
use crate::math::{G, Vec3, sqrt, square, to_array};
use crate::pilot::{Gaze, PilotConfig};
use crate::planning::{Envelope, Kinematics};
use crate::scratch::Scratch;
use crate::settings::Settings;
use crate::snapshot::{Drawing, Layer, Snapshot};
use crate::timing::Stopwatch;
use alloc::{boxed::Box, vec::Vec};
use check::{Checker, Verdict};
use primitive::{Primitive, Vigour};
use samples::Samples;

pub(super) const INFO: MethodInfo = MethodInfo {
    name: "asaa",
    summary: "Samples motions, and turns its camera to what matters (Chen, Dong, Sheng, Zhu and Ding)",
    tasks: super::AVOIDING,
    gaze: Gaze::Head,
    sight: super::Sight::Usual,
    settings: AsaaSettings::ALL,
    build: |config| Box::new(Asaa::new(config)),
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
struct Motion {
    primitive: Primitive,
    velocity: Vec3,
    /// When it gets to the goal, if it does.
    until: f64,
    verdict: Verdict,
}

struct Asaa {
    settings: AsaaSettings,
    envelope: Envelope,
    gentle: Vigour,
    utmost: Vigour,
    /// The cruise speed, or the most from which it can stop inside its map, m/s.
    speed: f64,
    course: Course,
    checker: Checker,
    map_is_new: bool,
    samples: Samples,
    tried: Scratch<Motion, 2048>,
    /// What is being flown, and since when.
    flown: Option<(Motion, f64)>,
}

impl Asaa {
    fn new(config: &PilotConfig) -> Self {
        let (settings, airframe): (AsaaSettings, _) = (config.tuned(INFO.name), &config.airframe);
        let envelope = config.envelope();
        let most = |way: Vec3| envelope.clamp(way * envelope.acceleration).norm();
        // Two axes may be at their limits at once.
        let (sideways, up, down) =
            (0.7 * most(Vec3::x()), 0.7 * most(Vec3::z()), most(-Vec3::z()).min(0.4 * G));
        let acceleration = [down, up].map(|vertical| Vec3::new(sideways, sideways, vertical));
        let jerk = acceleration[1] / (1.5 * airframe.lag());
        let clearance = airframe.radius + config.flight.clearance;
        let checker = Checker::new(&settings, clearance, airframe.radius);
        let delay = sideways / jerk.x + 1.0 / settings.rate + airframe.attitude_lag;
        let room = (checker.field.reach() - clearance).max(0.1);
        let stoppable = sqrt(square(sideways * delay) + 2.0 * sideways * room) - sideways * delay;
        Self {
            settings,
            envelope,
            speed: config.flight.cruise_speed.min(stoppable),
            gentle: Vigour {
                acceleration: acceleration
                    .map(|limits| limits.inf(&Vec3::repeat(settings.acceleration))),
                jerk: jerk.inf(&Vec3::repeat(settings.jerk)),
            },
            utmost: Vigour { acceleration, jerk },
            course: Course::default(),
            checker,
            map_is_new: true,
            samples: Samples::default(),
            tried: Scratch::default(),
            flown: None,
        }
    }

    fn plan(&mut self, now: &Situation, start: &Kinematics, target: Vec3) -> (Motion, Decision) {
        let (flight, way) = (&now.config.flight, target - start.position);
        let speed = approach_speed(way.norm(), self.speed, self.settings.acceleration);
        let wanted = way.try_normalize(1e-9).unwrap_or_default() * speed;
        // A primitive that was begun with vigour needs as much to be undone.
        let is_strained = start.acceleration.amax() > 1.05 * self.settings.acceleration;
        let usual = if is_strained {
            Vigour { jerk: self.utmost.jerk, ..self.gentle }
        } else {
            self.gentle
        };

        let Self { checker, samples, tried, settings, utmost, .. } = self;
        tried.clear();
        let mut attempt = |velocity: Vec3, vigour: &Vigour, thorough: bool| {
            let primitive = Primitive::new(start, velocity, vigour);
            // What lies farther off than the goal is no reason not to go there.
            let until = if thorough {
                f64::INFINITY
            } else {
                (way.norm().max(0.1) / velocity.norm().max(1e-9)).max(primitive.duration())
            };
            let motion = Motion {
                primitive,
                velocity,
                until,
                verdict: checker.judge(&primitive, until, thorough),
            };
            tried.push(motion);
            motion
        };
        let is_safe = |motion: &Motion| motion.verdict.fault.is_none();

        let direct = attempt(wanted, &usual, false);
        let trigger = direct.verdict.fault.map(|(after, track)| {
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
        let last = self.flown.map_or(wanted, |(motion, _)| motion.velocity);
        let cruising = samples.cruising(
            wanted,
            last,
            speed.max(flight.cruise_speed.min(1.0)),
            now.freshness,
            settings,
        );
        if let Some(motion) =
            cruising.map(|velocity| attempt(velocity, &usual, false)).find(is_safe)
        {
            return (motion, decided(detour, None));
        }
        let stops = [usual, *utmost].map(|vigour| attempt(Vec3::zeros(), &vigour, true));
        if let Some(&stop) = stops.iter().find(|stop| is_safe(stop)) {
            return (stop, decided(Action::Braking, Some(Rejection::NoSafeMotion)));
        }
        let mut least_bad = stops[1];
        for velocity in samples.dodging(wanted, start.velocity, flight.top_speed()) {
            let motion = attempt(velocity, utmost, true);
            if is_safe(&motion) {
                return (motion, decided(Action::Dodging, None));
            }
            // A violent motion must be clearly better, since they come in order of violence.
            if motion.verdict.danger < least_bad.verdict.danger - 0.01 {
                least_bad = motion;
            }
        }
        (least_bad, decided(Action::Evading, Some(Rejection::NoSafeMotion)))
    }

    fn line(&self, motion: &Motion) -> Vec<[f64; 3]> {
        let end = motion
            .verdict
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
    fn steer(&mut self, now: &Situation, status: &mut Status) -> Setpoint {
        self.map_is_new |= now.map_is_new;
        let has_balls = now.around.forecasts.iter().any(|forecast| forecast.is_thrown());
        let period = if has_balls { 0.0 } else { 1.0 / self.settings.rate - 1e-6 };
        let (motion, since) =
            self.flown.filter(|(_, since)| now.time - since < period).unwrap_or_else(|| {
                let mut watch: Stopwatch = Stopwatch::start(now.clock);
                self.checker.prepare(now, core::mem::take(&mut self.map_is_new), &self.settings);
                watch.lap(|timings| &mut timings.corridor_ms);
                let planned =
                    self.flown.map(|(motion, since)| motion.primitive.at(now.time - since));
                let target = self.course.target(now, status);
                let (motion, decision) = self.plan(now, &leashed(planned, &now.state), target);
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
        follow(plan, &now.state, &now.config.airframe, now.yaw)
    }

    fn describe(&self, snapshot: &mut Snapshot) {
        const MOST_DRAWN: usize = 40;
        let Some((flown, _)) = &self.flown else { return };
        if flown.velocity.norm() > 0.05 {
            snapshot.plan = self.line(&Motion { verdict: Verdict::default(), ..*flown });
        }
        let blocked = self.tried.iter().filter(|motion| motion.verdict.fault.is_some());
        let blocked =
            blocked.step_by(self.tried.len() / MOST_DRAWN + 1).map(|motion| self.line(motion));
        // The search stops at the first safe one. The level samples beside it show what else was open.
        let start = flown.primitive.at(0.0);
        let way = Vec3::from(snapshot.goal) - start.position;
        let open =
            samples::level(way, flown.velocity.norm(), &self.settings).filter_map(|velocity| {
                let primitive = Primitive::new(&start, velocity, &self.gentle);
                let verdict = self.checker.judge(&primitive, flown.until, false);
                (verdict.fault.is_none() && !snapshot.plan.is_empty())
                    .then(|| self.line(&Motion { primitive, velocity, verdict, ..*flown }))
            });
        let open = open.collect();
        snapshot.workings.extend([
            Drawing {
                layer: Layer::Field,
                lines: self.checker.field.contour(start.position, self.checker.clearance),
            },
            Drawing { layer: Layer::Primitives, lines: open },
            Drawing { layer: Layer::Blocked, lines: blocked.collect() },
        ]);
    }
}
