//! Joins perception, prediction and a method into one thing that flies.

mod config;

pub use config::{ConfigError, FlightSettings, PilotConfig, Task};

use crate::Decision;
use crate::control::{ResponseModel, Setpoint};
use crate::decision::Warning;
use crate::geometry::Bounds;
use crate::map::{PointMap, PointMemory};
use crate::math::{Vec3, horizontal, to_f32};
use crate::methods::{Method, Situation, Status};
use crate::observation::{Observation, Odometry};
use crate::perception::{Track, Tracker};
use crate::planning::Surroundings;
use crate::prediction::Forecast;
use crate::snapshot::{PredictedPoint, Snapshot, TrackView};
use crate::timing::{Clock, STOPPED, Timings};
use alloc::{boxed::Box, string::ToString, vec::Vec};

/// A warning about an observation stands for this long, s.
const WARNING_LIFE: f64 = 1.0;

/// Flies a task from observations alone. Feed it with [`observe`](Self::observe), and call
/// [`step`](Self::step) at 50 Hz or more.
pub struct Pilot {
    config: PilotConfig,
    method: Box<dyn Method>,
    model: ResponseModel,
    clock: Clock,

    odometry: Option<Odometry>,
    /// Where the first odometry put the vehicle.
    home: Vec3,
    tracker: Tracker,
    objects_seen_at: f64,
    map: PointMap,
    memory: PointMemory,
    map_is_new: bool,
    forecasts: Vec<Forecast>,

    time: f64,
    yaw: f64,
    sent: Option<Setpoint>,
    status: Status,
    /// The latest complaint about an observation, and when it was made.
    complaint: Option<(Warning, f64)>,
}

impl Pilot {
    /// Builds a pilot, after checking every setting.
    pub fn new(config: PilotConfig) -> Result<Self, ConfigError> {
        Ok(Self {
            method: (config.validate()?.build)(&config),
            model: ResponseModel::new(&config.airframe),
            clock: STOPPED,
            odometry: None,
            home: Vec3::zeros(),
            tracker: Tracker::new(config.tracker),
            objects_seen_at: f64::NEG_INFINITY,
            map: PointMap::default(),
            memory: PointMemory::default(),
            map_is_new: false,
            forecasts: Vec::new(),
            time: 0.0,
            yaw: 0.0,
            sent: None,
            status: Status::default(),
            complaint: None,
            config,
        })
    }

    /// Lends a clock, so that plans report their timings.
    pub fn with_clock(self, clock: Clock) -> Self {
        Self { clock, ..self }
    }

    /// Takes in one observation. One that makes no sense is ignored, with a warning.
    pub fn observe(&mut self, observation: Observation<'_>) {
        if let Err(warning) = self.take_in(observation) {
            self.complaint = Some((warning, self.time));
        }
    }

    fn take_in(&mut self, observation: Observation<'_>) -> Result<(), Warning> {
        let require = |holds: bool, otherwise| holds.then_some(()).ok_or(otherwise);
        match observation {
            Observation::Odometry(odometry) => {
                require(odometry.is_finite(), Warning::NotFinite)?;
                require(
                    self.odometry.is_none_or(|last| last.time <= odometry.time),
                    Warning::OutOfOrder,
                )?;
                if self.odometry.replace(odometry).is_none() {
                    let nose = odometry.world_from_body * Vec3::x();
                    (self.home, self.yaw, self.time) =
                        (odometry.position, libm::atan2(nose.y, nose.x), odometry.time);
                }
                Ok(())
            }
            Observation::Objects { time, detections } => {
                require(time.is_finite(), Warning::NotFinite)?;
                require(self.objects_seen_at <= time, Warning::OutOfOrder)?;
                self.objects_seen_at = time;
                self.tracker.update(time, detections);
                require(
                    detections.iter().all(|detection| detection.is_finite()),
                    Warning::NotFinite,
                )
            }
            // Clouds mark missing returns with NaN as a matter of course, so those pass in silence.
            Observation::Obstacles { points, .. } => {
                let position = self.odometry.map_or(self.home, |odometry| odometry.position);
                self.map.replace(points, self.memory.update(points, position));
                self.map_is_new = true;
                Ok(())
            }
        }
    }

    /// Runs one cycle at `time`. There is no setpoint until odometry has arrived, or if `time` is not
    /// finite.
    pub fn step(&mut self, time: f64) -> Option<Setpoint> {
        let odometry = self.odometry.filter(|_| time.is_finite())?;
        let PilotConfig { airframe, flight, .. } = &self.config;
        let elapsed = (time - core::mem::replace(&mut self.time, time)).max(0.0);
        // Everything is planned for the moment at which this cycle's setpoint will take effect.
        let effective = time + flight.compute_time + airframe.command_latency;

        let memory = self.config.tracker.memory + 1.0;
        let fresh = self.tracker.tracks().iter().filter(|track| time - track.seen_at < memory);
        self.forecasts.clear();
        self.forecasts
            .extend(fresh.filter_map(|track| Forecast::new(track, effective, &self.config)));

        let goal = self.goal();
        self.yaw = turned_towards(self.yaw, goal - odometry.position, elapsed);
        let clearance = airframe.radius + flight.clearance;
        // Someone who starts low, or asks for a low goal, means it.
        let lowest = (self.home.z.min(goal.z) - 0.1).max(airframe.radius + 0.02);
        let bounds = Bounds::between_heights(
            clearance.min(lowest),
            self.home.z.max(goal.z).max(clearance) + flight.headroom,
        );
        let response = self.model.extrapolate(
            &odometry,
            self.sent.as_ref(),
            (effective - odometry.time).max(0.0),
        );
        let situation = Situation {
            time: effective,
            response,
            state: self.model.kinematics(&response),
            model: &self.model,
            goal,
            yaw: self.yaw,
            around: Surroundings { map: &self.map, forecasts: &self.forecasts, bounds, clearance },
            map_is_new: core::mem::take(&mut self.map_is_new),
            config: &self.config,
            clock: self.clock,
        };
        self.status.replanned = false;
        self.sent = Some(self.method.steer(&situation, &mut self.status));
        self.sent
    }

    fn goal(&self) -> Vec3 {
        match self.config.task {
            Task::Hover => self.home,
            Task::Goto { goal } => goal,
        }
    }

    /// What the pilot is doing, and why.
    pub fn decision(&self) -> Decision {
        self.status.decision
    }

    /// What the last cycle's plan cost, if it made one.
    pub fn replanned(&self) -> Option<Timings> {
        self.status.replanned.then_some(self.status.timings)
    }

    /// What is wrong at present.
    pub fn warnings(&self) -> impl Iterator<Item = Warning> + use<> {
        let recent = self.complaint.filter(|(_, made)| self.time - made < WARNING_LIFE);
        self.status.warning.into_iter().chain(recent.map(|(warning, _)| warning))
    }

    /// Describes the last cycle. This allocates and takes time, and flying does not depend on it.
    pub fn snapshot(&self) -> Snapshot {
        let odometry = self.odometry.unwrap_or(Odometry::at_rest(self.time, self.home));
        let mut snapshot = Snapshot {
            time: self.time,
            position: odometry.position.into(),
            velocity: odometry.velocity.into(),
            world_from_body: odometry.world_from_body.coords.into(),
            goal: self.goal().into(),
            tracks: self.tracker.tracks().iter().map(|track| self.view_of(track)).collect(),
            decision: self.status.decision,
            explanation: self.status.decision.to_string(),
            timings: self.status.timings,
            warnings: self.warnings().collect(),
            ..Snapshot::default()
        };
        self.method.describe(&mut snapshot);
        snapshot
    }

    fn view_of(&self, track: &Track) -> TrackView {
        const POINTS: u32 = 24;
        let belief = track.filter.predicted(self.time - track.seen_at);
        let forecast = Forecast::new(track, self.time, &self.config);
        let points = forecast.iter().flat_map(|forecast| {
            (0..=POINTS).map(move |step| {
                let after = forecast.until * f64::from(step) / f64::from(POINTS);
                let zone = forecast.zone(after);
                PredictedPoint {
                    after: after as f32,
                    position: to_f32(zone.centre),
                    radius: zone.radius as f32,
                }
            })
        });
        TrackView {
            id: track.id,
            position: forecast.map_or(belief.position(), |forecast| forecast.position(0.0)).into(),
            velocity: forecast.map_or(belief.velocity(), |forecast| forecast.velocity(0.0)).into(),
            prediction: points.collect(),
        }
    }
}

/// The heading after turning for `elapsed` seconds towards a goal that is not just overhead.
fn turned_towards(yaw: f64, to_goal: Vec3, elapsed: f64) -> f64 {
    const YAW_RATE: f64 = 1.5;
    const TURN: f64 = core::f64::consts::TAU;
    if horizontal(to_goal).norm() < 3.0 {
        return yaw;
    }
    let error = libm::remainder(libm::atan2(to_goal.y, to_goal.x) - yaw, TURN);
    libm::remainder(yaw + error.clamp(-YAW_RATE * elapsed, YAW_RATE * elapsed), TURN)
}
