//! What the pilot is told about the world. This is the only way from the truth to the pilot.

use crate::camera::{FrameSchedule, Subject, SubjectKind};
use crate::random::{Random, Stream};
use crate::scenario::Scenario;
use crate::vehicle::TICK;
use crate::world::{Motion, Scenery};
use jink_core::{Detection, Observation, Odometry, Vec3};
use std::collections::VecDeque;

jink_core::settings! {
    /// The simulated sensor.
    pub struct SensorSettings {
        /// Time from a measurement of moving things until the pilot has it.
        delay: f64 = 0.03, "s", 0.0..=5.0;
        /// Error of a measurement along each axis (1 σ), in `positions` sensing.
        noise: f64 = 0.025, "m", 0.0..=1.0;
        /// Measurements each second, in `positions` sensing.
        rate: f64 = 30.0, "Hz", 10.0..=200.0;
        /// Static obstacles within this distance arrive as points.
        range: f64 = 8.0, "m", 1.0..=30.0;
    }
}

/// States arrive as often as the pilot runs, Hz.
const STATES_RATE: f64 = 100.0;
/// Nothing static changes, so the points are sent again only after the vehicle has moved this far, m.
const RESCAN_DISTANCE: f64 = 0.5;
/// How far a recording's own stamps and positions are taken to be off, m.
const RECORDING_NOISE: f64 = 0.015;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Sensing {
    /// True positions and velocities.
    #[default]
    States,
    /// Noisy positions, in no fixed order.
    Positions,
    /// Pixels alone, and a lidar's returns if there is one.
    Camera,
    /// A lidar's returns alone.
    Lidar,
}

impl Sensing {
    /// In the order above.
    pub const NAMED: &[(&str, Self)] = &[
        ("states", Self::States),
        ("positions", Self::Positions),
        ("camera", Self::Camera),
        ("lidar", Self::Lidar),
    ];
}

/// A moving thing, as it truly is.
#[derive(Clone, Copy)]
pub(crate) struct SensedBody {
    pub motion: Motion,
    pub radius: f64,
    pub height: f64,
    pub is_recorded: bool,
    /// What it looks like, and its place among its kind.
    pub guise: (SubjectKind, usize),
}

impl SensedBody {
    pub fn subject(&self) -> Subject {
        Subject::new(self.guise.1, self.guise.0, self.motion)
    }
}

/// Whichever of the two the scenario has.
#[derive(Clone)]
pub(crate) enum Sensor {
    Measurements(Box<Measurements>),
    Camera(Box<FrameSchedule>),
}

impl Sensor {
    pub fn new(scenario: &Scenario) -> Self {
        match scenario.sensing {
            Sensing::Camera | Sensing::Lidar => {
                Self::Camera(Box::new(FrameSchedule::new(scenario)))
            }
            sensing => Self::Measurements(Box::new(Measurements::new(
                sensing,
                scenario.sensor,
                scenario.seed,
            ))),
        }
    }

    /// Takes a measurement or an exposure, if one is due.
    pub fn look(
        &mut self,
        [head, vehicle]: [&Odometry; 2],
        targets: impl Iterator<Item = SensedBody> + Clone,
    ) {
        match self {
            Self::Measurements(measurements) => measurements.look(vehicle.time, targets),
            Self::Camera(feed) => {
                feed.look([head, vehicle], targets.map(|target| target.subject()))
            }
        }
    }

    /// The time of the last measurement, and when that measurement can reach the pilot.
    pub fn last_look(&self) -> (f64, f64) {
        let (time, delay) = match self {
            Self::Measurements(measurements) => {
                (measurements.looked_at, measurements.settings.delay)
            }
            Self::Camera(feed) => feed.last_exposure,
        };
        (time, time + delay)
    }
}

/// `states` and `positions` sensing.
#[derive(Clone)]
pub(crate) struct Measurements {
    sensing: Sensing,
    settings: SensorSettings,
    random: Random,
    next_measurement: f64,
    looked_at: f64,
    in_transit: VecDeque<(f64, Vec<Detection>)>,
    scanned_from: Option<Vec3>,
    points: Vec<Vec3>,
}

impl Measurements {
    fn new(sensing: Sensing, settings: SensorSettings, seed: u64) -> Self {
        let mut random = Random::new(seed, Stream::Sensor);
        // A camera's frames are not in step with the pilot's cycles.
        let next_measurement = if sensing == Sensing::Positions {
            random.between(0.0, 1.0 / settings.rate)
        } else {
            0.0
        };
        Self {
            sensing,
            settings,
            random,
            next_measurement,
            looked_at: f64::NEG_INFINITY,
            in_transit: VecDeque::new(),
            scanned_from: None,
            points: Vec::new(),
        }
    }

    fn look(&mut self, time: f64, targets: impl Iterator<Item = SensedBody>) {
        if time + TICK / 2.0 < self.next_measurement {
            return;
        }
        self.next_measurement +=
            1.0 / if self.sensing == Sensing::States { STATES_RATE } else { self.settings.rate };
        let mut detections: Vec<_> = targets.map(|target| self.detect(target)).collect();
        // Their order must not give their identities away.
        detections.sort_by(|a, b| a.position.x.total_cmp(&b.position.x));
        self.in_transit.push_back((time, detections));
        self.looked_at = time;
    }

    fn detect(&mut self, target: SensedBody) -> Detection {
        let mut detection = Detection::sphere(target.motion.position, target.radius);
        detection.height = target.height;
        match self.sensing {
            Sensing::States => {
                detection.velocity = Some(target.motion.velocity);
                detection.noise = if target.is_recorded { RECORDING_NOISE } else { 0.0 };
            }
            Sensing::Positions | Sensing::Camera | Sensing::Lidar => {
                detection.position +=
                    Vec3::from_fn(|_, _| self.random.normal()) * self.settings.noise;
                detection.noise = self.settings.noise;
            }
        }
        detection
    }

    /// Gives the pilot all that has reached it by `time`.
    pub fn deliver(
        &mut self,
        time: f64,
        position: Vec3,
        scenery: &Scenery,
        observe: &mut dyn FnMut(Observation),
    ) {
        while let Some((seen, detections)) = self.in_transit.front() {
            if seen + self.settings.delay > time + 1e-9 {
                break;
            }
            observe(Observation::Objects { time: *seen, detections });
            self.in_transit.pop_front();
        }
        if self.scanned_from.is_none_or(|from| (from - position).norm() >= RESCAN_DISTANCE) {
            self.scanned_from = Some(position);
            scenery.scan(position, self.settings.range, &mut self.points);
            observe(Observation::Obstacles { time, points: &self.points });
        }
    }
}
