//! Everything at once: a forest with people in it, led balls and a wind, from pixels.

use super::crowd::with_clear_start;
use super::{Cell, towards};
use crate::random::Random;
use crate::scenario::{Obstacle, Scenario};
use crate::sensor::Sensing;
use crate::world::{Aim, BallKind, Forest, Gait, Launch, Origin, Throw, Walker};
use jink_core::{Airframe, Vec3};

const TRIALS: u32 = 100;
const WALKERS: usize = 4;
/// The length of the flight, m.
const ROUTE_LENGTH: f64 = 20.0;
/// When each ball may be thrown, s.
const THROWS: [(f64, f64); 2] = [(2.5, 4.0), (6.5, 8.0)];

fn gauntlet(random: &mut Random) -> Scenario {
    let mut scenario = Scenario::default();
    scenario.set_goals(&[scenario.start + Vec3::x() * ROUTE_LENGTH]);
    scenario.set_sensing(Sensing::Camera);
    scenario.duration = 30.0;
    scenario.wind = towards(random.between(0.0, 360.0)) * random.between(2.0, 5.0);
    scenario.obstacles.push(Obstacle::Forest(Forest::usual(ROUTE_LENGTH / 2.0, [40.0, 32.0], 8.0)));

    // Each crosses the straight way within a second of when a vehicle that kept to it would be there.
    for _ in 0..WALKERS {
        let (along, speed) = (random.between(5.0, ROUTE_LENGTH - 2.0), random.between(0.8, 1.5));
        let meeting = along / scenario.pilot.flight.cruise_speed + 1.0 + random.between(-1.0, 1.0);
        let (crossing, way) = (Vec3::x() * along, towards(random.between(90.0, 270.0)));
        let points = vec![crossing - way * (speed * meeting), crossing + way * 8.0];
        let mut walker = Walker::new(0.0, Gait::Path { points, speed, repeat: false }, false);
        walker.evades = true;
        scenario.walkers.push(walker);
    }
    for (earliest, latest) in THROWS {
        let offset =
            towards(random.between(-20.0, 20.0)) * 5.0 - Vec3::z() * random.between(0.0, 0.5);
        let (from, speed) = (Origin::Ahead(offset), random.between(6.0, 9.0));
        scenario.throws.push(Throw {
            kind: BallKind::Tennis,
            at: random.between(earliest, latest),
            launch: Launch::Aimed { from, aim: Aim::Lead, speed },
        });
    }
    scenario
}

pub(super) fn cells() -> Vec<Cell> {
    let cell = |&preset: &&'static str| {
        Cell::new("Trees, people, balls and wind", preset, TRIALS, move |_, seed| {
            let mut scenario = with_clear_start(seed, gauntlet);
            scenario.pilot.airframe = Airframe::preset(preset).unwrap_or_default();
            scenario
        })
    };
    ["q250", "px4-default"].iter().map(cell).collect()
}
