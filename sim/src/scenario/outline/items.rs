//! The things in a scenario that have a place.

use crate::scenario::{Obstacle, Scenario};
use crate::world::{Aim, BallKind, Gait, Launch, Origin, Scenery, Solid, Throw, Walker};
use jink_core::Vec3;
use jink_core::file::{ANYWHERE, Result, Section};
use serde::Serialize;
use std::collections::BTreeMap;
use std::ops::Range;

/// One thing that can be selected.
#[derive(Serialize)]
pub struct Item {
    kind: &'static str,
    /// The table that holds it, and which one if that is a list.
    table: &'static str,
    index: Option<usize>,
    /// By their keys in the file.
    values: BTreeMap<&'static str, Value>,
    /// Those of the outline that are its own.
    solids: Range<usize>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Value {
    Number(f64),
    List(Vec<f64>),
    Points(Vec<Vec<f64>>),
    Word(String),
    Flag(bool),
}

/// How a value of an [`Item`] is shown.
#[derive(Serialize)]
pub struct Field {
    key: &'static str,
    unit: &'static str,
    /// What a slider spans. The file takes more.
    usual: Option<[f64; 2]>,
    options: &'static [&'static str],
    doc: &'static str,
}

/// For each kind of item, its fields in the order to show them.
pub fn fields() -> BTreeMap<&'static str, Vec<Field>> {
    let plain = |key, unit, doc| Field { key, unit, usual: None, options: &[], doc };
    let slider = |key, unit, usual, doc| Field { usual: Some(usual), ..plain(key, unit, doc) };
    let choice = |key, options, doc| Field { options, ..plain(key, "", doc) };
    let at = |doc| slider("at", "s", [0.0, 30.0], doc);
    let radius = || slider("radius", "m", [0.05, 2.0], "Half a trunk's width.");
    let height = || slider("height", "m", [0.5, 12.0], "From the base to the top.");
    BTreeMap::from([
        (
            "start",
            vec![
                plain("position", "m", "Where the vehicle hovers at first."),
                slider(
                    "heading",
                    "°",
                    [-180.0, 180.0],
                    "Where its nose points then, anticlockwise from east.",
                ),
            ],
        ),
        (
            "goal",
            vec![
                plain("goal", "m", "Where to fly."),
                plain("goals", "m", "Where to fly, in turn."),
            ],
        ),
        ("redirect", vec![at("When the goal moves."), plain("goal", "m", "Where it moves to.")]),
        ("tree", vec![plain("position", "m", "The centre of its base."), radius(), height()]),
        (
            "box",
            vec![
                plain("position", "m", "Its centre."),
                plain("size", "m", "Its sides, before it is turned."),
                slider("heading", "°", [-180.0, 180.0], "How far it is turned, anticlockwise."),
            ],
        ),
        (
            "forest",
            vec![
                plain("position", "m", "Its centre."),
                plain("size", "m", "Its sides."),
                slider("density", "1/m²", [0.0, 0.3], "Trees in each square metre."),
                radius(),
                height(),
                plain("seed", "", "Another seed gives other trees."),
            ],
        ),
        (
            "cloud",
            vec![plain("file", "", "Its points."), plain("position", "m", "Added to every point.")],
        ),
        (
            "ball",
            vec![
                choice("kind", &["tennis", "table-tennis"], "Sets its size and its drag."),
                at("When it is thrown."),
                slider(
                    "speed",
                    "m/s",
                    [0.5, 20.0],
                    "The distance to the aim point over the flight time.",
                ),
                choice(
                    "aim",
                    &["lead", "position"],
                    "At where the vehicle would be if it kept going, or at where it is.",
                ),
                plain("position", "m", "Where it is thrown from."),
                plain(
                    "offset",
                    "m",
                    "Where it is thrown from, measured from the vehicle at that time.",
                ),
                plain("target", "m", "The point that it is thrown at."),
                plain("velocity", "m/s", "What it leaves with."),
                plain("path", "m", "The points that it is carried along."),
                plain("recording", "", "The file that it follows."),
            ],
        ),
        (
            "walker",
            vec![
                choice("kind", &["person", "pillar"], "Only a camera can tell."),
                at("When they appear."),
                slider("speed", "m/s", [0.0, 8.0], "How fast they go."),
                plain("repeat", "", "Walk back and forth."),
                plain("path", "m", "Points on the ground."),
                plain("steer", "", "When they leave the path, and for where."),
                plain("recording", "", "The file that they follow."),
            ],
        ),
    ])
}

pub(super) fn of(scenario: &Scenario, scenery: &Scenery, top: &Section) -> Result<Vec<Item>> {
    let item = |kind, table, index, values: Vec<_>| Item {
        kind,
        table,
        index,
        values: values.into_iter().collect(),
        solids: 0..0,
    };
    let start =
        vec![("position", scenario.start.into()), ("heading", Value::Number(scenario.heading))];
    let mut items = vec![item("start", "vehicle", None, start)];
    if let Some(goal) = scenario.goal() {
        let is_list = top.section("task")?.has("goals");
        let value =
            if is_list { ("goals", points(scenario.goals(), 3)) } else { ("goal", goal.into()) };
        items.push(item("goal", "task", None, vec![value]));
    }
    for (index, &(at, goal)) in scenario.redirects.iter().enumerate() {
        items.push(item(
            "redirect",
            "redirect",
            Some(index),
            vec![("at", Value::Number(at)), ("goal", goal.into())],
        ));
    }
    let mut first = 0;
    for (index, section) in top.sections("obstacle", usize::MAX)?.iter().enumerate() {
        let (kind, values) = obstacle(&scenario.obstacles[index], section, scenario.seed)?;
        let solids = first..first + scenery.counts[index];
        first = solids.end;
        items.push(Item { solids, ..item(kind, "obstacle", Some(index), values) });
    }
    for (index, section) in top.sections("ball", usize::MAX)?.iter().enumerate() {
        items.push(item("ball", "ball", Some(index), ball(&scenario.throws[index], section)?));
    }
    for (index, section) in top.sections("walker", usize::MAX)?.iter().enumerate() {
        items.push(item(
            "walker",
            "walker",
            Some(index),
            walker(&scenario.walkers[index], section)?,
        ));
    }
    Ok(items)
}

type Values = Vec<(&'static str, Value)>;

fn obstacle(obstacle: &Obstacle, section: &Section, seed: u64) -> Result<(&'static str, Values)> {
    let trunk =
        |radius, height| [("radius", Value::Number(radius)), ("height", Value::Number(height))];
    let list = |key, numbers: &[f64]| (key, Value::List(numbers.to_vec()));
    Ok(match *obstacle {
        Obstacle::Solid(Solid::Cylinder { position, radius, height }) => (
            "tree",
            trunk(radius, height).into_iter().chain([list("position", &position)]).collect(),
        ),
        Obstacle::Solid(Solid::Box { position, size, heading }) => (
            "box",
            vec![
                list("position", &position),
                list("size", &size),
                ("heading", Value::Number(heading)),
            ],
        ),
        Obstacle::Forest(forest) => {
            let mut values = vec![
                ("position", forest.centre.into()),
                list("size", &forest.size),
                ("density", Value::Number(forest.density)),
                ("seed", Value::Number(forest.seed.unwrap_or(seed) as f64)),
            ];
            values.extend(trunk(forest.radius, forest.height));
            ("forest", values)
        }
        Obstacle::Cloud(_) => {
            let shift = section.vector("position", ANYWHERE)?.unwrap_or_default();
            ("cloud", vec![("position", shift.into()), word(section, "file")?])
        }
    })
}

fn ball(throw: &Throw, section: &Section) -> Result<Values> {
    let origin = |from: Origin| match from {
        Origin::World(position) => ("position", position.into()),
        Origin::Offset(offset) | Origin::Ahead(offset) => ("offset", offset.into()),
    };
    let aimed =
        |aim| ("aim", Value::Word(if aim == Aim::Lead { "lead" } else { "position" }.into()));
    let fast = |speed| ("speed", Value::Number(speed));
    let mut values = match throw.launch {
        Launch::Velocity { from, velocity } => vec![origin(from), ("velocity", velocity.into())],
        Launch::Aimed { from, aim, speed } => vec![origin(from), aimed(aim), fast(speed)],
        Launch::Towards { from, point, speed } => {
            vec![origin(from), ("target", point.into()), fast(speed)]
        }
        Launch::Recorded { aim, .. } => {
            aim.map(aimed).into_iter().chain([word(section, "recording")?]).collect()
        }
        Launch::Carried { points: ref path, speed } => {
            vec![("path", points(path.iter().copied(), 3)), fast(speed)]
        }
    };
    let kind = BallKind::NAMED.iter().filter(|named| named.1 == throw.kind);
    values.extend(kind.map(|named| ("kind", Value::Word(named.0.into()))));
    values.push(("at", Value::Number(throw.at)));
    Ok(values)
}

fn walker(walker: &Walker, section: &Section) -> Result<Values> {
    let mut values = match &walker.gait {
        Gait::Path { points: path, speed, repeat } => vec![
            ("path", points(path.iter().copied(), 2)),
            ("speed", Value::Number(*speed)),
            ("repeat", Value::Flag(*repeat)),
        ],
        Gait::Recorded(_) => vec![word(section, "recording")?],
    };
    if !walker.steers.is_empty() {
        // Each is a time, then x and y.
        let steers = walker.steers.iter().map(|(at, [_, to])| vec![*at, to.x, to.y]);
        values.push(("steer", Value::Points(steers.collect())));
    }
    values.push(("kind", Value::Word(if walker.is_pillar { "pillar" } else { "person" }.into())));
    values.push(("at", Value::Number(walker.at)));
    Ok(values)
}

fn word(section: &Section, key: &'static str) -> Result<(&'static str, Value)> {
    Ok((key, Value::Word(section.string(key)?.unwrap_or_default().into())))
}

fn points(points: impl Iterator<Item = Vec3>, axes: usize) -> Value {
    Value::Points(points.map(|point| point.as_slice()[..axes].to_vec()).collect())
}

impl From<Vec3> for Value {
    fn from(vector: Vec3) -> Self {
        Self::List(vector.as_slice().to_vec())
    }
}
