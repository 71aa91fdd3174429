//! The scenario file: its top level, the vehicle, the task and the pilot.

use super::section::{ANYWHERE, Result, Section, error_at};
use super::{Files, Scenario, bodies, camera, obstacles};
use crate::score::NET;
use crate::sensor::Sensing;
use jink_core::Settings;
use jink_core::{Airframe, FlightSettings, Gaze, PilotConfig, Predictor, Task, methods};
use toml::de::DeTable;

const FORMAT: u64 = 1;
const KEYS: &[&str] = &[
    "format",
    "name",
    "description",
    "seed",
    "duration",
    "wind",
    "vehicle",
    "task",
    "pilot",
    "sensor",
    "camera",
    "obstacle",
    "ball",
    "walker",
];
pub(super) const MAX_DURATION: f64 = 3600.0;

pub(super) fn scenario(text: &str, files: &dyn Files) -> Result<Scenario> {
    let table = DeTable::parse(text).map_err(|error| {
        error_at(
            text,
            error.span().map_or(0, |span| span.start),
            format!("this is not valid TOML: {}", error.message()),
        )
    })?;
    let top = Section::top(text, table.get_ref());
    match top.whole("format")? {
        Some(FORMAT) => top.allow(KEYS, &[])?,
        Some(other) => {
            return Err(top.error(
                "format",
                format!("this is format {other}, and this version of Jink reads format {FORMAT}"),
            ));
        }
        None => {
            return Err(top.error(
                "format",
                format!("`format` is missing; begin the file with `format = {FORMAT}`"),
            ));
        }
    }

    let mut scenario = Scenario::default();
    scenario.name = top.string("name")?.map_or(scenario.name, String::from);
    scenario.description = top.string("description")?.unwrap_or_default().into();
    scenario.seed = top.whole("seed")?.unwrap_or_default();
    scenario.wind = top.vector("wind", -40.0..=40.0)?.unwrap_or_default();
    let (vehicle, task) = (top.section("vehicle")?, top.section("task")?);
    read_vehicle(&vehicle, &mut scenario)?;
    read_task(&task, &mut scenario)?;
    let sensing = read_pilot(&top.section("pilot")?, &mut scenario.pilot)?;
    scenario.set_sensing(sensing);
    top.section("sensor")?.fill(&mut scenario.sensor)?;

    let legs = [scenario.start].into_iter().chain(scenario.goals()).zip(scenario.goals());
    let way: f64 = legs.map(|(from, to)| (to - from).norm()).sum();
    let ample =
        (scenario.duration + 2.0 * way / scenario.pilot.flight.cruise_speed).min(MAX_DURATION);
    scenario.duration = top.number("duration", 0.001..=MAX_DURATION, "s")?.unwrap_or(ample.round());

    if scenario.start.z <= scenario.pilot.airframe.radius {
        let message =
            "the vehicle starts in the ground, which is at z = 0; raise it above its own radius";
        return Err(vehicle.error("position", message));
    }
    let ceiling = scenario.pilot.flight.ceiling;
    if ceiling > 0.0 && scenario.start.z + scenario.pilot.airframe.radius >= ceiling {
        let message =
            format!("the vehicle starts at z = {}, in or above this ceiling", scenario.start.z);
        return Err(top.section("pilot")?.error("ceiling", message));
    }
    obstacles::read(&top, files, &mut scenario)?;
    bodies::read(&top, files, &mut scenario)?;
    camera::read(&top, files, &mut scenario)?;
    if scenario.pilot.task == Task::Catch && scenario.throws.is_empty() {
        scenario.warnings.push(task.error("kind", "there is no [[ball]] to catch"));
    }
    if scenario.pilot.catch.net > NET {
        let message = format!(
            "the pilot will count on this net, but only a ball within {NET} m is scored as caught"
        );
        scenario.warnings.push(top.section("pilot")?.section("catch")?.error("net", message));
    }
    Ok(scenario)
}

fn read_vehicle(section: &Section, scenario: &mut Scenario) -> Result<()> {
    section.allow(&["preset", "position"], Airframe::ALL)?;
    let presets: Vec<_> =
        Airframe::PRESETS.iter().map(|&name| (name, Airframe::preset(name))).collect();
    scenario.pilot.airframe = section.choice("preset", &presets)?.flatten().unwrap_or_default();
    scenario.start = section.vector("position", ANYWHERE)?.unwrap_or(scenario.start);
    section.apply(&mut scenario.pilot.airframe)
}

fn read_task(section: &Section, scenario: &mut Scenario) -> Result<()> {
    section.allow(&["kind", "goal", "goals"], &[])?;
    section.exclude("goal", &["goals"])?;
    let goals =
        section.vector("goal", ANYWHERE)?.map(|goal| vec![goal]).or(section.points::<3>("goals")?);
    let kinds = [("hover", Some(Task::Hover)), ("goto", None), ("catch", Some(Task::Catch))];
    match (section.choice("kind", &kinds)?, goals) {
        (Some(Some(task)), goals) => {
            scenario.pilot.task = task;
            let message =
                format!("a `{}` task has no goal, so the one given is ignored", task.name());
            scenario.warnings.extend(goals.map(|_| section.error("kind", message)));
        }
        (None, None) => {}
        (_, goals) => scenario.set_goals(&goals.unwrap_or(vec![[10.0, 0.0, 1.5].into()])),
    }
    Ok(())
}

fn read_pilot(section: &Section, config: &mut PilotConfig) -> Result<Sensing> {
    let names: Vec<_> = methods().iter().map(|method| (method.name, method.name)).collect();
    let keys: Vec<_> = ["method", "sensing", "gaze", "predictor", "tracker", "head", "catch"]
        .into_iter()
        .chain(camera::PILOT_KEYS)
        .chain(names.iter().map(|name| name.0))
        .collect();
    section.allow(&keys, FlightSettings::ALL)?;
    section.apply(&mut config.flight)?;
    let usual = config.task.methods().next().map(|method| method.name);
    config.method = section.choice("method", &names)?.or(usual).unwrap_or_default().into();
    config.validate().map_err(|error| section.error("method", error.to_string()))?;
    config.gaze = section.choice("gaze", Gaze::NAMED)?;
    config.predictor = section.choice("predictor", Predictor::NAMED)?.unwrap_or_default();

    section.section("tracker")?.fill(&mut config.tracker)?;
    section.section("head")?.fill(&mut config.head)?;
    section.section("catch")?.fill(&mut config.catch)?;
    for method in methods() {
        let own = section.section(method.name)?;
        own.allow(&[], method.settings)?;
        own.each_setting(method.settings, |key, value| config.tune(method.name, key, value))?;
    }
    Ok(section.choice("sensing", Sensing::NAMED)?.unwrap_or_default())
}
