//! Flies the velocity nearest to the wanted one that is in no obstacle's forbidden pyramid.
//!
//! Chen and Lu, "Real-time Identification and Simultaneous Avoidance of Static and Dynamic Obstacles on Point
//! Cloud for UAVs Navigation", 2022 (<https://doi.org/10.1016/j.robot.2022.104124>), section 4.
//!
//! ```text
//! waypoint -> wanted velocity -> obstacles -> a pyramid for each -> velocity -> primitive
//!                                    ^--------- the time that it takes to reach ---'
//! ```

mod angular_search;
mod motion_primitive;
mod obstacles;
mod trace;
mod velocity_obstacle;
mod velocity_planner;

use super::local_planning::{Course, approach_speed, start_near};
use super::method::{AVOIDING, FrameUse, Method, MethodInfo, MethodStatus, PlanningContext};
use super::settings::MethodSettings;
use crate::control::{Gaze, follow};
use crate::geometry::{Kinematics, Vec3, to_array};
use crate::planning::PlanTrace;
use crate::settings::Settings;
use crate::types::{
    Action, Decision, Drawing, Envelope, Layer, Quantities, Rejection, Setpoint, Snapshot,
    Stopwatch, Trigger,
};
use alloc::boxed::Box;
use alloc::vec;
use alloc::vec::Vec;
use angular_search::AngularSearch;
use motion_primitive::{ConstantJerkPrimitive, MotionLimits};
use obstacles::{Obstacle, Obstacles};
use velocity_obstacle::ForbiddenPyramid;
use velocity_planner::{Candidate, VelocityPlanner, VelocityRequest};

pub(super) const INFO: MethodInfo = MethodInfo {
    name: "pyramids",
    summary: "Picks the nearest velocity outside every forbidden pyramid (Chen and Lu)",
    tasks: AVOIDING,
    gaze: Gaze::Forward,
    frame_use: FrameUse::Usual,
    settings: PyramidSettings::ALL,
    build: |settings| Box::new(Pyramids::new(settings)),
};

crate::settings! {
    struct PyramidSettings {
        /// Speed limit among people, if above the cruise speed. Against balls the dodge speed applies.
        speed: f64 = 3.0, "m/s", 0.1..=30.0;
        /// Acceleration limit, unless it is too gentle to keep clear.
        acceleration: f64 = 6.0, "m/s²", 0.5..=100.0;
        /// Jerk limit, likewise.
        jerk: f64 = 12.0, "m/s³", 1.0..=1000.0;
        /// The cost of each second that a primitive lasts.
        time_weight: f64 = 10.0, "1/s", 0.0..=1000.0;
        /// The cost of each metre between its end and the line to the waypoint.
        line_weight: f64 = 6.0, "1/m", 0.0..=1000.0;
        /// The lag is iterated until it moves the vehicle by less than this.
        tolerance: f64 = 0.05, "m", 0.005..=0.2;
        /// A moving thing that would be met later than this is ignored.
        horizon: f64 = 2.5, "s", 0.2..=2.5;
        /// The same for a static one. It is lengthened to the time that it takes to stop.
        static_horizon: f64 = 0.8, "s", 0.2..=5.0;
        /// Length of the segments that the search for a waypoint tests.
        segment: f64 = 3.0, "m", 1.0..=10.0;
        /// The angle between them.
        angle_step: f64 = 11.0, "°", 2.0..=45.0;
    }
}

/// Time between searches for a waypoint, s.
const SEARCH_INTERVAL: f64 = 0.1;
/// The most times that the lag is worked out again.
const ITERATIONS: u32 = 4;
/// The floor and the ceiling are not approached faster than would reach them in this time, s.
const LEVELLING: f64 = 0.6;

/// What a velocity and its primitive are chosen from, beside the obstacles.
#[derive(Clone)]
struct Inputs {
    start: Kinematics,
    request: VelocityRequest,
    limits: MotionLimits,
}

#[derive(Clone)]
struct Pyramids {
    settings: PyramidSettings,
    /// The paper's limits, and all that the vehicle has.
    gentle: MotionLimits,
    maximum: MotionLimits,
    course: Course,
    search: AngularSearch,
    search_at: f64,
    obstacles: Obstacles,
    planner: VelocityPlanner,
    /// The latest one, and when it starts.
    primitive: Option<(ConstantJerkPrimitive, f64)>,
    /// What it was chosen from, and the velocity that it leads to.
    inputs: Option<Inputs>,
    chosen: Vec3,
}

impl Pyramids {
    fn new(shared: &MethodSettings) -> Self {
        let (mut settings, airframe): (PyramidSettings, _) =
            (shared.tuned(INFO.name), &shared.airframe);
        let envelope = shared.envelope();
        let lag = airframe.lag();
        let braking = envelope.clamp(Vec3::x() * envelope.acceleration).norm();
        settings.static_horizon =
            settings.static_horizon.max(shared.flight.cruise_speed / braking + 3.0 * lag);
        Self {
            settings,
            gentle: MotionLimits {
                envelope: Envelope {
                    acceleration: settings.acceleration.min(envelope.acceleration),
                    ..envelope
                },
                jerk: settings.jerk,
                shortest: (2.5 * lag).max(0.3),
            },
            maximum: MotionLimits { envelope, jerk: envelope.jerk.min(), shortest: 1.6 * lag },
            course: Course::default(),
            search: AngularSearch::default(),
            search_at: f64::NEG_INFINITY,
            obstacles: Obstacles::default(),
            planner: VelocityPlanner::default(),
            primitive: None,
            inputs: None,
            chosen: Vec3::zeros(),
        }
    }

    fn request(
        &mut self,
        now: &PlanningContext,
        start: &Kinematics,
        status: &mut MethodStatus,
    ) -> VelocityRequest {
        let (flight, position) = (&now.settings.flight, start.position);
        let target = self.course.target(now, status);
        if now.time >= self.search_at {
            self.search_at = now.time + SEARCH_INTERVAL;
            self.search.search(position, target, &now.environment, &self.settings);
        }
        let way = self.search.waypoint(target) - position;
        let speed =
            approach_speed(way.norm(), flight.cruise_speed, self.gentle.envelope.acceleration);
        let mut wanted = way.try_normalize(1e-9).unwrap_or_default() * speed;
        if way == target - position {
            // Otherwise each dodge upward would leave the vehicle higher.
            wanted = (wanted + Vec3::z() * (0.5 * way.z).clamp(-0.5, 0.5)).cap_magnitude(speed);
        } else {
            // Along a wall at full speed, it would overshoot the doorway.
            wanted *= 0.4
                + 0.6
                    * (way.dot(&(target - position))
                        / (way.norm() * (target - position).norm() + 1e-9))
                        .max(0.0);
        }

        let bounds = &now.environment.bounds;
        let [least, most] =
            [bounds.min.z, bounds.max.z].map(|height| (height - position.z) / LEVELLING);
        wanted.z = wanted.z.clamp(least, most);
        let has_balls = now.environment.forecasts.iter().any(|forecast| forecast.is_thrown());
        let limit = if has_balls {
            flight.dodge_speed
        } else {
            self.settings.speed.min(flight.dodge_speed)
        };
        VelocityRequest {
            wanted,
            present: start.velocity,
            max_speed: limit.max(flight.cruise_speed),
            climb: least..=most,
        }
    }

    /// Chooses a velocity, and a primitive to it. While that is flown everything moves on, which moves
    /// the pyramids, which may call for another velocity. `watch` is shown each set of pyramids, with its lag.
    fn iterate(
        &mut self,
        Inputs { start, request, limits }: &Inputs,
        watch: &mut impl FnMut(&Self, f64),
    ) -> (Candidate, ConstantJerkPrimitive) {
        let (mut lag, mut left) = (limits.shortest / 2.0, ITERATIONS);
        loop {
            let later = self
                .obstacles
                .near
                .iter()
                .map(|obstacle| obstacle.after(lag, start.position, start.velocity));
            self.planner.pyramids.clear();
            self.planner
                .pyramids
                .extend(later.map(|obstacle| ForbiddenPyramid::new(&obstacle, start.position)));
            watch(self, lag);
            let chosen = self.planner.choose(request, &mut |_| {});
            let primitive = ConstantJerkPrimitive::towards(
                start,
                chosen.velocity,
                self.search.line,
                limits,
                &self.settings,
            );

            // A change of velocity that is spread over the primitive ends up where a sudden one, halfway
            // through it, would.
            let further = primitive.duration / 2.0 - lag;
            left -= 1;
            if left == 0
                || further * (chosen.velocity - start.velocity).norm() < self.settings.tolerance
            {
                return (chosen, primitive);
            }
            lag += further;
        }
    }

    /// Those that forbid the wanted velocity or the present one.
    fn pyramids_in_the_way(&self, start: &Kinematics) -> Drawing {
        /// More than this many hide one another.
        const MAX_DRAWN: usize = 4;
        let wanted = self.inputs.as_ref().map_or(start.velocity, |inputs| inputs.request.wanted);
        let in_the_way = self
            .planner
            .pyramids
            .iter()
            .filter(|pyramid| pyramid.forbids(wanted) || pyramid.forbids(start.velocity));
        let lines = in_the_way.take(MAX_DRAWN).flat_map(|pyramid| pyramid.lines(start.position));
        Drawing { layer: Layer::Pyramids, lines: lines.collect() }
    }

    /// The obstacle that `velocity` would reach first, if it is forbidden, and the seconds until then.
    fn first_met(&self, position: Vec3, velocity: Vec3) -> Option<(Obstacle, f64)> {
        let pairs = self.obstacles.near.iter().zip(&self.planner.pyramids);
        let met = pairs.filter(|(_, pyramid)| pyramid.forbids(velocity));
        met.map(|(obstacle, _)| {
            (*obstacle, obstacle.time_to_reach(position, velocity).min(obstacle.horizon))
        })
        .min_by(|a, b| a.1.total_cmp(&b.1))
    }
}

impl Method for Pyramids {
    fn steer(&mut self, now: &PlanningContext, status: &mut MethodStatus) -> Setpoint {
        let mut watch: Stopwatch = Stopwatch::start(now.clock);
        let planned = self.primitive.map(|(primitive, since)| primitive.at(now.time - since));
        let start = start_near(planned, &now.state);
        let request = self.request(now, &start, status);
        self.obstacles.gather(now, start.position, request.max_speed, &self.settings);
        watch.lap(|timings| &mut timings.search_ms);

        let mut inputs = Inputs { start, request: request.clone(), limits: self.gentle };
        let mut count = |_: &Self, _| watch.timings.iterations += 1;
        let (mut chosen, mut primitive) = self.iterate(&inputs, &mut count);
        let is_urgent =
            self.first_met(start.position, start.velocity).is_some_and(|(obstacle, after)| {
                after < 1.5 * primitive.duration
                    || obstacle.track.is_some_and(|(_, is_thrown)| is_thrown)
            });
        // What was begun at the greatest limits needs them to be undone, before the floor or the ceiling.
        let is_strained = start.acceleration.norm() > 1.02 * self.gentle.envelope.acceleration
            || start.velocity.norm() > 1.1 * request.max_speed
            || !request.climb.contains(&(0.7 * start.velocity.z));
        if is_urgent || is_strained || chosen.clears < self.planner.pyramids.len() {
            inputs.limits = self.maximum;
            (chosen, primitive) = self.iterate(&inputs, &mut count);
        }
        (self.primitive, self.inputs, self.chosen) =
            (Some((primitive, now.time)), Some(inputs), chosen.velocity);

        let trigger =
            self.first_met(start.position, request.wanted).map(|(obstacle, after)| match obstacle
                .track
            {
                Some((track, _)) => Trigger::Threat { track, after },
                None => Trigger::Obstacle,
            });
        let rejection = (chosen.clears < self.planner.pyramids.len()).then_some(Rejection::BoxedIn);
        let action = match trigger {
            _ if rejection.is_some() => Action::Evading,
            Some(Trigger::Threat { .. }) => Action::Dodging,
            _ => Action::Cruising,
        };
        watch.lap(|timings| &mut timings.optimise_ms);
        (status.decision, status.timings, status.replanned) =
            (Decision { action, trigger, rejection }, watch.timings, true);
        follow(|after| primitive.at(after), &now.state, &now.settings.airframe, now.yaw)
    }

    fn plan_trace(&self) -> PlanTrace {
        PlanTrace::of_selections(self.trace())
    }

    fn quantities(&self, out: &mut Quantities) {
        if let Some(Inputs { request, .. }) = &self.inputs {
            self.planner.quantities(request, self.chosen, out);
        }
    }

    fn describe(&self, snapshot: &mut Snapshot) {
        let Some((primitive, _)) = self.primitive else { return };
        let start = primitive.at(0.0);
        if (primitive.at(1.2).position - start.position).norm() > 0.05 {
            snapshot.plan = primitive.line();
        }
        let ray = |candidate: &Candidate| {
            vec![to_array(start.position), to_array(start.position + candidate.velocity)]
        };
        let (safe, blocked): (Vec<_>, _) = self
            .planner
            .candidates
            .iter()
            .partition(|candidate| candidate.clears == self.planner.pyramids.len());
        snapshot.workings.extend([
            Drawing { layer: Layer::Waypoints, lines: self.search.lines() },
            self.pyramids_in_the_way(&start),
            Drawing {
                layer: Layer::Blocked,
                lines: blocked.into_iter().take(24).map(ray).collect(),
            },
            Drawing {
                layer: Layer::Candidates,
                lines: safe.into_iter().take(24).map(ray).collect(),
            },
        ]);
    }
}
