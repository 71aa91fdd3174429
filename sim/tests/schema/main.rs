//! Writes the JSON Schema of a scenario, and holds it to the reader.

mod parts;

use jink_core::Settings;
use jink_formats::convention::Convention;
use jink_sim::{
    BallKind, CameraSettings, ErrorSettings, LidarSettings, NoFiles, Scenario, SensorSettings,
};
use parts::{ANYWHERE, named, number, numbers, of, plain, points, table, words};
use serde_json::{Value, json};

const TIME: [f64; 2] = [0.0, 3600.0];

fn list(most: usize, doc: &str, keys: Value) -> Value {
    json!({ "type": "array", "items": table(doc, keys, &[]), "maxItems": most })
}

fn seed(doc: &str) -> Value {
    json!({ "type": "integer", "minimum": 0, "description": doc })
}

/// Adds the keys that say how a file was saved.
fn measured(mut keys: Value) -> Value {
    keys["units"] = named(Convention::LENGTHS, "The file's unit of length.");
    keys["up"] = named(Convention::UPS, "The file's axis that points up.");
    keys
}

fn recorded(mut keys: Value) -> Value {
    keys["recording"] = plain("string", "A t,x,y,z file to play.");
    keys["time_units"] = named(Convention::TIMES, "The file's unit of time.");
    measured(keys)
}

fn obstacle() -> Value {
    let opening = json!({
        "side": words(&["east", "north", "west", "south"], "Its wall, before the room is turned."),
        "offset": number([-1e4, 1e4], "From the middle of the wall to its own, towards the north or the east, m."),
        "width": number([0.01, 1e4], "m."),
        "height": number([0.01, 1e4], "m."),
        "sill": number([0.0, 1e4], "The height of its lower edge above the floor, m."),
    });
    measured(json!({
        "shape": words(&["cylinder", "box", "forest", "room", "cloud", "mesh"], "Each takes only some of the other keys."),
        "position": numbers(3, ANYWHERE, "The centre of a cylinder's base, of a box, of a forest or of a room's floor; or the shift of a cloud or a mesh, m."),
        "radius": number([0.001, 1000.0], "Of a cylinder or a tree, m."),
        "height": number([0.001, 1e5], "Of a cylinder or a tree, m."),
        "size": { "type": "array", "items": { "type": "number" }, "minItems": 2, "maxItems": 3, "description": "A box's or a room's three sides, or a forest's two, m." },
        "heading": number([-360.0, 360.0], "How far a box, a room, a cloud or a mesh is turned, in degrees anticlockwise."),
        "density": number([0.0, 4.0], "A forest's trees in each square metre."),
        "seed": seed("A forest's own."),
        "file": plain("string", "A cloud's PCD, PLY, LAS or LAZ file, or a mesh's PLY, OBJ, STL or glTF file."),
        "recentre": plain("boolean", "Whether a cloud or a mesh is first moved so that the ground at its middle is at the origin."),
        "thickness": number([0.01, 10.0], "Of a room's walls and roof, m."),
        "roof": plain("boolean", "Whether a room has one."),
        "door": list(50, "A door in a room's wall.", opening.clone()),
        "window": list(50, "A window in a room's wall.", opening),
    }))
}

fn ball() -> Value {
    recorded(json!({
        "kind": named(BallKind::NAMED, "Sets its size and its drag."),
        "at": number(TIME, "When it is thrown, s."),
        "position": numbers(3, ANYWHERE, "Where it is thrown from, m."),
        "offset": numbers(3, [-1e3, 1e3], "Or where from, measured from the vehicle at that time, m."),
        "from_nose": plain("boolean", "The offset turns with the vehicle's heading."),
        "velocity": numbers(3, [-100.0, 100.0], "What it leaves with, m/s."),
        "aim": words(&["lead", "position"], "At where the vehicle would be if it kept going, or at where it is."),
        "target": numbers(3, ANYWHERE, "The point that it is thrown at, m."),
        "speed": number([0.0, 100.0], "The distance to the aim point over the flight time; or along a path, m/s."),
        "path": points(3, "The points that it is carried along."),
    }))
}

fn walker() -> Value {
    let steer =
        json!({ "at": number(TIME, "When, s."), "to": numbers(2, ANYWHERE, "Where to, m.") });
    recorded(json!({
        "kind": words(&["person", "pillar"], "Only a camera can tell."),
        "at": number([-3600.0, 3600.0], "When they appear, s."),
        "path": points(2, "Points on the ground."),
        "speed": number([0.0, 20.0], "m/s."),
        "repeat": plain("boolean", "Walk back and forth."),
        "evade": plain("boolean", "Start from rest, and run round what is in the way."),
        "steer": list(2000, "They leave the path, go to a point and stand.", steer),
    }))
}

fn schema() -> Value {
    let preset = json!({ "preset": words(CameraSettings::PRESETS, "Where its other numbers start from. The defaults given are d435's.") });
    let lidar =
        json!({ "preset": words(LidarSettings::PRESETS, "Where its other numbers start from.") });
    let errors = json!({ "preset": words(ErrorSettings::PRESETS, "Where its other numbers start from. The defaults given are those of none.") });
    let redirect =
        json!({ "at": number(TIME, "When, s."), "goal": numbers(3, ANYWHERE, "Where to, m.") });
    let keys = json!({
           "name": plain("string", "Its title."),
           "description": plain("string", "A sentence about it."),
           "seed": seed("Seeds the noise, and forests that have no seed."),
           "duration": number([0.001, 3600.0], "The longest that the flight lasts, s."),
           "wind": numbers(3, [-40.0, 40.0], "A steady wind, m/s."),
           "thrust_error": number([-0.5, 0.5], "The share by which the motors give more than the pilot expects."),
           "ends_at_bounce": plain("boolean", "Take each ball away when it first bounces."),
           "sensor": of::<SensorSettings>("For `states` and `positions` sensing."),
           "camera": parts::one_or_more(table("For `camera` sensing.", preset, CameraSettings::ALL)),
    "lidar": table("For `lidar` sensing, or beside the cameras.", lidar, LidarSettings::ALL),
           "errors": table("How the truth differs from what the pilot is told.", errors, ErrorSettings::ALL),
           "obstacle": list(100_000, "Something that stands still.", obstacle()),
           "ball": list(2000, "A ball.", ball()),
           "walker": list(2000, "A person.", walker()),
           "redirect": list(2000, "A goal that replaces all that are left.", redirect),
       });
    parts::file("Jink scenario", keys)
}

#[test]
fn the_published_schema_is_current() {
    parts::assert_published(&schema(), "scenario");
}

#[test]
fn the_schema_has_the_readers_keys_words_and_ranges() {
    let refusal = |keys: &str| {
        Scenario::parse(&format!("format = 1\n{keys}"), &NoFiles)
            .err()
            .map(|error| error.message)
            .unwrap_or_default()
    };
    let companions = |table: &str| -> &'static [&'static str] {
        match table {
            "obstacle" => {
                &["", "shape = 'box', ", "shape = 'forest', ", "shape = 'room', ", "file = 'a', "]
            }
            "ball" => &["", "recording = 'a', ", "path = [[1, 2, 3]], "],
            "walker" => &["", "recording = 'a', "],
            "redirect" => &["", "goal = [1, 2, 3], "],
            "steer" => &["", "to = [1, 2], "],
            _ => &[""],
        }
    };
    parts::assert_agrees(&schema(), &refusal, companions, "");
}
