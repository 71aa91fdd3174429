//! The parts of a JSON Schema that scenarios and onboard configurations share, and a check of one against
//! its reader.

use jink_core::{
    Airframe, BallSettings, CatchSettings, CloudSettings, DetectorKind, FlightSettings, Gaze,
    HeadSettings, Predictor, Setting, Settings, TrackerSettings, methods,
};
use serde_json::{Map, Value, json};
use std::collections::BTreeSet;

pub const ANYWHERE: [f64; 2] = [-1e8, 1e8];

pub fn plain(kind: &str, doc: &str) -> Value {
    json!({ "type": kind, "description": doc })
}

pub fn number([min, max]: [f64; 2], doc: &str) -> Value {
    json!({ "type": "number", "minimum": min, "maximum": max, "description": doc })
}

pub fn numbers(count: usize, [min, max]: [f64; 2], doc: &str) -> Value {
    let item = json!({ "type": "number", "minimum": min, "maximum": max });
    json!({ "type": "array", "items": item, "minItems": count, "maxItems": count, "description": doc })
}

pub fn points(axes: usize, doc: &str) -> Value {
    let point = numbers(axes, ANYWHERE, "m.");
    json!({ "type": "array", "items": point, "minItems": 1, "maxItems": 10_000, "description": doc })
}

pub fn words(options: &[&str], doc: &str) -> Value {
    json!({ "enum": options, "description": doc })
}

pub fn named<T>(all: &[(&str, T)], doc: &str) -> Value {
    words(&all.iter().map(|named| named.0).collect::<Vec<_>>(), doc)
}

/// With the `keys` of an object, and these `settings`.
pub fn table(doc: &str, keys: Value, settings: &[Setting]) -> Value {
    let mut properties: Map<_, _> = serde_json::from_value(keys).unwrap();
    for Setting { key, unit, default, min, max, whole, doc, .. } in settings {
        let mut schema = number(
            [*min, *max],
            &format!("{doc} Default: {}.", format!("{default} {unit}").trim()),
        );
        schema["type"] = if *whole { "integer" } else { "number" }.into();
        properties.insert(key.to_string(), schema);
    }
    json!({ "type": "object", "description": doc, "properties": properties, "additionalProperties": false })
}

pub fn of<S: Settings>(doc: &str) -> Value {
    table(doc, json!({}), S::ALL)
}

/// A whole file, with its own `keys` beside `format`, `[vehicle]`, `[task]` and `[pilot]`.
pub fn file(title: &str, mut keys: Value) -> Value {
    keys["format"] = json!({ "const": 1, "description": "The version of this layout." });
    let vehicle = json!({
        "preset": words(Airframe::PRESETS, "Where its other numbers start from. The defaults given are q250's."),
        "position": numbers(3, ANYWHERE, "Where it hovers as the task begins, m."),
        "heading": number([-360.0, 360.0], "Where its nose points then, in degrees anticlockwise from +x."),
    });
    keys["vehicle"] = table("The quadrotor.", vehicle, Airframe::ALL);
    let task = json!({
        "kind": words(&["hover", "goto", "catch", "follow"], "By default goto if there is a goal, and otherwise hover."),
        "goal": numbers(3, ANYWHERE, "Where to fly, m."),
        "goals": points(3, "Where to fly, in turn."),
        "skip_blocked_goals": { "type": "boolean", "description": "Whether a goal that is blocked, or has no route, is passed over once the vehicle has stopped short of it." },
    });
    keys["task"] = table("What it is to do.", task, &[]);
    keys["pilot"] = pilot();
    let mut schema = table("Metres, seconds and degrees; x is east, y north and z up.", keys, &[]);
    schema["$schema"] = "http://json-schema.org/draft-07/schema#".into();
    (schema["title"], schema["required"]) = (title.into(), json!(["format"]));
    schema
}

/// One camera's table, or a list of them.
pub fn one_or_more(table: Value) -> Value {
    let list = json!({ "type": "array", "items": table, "minItems": 1, "maxItems": jink_core::MAX_CAMERAS });
    json!({ "description": table["description"], "anyOf": [table, list] })
}

fn pilot() -> Value {
    let names: Vec<_> = methods().iter().map(|method| method.name).collect();
    let mut keys = json!({
        "method": words(&names, "It must fit the task."),
        "sensing": words(&["states", "positions", "camera", "lidar"], "What the pilot is given."),
        "gaze": named(Gaze::NAMED, "How the camera is turned. By default, as the method does."),
        "predictor": named(Predictor::NAMED, "What predicts a ball that is to be caught."),
        "detector": named(DetectorKind::NAMED, "What finds balls in the camera's frames."),
        "model": plain("string", "An ONNX file, in place of Jink's own network."),
        "tracker": of::<TrackerSettings>("From measurements to tracks."),
        "balls": of::<BallSettings>("Finding balls with a camera."),
        "cloud": of::<CloudSettings>("Finding people and trees with a camera."),
        "head": of::<HeadSettings>("Turning the camera."),
        "catch": of::<CatchSettings>("Catching."),
    });
    for method in methods() {
        keys[method.name] = table(method.summary, json!({}), method.settings);
    }
    table("What flies it.", keys, FlightSettings::ALL)
}

/// Compares `schema` with the published one. `JINK_BLESS=1` publishes it first.
pub fn assert_published(schema: &Value, name: &str) {
    let path = format!("{}/../schemas/{name}.schema.json", env!("CARGO_MANIFEST_DIR"));
    if std::env::var_os("JINK_BLESS").is_some() {
        std::fs::write(&path, format!("{schema:#}\n")).unwrap();
    }
    let published: Value = serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap();
    assert!(published == *schema, "run `JINK_BLESS=1 cargo test` to write it again");
}

/// Asks the reader for the keys, the words and the ranges of each table in `schema`.
///
/// `refusal` gives its error for a table's inline keys. Some keys are read only beside others, so each is
/// tried beside each of the table's `companions`.
pub fn assert_agrees(
    schema: &Value,
    refusal: &dyn Fn(&str) -> String,
    companions: fn(&str) -> &'static [&'static str],
    name: &str,
) {
    let refusals = |key: &str, value: &str| {
        let texts = companions(name).iter().map(|others| format!("{others}{key} = {value}"));
        texts.map(|text| refusal(&text)).collect::<Vec<_>>()
    };
    let expected = |refusals: Vec<String>| -> BTreeSet<String> {
        let lists = refusals
            .iter()
            .filter(|text| text.contains("zzzz"))
            .filter_map(|text| text.split_once("expected one of: "));
        lists.flat_map(|(_, list)| list.split(", ")).map(String::from).collect()
    };
    let properties = schema["properties"].as_object().unwrap();
    assert_eq!(expected(refusals("zzzz", "0")), properties.keys().cloned().collect(), "{name}");
    for (key, own) in properties {
        let own = own["anyOf"].get(0).unwrap_or(own);
        if let Some(options) = own["enum"].as_array() {
            let options = options.iter().map(|word| word.as_str().unwrap().into()).collect();
            assert_eq!(expected(refusals(key, "'zzzz'")), options, "{name}.{key}");
        }
        let (item, count) =
            own["maxItems"].as_u64().map_or((own, None), |count| (&own["items"], Some(count)));
        for (end, outward) in [("minimum", -1.0), ("maximum", 1.0)] {
            let Some(end) = item[end].as_f64() else { continue };
            let objections = |value: f64| {
                let text = count.map_or(format!("{value:?}"), |count| {
                    format!("{:?}", vec![value; count as usize])
                });
                let is_about = |refusal: &String| refusal.contains(&format!("`{key}` must be a"));
                refusals(key, &text).iter().filter(|refusal| is_about(refusal)).count()
            };
            assert!(objections(end) < objections(end + outward), "{name}.{key} at {end}");
        }
        if item["type"] == "object" {
            let [open, close] = if count.is_some() { ["[{", "}]"] } else { ["{", "}"] };
            // Of the companions, one may be needed for this table to be read at all.
            let inner = |keys: &str| {
                let mut all = refusals(key, &format!("{open} {keys} {close}"));
                let known =
                    all.iter().position(|text| !text.contains(&format!("unknown key `{key}`")));
                all.swap_remove(known.unwrap_or(0))
            };
            assert_agrees(item, &inner, companions, key);
        }
    }
}
