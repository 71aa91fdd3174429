//! The scenario file: `[[ball]]` and `[[walker]]`.

use super::attachments::Attachments;
use super::read::MAX_DURATION;
use super::{Scenario, attachments};
use crate::world::{Aim, BallKind, Gait, Launch, Origin, Throw, Walker};
use jink_core::Vec3;
use jink_formats::config::{ANYWHERE, Result, Section};
use jink_formats::convention::Convention;

const MAX_BALLS: usize = 2000;
const MAX_WALKERS: usize = 2000;
const MAX_EVADERS: usize = 50;
const MAX_STEERS: usize = 2000;

pub(super) fn read(
    top: &Section,
    attached: &mut Attachments,
    scenario: &mut Scenario,
) -> Result<()> {
    for section in top.sections("ball", MAX_BALLS)? {
        let throw = throw(&section, attached, scenario)?;
        let duration = scenario.duration;
        if throw.at >= duration {
            scenario.warn(|| {
                section.error(
                    "at",
                    format!("this ball is never thrown: the scenario ends at {duration} s"),
                )
            });
        }
        scenario.throws.push(throw);
    }
    let mut evaders = 0;
    for section in top.sections("walker", MAX_WALKERS)? {
        let walker = walker(&section, attached, scenario)?;
        evaders += usize::from(walker.evades);
        if evaders > MAX_EVADERS {
            return Err(
                section.error("evade", format!("no more than {MAX_EVADERS} walkers may evade"))
            );
        }
        scenario.walkers.push(walker);
    }
    Ok(())
}

pub(super) fn start_time(section: &Section) -> Result<f64> {
    Ok(section.number("at", 0.0..=MAX_DURATION, "s")?.unwrap_or_default())
}

fn throw(section: &Section, attached: &mut Attachments, scenario: &mut Scenario) -> Result<Throw> {
    let keys = [
        "kind",
        "at",
        "position",
        "offset",
        "from_nose",
        "velocity",
        "aim",
        "target",
        "speed",
        "recording",
        "path",
    ];
    section.allow(&[&keys[..], &attachments::KEYS].concat(), &[])?;
    section.exclude("recording", &["position", "offset", "velocity", "target", "speed"])?;
    section.exclude("path", &["position", "offset", "velocity", "aim", "target", "recording"])?;
    section.exclude("velocity", &["aim", "target", "speed"])?;
    section.exclude("aim", &["target"])?;
    section.exclude("position", &["offset"])?;

    let aim = section.choice("aim", &Aim::NAMED)?;
    let offset = section.vector("offset", -1e3..=1e3)?.unwrap_or(Vec3::new(5.0, 0.0, -0.25));
    let turns = section.boolean("from_nose")?.unwrap_or_default();
    let relative = if turns { Origin::Ahead(offset) } else { Origin::Offset(offset) };
    let from = section.vector("position", ANYWHERE)?.map_or(relative, Origin::World);
    let recording = attached.recording(section, Convention::check_throw, scenario)?;
    let launch = match (recording, section.vector("velocity", -100.0..=100.0)?) {
        (Some(recording), _) => Launch::Recorded { recording, aim },
        (None, Some(velocity)) => Launch::Velocity { from, velocity },
        (None, None) if section.has("path") => Launch::Carried {
            points: section.points::<3>("path")?.unwrap_or_default(),
            speed: section.number("speed", 0.0..=20.0, "m/s")?.unwrap_or(1.0),
        },
        (None, None) => {
            let speed = section.number("speed", 0.5..=100.0, "m/s")?.unwrap_or(6.0);
            match section.vector("target", ANYWHERE)? {
                Some(point) => Launch::Towards { from, point, speed },
                None => Launch::Aimed { from, aim: aim.unwrap_or(Aim::Lead), speed },
            }
        }
    };
    Ok(Throw {
        kind: section.choice("kind", BallKind::NAMED)?.unwrap_or_default(),
        at: start_time(section)?,
        launch,
    })
}

fn walker(
    section: &Section,
    attached: &mut Attachments,
    scenario: &mut Scenario,
) -> Result<Walker> {
    let keys = ["kind", "at", "path", "speed", "repeat", "evade", "steer", "recording"];
    section.allow(&[&keys[..], &attachments::KEYS].concat(), &[])?;
    section.exclude("recording", &["path", "speed", "repeat", "evade", "steer"])?;
    let gait = match attached.recording(section, Convention::check_walk, scenario)? {
        Some(recording) => Gait::Recorded(recording),
        None => Gait::Path {
            points: section
                .points::<2>("path")?
                .unwrap_or(vec![Vec3::new(5.0, -3.0, 0.0), Vec3::new(5.0, 3.0, 0.0)]),
            speed: section.number("speed", 0.0..=20.0, "m/s")?.unwrap_or(1.4),
            repeat: section.boolean("repeat")?.unwrap_or_default(),
        },
    };
    let is_pillar =
        section.choice("kind", &[("person", false), ("pillar", true)])?.unwrap_or_default();
    let mut steers = Vec::new();
    for steer in section.sections("steer", MAX_STEERS)? {
        steer.allow(&["at", "to"], &[])?;
        let to = steer.numbers("to", ANYWHERE)?;
        let [x, y] = to.ok_or_else(|| steer.error("to", "a steer needs `to`, as [x, y]"))?;
        steers.push((start_time(&steer)?, Vec3::new(x, y, 0.0)));
    }
    let at = section.number("at", -MAX_DURATION..=MAX_DURATION, "s")?.unwrap_or_default();
    let mut walker = Walker::new(at, gait, is_pillar);
    walker.evades = section.boolean("evade")?.unwrap_or_default();
    if walker.evades && matches!(walker.gait, Gait::Path { repeat: true, .. }) {
        return Err(
            section.error("evade", "an evader stops at the end of their path; take out `repeat`")
        );
    }
    steers.sort_by(|a, b| a.0.total_cmp(&b.0));
    steers.into_iter().for_each(|(at, to)| walker.steer(at, to));
    Ok(walker)
}
