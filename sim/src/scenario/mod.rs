//! The description of one flight, and its file format.

mod attachments;
mod bodies;
mod camera;
mod files;
mod obstacles;
pub mod outline;
mod read;
mod rooms;
mod write;

pub use files::{FileError, FileSource, Files, NoFiles};
pub use jink_formats::config::TextError as ScenarioError;

use crate::camera::{CameraSettings, LidarSettings};
use crate::errors::ErrorSettings;
use crate::sensor::{Sensing, SensorSettings};
use crate::vehicle::STANDING_HEIGHT;
use crate::world::{BallKind, Forest, Room, Solid, Surface, Throw, Walker};
use jink_core::{DetectorKind, Gaze, Odometry, PilotConfig, Quat, Task, Vec3};
use jink_formats::config::{self, Mission};
use nalgebra::Quaternion;
use std::sync::Arc;

/// A world, a vehicle, a task and a pilot.
#[derive(Clone, Debug, PartialEq)]
pub struct Scenario {
    /// Its title.
    pub name: String,
    /// A sentence about it.
    pub description: String,
    /// Seeds the sensor's noise, how the world looks to a camera, and forests that have no seed of their own.
    pub seed: u64,
    /// The vehicle, the task, the method and their settings.
    pub pilot: PilotConfig,
    /// How the truth differs from what the pilot is told.
    pub errors: ErrorSettings,
    /// Camera 0, which the gaze turns, and the rest.
    pub(crate) camera: CameraSettings,
    pub(crate) other_cameras: Vec<CameraSettings>,
    /// If the file has a `[lidar]`, or its sensing is `lidar`.
    pub(crate) lidar: Option<LidarSettings>,
    pub(crate) duration: f64,
    pub(crate) start: Vec3,
    /// Anticlockwise from +x, °.
    pub(crate) heading: f64,
    /// Those after the task's own. Each is given to the pilot when the one before has been reached.
    pub(crate) later_goals: Vec<Vec3>,
    /// Whether a goal is passed over once the pilot has stopped short of it for good.
    pub(crate) skips_blocked_goals: bool,
    /// Times, each with a goal that then replaces all that are left.
    pub(crate) redirects: Vec<(f64, Vec3)>,
    /// Whether a ball is taken away when it first lands.
    pub(crate) ends_at_bounce: bool,
    pub(crate) wind: Vec3,
    /// The share by which the motors give more than they are asked for. The pilot is not told.
    pub(crate) thrust_error: f64,
    pub(crate) sensing: Sensing,
    pub(crate) sensor: SensorSettings,

    /// The name and the bytes of its detector's or its policy's network, if it is not the one that Jink ships.
    model: Option<(String, Arc<[u8]>)>,
    pub(crate) obstacles: Vec<Obstacle>,
    pub(crate) throws: Vec<Throw>,
    pub(crate) walkers: Vec<Walker>,
    warnings: Vec<ScenarioError>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Obstacle {
    Solid(Solid),
    Forest(Forest),
    Room(Room),
    Cloud(Arc<[Vec3]>),
    Mesh(Arc<Surface>),
}

impl Default for Scenario {
    /// A hover in an empty world.
    fn default() -> Self {
        Self {
            name: "Untitled".into(),
            description: String::new(),
            seed: 0,
            pilot: PilotConfig::default(),
            duration: 20.0,
            start: Vec3::new(0.0, 0.0, 1.5),
            heading: 0.0,
            later_goals: Vec::new(),
            skips_blocked_goals: false,
            redirects: Vec::new(),
            ends_at_bounce: false,
            wind: Vec3::zeros(),
            thrust_error: 0.0,
            sensing: Sensing::default(),
            sensor: SensorSettings::default(),
            camera: CameraSettings::default(),
            other_cameras: Vec::new(),
            lidar: None,
            errors: ErrorSettings::default(),
            model: None,
            obstacles: Vec::new(),
            throws: Vec::new(),
            walkers: Vec::new(),
            warnings: Vec::new(),
        }
    }
}

impl Scenario {
    /// Reads a scenario from TOML, with the clouds, meshes and recordings that it names.
    pub fn parse(text: &str, files: &dyn Files) -> Result<Self, ScenarioError> {
        config::read(text, |top| read::scenario(top, files))
    }

    /// Its `[vehicle]`, `[task]` and `[pilot]`, which hold nothing about the world.
    pub fn mission(&self) -> Mission {
        let mut mission = Mission::new(self.pilot.clone(), self.start);
        (mission.heading, mission.later_goals) = (self.heading, self.later_goals.clone());
        mission.skips_blocked_goals = self.skips_blocked_goals;
        mission.model = self.model().map(|(name, _)| name.into());
        mission
    }

    /// The vehicle as it stands on the ground under its start.
    pub fn ground_state(&self) -> Odometry {
        let mut state = Odometry::at_rest(0.0, self.start.xy().push(STANDING_HEIGHT));
        let (sine, cosine) = libm::sincos(self.heading.to_radians() / 2.0);
        state.world_from_body = Quat::new_unchecked(Quaternion::new(cosine, 0.0, 0.0, sine));
        state
    }

    /// Has the pilot sense by its camera, as the onboard program always does.
    pub fn use_camera(&mut self) {
        if !self.has_camera() {
            self.set_sensing(Sensing::Camera);
        }
    }

    /// The wind, m/s, and the share by which the motors give more than they are asked for.
    pub fn disturbances(&self) -> (Vec3, f64) {
        (self.wind, self.thrust_error)
    }

    /// Things in the text that can be flown but are probably not meant.
    pub fn warnings(&self) -> &[ScenarioError] {
        &self.warnings
    }

    /// Adds one, unless there are more already than anyone would read.
    fn warn(&mut self, warning: impl FnOnce() -> ScenarioError) {
        if self.warnings.len() < 20 {
            self.warnings.push(warning());
        }
    }

    /// The longest that the flight lasts, s.
    pub fn duration(&self) -> f64 {
        self.duration
    }

    /// Whether its goal is moved during the flight.
    pub fn has_redirects(&self) -> bool {
        !self.redirects.is_empty()
    }

    /// Its sensing, as in files: `states`, `positions`, `camera` or `lidar`.
    pub fn sensing_name(&self) -> &'static str {
        Sensing::NAMED[self.sensing as usize].0
    }

    /// The first camera that it has if its sensing is `camera`.
    pub fn camera(&self) -> &CameraSettings {
        &self.camera
    }

    /// That one and the others.
    pub fn cameras(&self) -> impl Iterator<Item = &CameraSettings> + Clone {
        [&self.camera].into_iter().chain(&self.other_cameras)
    }

    /// Its lidar, if its pilot senses by one, alone or beside cameras.
    pub fn lidar(&self) -> Option<&LidarSettings> {
        self.lidar.as_ref().filter(|_| self.pilot.has_camera)
    }

    /// Whether its pilot sees through a camera.
    pub fn has_camera(&self) -> bool {
        self.sensing == Sensing::Camera
    }

    /// Whether its [`Simulation`](crate::Simulation) should be given a detector's network.
    pub fn needs_network(&self) -> bool {
        self.has_camera()
            && self.pilot.detector == DetectorKind::Yolo
            && self.pilot.policy().is_none()
    }

    /// The name and the bytes of that network's file, or its policy's, unless it is the one that Jink ships.
    pub fn model(&self) -> Option<(&str, &[u8])> {
        self.model.as_ref().map(|(name, bytes)| (&name[..], &bytes[..]))
    }

    /// How its camera is turned: as the scenario says, or else as the method does.
    pub fn gaze(&self) -> Gaze {
        let method = jink_core::methods().iter().find(|method| method.name == self.pilot.method);
        self.pilot.gaze.or(method.map(|method| method.gaze)).unwrap_or_default()
    }

    /// The kind of ball that its pilot is looking for, by its name in files.
    pub fn target_ball_kind(&self) -> &'static str {
        if self.pilot.balls.diameter < 0.05 { "table-tennis" } else { "tennis" }
    }

    /// Tells the pilot what `kind` of ball to look for. The shipped network knows only tennis balls.
    pub(crate) fn look_for(&mut self, kind: BallKind) {
        if kind == BallKind::TableTennis {
            let balls = &mut self.pilot.balls;
            (self.pilot.detector, balls.hue, balls.diameter) =
                (DetectorKind::Colour, 28.0, 2.0 * kind.radius());
        }
    }

    pub(crate) fn set_sensing(&mut self, sensing: Sensing) {
        (self.sensing, self.pilot.has_camera) =
            (sensing, matches!(sensing, Sensing::Camera | Sensing::Lidar));
        if sensing == Sensing::Lidar {
            self.lidar.get_or_insert_default();
        }
    }

    /// Gives it three more cameras like its first, which face left, back and right.
    pub(crate) fn look_all_round(&mut self) {
        self.other_cameras = [90.0, 180.0, 270.0].map(|degrees| self.camera.turned(degrees)).into();
    }

    /// All of it that bears on a flight up to `time`, and the number of each ball that is thrown by then.
    pub(crate) fn until(&self, time: f64) -> (Self, Vec<usize>) {
        let mut past = Self {
            name: String::new(),
            description: String::new(),
            duration: 0.0,
            warnings: Vec::new(),
            ..self.clone()
        };
        past.throws.retain(|throw| throw.at <= time);
        past.redirects.retain(|(at, _)| *at <= time);
        past.walkers.iter_mut().for_each(|walker| walker.steers.retain(|(at, _)| *at <= time));
        (past, (0..self.throws.len()).filter(|&number| self.throws[number].at <= time).collect())
    }

    /// Where the flight starts and where it should go first, which for a hover are the same.
    pub(crate) fn ends(&self) -> [Vec3; 2] {
        [self.start, self.goal().unwrap_or(self.start)]
    }

    /// The first, if there is one.
    pub(crate) fn goal(&self) -> Option<Vec3> {
        match self.pilot.task {
            Task::Goto { goal } => Some(goal),
            _ => None,
        }
    }

    pub(crate) fn goals(&self) -> impl Iterator<Item = Vec3> {
        self.goal().into_iter().chain(self.later_goals.iter().copied())
    }

    /// From the start straight to each goal in turn, m.
    pub(crate) fn way(&self) -> f64 {
        let legs = [self.start].into_iter().chain(self.goals()).zip(self.goals());
        legs.map(|(from, to)| (to - from).norm()).sum()
    }

    /// Sets a task of flying to each of `goals` in turn. There must be at least one.
    pub(crate) fn set_goals(&mut self, goals: &[Vec3]) {
        (self.pilot.task, self.later_goals) = (Task::Goto { goal: goals[0] }, goals[1..].to_vec());
    }
}
