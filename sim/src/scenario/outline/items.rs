//! The things in a scenario that have a place.

use crate::scenario::{Obstacle, Scenario};
use crate::world::{Aim, BallKind, Gait, Launch, Opening, Origin, Scenery, Solid, Throw, Walker};
use jink_core::Vec3;
use jink_formats::config::{ANYWHERE, Result, Section};
use serde::Serialize;
use std::collections::BTreeMap;
use std::ops::Range;

/// One thing that can be selected.
#[derive(Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Item {
    #[cfg_attr(feature = "schema", schemars(extend("enum" = super::fields().keys().collect::<Vec<_>>())))]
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
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
enum Value {
    Number(f64),
    List(Vec<f64>),
    Points(Vec<Vec<f64>>),
    Word(String),
    Flag(bool),
    Openings(Vec<Opening>),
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
        Obstacle::Room(ref room) => (
            "room",
            vec![
                list("position", &room.position),
                list("size", &room.size),
                ("heading", Value::Number(room.heading)),
                ("thickness", Value::Number(room.thickness)),
                ("roof", Value::Flag(room.has_roof)),
                ("door", Value::Openings(room.doors.clone())),
                ("window", Value::Openings(room.windows.clone())),
            ],
        ),
        Obstacle::Cloud(_) | Obstacle::Mesh(_) => {
            let shift = section.vector("position", ANYWHERE)?.unwrap_or_default();
            let heading = section.number("heading", ANYWHERE, "°")?.unwrap_or_default();
            // An editor may leave large files unread, and then only the text can tell.
            let is_mesh = matches!(obstacle, Obstacle::Mesh(_))
                || section.string("shape")?.is_some_and(|word| word.eq_ignore_ascii_case("mesh"));
            let values = vec![
                ("position", shift.into()),
                ("heading", Value::Number(heading)),
                word(section, "file")?,
            ];
            (if is_mesh { "mesh" } else { "cloud" }, values)
        }
    })
}

fn ball(throw: &Throw, section: &Section) -> Result<Values> {
    let origin = |from: Origin| match from {
        Origin::World(position) => ("position", position.into()),
        Origin::Offset(offset) | Origin::Ahead(offset) => ("offset", offset.into()),
    };
    let aimed = |aim| ("aim", Value::Word(Aim::name(aim).into()));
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
    if section.boolean("from_nose")? == Some(true) {
        values.push(("from_nose", Value::Flag(true)));
    }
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
            ("evade", Value::Flag(walker.evades)),
        ],
        Gait::Recorded(_) => vec![word(section, "recording")?],
    };
    if !walker.steers.is_empty() {
        // Each is a time, then x and y.
        let steers = walker.steers.iter().map(|(at, [_, to])| vec![*at, to.x, to.y]);
        values.push(("steer", Value::Points(steers.collect())));
    }
    values.push(("kind", Value::Word(walker.kind_name().into())));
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
