//! Joins perception, prediction and a method into one thing that flies.

mod blind_zone;
mod config;
mod copy;
mod custom_planner;
mod describe;
mod follower;
mod maps;
mod observe;
mod status;
mod vision;

pub use config::{ConfigError, PilotConfig};
pub use custom_planner::{Mover, Planner, PlannerInput, SavedMover};

use crate::control::{FeedForward, GazeController, GazeInput, HeadAngleHistory};
use crate::geometry::{Bounds, Vec3, is_finite};
use crate::map::CoarseMap;
use crate::methods::{Method, MethodSettings, MethodStatus, PlanningContext, Policy, SeenSpace};
use crate::perception::{BallMeasurement, Detector, Mapper, OdometryLog, PointTracker, Vision};
use crate::planning::Environment;
use crate::prediction::{Forecast, ResponseModel};
use crate::types::{
    Action, Clock, Join, Odometry, STOPPED, Scratch, Setpoint, TRACKS, Task, Warning,
};
use alloc::boxed::Box;
use alloc::vec::Vec;
use blind_zone::BlindZone;
use follower::Follower;
use maps::Maps;

/// A ball that has left the image is predicted for no longer than this, even if no frame comes to end its track, s.
const LONGEST_FLIGHT: f64 = 2.7;

/// Flies a task from observations alone. Feed it with [`observe`](Self::observe), and call
/// [`step`](Self::step) at 50 Hz or more.
pub struct Pilot {
    config: PilotConfig,
    method_settings: MethodSettings,
    steering: Steering,
    model: ResponseModel,
    clock: Clock,

    odometry: Option<Odometry>,
    /// Where the first odometry put the vehicle.
    home: Vec3,
    tracker: PointTracker,
    objects_seen_at: f64,
    odometry_log: OdometryLog,
    vision: Vision,
    /// Whether all but the first part of the work on a frame waits for `catch_up`.
    defers: bool,
    seen_at: Option<f64>,
    maps: Maps,
    blind_zone: BlindZone,
    forecasts: Scratch<Forecast, TRACKS>,

    /// Those since the last cycle.
    measurements: Vec<BallMeasurement>,

    time: f64,
    follower: Follower,
    gaze: GazeController,
    head_angles: HeadAngleHistory,
    /// Where to stay until the camera has seen the way to the goal.
    waiting_at: Vec3,
    sent: Option<Setpoint>,
    feed_forward: FeedForward,
    /// `sent` as a position setpoint.
    sent_as_position: Option<Setpoint>,
    status: MethodStatus,
    /// Since when it has been at rest short of a goal that it cannot reach.
    blocked_since: Option<f64>,
    /// The latest complaint about an observation, and when it was made.
    input_warning: Option<(Warning, f64)>,
}

/// What chooses the setpoints.
enum Steering {
    Method(Box<dyn Method>),
    Custom(Box<dyn Planner>),
}

impl Steering {
    fn method(&self) -> Option<&dyn Method> {
        match self {
            Self::Method(method) => Some(&**method),
            Self::Custom(_) => None,
        }
    }
}

impl Pilot {
    /// Builds a pilot, after checking every setting.
    pub fn new(config: PilotConfig) -> Result<Self, ConfigError> {
        let (method, method_settings) = (config.validate()?, config.method_settings());
        let vision = config.vision_settings_for(method);
        Ok(Self {
            steering: Steering::Method((method.build)(&method_settings)),
            method_settings,
            model: ResponseModel::new(&config.airframe),
            clock: STOPPED,
            odometry: None,
            home: Vec3::zeros(),
            tracker: PointTracker::new(config.tracker),
            objects_seen_at: f64::NEG_INFINITY,
            odometry_log: OdometryLog::default(),
            vision: Vision::with_settings(&vision),
            defers: false,
            seen_at: None,
            maps: Maps::new(vision.maps_free_space.then(|| CoarseMap::new(config.clearance()))),
            blind_zone: BlindZone::default(),
            forecasts: Scratch::default(),
            time: 0.0,
            measurements: Vec::new(),
            gaze: GazeController::new(
                config.gaze.unwrap_or(method.gaze),
                config.head,
                config.has_camera,
            ),
            follower: Follower::new(vision.maps_free_space),
            head_angles: HeadAngleHistory::default(),
            waiting_at: Vec3::zeros(),
            sent: None,
            feed_forward: FeedForward::default(),
            sent_as_position: None,
            status: MethodStatus::default(),
            blocked_since: None,
            input_warning: None,
            config,
        })
    }

    /// Sets a clock, so that plans report their timings.
    pub fn with_clock(self, clock: Clock) -> Self {
        Self { clock, vision: self.vision.with_clock(clock), ..self }
    }

    /// Sets the network for [`DetectorKind::Yolo`](crate::DetectorKind::Yolo).
    pub fn with_detector(self, detector: Box<dyn Detector>) -> Self {
        Self { vision: self.vision.with_detector(detector), ..self }
    }

    /// Has it do only what cannot wait when it is given a frame, which is to find and track the balls. The rest waits for
    /// [`catch_up`](Self::catch_up), or for that camera's next frame. Call [`step`](Self::step) between the two.
    pub fn deferring(self) -> Self {
        Self { defers: true, ..self }
    }

    /// Has the caller run the network for [`DetectorKind::Yolo`](crate::DetectorKind::Yolo), perhaps on another thread. It
    /// gets the work from [`take_crops`](Self::take_crops), and gives back [`Observation::Boxes`](crate::Observation::Boxes).
    /// This is only for a pilot that [works from depth first](PilotConfig::is_depth_first).
    pub fn handing_out_crops(mut self) -> Self {
        self.vision.hands_out_crops = true;
        self
    }

    /// Lends it a second core, on which it clusters a frame while it maps it.
    pub fn with_join(mut self, join: Join) -> Self {
        self.vision.join = join;
        self
    }

    /// Sets the network that [`PilotConfig::policy`] asks for. Without it, the vehicle hovers.
    pub fn with_policy(mut self, policy: Box<dyn Policy>) -> Self {
        if let Steering::Method(method) = &mut self.steering {
            method.set_policy(policy);
        }
        self
    }

    /// Flies `planner` in place of its method, with that method's perception and gaze. A setpoint that is
    /// not finite is replaced by a stop.
    pub fn with_planner(self, planner: Box<dyn Planner>) -> Self {
        Self { steering: Steering::Custom(planner), ..self }
    }

    /// Sends it to a new goal, as a [`Task::Goto`]. If that is refused, the task stays as it was.
    pub fn set_goal(&mut self, goal: Vec3) -> Result<(), ConfigError> {
        let task = Task::Goto { goal };
        if !is_finite(&goal) || matches!(self.config.task, Task::Catch | Task::Follow) {
            let mut changed = self.config.clone();
            changed.task = task;
            changed.validate()?;
            if self.config.task == Task::Catch || changed.policy() != self.config.policy() {
                return Err(ConfigError::NeedsNewPilot);
            }
        }
        if core::mem::replace(&mut self.config.task, task) != task {
            self.waiting_at =
                self.odometry.map_or(self.home, |now| now.position + now.velocity * 0.4);
            self.gaze.look_first();
            self.blocked_since = None;
        }
        Ok(())
    }

    /// Runs one cycle at `time`. There is no setpoint until odometry has arrived, or if `time` is not
    /// finite. A setpoint keeps to the [`Airframe`](crate::Airframe)'s thrust, tilt and speeds.
    pub fn step(&mut self, time: f64) -> Option<Setpoint> {
        let odometry = self.odometry.filter(|_| time.is_finite())?;
        let PilotConfig { airframe, flight, .. } = &self.config;
        let elapsed = (time - core::mem::replace(&mut self.time, time)).max(0.0);
        // Everything is planned for the moment at which this cycle's setpoint will take effect.
        let effective = time + flight.compute_time + airframe.command_latency;

        self.predict(time, effective);
        let is_following = self.config.task == Task::Follow;
        if is_following {
            let silhouettes = self.vision.mapper.iter().flat_map(Mapper::silhouettes);
            let place = [self.home.z, self.config.flight.stand_off];
            self.follower.update(
                effective,
                &mut self.forecasts,
                silhouettes,
                &self.maps.points,
                &odometry,
                place,
            );
        }
        let followed = self.follower.target(effective).filter(|_| is_following);
        if followed.is_some() {
            self.gaze.end_first_look();
        }
        let sweep = self.follower.gaze(effective, odometry.position).filter(|_| is_following);
        let input = GazeInput {
            state: &odometry,
            head: self.head_angles.latest(),
            goal: self.goal(),
            forecasts: &self.forecasts,
            target: self.status.target.or(followed).or(sweep),
            intent: self.status.intent,
            is_dodging: !matches!(self.status.decision.action, Action::Cruising | Action::Waiting),
        };
        self.gaze.turn(&input, elapsed);
        self.status.replanned = false;
        // A camera sees only what is ahead, so it must look before the vehicle moves.
        let is_looking = self.gaze.is_still_looking(self.vision.has_seen(), elapsed);
        let has_set_off = self.status.decision.action != Action::Waiting;
        if is_looking && !has_set_off && self.forecasts.is_empty() && self.measurements.is_empty() {
            self.sent = Some(Setpoint::hold(self.home, self.gaze.yaw));
            self.sent_as_position = self.sent;
            return self.sent;
        }
        let (clearance, radius) = (self.config.clearance(), self.config.airframe.radius);
        let sight =
            self.vision.mapper.as_mut().zip(self.gaze.view).filter(|_| self.config.has_camera);
        let holds_vehicle = sight.map(|(mapper, view)| {
            self.blind_zone.admit(&mut mapper.grid, &odometry, radius, &view)
        });
        let response = self.model.extrapolate(
            &odometry,
            self.sent.as_ref(),
            (effective - odometry.time).max(0.0),
        );
        let map_is_new = core::mem::take(&mut self.maps.are_new);
        self.maps.were_new = map_is_new;
        let context = PlanningContext {
            time: effective,
            odometry: &odometry,
            response,
            state: self.model.kinematics(&response),
            model: &self.model,
            goal: if is_looking { self.waiting_at } else { self.goal() },
            followed,
            yaw: self.gaze.yaw,
            environment: Environment {
                map: &self.maps.points,
                forecasts: &self.forecasts,
                bounds: self.bounds(clearance),
                clearance,
            },
            measurements: &self.measurements,
            freshness: self.gaze.freshness(),
            view_top: self.gaze.view.map(|view| view.top),
            map_is_new,
            coarse_map: self.maps.coarse.as_ref(),
            guide: None,
            seen: self.vision.mapper.as_ref().zip(self.gaze.view).zip(holds_vehicle).map(
                |((mapper, view), holds_vehicle)| SeenSpace {
                    grid: &mapper.grid,
                    view,
                    bearing: odometry.heading() + self.head_angles.latest() + view.mounting,
                    can_turn: self.gaze.can_turn(),
                    is_fresh: self.maps.is_fresh(time),
                    holds_vehicle,
                },
            ),
            settings: &self.method_settings,
            clock: self.clock,
        };
        let wanted = match &mut self.steering {
            Steering::Method(method) => method.steer(&context, &mut self.status),
            Steering::Custom(planner) => {
                custom_planner::steer(&mut **planner, &context, &self.config, &mut self.status)
            }
        };
        // Limiting could turn a NaN into a number, or a huge number into a NaN.
        let limited = wanted.within(&self.config.airframe);
        self.sent = Some(if wanted.is_finite() && limited.is_finite() {
            limited
        } else {
            self.status.decision.action = Action::Braking;
            Setpoint::hold(odometry.position, self.gaze.yaw)
        });
        self.sent_as_position = self.sent.map(|sent| {
            let felt = (odometry.acceleration, self.model.push);
            self.feed_forward.convert(sent, &context.state, felt, &self.config.airframe)
        });
        let is_blocked =
            matches!(self.status.warning, Some(Warning::GoalBlocked | Warning::NoRoute))
                && odometry.velocity.norm() < 0.1
                && !is_looking;
        self.blocked_since = is_blocked.then(|| self.blocked_since.unwrap_or(time));
        self.measurements.clear();
        self.sent
    }

    /// The last cycle's setpoint, always as a [`Setpoint::Position`] that has the same effect on PX4, and
    /// corrected for the airframe's thrust curve. Send this one to PX4, which is slow to follow a change
    /// between the two kinds.
    pub fn position_setpoint(&self) -> Option<Setpoint> {
        self.sent_as_position
    }

    /// Forecasts, from `effective` on, every track that is still fresh at `time`.
    fn predict(&mut self, time: f64, effective: f64) {
        let memory = self.config.tracker.memory + 1.0;
        let sensed = self.tracker.tracks().iter().filter(|track| time - track.seen_at < memory);
        let recall = memory.max(self.config.cloud.out_of_view + 0.3);
        let in_flight = if self.vision.mapper.is_some() { LONGEST_FLIGHT } else { memory };
        let seen = self.vision.tracks().iter().filter(|track| {
            time - track.seen_at < if track.is_thrown { in_flight } else { recall }
        });
        let settings = self.config.forecast_settings();
        self.forecasts.clear();
        self.forecasts.extend(
            sensed.chain(seen).filter_map(|track| Forecast::new(track, effective, &settings)),
        );
    }

    /// Where it may fly.
    fn bounds(&self, clearance: f64) -> Bounds {
        let (radius, flight) = (self.config.airframe.radius, &self.config.flight);
        // Someone who starts low or high, or asks for such a goal, means it.
        let (low, high) = (self.home.z.min(self.goal().z), self.home.z.max(self.goal().z));
        // Where the ground is on the map, it may well be below zero, as at the foot of some stairs.
        let floor = if self.stays_above_zero() {
            clearance.min((low - 0.1).max(radius + 0.02))
        } else {
            low - clearance
        };
        let mut ceiling = high.max(clearance) + flight.headroom;
        if flight.ceiling > 0.0 {
            let highest = (high + 0.1).min(flight.ceiling - radius - 0.02);
            ceiling = ceiling.min(highest.max(flight.ceiling - clearance)).max(floor + 0.05);
        }
        let mut bounds = Bounds::between_heights(floor, ceiling);
        if let Some(inner) = self.config.fence.map(|fence| fence.inner()) {
            (bounds.min, bounds.max) = (bounds.min.sup(&inner.min), bounds.max.inf(&inner.max));
            bounds.max.z = bounds.max.z.max(floor + 0.05);
        }
        bounds
    }

    /// Whether it takes the ground to be at z = 0 or higher.
    fn stays_above_zero(&self) -> bool {
        !(self.config.has_camera && self.vision.mapper.is_some())
            || self.home.z.min(self.goal().z) > 0.0
    }

    fn goal(&self) -> Vec3 {
        match self.config.task {
            Task::Hover | Task::Catch => self.home,
            Task::Goto { goal } => goal,
            Task::Follow => self.follower.goal().unwrap_or(self.home),
        }
    }
}
