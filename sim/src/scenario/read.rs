//! The scenario file: its top level.

use super::attachments::Attachments;
use super::files::Files;
use super::{Scenario, bodies, camera, obstacles};
use crate::errors::ErrorSettings;
use crate::score::CATCH_RADIUS;
use crate::sensor::Sensing;
use crate::world::Walker;
use jink_core::{Settings, Task};
use jink_formats::config::{ANYWHERE, Mission, Result, Section};

pub(super) const FORMAT: u64 = 1;
const KEYS: &[&str] = &[
    "format",
    "name",
    "description",
    "seed",
    "duration",
    "wind",
    "thrust_error",
    "ends_at_bounce",
    "vehicle",
    "task",
    "pilot",
    "sensor",
    "camera",
    "lidar",
    "errors",
    "obstacle",
    "ball",
    "walker",
    "redirect",
];
const MAX_REDIRECTS: usize = 2000;
pub(super) const MAX_DURATION: f64 = 3600.0;

pub(super) fn scenario(top: &Section, files: &dyn Files) -> Result<Scenario> {
    top.require_format(FORMAT)?;
    top.allow(KEYS, &[])?;

    let mut scenario = Scenario::default();
    scenario.name = top.string("name")?.map_or(scenario.name, String::from);
    scenario.description = top.string("description")?.unwrap_or_default().into();
    scenario.seed = top.whole("seed")?.unwrap_or_default();
    scenario.wind = top.vector("wind", -40.0..=40.0)?.unwrap_or_default();
    scenario.thrust_error = top.number("thrust_error", -0.5..=0.5, "")?.unwrap_or_default();
    scenario.ends_at_bounce = top.boolean("ends_at_bounce")?.unwrap_or_default();
    let mission = Mission::read(top, &mut scenario.warnings)?;
    (scenario.pilot, scenario.start, scenario.later_goals) =
        (mission.pilot, mission.start, mission.later_goals);
    (scenario.heading, scenario.skips_blocked_goals) =
        (mission.heading, mission.skips_blocked_goals);
    scenario
        .set_sensing(top.section("pilot")?.choice("sensing", Sensing::NAMED)?.unwrap_or_default());
    top.section("sensor")?.fill(&mut scenario.sensor)?;
    let errors = top.section("errors")?;
    errors.allow(&["preset"], ErrorSettings::ALL)?;
    scenario.errors = errors.preset(ErrorSettings::PRESETS, ErrorSettings::preset)?;
    errors.apply(&mut scenario.errors)?;

    read_redirects(top, &mut scenario)?;

    let latest = scenario.redirects.iter().map(|redirect| redirect.0).fold(0.0, f64::max);
    let ample =
        (scenario.duration + latest + 2.0 * scenario.way() / scenario.pilot.flight.cruise_speed)
            .min(MAX_DURATION);
    scenario.duration = top.number("duration", 0.001..=MAX_DURATION, "s")?.unwrap_or(ample.round());
    if latest >= scenario.duration {
        let message = format!("the scenario ends before its [[redirect]] at {latest} s");
        scenario.warnings.push(top.error("duration", message));
    }

    let attached = &mut Attachments::new(files);
    obstacles::read(top, attached, &mut scenario)?;
    bodies::read(top, attached, &mut scenario)?;
    camera::read(top, files, &mut scenario)?;
    if scenario.pilot.task == Task::Catch && scenario.throws.is_empty() {
        scenario.warnings.push(top.section("task")?.error("kind", "there is no [[ball]] to catch"));
    }
    if scenario.pilot.task == Task::Follow {
        let task = top.section("task")?;
        scenario
            .warnings
            .extend(check_following(&scenario).map(|warning| task.error("kind", warning)));
    }
    if scenario.pilot.catch.net > CATCH_RADIUS {
        let message = format!(
            "the pilot will count on this net, but only a ball within {CATCH_RADIUS} m is scored as caught"
        );
        scenario.warnings.push(top.section("pilot")?.section("catch")?.error("net", message));
    }
    Ok(scenario)
}

fn read_redirects(top: &Section, scenario: &mut Scenario) -> Result<()> {
    for section in top.sections("redirect", MAX_REDIRECTS)? {
        section.allow(&["at", "goal"], &[])?;
        let task = scenario.pilot.task;
        if !matches!(task, Task::Hover | Task::Goto { .. }) {
            return Err(section.error("", format!("a `{}` task has no goal to move", task.name())));
        }
        let goal = section.vector("goal", ANYWHERE)?;
        let goal =
            goal.ok_or_else(|| section.error("goal", "a redirect needs `goal`, as [x, y, z]"))?;
        scenario.redirects.push((bodies::start_time(&section)?, goal));
    }
    Ok(())
}

/// The pilot is not told whom to follow, and the score goes by the first walker.
fn check_following(scenario: &Scenario) -> Option<String> {
    let Some(first) = scenario.walkers.first() else {
        return Some("there is no [[walker]] to follow".into());
    };
    let distance =
        |walker: &Walker| Some((walker.motion(first.at)?.position - scenario.start).xy().norm());
    let limit = scenario.pilot.flight.cruise_speed;
    if scenario
        .walkers
        .iter()
        .any(|other| distance(other).is_some() && distance(other) < distance(first))
    {
        Some("the pilot will follow the nearest walker, and it is scored on the first".into())
    } else {
        first.speed().filter(|&speed| speed >= limit).map(|speed| {
            format!(
                "the walker goes at {speed} m/s, and `cruise_speed` in [pilot] is only {limit} m/s"
            )
        })
    }
}
