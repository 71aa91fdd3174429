//! The unit, the usual range and the meaning of each value of an item.

use serde::Serialize;
use std::collections::BTreeMap;

/// How a value of an [`Item`](super::Item) is shown.
#[derive(Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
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
    let heading = |doc| slider("heading", "°", [-180.0, 180.0], doc);
    let from_file = |doc| {
        vec![
            plain("file", "", doc),
            plain("position", "m", "Where the file's origin is put."),
            heading("How far it is turned about that origin, anticlockwise."),
        ]
    };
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
                heading("How far it is turned, anticlockwise."),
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
            "room",
            vec![
                plain("position", "m", "The centre of its floor."),
                plain("size", "m", "Between the middles of its walls, and up to its roof."),
                heading("How far it is turned, anticlockwise."),
                slider("thickness", "m", [0.05, 0.6], "Of its walls and its roof."),
                plain("roof", "", "Whether it is closed above."),
                plain("door", "m", "An opening that starts at the floor, unless it has a sill."),
                plain("window", "m", "An opening with no glass."),
            ],
        ),
        ("cloud", from_file("Its points.")),
        ("mesh", from_file("Its triangles.")),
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
                plain("from_nose", "", "The offset turns with the vehicle's heading."),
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
                plain("evade", "", "Start from rest, and run round what is in the way."),
                plain("path", "m", "Points on the ground."),
                plain("steer", "", "When they leave the path, and for where."),
                plain("recording", "", "The file that they follow."),
            ],
        ),
    ])
}
