//! The ball suites. `docs/reference/results.md` gives their protocols and the reasons for them.
//!
//! Tables III to V are those of Lu, Chen and Lu, "Perception and Avoidance of Multiple Small Fast Moving
//! Objects for Quadrotors with Only Low-cost RGBD Camera", 2022 (<https://doi.org/10.1109/LRA.2022.3205114>).

use super::Cell;
use crate::random::{Random, Stream};
use crate::scenario::{Obstacle, Scenario};
use crate::sensor::Sensing;
use crate::world::{Aim, BallKind, Forest, Launch, Origin, Recording, Throw};
use jink_core::{Task, Vec3};
use std::f64::consts::TAU;

const TRIALS: u32 = 100;
const COUNTS: [usize; 3] = [1, 2, 4];
const SPEEDS: [f64; 3] = [5.0, 9.0, 12.0];
/// The paper's default acceleration limit, m/s².
const PAPER_ACCELERATION: f64 = 20.0;

/// Balls thrown together at a vehicle that is cruising.
#[derive(Clone, Copy)]
struct Attack {
    balls: usize,
    speed: f64,
    distance: (f64, f64),
    /// How far to either side of the nose they may come from, °. With `None`, from any bearing.
    off_nose: Option<f64>,
    aim: Aim,
    delay: Delay,
}

#[derive(Clone, Copy)]
enum Delay {
    Fixed(f64),
    /// Whatever leaves the pilot a time in this range before the first ball passes the cruising vehicle.
    /// The paper calls that the action time.
    Leaving(f64, f64),
}

/// The attack of Tables III and V.
const USUAL: Attack = Attack {
    balls: 4,
    speed: 6.0,
    distance: (4.0, 6.0),
    off_nose: None,
    aim: Aim::Position,
    delay: Delay::Fixed(0.0),
};

/// An attack that a forward camera can see.
const IN_VIEW: Attack =
    Attack { distance: (5.0, 5.0), off_nose: Some(20.0), aim: Aim::Lead, ..USUAL };

impl Attack {
    fn label(&self) -> String {
        format!(
            "{} ball{} at {} m/s",
            self.balls,
            if self.balls == 1 { "" } else { "s" },
            self.speed
        )
    }

    fn scenario(&self, seed: u64) -> Scenario {
        let mut random = Random::new(seed, Stream::Attack);
        let mut scenario = Scenario::default();
        scenario.start = Vec3::new(-6.0, 0.0, 1.5);
        scenario.pilot.task = Task::Goto { goal: Vec3::new(10.0, 0.0, 1.5) };

        let (at, mut first_pass) = (random.between(2.5, 4.0), f64::INFINITY);
        for _ in 0..self.balls {
            let distance = random.between(self.distance.0, self.distance.1);
            let (first, last) =
                self.off_nose.map_or((0.0, TAU), |most| (-most.to_radians(), most.to_radians()));
            let (sine, cosine) = libm::sincos(random.between(first, last));
            let below = random.between(0.0, 0.5);
            let aside = (distance * distance - below * below).sqrt();
            let offset = Vec3::new(aside * cosine, aside * sine, -below);
            let from = if self.off_nose.is_some() {
                Origin::Ahead(offset)
            } else {
                Origin::Offset(offset)
            };
            let launch = Launch::Aimed { from, aim: self.aim, speed: self.speed };
            scenario.throws.push(Throw { kind: BallKind::Tennis, at, launch });
            let closing =
                offset * (self.speed / distance) + Vec3::x() * scenario.pilot.flight.cruise_speed;
            first_pass = first_pass.min(offset.dot(&closing) / closing.norm_squared());
        }
        scenario.sensor.delay = match self.delay {
            Delay::Fixed(delay) => delay,
            Delay::Leaving(least, most) => first_pass - random.between(least, most),
        };
        scenario
    }

    fn cell(
        self,
        group: &'static str,
        label: String,
        paper: &[(&'static str, f64)],
        adjust: impl Fn(&mut Scenario) + Send + Sync + 'static,
    ) -> Cell {
        let draw = move |_, seed| {
            let mut scenario = self.scenario(seed);
            adjust(&mut scenario);
            scenario
        };
        Cell { paper: paper.to_vec(), ..Cell::new(group, label, TRIALS, draw) }
    }
}

/// Table IV's nine attacks, each with its label.
fn grid(base: Attack) -> impl Iterator<Item = (Attack, String)> {
    COUNTS.into_iter().flat_map(move |balls| {
        SPEEDS.map(|speed| Attack { balls, speed, ..base }).map(|attack| (attack, attack.label()))
    })
}

pub(super) fn paper() -> Vec<Cell> {
    let limit_to = |acceleration| {
        move |scenario: &mut Scenario| scenario.pilot.flight.max_acceleration = acceleration
    };
    let rates = [1.0, 1.0, 0.94, 1.0, 0.9, 0.88, 0.92, 0.8, 0.72];
    let mut cells: Vec<Cell> = grid(USUAL)
        .zip(rates)
        .map(|((attack, label), rate)| {
            attack.cell("Table IV", label, &[("minco", rate)], limit_to(PAPER_ACCELERATION))
        })
        .collect();

    for (label, least, most, rate) in [
        ("over 0.25 s", 0.25, 0.4, 0.98),
        ("0.1-0.25 s", 0.1, 0.25, 0.9),
        ("under 0.1 s", 0.0, 0.1, 0.84),
    ] {
        let attack = Attack { delay: Delay::Leaving(least, most), ..USUAL };
        cells.push(attack.cell(
            "Table IV, delays",
            format!("{label} to act"),
            &[("minco", rate)],
            limit_to(PAPER_ACCELERATION),
        ));
    }

    for nearest in [1.0, 2.0] {
        let attack = Attack { distance: (nearest, 6.0), ..USUAL };
        // The paper threw from 1-6 m, so only those cells carry its figures.
        let figures = |rates: &[(&'static str, f64)]| {
            if nearest == 1.0 { rates.to_vec() } else { Vec::new() }
        };
        for (change, [corridor, samples, speed, acceleration], rate) in [
            ("paper's defaults", [5.0, 5.0, 6.0, PAPER_ACCELERATION], 1.0),
            ("corridor 1.5 m", [1.5, 5.0, 6.0, PAPER_ACCELERATION], 0.7),
            ("21 search samples", [5.0, 21.0, 6.0, PAPER_ACCELERATION], 0.9),
            ("speed 2 m/s", [5.0, 5.0, 2.0, PAPER_ACCELERATION], 0.5),
            ("acceleration 5 m/s²", [5.0, 5.0, 6.0, 5.0], 0.6),
        ] {
            let adjust = move |scenario: &mut Scenario| {
                let pilot = &mut scenario.pilot;
                (pilot.flight.dodge_speed, pilot.flight.max_acceleration) = (speed, acceleration);
                for (key, value) in [("corridor_size", corridor), ("search_samples", samples)] {
                    pilot.tune("minco", key, value).expect("the table's settings are in range");
                }
            };
            cells.push(attack.cell(
                "Table III",
                format!("{nearest}-6 m, {change}"),
                &figures(&[("minco", rate)]),
                adjust,
            ));
        }
        let label = format!("4 balls at 6 m/s from {nearest}-6 m");
        cells.push(attack.cell(
            "Table V",
            label,
            &figures(&[("minco", 0.95), ("pyramids", 0.75), ("apf", 0.65)]),
            limit_to(29.0),
        ));
    }
    cells[12..].sort_by_key(|cell| cell.group);
    // Table III changes settings that only `minco` has, and `jink` for its route.
    cells
        .iter_mut()
        .filter(|cell| cell.group == "Table III")
        .for_each(|cell| cell.methods = &["jink", "minco"]);
    cells
}

pub(super) fn led() -> Vec<Cell> {
    let attacks = grid(Attack { aim: Aim::Lead, delay: Delay::Fixed(0.03), ..USUAL });
    attacks.map(|(attack, label)| attack.cell("Led balls", label, &[], |_| {})).collect()
}

pub(super) fn camera() -> Vec<Cell> {
    let forest = Forest::usual(2.0, [40.0; 2], 4.0);
    let mut cells = Vec::new();
    for (group, place, forest) in
        [("In the open", "open", None), ("In a forest", "forest", Some(forest))]
    {
        for (balls, speed) in [(1, 6.0), (1, 9.0), (2, 6.0), (2, 9.0)] {
            let attack = Attack { balls, speed, ..IN_VIEW };
            cells.push(attack.cell(
                group,
                format!("{}, {place}", attack.label()),
                &[],
                move |scenario| {
                    scenario.set_sensing(Sensing::Camera);
                    scenario.obstacles.extend(forest.map(Obstacle::Forest));
                },
            ));
        }
    }
    cells
}

/// The attack of [`camera`], with things that the pilot has no detector for and no model of.
pub(super) fn unknown() -> Vec<Cell> {
    let mut cells = Vec::new();
    for kind in BallKind::UNKNOWN {
        let forest = Forest::usual(2.0, [40.0; 2], 4.0);
        for (speed, place, forest) in [(6.0, "open", None), (9.0, "forest", Some(forest))] {
            let label = format!("{} at {speed} m/s, {place}", BallKind::NAMED[kind as usize].0);
            let cell = Attack { balls: 1, speed, ..IN_VIEW }.cell(
                "Unknown objects",
                label,
                &[],
                move |scenario| {
                    scenario.set_sensing(Sensing::Camera);
                    scenario.obstacles.extend(forest.map(Obstacle::Forest));
                    scenario.throws[0].kind = kind;
                },
            );
            cells.push(Cell { methods: &["jink"], ..cell });
        }
    }
    cells
}

/// One ball, ever faster, until the vehicle can no longer get out of its way. A vehicle that cruises flies
/// towards the ball, and so has about a fifth less time than one that hovers.
pub(super) fn speeds() -> Vec<Cell> {
    let cell = |(is_cruising, speed): (bool, f64)| {
        let attack = Attack { balls: 1, speed, ..IN_VIEW };
        let (group, state) = if is_cruising {
            ("On the way to a goal", "cruising")
        } else {
            ("In a hover", "hovering")
        };
        let cell = attack.cell(group, format!("{state}, {speed} m/s"), &[], move |scenario| {
            scenario.set_sensing(Sensing::Camera);
            if is_cruising {
                scenario.pilot.task = Task::Goto { goal: Vec3::new(6.0, 0.0, 1.5) };
            } else {
                // A hovering vehicle needs no time to accelerate first. The flight lasts until it stops moving away.
                scenario.throws[0].at -= 2.0;
                (scenario.pilot.task, scenario.duration) =
                    (Task::Hover, scenario.throws[0].at + 2.5);
            }
        });
        Cell { trials: 40, methods: &["jink"], ..cell }
    };
    let speeds = |is_cruising| [6.0, 8.0, 10.0, 12.0].map(|speed| (is_cruising, speed));
    [false, true].into_iter().flat_map(speeds).map(cell).collect()
}

pub(super) fn real(throws: Vec<(BallKind, Recording)>) -> Vec<Cell> {
    let (label, trials) = (format!("{} recorded throws", throws.len()), throws.len() as u32);
    let draw = move |trial: u32, _| {
        let (kind, recording) = throws[trial as usize % throws.len()].clone();
        let throw = Throw {
            kind,
            at: 0.5,
            launch: Launch::Recorded { recording, aim: Some(Aim::Position) },
        };
        let mut scenario = Scenario::default();
        (scenario.duration, scenario.sensing) =
            ((throw.spent_at() + 2.0).min(3600.0), Sensing::Positions);
        scenario.throws.push(throw);
        scenario
    };
    vec![Cell::new("Real throws", label, trials, draw)]
}
