//! Flies a scenario: the world and the vehicle at 1 kHz, the pilot at 100 Hz and at each depth frame.

mod cycle;
mod saved;

pub use saved::SavedFlight;

use crate::body::Body;
use crate::camera::{Camera, RenderedImages, Shot};
use crate::episode::{Episode, TICKS_PER_STEP};
use crate::errors::Estimator;
use crate::report::Report;
use crate::scenario::Scenario;
use crate::sensor::Sensor;
use crate::vehicle::{Servo, Vehicle};
use crate::viewpoint::Viewpoint;
use crate::world::Scenery;
use jink_core::{
    Clock, ConfigError, Detector, Gaze, Observation, Odometry, Pilot, Planner, Policy, Setpoint,
    Snapshot, Vec3,
};
use std::collections::BTreeMap;
use std::sync::Arc;

const TICKS_PER_CYCLE: u32 = 10;

/// Something that passes between the simulator and its pilot.
#[non_exhaustive]
pub enum PilotEvent<'a> {
    /// The pilot was given this.
    Observation(Observation<'a>),
    /// The pilot was sent to this goal, m.
    Goal(Vec3),
    /// The pilot ran a cycle: its time, its setpoint, and its policy's output if that was run.
    Step(f64, Option<Setpoint>, Option<Result<Vec<f32>, String>>),
    /// A camera has taken this shot. It is rendered when it reaches the pilot, unless it has been [supplied](Simulation::supply).
    Exposure(&'a Shot),
}

/// One flight in progress.
pub struct Simulation {
    /// As it was given. The episode's has the walkers' paths planned.
    scenario: Arc<Scenario>,
    pub(crate) episode: Episode,
    pub(crate) vehicle: Vehicle,
    /// If the camera is on a head.
    servo: Option<Servo>,
    pub(crate) sensor: Sensor,
    estimator: Estimator,
    pilot: Pilot,
    /// If there is a camera or a lidar.
    renderer: Option<Camera>,
    /// By the numbers of their shots.
    supplied: BTreeMap<u32, RenderedImages>,
    /// If the pilot hands out its crops.
    detector: Option<Box<dyn Detector>>,
    clock: Option<Clock>,
}

impl Simulation {
    /// Sets up the world and the pilot at time zero.
    pub fn new(scenario: &Scenario) -> Result<Self, ConfigError> {
        let pilot = Pilot::new(scenario.pilot.clone())?.deferring();
        let vehicle = Vehicle::of(scenario, scenario.start);
        let scenery = Scenery::new(scenario);
        let mut simulation = Self {
            scenario: Arc::new(scenario.clone()),
            sensor: Sensor::new(scenario),
            renderer: scenario.pilot.has_camera.then(|| Camera::among(&scenery, scenario)),
            supplied: BTreeMap::new(),
            detector: None,
            clock: None,
            estimator: Estimator::new(scenario),
            episode: Episode::new(scenario, scenery, vehicle.state),
            servo: (scenario.gaze() == Gaze::Head).then(|| Servo::new(scenario.pilot.head)),
            vehicle,
            pilot,
        };
        simulation.sense();
        Ok(simulation)
    }

    /// Gives the pilot a clock, so that the report has timings.
    pub fn with_clock(self, clock: Clock) -> Self {
        Self { pilot: self.pilot.with_clock(clock), clock: Some(clock), ..self }
    }

    /// Gives the pilot a network, for a scenario that [needs one](Scenario::needs_network).
    pub fn with_detector(self, detector: Box<dyn Detector>) -> Self {
        let scenario = &self.episode.scenario;
        let is_aligned = scenario.cameras().all(|camera| camera.aligned == 1);
        match scenario.pilot.is_depth_first() && (detector.takes_crops() || !is_aligned) {
            true => {
                Self { pilot: self.pilot.handing_out_crops(), detector: Some(detector), ..self }
            }
            false => Self { pilot: self.pilot.with_detector(detector), ..self },
        }
    }

    /// Gives the pilot the network that [its method flies by](jink_core::PilotConfig::policy).
    pub fn with_policy(self, policy: Box<dyn Policy>) -> Self {
        Self { pilot: self.pilot.with_policy(policy), ..self }
    }

    /// Has the pilot fly [a planner of your own](Pilot::with_planner).
    pub fn with_planner(self, planner: Box<dyn Planner>) -> Self {
        Self { pilot: self.pilot.with_planner(planner), ..self }
    }

    /// The time now, s.
    pub fn time(&self) -> f64 {
        self.episode.time()
    }

    /// Whether the flight has ended: on contact, at the last goal, soon after the last ball of a
    /// catch, or at the scenario's duration.
    pub fn is_over(&self) -> bool {
        self.episode.is_over()
    }

    /// Advances by 5 ms, or to the end of the flight if that comes first.
    pub fn step(&mut self) {
        self.step_observed(&mut |_| {});
    }

    /// The same, showing `watch` each thing that the pilot has just been given.
    pub fn step_observed(&mut self, watch: &mut dyn FnMut(PilotEvent)) {
        for _ in 0..TICKS_PER_STEP {
            if self.is_over() {
                return;
            }
            // As on the vehicle, a depth frame sets off a cycle at once.
            let has_depth =
                matches!(&self.sensor, Sensor::Camera(feed) if feed.has_depth(self.time()));
            if has_depth || self.episode.tick.is_multiple_of(TICKS_PER_CYCLE) {
                self.catch_up(watch);
                self.run_pilot(watch);
            }
            self.vehicle.tick(f64::from(self.episode.tick + 1) / 1000.0);
            self.servo.iter_mut().for_each(Servo::tick);
            self.episode.tick(self.vehicle.state);
            self.sense();
            let time = self.vehicle.state.time;
            self.shots_in_transit()
                .filter(|shot| shot.time() == time)
                .for_each(|shot| watch(PilotEvent::Exposure(shot)));
            if self.episode.tick.is_multiple_of(TICKS_PER_CYCLE) {
                self.catch_up(watch);
            }
        }
    }

    /// The shots that the next step would have to render.
    pub fn due_shots(&self) -> impl Iterator<Item = &Shot> {
        let Sensor::Camera(feed) = &self.sensor else { return None.into_iter().flatten() };
        let by = self.time() + f64::from(TICKS_PER_STEP - 1) / 1000.0;
        Some(feed.shots_arriving_by(by).filter(|shot| !self.supplied.contains_key(&shot.number())))
            .into_iter()
            .flatten()
    }

    /// Takes the images of the shot with this [number](Shot::number) from a [`Camera`] of the same scenario, which may be on
    /// another thread. They are dropped if that shot is not on its way to the pilot.
    pub fn supply(&mut self, number: u32, images: RenderedImages) {
        if self.shots_in_transit().any(|shot| shot.number() == number) {
            self.supplied.insert(number, images);
        }
    }

    fn shots_in_transit(&self) -> impl Iterator<Item = &Shot> {
        let feed = if let Sensor::Camera(feed) = &self.sensor { Some(feed) } else { None };
        feed.into_iter().flat_map(|feed| feed.shots_arriving_by(f64::INFINITY))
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
        self.episode.score.report()
    }

    /// What the pilot thought in its last cycle.
    pub fn snapshot(&self) -> Snapshot {
        self.pilot.snapshot()
    }

    /// The pilot that flies it.
    pub fn pilot(&self) -> &Pilot {
        &self.pilot
    }

    /// The vehicle as it truly is.
    pub fn state(&self) -> Odometry {
        self.vehicle.state
    }

    /// The gap between the vehicle's body and the nearest obstacle, ball or walker, m.
    pub fn clearance(&self) -> f64 {
        let position = self.vehicle.state.position;
        let gaps = self.episode.bodies().map(|body| body.gap(position - body.position));
        gaps.fold(self.episode.scenery.distance(position), f64::min)
            - self.episode.scenario.pilot.airframe.radius
    }

    /// The exposure whose frame the pilot got last from camera 0. A [`Camera`](crate::Camera) can render it again.
    pub fn shot(&self) -> Option<&Shot> {
        match &self.sensor {
            Sensor::Camera(feed) => feed.delivered.as_ref(),
            Sensor::Measurements(_) => None,
        }
    }

    /// The static points that the pilot knows of.
    pub fn known_points(&self) -> &[Vec3] {
        self.pilot.map().points()
    }

    /// The static world.
    pub fn scenery(&self) -> &Scenery {
        &self.episode.scenery
    }

    /// The vehicle, then every ball and walker that is there now.
    pub fn bodies(&self) -> impl Iterator<Item = Body> {
        let vehicle =
            Body::vehicle(self.vehicle.state.position, self.episode.scenario.pilot.airframe.radius);
        [vehicle].into_iter().chain(self.episode.bodies())
    }

    fn sense(&mut self) {
        self.sensor.look([&self.head(), &self.vehicle.state], self.episode.targets());
    }

    /// Where its sensors are now.
    pub(crate) fn viewpoint(&self) -> Viewpoint {
        Viewpoint::new(&self.head(), &self.vehicle.state)
    }

    /// The vehicle's state, turned by its head if it has one.
    pub(crate) fn head(&self) -> Odometry {
        let state = self.vehicle.state;
        self.servo.as_ref().map_or(state, |servo| servo.head_of(state))
    }
}
