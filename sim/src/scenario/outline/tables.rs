//! A scenario's choices and settings, by the table that they go in.

use crate::camera::{CameraSettings, LidarSettings};
use crate::errors::ErrorSettings;
use crate::scenario::Scenario;
use crate::scenario::read::MAX_DURATION;
use crate::sensor::Sensing;
use jink_core::{Airframe, DetectorKind, Gaze, MAX_CAMERAS, Predictor, Setting, Settings, Task};
use jink_formats::config::{Result, Section};
use serde::Serialize;

/// One table of the file.
#[derive(Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Table {
    /// Its header, which is empty for the top level. One of a list has its place after a dot.
    name: String,
    title: String,
    /// Whether anything in it bears on this flight.
    is_used: bool,
    choices: Vec<Choice>,
    numbers: Vec<Number>,
    wind: Option<[f64; 3]>,
}

#[derive(Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
struct Choice {
    key: &'static str,
    options: Vec<&'static str>,
    value: String,
}

#[derive(Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema), schemars(rename = "NumberSetting"))]
struct Number {
    #[serde(flatten)]
    setting: Setting,
    value: f64,
}

const TOP: [Setting; 3] = [
    Setting::declare(
        "duration",
        "s",
        [20.0, 0.001, MAX_DURATION],
        false,
        "The longest that the flight lasts.",
    ),
    Setting::declare(
        "seed",
        "",
        [0.0, 0.0, 1e15],
        true,
        "Seeds the noise, and forests that have no seed.",
    ),
    Setting::declare(
        "thrust_error",
        "",
        [0.0, -0.5, 0.5],
        false,
        "The share by which the motors give more than the pilot expects.",
    ),
];

pub(super) fn of(scenario: &Scenario, top: &Section) -> Result<Vec<Table>> {
    let (pilot, has_camera) = (&scenario.pilot, scenario.has_camera());
    let table = |name: &str, title: &str, is_used, choices, numbers| Table {
        name: name.into(),
        title: title.into(),
        is_used,
        choices,
        numbers,
        wind: name.is_empty().then(|| scenario.wind.into()),
    };
    let preset = |section: &Section, options: &[&'static str]| {
        let value = section.string("preset")?.unwrap_or(options[0]).to_ascii_lowercase();
        Ok(vec![Choice { key: "preset", options: options.to_vec(), value }])
    };
    let task = Choice {
        key: "kind",
        options: vec!["hover", "goto", "catch", "follow"],
        value: pilot.task.name().into(),
    };
    let mut choices = vec![
        Choice {
            key: "method",
            options: pilot.task.methods().map(|method| method.name).collect(),
            value: pilot.method.clone(),
        },
        named("sensing", Sensing::NAMED, scenario.sensing),
        named("gaze", Gaze::NAMED, scenario.gaze()),
    ];
    let is_catch = pilot.task == Task::Catch;
    let has_pipeline = has_camera && pilot.policy().is_none();
    choices.extend(has_pipeline.then(|| named("detector", DetectorKind::NAMED, pilot.detector)));
    choices.extend(is_catch.then(|| named("predictor", Predictor::NAMED, pilot.predictor)));
    let own = TOP.into_iter().zip([scenario.duration, scenario.seed as f64, scenario.thrust_error]);

    let mut tables = vec![
        table(
            "",
            "Scenario",
            true,
            Vec::new(),
            own.map(|(setting, value)| Number { setting, value }).collect(),
        ),
        table("task", "Task", true, vec![task], Vec::new()),
        table(
            "vehicle",
            "Vehicle",
            true,
            preset(&top.section("vehicle")?, Airframe::PRESETS)?,
            numbers(&pilot.airframe),
        ),
        table("pilot", "Pilot", true, choices, numbers(&pilot.flight)),
    ];
    for method in jink_core::methods().iter().filter(|method| !method.settings.is_empty()) {
        let section = top.section("pilot")?.section(method.name)?;
        let number = |&setting: &Setting| {
            let value = section.number(setting.key, setting.min..=setting.max, setting.unit)?;
            Ok(Number { setting, value: value.unwrap_or(setting.default) })
        };
        let (name, title) = (format!("pilot.{}", method.name), format!("Method: {}", method.name));
        let numbers = method.settings.iter().map(number).collect::<Result<_>>()?;
        tables.push(table(&name, &title, method.name == pilot.method, Vec::new(), numbers));
    }
    let turns = matches!(scenario.gaze(), Gaze::Head | Gaze::Body);
    tables.push(table(
        "sensor",
        "Sensor",
        !pilot.has_camera,
        Vec::new(),
        numbers(&scenario.sensor),
    ));
    let (sections, is_list) =
        (top.one_or_more("camera", MAX_CAMERAS)?, top.section("camera").is_err());
    for (number, (section, camera)) in sections.iter().zip(scenario.cameras()).enumerate() {
        let name = if is_list { format!("camera.{number}") } else { "camera".into() };
        let title = if sections.len() > 1 { format!("Camera {number}") } else { "Camera".into() };
        tables.push(table(
            &name,
            &title,
            has_camera,
            preset(section, CameraSettings::PRESETS)?,
            numbers(camera),
        ));
    }
    if let Some(lidar) = scenario.lidar() {
        let presets = preset(&top.section("lidar")?, LidarSettings::PRESETS)?;
        tables.push(table("lidar", "Lidar", true, presets, numbers(lidar)));
    }
    tables.extend([
        table(
            "errors",
            "Errors",
            true,
            preset(&top.section("errors")?, ErrorSettings::PRESETS)?,
            numbers(&scenario.errors),
        ),
        table("pilot.tracker", "Tracker", true, Vec::new(), numbers(&pilot.tracker)),
        table("pilot.balls", "Finding balls", has_pipeline, Vec::new(), numbers(&pilot.balls)),
        table(
            "pilot.cloud",
            "Finding people and trees",
            pilot.has_camera && pilot.policy().is_none(),
            Vec::new(),
            numbers(&pilot.cloud),
        ),
        table("pilot.head", "Head", turns, Vec::new(), numbers(&pilot.head)),
        table("pilot.catch", "Catching", is_catch, Vec::new(), numbers(&pilot.catch)),
    ]);
    Ok(tables)
}

fn named<T: PartialEq>(key: &'static str, all: &[(&'static str, T)], value: T) -> Choice {
    let value = all.iter().filter(|named| named.1 == value).map(|named| named.0).collect();
    Choice { key, options: all.iter().map(|named| named.0).collect(), value }
}

fn numbers<S: Settings>(settings: &S) -> Vec<Number> {
    S::ALL
        .iter()
        .filter_map(|&setting| Some(Number { setting, value: settings.get(setting.key)? }))
        .collect()
}
