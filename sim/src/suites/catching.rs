//! Catches, from a hover at 2 m.
//!
//! Scenarios A to E and the plane are those of Tan, Dasgupta, Agrawal and Srigrarom, "Trajectory Prediction &
//! Path Planning for an Object Intercepting UAV with a Mounted Depth Camera", 2021
//! (<https://doi.org/10.23919/ICCAS52745.2021.9649912>). The paper gives no distances or speeds for them, so
//! those are ours.

use super::{Cell, towards};
use crate::random::{Random, Stream};
use crate::scenario::Scenario;
use crate::sensor::Sensing;
use crate::world::{BallKind, Launch, Motion, Origin, RECORDING_HIT, Recording, Throw};
use jink_core::{Gaze, Task, Vec3};

const HOVER: Vec3 = Vec3::new(0.0, 0.0, 2.0);
/// When a ball is thrown, s.
const THROWN_AT: f64 = 0.5;
/// A random throw passes no farther off than this (m), and no sooner than this (s).
const REACH: f64 = 1.5;
const MIN_FLIGHT: f64 = 0.8;
/// A recorded one passes no farther off than this, m.
const RECORDED_REACH: f64 = 1.0;

fn catching(kind: BallKind, at: f64, launch: Launch) -> Scenario {
    let mut scenario = Scenario::default();
    (scenario.start, scenario.duration, scenario.pilot.task) = (HOVER, 8.0, Task::Catch);
    scenario.set_sensing(Sensing::Camera);
    scenario.look_for(kind);
    scenario.throws.push(Throw { kind, at, launch });
    // Waiting for a ball to come back up is not what is being measured.
    scenario.ends_at_bounce = true;
    scenario
}

/// A ball about 3 m ahead, which is carried across the view at `speed`.
fn carried(random: &mut Random, speed: f64) -> Scenario {
    let side = if random.chance(0.5) { 1.0 } else { -1.0 };
    let aside = if speed > 0.0 { side * random.between(0.3, 0.8) } else { 0.0 };
    let first = HOVER + Vec3::new(random.between(2.5, 3.5), aside, random.between(-0.2, 0.2));
    let points = vec![first, first + towards(-side * random.between(80.0, 100.0)) * 20.0];
    catching(BallKind::TableTennis, 0.0, Launch::Carried { points, speed })
}

/// A point of the upright disc that faces +x, all alike.
fn in_disc(random: &mut Random, radius: f64) -> Vec3 {
    let flat = towards(random.between(0.0, 360.0)) * radius * random.between(0.0, 1.0).sqrt();
    Vec3::new(0.0, flat.x, flat.y)
}

/// From a hand, within `distance`, and `off_nose` degrees, to within `reach`.
fn thrown(
    random: &mut Random,
    kind: BallKind,
    distance: [f64; 2],
    off_nose: f64,
    reach: f64,
) -> Scenario {
    loop {
        let from = towards(random.between(-off_nose, off_nose))
            * random.between(distance[0], distance[1])
            + Vec3::z() * random.between(1.3, 1.9);
        let point = HOVER + in_disc(random, reach);
        let speed = (point - from).norm() / random.between(MIN_FLIGHT, 1.2);
        let scenario =
            catching(kind, THROWN_AT, Launch::Towards { from: Origin::World(from), point, speed });

        let hover = Motion { position: HOVER, velocity: Vec3::zeros() };
        let leaving = scenario.throws[0].release(0.0, hover, Vec3::x(), Vec3::zeros()).motion;
        let path = std::iter::successors(Some(leaving), |&motion| {
            Some(kind.fly(motion, Vec3::zeros(), 0.01))
        });
        let distances = path.take(200).map(|motion| (motion.position - HOVER).norm()).enumerate();
        if distances
            .min_by(|a, b| a.1.total_cmp(&b.1))
            .is_some_and(|(step, _)| step as f64 * 0.01 >= MIN_FLIGHT)
        {
            return scenario;
        }
    }
}

/// `recording`, turned to come from ahead and moved to pass near the vehicle late in its flight.
fn recorded(random: &mut Random, kind: BallKind, recording: &Recording) -> Scenario {
    let passing = recording.position(RECORDING_HIT * recording.duration());
    let back =
        (recording.position(0.0) - passing).xy().try_normalize(1e-6).unwrap_or(Vec3::x().xy());
    let point = HOVER + in_disc(random, RECORDED_REACH);
    let place = |position: Vec3| {
        let offset = position - passing;
        point + Vec3::new(back.dot(&offset.xy()), back.perp(&offset.xy()), offset.z)
    };
    catching(kind, THROWN_AT, Launch::Recorded { recording: recording.moved(place), aim: None })
}

pub(super) fn cells(throws: Vec<(BallKind, Recording)>) -> Vec<Cell> {
    const CHASE: &[&str] = &["jink", "chase"];
    let dice = |seed| Random::new(seed, Stream::Attack);
    let papers = |label: &str, methods, draw: fn(&mut Random) -> Scenario| Cell {
        methods,
        ..Cell::new("The paper's scenarios", label, 20, move |_, seed| draw(&mut dice(seed)))
    };
    let lob = |random: &mut Random| thrown(random, BallKind::TableTennis, [3.5, 4.5], 5.0, 0.8);
    let mut cells = vec![
        papers("A: still ball", CHASE, |random| carried(random, 0.0)),
        papers("B: moving ball, no yaw", CHASE, |random| {
            let mut scenario = carried(random, 1.0);
            scenario.pilot.gaze = Some(Gaze::Fixed);
            scenario
        }),
        papers("C: moving ball, yaw", CHASE, |random| carried(random, 1.0)),
        papers("D: shortest path", &["jink", "shortest"], lob),
        papers("E: fastest path", &["jink", "fastest"], lob),
        Cell {
            methods: &["jink", "shortest"],
            ..Cell::new("The paper's scenarios", "on a plane", 20, move |_, seed| {
                let mut scenario = lob(&mut dice(seed));
                scenario.pilot.catch.plane = 1;
                scenario
            })
        },
    ];
    for &(name, kind) in BallKind::KNOWN {
        cells.push(Cell::new("Random throws", name, 100, move |_, seed| {
            thrown(&mut dice(seed), kind, [4.0, 6.0], 20.0, REACH)
        }));
    }
    for (name, sensing) in [("camera", Sensing::Camera), ("positions", Sensing::Positions)]
        .into_iter()
        .filter(|_| !throws.is_empty())
    {
        let throws = throws.clone();
        cells.push(Cell::new(
            "Real throws",
            format!("{} recorded, {name}", throws.len()),
            throws.len() as u32,
            move |trial, seed| {
                let (kind, recording) = &throws[trial as usize % throws.len()];
                let mut scenario = recorded(&mut dice(seed), *kind, recording);
                scenario.set_sensing(sensing);
                scenario
            },
        ));
    }
    cells
}
