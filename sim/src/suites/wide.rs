//! Balls that would miss. A good pilot lets them go by, and spends no more effort than with none.

use super::{Cell, towards};
use crate::random::{Random, Stream};
use crate::scenario::Scenario;
use crate::sensor::Sensing;
use crate::world::{BallKind, Launch, Motion, Origin, Throw};
use jink_core::Vec3;

/// How far they pass from a vehicle that keeps its course, m.
const MISS: (f64, f64) = (1.5, 2.0);

fn undisturbed(sensing: Sensing) -> Scenario {
    let mut scenario = Scenario::default();
    scenario.start = Vec3::new(-6.0, 0.0, 1.5);
    scenario.set_goals(&[Vec3::new(10.0, 0.0, 1.5)]);
    scenario.set_sensing(sensing);
    scenario
}

/// From 4 to 6 m at 5 to 12 m/s, to either side or overhead. With a camera, from within 20° of the nose.
fn wide(random: &mut Random, sensing: Sensing) -> Scenario {
    let mut scenario = undisturbed(sensing);
    let (kind, off_nose) = (BallKind::Tennis, if scenario.has_camera() { 20.0 } else { 180.0 });
    let (here, cruise) =
        (Vec3::z() * scenario.start.z, Vec3::x() * scenario.pilot.flight.cruise_speed);
    loop {
        let offset = towards(random.between(-off_nose, off_nose)) * random.between(4.0, 6.0)
            - Vec3::z() * random.between(0.0, 0.5);
        let point = here + Vec3::from_fn(|_, _| random.between(-3.0, 3.0));
        let (from, speed) = (Origin::Offset(offset), random.between(5.0, 12.0));
        let aimed = Throw { kind, at: 0.0, launch: Launch::Towards { from, point, speed } };
        let vehicle = Motion { position: here, velocity: cruise };
        let mut ball = aimed.release(0.0, vehicle, Vec3::x(), Vec3::zeros());
        let (velocity, scenery) = (ball.motion.velocity, crate::Scenery::new(&scenario));
        let distances = (1..).map_while(|tick| {
            let time = f64::from(tick) / 1000.0;
            let is_there = ball.tick(time, Vec3::zeros(), &scenery);
            is_there.then(|| (ball.motion.position - here - cruise * time).norm())
        });
        if (MISS.0..MISS.1).contains(&distances.fold(f64::INFINITY, f64::min)) {
            let launch = Launch::Velocity { from, velocity };
            scenario.throws.push(Throw { kind, at: random.between(2.5, 4.0), launch });
            return scenario;
        }
    }
}

pub(super) fn cells() -> Vec<Cell> {
    let pair = |&(name, sensing): &(&str, Sensing)| {
        let group = "Balls that miss by 1.5 to 2 m";
        [
            Cell::new(group, format!("no ball, {name}"), 20, move |_, _| undisturbed(sensing)),
            Cell::new(group, format!("a wide ball, {name}"), 100, move |_, seed| {
                wide(&mut Random::new(seed, Stream::Attack), sensing)
            }),
        ]
    };
    Sensing::NAMED.iter().filter(|named| named.1 != Sensing::Lidar).flat_map(pair).collect()
}
