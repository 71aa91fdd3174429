//! Flights in and round buildings, from the camera alone. A planner that takes unseen space to be free crashes in these.

use super::floor_plan::{FloorPlan, WALL, block, wall};
use super::{Cell, towards};
use crate::random::{Random, Stream};
use crate::scenario::{Obstacle, Scenario};
use crate::sensor::Sensing;
use crate::world::{Aim, BallKind, Launch, Origin, Solid, Throw};
use jink_core::{Task, Vec3};

const TRIALS: u32 = 30;
const METHODS: &[&str] = &["jink", "minco", "pyramids", "asaa"];
/// The height of the flight above a floor, m.
const HEIGHT: f64 = 1.4;
/// Wires of these diameters (m) are tried at each of these speeds (m/s).
const WIRES: ([f64; 4], [f64; 3]) = ([0.002, 0.005, 0.01, 0.02], [2.0, 4.0, 6.0]);

/// A flight from `start` through `goals`, among `solids`. The whole is turned and shifted, so that no wall lies along
/// the axes or on a map's grid.
fn flight(
    solids: Vec<Solid>,
    start: Vec3,
    goals: &[Vec3],
    duration: f64,
    random: &mut Random,
) -> Scenario {
    let (turn, shift) = (random.between(-180.0, 180.0), towards(random.between(0.0, 360.0)));
    let (east, north) = (towards(turn), towards(turn + 90.0));
    let place = |point: Vec3| shift + east * point.x + north * point.y + Vec3::z() * point.z;
    let placed = |solid: Solid| match solid {
        Solid::Box { position, size, heading } => {
            Solid::Box { position: place(position.into()).into(), size, heading: heading + turn }
        }
        Solid::Cylinder { position, radius, height } => {
            Solid::Cylinder { position: place(position.into()).into(), radius, height }
        }
    };
    let mut scenario = Scenario::default();
    scenario.obstacles = solids.into_iter().map(|solid| Obstacle::Solid(placed(solid))).collect();
    (scenario.start, scenario.heading, scenario.duration) = (place(start), turn, duration);
    scenario.set_goals(&goals.iter().map(|&goal| place(goal)).collect::<Vec<_>>());
    scenario
}

fn at(x: f64, y: f64) -> Vec3 {
    Vec3::new(x, y, HEIGHT)
}

/// From the first room to the last, with a roof, furniture, and doors 1.2 to 1.6 m wide.
fn rooms(shape: [usize; 2], random: &mut Random) -> Scenario {
    let plan = FloorPlan::random(shape, false, random);
    let [start, goal] = plan.ends().map(|[x, y]| at(x, y));
    flight(plan.solids, start, &[goal], 30.0 + 15.0 * (shape[0] * shape[1]) as f64, random)
}

/// The last room has no door. The flight ends when the pilot gives up.
fn unreachable(random: &mut Random) -> Scenario {
    let plan = FloorPlan::random([2, 2], true, random);
    let [start, goal] = plan.ends().map(|[x, y]| at(x, y));
    let mut scenario = flight(plan.solids, start, &[goal], 180.0, random);
    scenario.skips_blocked_goals = true;
    scenario
}

/// Along one wall of a tall building, and then to a goal that it hides.
fn corner(random: &mut Random) -> Scenario {
    let (length, width, aside) =
        (random.between(6.0, 10.0), random.between(6.0, 12.0), random.between(0.8, 2.0));
    let building = block([4.0, aside, 0.0], [4.0 + length, aside + width, 8.0]);
    let along = 4.0 + length * random.between(0.4, 0.9);
    flight(
        vec![building],
        at(0.0, 0.0),
        &[at(along, 0.0), at(along, aside + width + 2.0)],
        60.0,
        random,
    )
}

/// A roofed passage that leads towards the goal and is closed at its end, which is out of the camera's range.
fn dead_end(random: &mut Random) -> Scenario {
    let (end, half, height) =
        (random.between(12.0, 16.0), random.between(1.0, 2.0), random.between(2.5, 3.5));
    let solids = vec![
        block([2.0, half, 0.0], [end, half + WALL, height]),
        block([2.0, -half - WALL, 0.0], [end, -half, height]),
        block([end, -half - WALL, 0.0], [end + WALL, half + WALL, height]),
        block([2.0, -half - WALL, height], [end + WALL, half + WALL, height + WALL]),
    ];
    flight(solids, at(0.0, 0.0), &[at(end + 3.0, 0.0)], 80.0, random)
}

/// A closed hall with a flight of stairs to a landing one storey up. Half of the trials fly down it.
fn stairs(random: &mut Random) -> Scenario {
    const RISER: f64 = 0.175;
    let (half, tread, steps) = (random.between(0.9, 1.5), random.between(0.27, 0.33), 16);
    let (foot, rise) = (5.0, RISER * f64::from(steps));
    let (head, roof) = (foot + tread * f64::from(steps), rise + 2.6);
    let end = head + 5.0;
    let mut solids = vec![
        block([-1.5 - WALL, -half, 0.0], [-1.5, half, roof]),
        block([end, -half, 0.0], [end + WALL, half, roof]),
        block([-1.5, half, 0.0], [end, half + WALL, roof]),
        block([-1.5, -half - WALL, 0.0], [end, -half, roof]),
        block([-1.5, -half, roof], [end, half, roof + WALL]),
        // The floor above ends short of the stairs, and makes a low ceiling up to there.
        block([-1.5, -half, 2.6], [foot - 0.5, half, roof]),
    ];
    solids.extend((0..steps).map(f64::from).map(|step| {
        block([foot + tread * step, -half, RISER * step], [end, half, RISER * (step + 1.0)])
    }));
    let (low, high) = (at(0.0, 0.0), at(end - 1.5, 0.0) + Vec3::z() * rise);
    let is_down = random.chance(0.5);
    let mut scenario = flight(
        solids,
        if is_down { high } else { low },
        &[if is_down { low } else { high }],
        60.0,
        random,
    );
    scenario.heading += if is_down { -180.0 * scenario.heading.signum() } else { 0.0 };
    scenario
}

/// A yard whose only way out is under a low lintel, and then from under a canopy to a goal above its height.
fn overhang(random: &mut Random) -> Scenario {
    let (lintel, canopy, length) =
        (random.between(1.5, 1.9), random.between(2.3, 2.8), random.between(3.0, 5.0));
    let mut solids = Vec::new();
    wall(
        0,
        4.0,
        [-8.0, 8.0],
        6.0,
        Some([random.between(-2.0, 0.0), random.between(2.0, 3.0), lintel]),
        &mut solids,
    );
    solids.push(block([4.0, -8.0, canopy], [4.0 + length, 8.0, canopy + WALL]));
    let goal =
        Vec3::new(length + random.between(8.0, 11.0), random.between(-2.0, 2.0), canopy + 0.7);
    flight(solids, at(0.0, 0.0), &[goal], 60.0, random)
}

/// Three long wires across the way, each within the vehicle's height of the straight line.
fn wires(diameter: f64, speed: f64, random: &mut Random) -> Scenario {
    let spacing = 4.0 + speed;
    let wire = |number: f64| Solid::Box {
        position: [
            spacing * number + random.between(-0.5, 0.5),
            0.0,
            HEIGHT + random.between(-0.15, 0.15),
        ],
        size: [diameter, 30.0, diameter],
        heading: random.between(-15.0, 15.0),
    };
    let solids = [1.0, 2.0, 3.0].map(wire).to_vec();
    let mut scenario = flight(solids, at(0.0, 0.0), &[at(4.0 * spacing, 0.0)], 60.0, random);
    scenario.pilot.flight.cruise_speed = speed;
    scenario
}

/// One led ball from ahead, at 6 to 9 m/s from 5 m, in a closed space that is `half` as wide each way.
fn ball(half: f64, is_hovering: bool, random: &mut Random) -> Scenario {
    let (end, roof) = (if is_hovering { 7.0 } else { 15.0 }, random.between(2.7, 3.2));
    let mut solids = vec![block([-2.0, -half, roof], [end, half, roof + WALL])];
    for (axis, place, span) in [
        (0, -2.0, [-half, half]),
        (0, end, [-half, half]),
        (1, -half, [-2.0, end]),
        (1, half, [-2.0, end]),
    ] {
        wall(axis, place, span, roof, None, &mut solids);
    }
    let start = at(0.0, (half - 0.9) * random.between(-0.7, 0.7));
    let mut scenario = flight(solids, start, &[at(end - 2.0, start.y)], 25.0, random);
    let thrower = random.between(-1.0, 1.0) * (half - 0.4) - start.y;
    let offset = Vec3::new(5.0, thrower.clamp(-1.7, 1.7), -random.between(0.0, 0.5));
    let launch = Launch::Aimed {
        from: Origin::Ahead(offset),
        aim: Aim::Lead,
        speed: random.between(6.0, 9.0),
    };
    scenario.throws.push(Throw { kind: BallKind::Tennis, at: random.between(2.0, 4.0), launch });
    if is_hovering {
        (scenario.pilot.task, scenario.duration) = (Task::Hover, scenario.throws[0].at + 3.0);
    }
    scenario
}

type Draw = fn(&mut Random) -> Scenario;

const ROUTES: [(&str, Draw); 7] = [
    ("three rooms", |random| rooms([3, 1], random)),
    ("six rooms", |random| rooms([3, 2], random)),
    ("corner", corner),
    ("dead end", dead_end),
    ("stairs", stairs),
    ("overhang", overhang),
    ("wires", |random| wires(0.01, 2.0, random)),
];
const BALLS: [(&str, Draw); 2] = [
    ("ball in a room", |random| ball(random.between(2.0, 3.0), random.chance(0.5), random)),
    ("ball in a corridor", |random| ball(random.between(1.1, 1.5), false, random)),
];

fn cell(
    group: &'static str,
    label: String,
    sensing: Sensing,
    draw: impl Fn(&mut Random) -> Scenario + Send + Sync + 'static,
) -> Cell {
    let draw = move |_, seed| {
        let mut scenario = draw(&mut Random::new(seed, Stream::Attack));
        scenario.set_sensing(sensing);
        // With no ball about, the network would only cost time.
        if scenario.throws.is_empty() {
            scenario.pilot.detector = jink_core::DetectorKind::Colour;
        }
        scenario
    };
    Cell { methods: METHODS, ..Cell::new(group, label, TRIALS, draw) }
}

pub(super) fn cells() -> Vec<Cell> {
    let by_camera =
        |group| move |(label, draw): (&str, Draw)| cell(group, label.into(), Sensing::Camera, draw);
    let mut cells: Vec<Cell> = ROUTES.into_iter().map(by_camera("Routes by camera")).collect();
    cells.push(by_camera("No way in")(("unreachable goal", unreachable)));
    cells.extend(BALLS.map(by_camera("Balls indoors")));
    cells.extend(ROUTES.map(|(label, draw)| Cell {
        methods: &["jink"],
        ..cell("The same with states", format!("{label}, states"), Sensing::States, draw)
    }));
    cells
}

pub(super) fn wire_cells() -> Vec<Cell> {
    let cells_at = |speed: f64| {
        WIRES.0.map(|diameter| {
            let label = format!("{} mm at {speed} m/s", diameter * 1e3);
            let draw = move |random: &mut Random| wires(diameter, speed, random);
            Cell {
                methods: &["jink", "minco"],
                ..cell("Three wires", label, Sensing::Camera, draw)
            }
        })
    };
    WIRES.1.into_iter().flat_map(cells_at).collect()
}
