//! The scenario file: its top level.

use super::{Files, Scenario, bodies, camera, obstacles};
use crate::score::NET;
use crate::sensor::Sensing;
use jink_core::Task;
use jink_core::file::{Mission, Result, Section};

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

pub(super) fn scenario(top: &Section, files: &dyn Files) -> Result<Scenario> {
    top.require_format(FORMAT)?;
    top.allow(KEYS, &[])?;

    let mut scenario = Scenario::default();
    scenario.name = top.string("name")?.map_or(scenario.name, String::from);
    scenario.description = top.string("description")?.unwrap_or_default().into();
    scenario.seed = top.whole("seed")?.unwrap_or_default();
    scenario.wind = top.vector("wind", -40.0..=40.0)?.unwrap_or_default();
    let mission = Mission::read(top, &mut scenario.warnings)?;
    (scenario.pilot, scenario.start, scenario.later_goals) =
        (mission.pilot, mission.start, mission.later_goals);
    scenario.heading = mission.heading;
    scenario
        .set_sensing(top.section("pilot")?.choice("sensing", Sensing::NAMED)?.unwrap_or_default());
    top.section("sensor")?.fill(&mut scenario.sensor)?;

    let legs = [scenario.start].into_iter().chain(scenario.goals()).zip(scenario.goals());
    let way: f64 = legs.map(|(from, to)| (to - from).norm()).sum();
    let ample =
        (scenario.duration + 2.0 * way / scenario.pilot.flight.cruise_speed).min(MAX_DURATION);
    scenario.duration = top.number("duration", 0.001..=MAX_DURATION, "s")?.unwrap_or(ample.round());

    obstacles::read(top, files, &mut scenario)?;
    bodies::read(top, files, &mut scenario)?;
    camera::read(top, files, &mut scenario)?;
    if scenario.pilot.task == Task::Catch && scenario.throws.is_empty() {
        scenario.warnings.push(top.section("task")?.error("kind", "there is no [[ball]] to catch"));
    }
    if scenario.pilot.catch.net > NET {
        let message = format!(
            "the pilot will count on this net, but only a ball within {NET} m is scored as caught"
        );
        scenario.warnings.push(top.section("pilot")?.section("catch")?.error("net", message));
    }
    Ok(scenario)
}
