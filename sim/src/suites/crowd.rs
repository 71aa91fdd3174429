//! There and back through a crowd, too low to fly over it.
//!
//! Chen and Lu, "Real-time Identification and Simultaneous Avoidance of Static and Dynamic Obstacles on Point
//! Cloud for UAVs Navigation", 2022 (<https://doi.org/10.1016/j.robot.2022.104124>), section 5.3.2.

use super::{Cell, towards};
use crate::random::{Random, Stream};
use crate::scenario::Scenario;
use crate::sensor::Sensing;
use crate::world::{Gait, Recording, Walker};
use jink_core::{DetectorKind, Vec3};
use std::sync::Arc;

const WALKERS: usize = 20;
/// The length of a crossing, the height that it is flown at, and the ceiling's, m.
const LENGTH: f64 = 16.0;
const HEIGHT: f64 = 1.2;
const CEILING: f64 = 2.1;
/// The time allowed for both crossings, which take 17 s in an empty room, s.
const DURATION: f64 = 60.0;
/// Nobody comes this near the start in the first second, m.
const START_CLEARANCE: f64 = 1.5;

/// People who were recorded together.
#[derive(Clone, Debug, PartialEq)]
pub struct Crowd {
    name: String,
    /// When each appears, and their path from then on.
    people: Vec<(f64, Recording)>,
}

/// Why recorded people do not make a [`Crowd`].
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum CrowdError {
    /// Someone's path cannot be played.
    #[error(transparent)]
    Recording(#[from] crate::RecordingError),
    /// Nobody has a path.
    #[error("nobody in it is seen more than once")]
    Empty,
    /// Their mean speed is this, m/s, which is too fast for people.
    #[error("its people move at {0:.0} m/s on average; positions must be in metres, not pixels")]
    TooFast(f64),
}

impl Crowd {
    /// Takes each person's times and positions, on one clock. Anyone who was seen only once is left
    /// out.
    pub fn new(name: &str, people: &[Vec<(f64, Vec3)>]) -> Result<Self, CrowdError> {
        let followed = people.iter().filter(|samples| samples.len() > 1);
        let people = followed
            .map(|samples| Ok((samples[0].0, Recording::new(samples)?)))
            .collect::<Result<Vec<_>, CrowdError>>()?;
        let pace = |(_, path): &(f64, Recording)| {
            (path.position(path.duration()) - path.position(0.0)).norm() / path.duration()
        };
        let mean = people.iter().map(pace).sum::<f64>() / people.len() as f64;
        match mean {
            _ if people.is_empty() => Err(CrowdError::Empty),
            ..8.0 => Ok(Self { name: name.into(), people }),
            _ => Err(CrowdError::TooFast(mean)),
        }
    }

    /// A crossing whose middle is where someone will be just as the vehicle gets there.
    fn scenario(&self, random: &mut Random) -> Scenario {
        let total: f64 = self.people.iter().map(|(_, path)| path.duration()).sum();
        let mut left = random.between(0.0, total);
        let mut is_chosen = |(_, path): &&(f64, Recording)| {
            left -= path.duration();
            left < 0.0
        };
        let (appears, path) = self.people.iter().find(&mut is_chosen).unwrap_or(&self.people[0]);
        let elapsed = path.duration() + left;

        let half = towards(random.between(0.0, 360.0)) * (LENGTH / 2.0);
        let middle = path.position(elapsed).xy().push(HEIGHT);
        let mut scenario = there_and_back(middle - half, middle + half);
        let begins = appears + elapsed - LENGTH / 2.0 / scenario.pilot.flight.cruise_speed - 0.5;
        let present = self
            .people
            .iter()
            .filter(|(at, path)| at - begins < DURATION && at + path.duration() > begins);
        scenario.walkers.extend(
            present.map(|(at, path)| Walker::new(at - begins, Gait::Recorded(path.clone()), false)),
        );
        scenario
    }
}

fn there_and_back(start: Vec3, goal: Vec3) -> Scenario {
    let mut scenario = Scenario::default();
    (scenario.start, scenario.duration, scenario.pilot.flight.ceiling) = (start, DURATION, CEILING);
    scenario.set_goals(&[goal, start]);
    // No ball is thrown, so none is looked for.
    scenario.pilot.detector = DetectorKind::Cloud;
    scenario
}

/// Each walker shuttles across the route, and turns 6 m from where they cross it.
fn disorderly(random: &mut Random) -> Scenario {
    let mut scenario = there_and_back(Vec3::new(-6.0, 0.0, HEIGHT), Vec3::new(10.0, 0.0, HEIGHT));
    for _ in 0..WALKERS {
        let (crossing, half) =
            (Vec3::x() * random.between(-4.5, 8.5), towards(random.between(30.0, 150.0)) * 6.0);
        let speed = random.between(1.0, 3.0);
        let gait =
            Gait::Path { points: vec![crossing - half, crossing + half], speed, repeat: true };
        scenario.walkers.push(Walker::new(-random.between(0.0, 24.0 / speed), gait, false));
    }
    scenario
}

/// Whether all walkers stay far enough from the start for the vehicle to react.
fn starts_clear(scenario: &Scenario) -> bool {
    let places = scenario
        .walkers
        .iter()
        .flat_map(|walker| (0..=10).filter_map(|step| walker.motion(f64::from(step) / 10.0)));
    places
        .into_iter()
        .all(|motion| (motion.position - scenario.start).xy().norm() > START_CLEARANCE)
}

/// Draws again until [nobody is too near the start](starts_clear).
pub(super) fn with_clear_start(seed: u64, draw: impl Fn(&mut Random) -> Scenario) -> Scenario {
    let random = &mut Random::new(seed, Stream::Attack);
    (0..100).map(|_| draw(random)).find(starts_clear).unwrap_or_else(|| draw(random))
}

fn cells(
    group: &'static str,
    name: &str,
    draw: Arc<dyn Fn(&mut Random) -> Scenario + Send + Sync>,
) -> Vec<Cell> {
    let cell = |(sensing, is_all_round, label, trials): (Sensing, bool, &str, u32)| {
        let draw = draw.clone();
        let cell = Cell::new(group, format!("{name}, {label}"), trials, move |_, seed| {
            let mut scenario = with_clear_start(seed, &*draw);
            scenario.set_sensing(sensing);
            if is_all_round {
                scenario.look_all_round();
            }
            scenario
        });
        // The papers' methods were made for one camera.
        Cell {
            methods: if is_all_round || sensing == Sensing::Lidar { &["jink"] } else { &[] },
            ..cell
        }
    };
    let rigs = [
        (Sensing::Positions, false, "positions", 100),
        (Sensing::Camera, false, "camera", 40),
        (Sensing::Camera, true, "four cameras", 40),
        (Sensing::Lidar, false, "lidar", 40),
    ];
    rigs.map(cell).into()
}

pub(super) fn generated() -> Vec<Cell> {
    cells("Generated crowds", "20 walkers", Arc::new(disorderly))
}

pub(super) fn recorded(crowd: Crowd) -> Vec<Cell> {
    cells("Recorded crowds", &crowd.name.clone(), Arc::new(move |random| crowd.scenario(random)))
}
