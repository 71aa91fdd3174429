//! Joins perception, prediction and a method into one thing that flies.

mod config;
mod heading;

pub use config::{ConfigError, FlightSettings, PilotConfig, Task};

use crate::Decision;
use crate::control::{ResponseModel, Setpoint};
use crate::decision::{Action, Warning};
use crate::geometry::Bounds;
use crate::map::{PointMap, PointMemory};
use crate::math::{Vec3, to_f32};
use crate::methods::{Method, Situation, Status};
use crate::observation::{Observation, Odometry};
use crate::perception::{Track, Tracker};
use crate::planning::Surroundings;
use crate::prediction::Forecast;
use crate::snapshot::{PredictedPoint, Snapshot, TrackView};
use crate::timing::{Clock, STOPPED, Timings};
use crate::vision::{Detector, OdometryLog, Vision};
use alloc::{boxed::Box, string::ToString, vec::Vec};
use heading::Heading;

/// A warning about an observation stands for this long, s.
const WARNING_LIFE: f64 = 1.0;
/// Indexing the camera's map costs more than a frame does, so the planner gets it this often, s.
const MAP_INTERVAL: f64 = 0.09;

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
    odometry_log: OdometryLog,
    vision: Vision,
    /// The stamp of the frame after which `map` was last taken from `vision`.
    mapped_at: f64,
    map: PointMap,
    memory: PointMemory,
    map_is_new: bool,
    forecasts: Vec<Forecast>,

    time: f64,
    heading: Heading,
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
            odometry_log: OdometryLog::default(),
            vision: Vision::new(&config)?,
            mapped_at: f64::NEG_INFINITY,
            map: PointMap::default(),
            memory: PointMemory::default(),
            map_is_new: false,
            forecasts: Vec::new(),
            time: 0.0,
            heading: Heading::default(),
            sent: None,
            status: Status::default(),
            complaint: None,
            config,
        })
    }

    /// Lends a clock, so that plans report their timings.
    pub fn with_clock(self, clock: Clock) -> Self {
        Self { clock, vision: self.vision.with_clock(clock), ..self }
    }

    /// Lends the network for [`DetectorKind::Yolo`](crate::DetectorKind::Yolo).
    pub fn with_detector(self, detector: Box<dyn Detector>) -> Self {
        Self { vision: self.vision.with_detector(detector), ..self }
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
                self.odometry_log.push(odometry);
                if self.odometry.replace(odometry).is_none() {
                    (self.home, self.time) = (odometry.position, odometry.time);
                    self.heading = Heading::new(&odometry, self.config.has_camera);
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
                self.map
                    .replace(points.iter().chain(self.memory.update(points, position)).copied());
                self.map_is_new = true;
                Ok(())
            }
            Observation::Frame(frame) => {
                let vehicle = self.odometry_log.nearest(frame.time).ok_or(Warning::NoPose)?;
                let seen = self.vision.see(&frame, vehicle);
                let time = self.vision.sight().time;
                if self.vision.has_seen() && (time - self.mapped_at).abs() >= MAP_INTERVAL {
                    self.map.replace(self.vision.map());
                    (self.mapped_at, self.map_is_new) = (time, true);
                }
                seen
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
        let tracks = self.tracker.tracks().iter().chain(self.vision.tracks());
        let fresh = tracks.filter(|track| time - track.seen_at < memory);
        self.forecasts.clear();
        self.forecasts
            .extend(fresh.filter_map(|track| Forecast::new(track, effective, &self.config)));

        let goal = self.goal();
        let is_threatened = self.status.decision.action != Action::Cruising;
        self.heading.turn(&odometry, goal, is_threatened, elapsed);
        self.status.replanned = false;
        // A camera sees only what is ahead, so it must look before the vehicle moves.
        if self.forecasts.is_empty()
            && self.heading.is_still_looking(self.vision.has_seen(), elapsed)
        {
            self.sent = Some(Setpoint::hold(self.home, self.heading.yaw));
            return self.sent;
        }
        self.heading.set_off();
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
            yaw: self.heading.yaw,
            around: Surroundings { map: &self.map, forecasts: &self.forecasts, bounds, clearance },
            map_is_new: core::mem::take(&mut self.map_is_new),
            config: &self.config,
            clock: self.clock,
        };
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

    /// The points that it keeps clear of.
    pub fn map(&self) -> &PointMap {
        &self.map
    }

    /// What is wrong at present.
    pub fn warnings(&self) -> impl Iterator<Item = Warning> + use<> {
        let recent = self.complaint.filter(|(_, made)| self.time - made < WARNING_LIFE);
        self.status.warning.into_iter().chain(recent.map(|(warning, _)| warning))
    }

    /// Describes the last cycle. This allocates and takes time, and flying does not depend on it.
    pub fn snapshot(&self) -> Snapshot {
        let odometry = self.odometry.unwrap_or(Odometry::at_rest(self.time, self.home));
        let tracks = self.tracker.tracks().iter().chain(self.vision.tracks());
        let mut snapshot = Snapshot {
            time: self.time,
            position: odometry.position.into(),
            velocity: odometry.velocity.into(),
            world_from_body: odometry.world_from_body.coords.into(),
            goal: self.goal().into(),
            tracks: tracks.map(|track| self.view_of(track)).collect(),
            sight: self.vision.has_seen().then(|| self.vision.sight().clone()),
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
