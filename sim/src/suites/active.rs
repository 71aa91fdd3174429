//! The owl and the rat: whenever the vehicle reaches its goal, that jumps to the far side of a field of
//! trunks and moving pillars.
//!
//! Chen, Dong, Sheng, Zhu and Ding, "Bio-inspired Obstacle Avoidance for Flying Robots with Active Sensing",
//! 2020 (<https://arxiv.org/abs/2010.04977>), section V-A.

use super::crowd::with_clear_start;
use super::{Cell, towards};
use crate::random::Random;
use crate::scenario::{Obstacle, Scenario};
use crate::sensor::Sensing;
use crate::world::{Gait, Solid, Walker};
use jink_core::{DetectorKind, Gaze, Vec3};

const TRIALS: u32 = 40;
const GOALS: usize = 3;
const PILLARS: usize = 4;
const TRUNKS: usize = 4;
/// From the field's middle to its goals, and to where its pillars turn, m.
const GOAL_RADIUS: f64 = 3.5;
const PILLAR_REACH: f64 = 5.5;

fn field(random: &mut Random) -> Scenario {
    let mut scenario = Scenario::default();
    let place = |bearing: f64| towards(bearing) * GOAL_RADIUS + Vec3::z() * 1.2;
    let mut bearing = 180.0;
    scenario.start = place(bearing);
    let goals = [(); GOALS].map(|()| {
        bearing += random.between(120.0, 240.0);
        place(bearing)
    });
    scenario.set_goals(&goals);
    (scenario.duration, scenario.pilot.detector) = (30.0 * GOALS as f64, DetectorKind::Cloud);
    (scenario.pilot.flight.cruise_speed, scenario.pilot.flight.ceiling) = (1.0, 2.1);
    scenario.set_sensing(Sensing::Camera);

    let lanes = [(); PILLARS].map(|()| {
        let heading = random.between(0.0, 360.0);
        (towards(heading + 90.0) * random.between(0.0, 3.0), towards(heading))
    });
    for (middle, way) in lanes {
        let points = vec![middle - way * PILLAR_REACH, middle + way * PILLAR_REACH];
        let (at, gait) = (
            -random.between(0.0, 8.0 * PILLAR_REACH),
            Gait::Path { points, speed: 0.5, repeat: true },
        );
        scenario.walkers.push(Walker::new(at, gait, true));
    }

    let ends = [&[scenario.start][..], &goals].concat();
    let is_free = |spot: &Vec3| {
        ends.iter().all(|end| (end - spot).xy().norm() > 1.3)
            && lanes.iter().all(|(middle, way)| (spot - middle).cross(way).norm() > 0.6)
    };
    let spots = (0..200)
        .map(|_| towards(random.between(0.0, 360.0)) * 3.0 * random.between(0.0, 1.0).sqrt());
    let trunk = |spot: Vec3| {
        Obstacle::Solid(Solid::Cylinder { position: spot.into(), radius: 0.25, height: 2.5 })
    };
    scenario.obstacles.extend(spots.filter(is_free).take(TRUNKS).map(trunk));
    scenario
}

pub(super) fn cells() -> Vec<Cell> {
    let cell = |(label, gaze)| {
        let draw = move |_, seed| {
            let mut scenario = with_clear_start(seed, field);
            scenario.pilot.gaze = Some(gaze);
            scenario
        };
        Cell { methods: &["jink", "asaa"], ..Cell::new("Goals that jump", label, TRIALS, draw) }
    };
    let gazes = [
        ("turning head", Gaze::Head),
        ("yawing body", Gaze::Body),
        ("nose forward", Gaze::Forward),
        ("fixed camera", Gaze::Fixed),
    ];
    gazes.map(cell).into()
}
