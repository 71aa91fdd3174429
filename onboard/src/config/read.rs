//! Reads the tables, and checks that they agree.

use super::source::Source;
use super::{Anchor, CameraSettings, Config, MIN_ROOM, NO_SERVO, Ros2Config};
use jink_core::{Geofence, MAX_CAMERAS, Settings, Task, Vec3};
use jink_formats::config::{ANYWHERE, Mission, Result, Section};
use jink_inference::Runtime;
use jink_link::Address;
use std::path::Path;

const FORMAT: u64 = 1;
const KEYS: &[&str] = &[
    "format", "name", "duration", "finish", "link", "record", "camera", "mask", "servo", "frame",
    "geofence", "safety", "vehicle", "task", "pilot", "ros2",
];
/// A side of the fence that is left out is this far beyond the start and the goals, m.
const DEFAULT_ROOM: f64 = 10.0;
const MOUNTING: [&str; 6] = ["forward", "left", "up", "tilt", "yaw", "roll"];

/// Reads a table of settings that also has these `keys`.
pub(super) fn settings<S: Settings>(section: &Section, keys: &[&str]) -> Result<S> {
    let mut settings = S::default();
    section.allow(keys, S::ALL)?;
    section.apply(&mut settings).map(|()| settings)
}

pub(super) fn parsed<T>(
    section: &Section,
    key: &str,
    parse: impl Fn(&str) -> std::result::Result<T, String>,
) -> Result<Option<T>> {
    section
        .string(key)?
        .map(|text| parse(text).map_err(|cause| section.error(key, cause)))
        .transpose()
}

pub(super) fn config(top: &Section, text: &str, folder: &Path) -> Result<Config> {
    top.require_format(FORMAT)?;
    if let Some(key) = ["obstacle", "ball", "walker", "sensor", "lidar", "seed"]
        .into_iter()
        .find(|key| top.has(key))
    {
        let message = format!(
            "`{key}` belongs to a scenario; copy only its [vehicle], [task] and [pilot] to an onboard configuration"
        );
        return Err(top.error(key, message));
    }
    top.allow(KEYS, &[])?;

    let (mut warnings, pilot) = (Vec::new(), top.section("pilot")?);
    let mut mission = Mission::read(top, &mut warnings)?;
    let lacks_lidar = !top.section("ros2")?.has("lidar");
    if pilot.choice(
        "sensing",
        &[("states", true), ("positions", true), ("camera", false), ("lidar", lacks_lidar)],
    )? == Some(true)
    {
        warnings.push(pilot.error(
            "sensing",
            "in the air there is only the camera; tune with `sensing = \"camera\"`",
        ));
    }
    mission.pilot.has_camera = true;
    mission.pilot.fence = Some(fence(&top.section("geofence")?, &mission)?);

    let (link, record) = (top.section("link")?, top.section("record")?);
    let sections = top.one_or_more("camera", MAX_CAMERAS)?;
    let mut other_cameras = cameras(&sections, folder)?;
    for (section, (source, _)) in sections.iter().zip(&other_cameras) {
        let key = MOUNTING.into_iter().find(|key| section.has(key));
        if let (Source::Ros2 { .. }, Some(key)) = (source, key) {
            let message = format!("`{key}` is not used, since tf gives a ROS 2 camera's mounting");
            warnings.push(section.error(key, message));
        }
    }
    let (source, camera) = other_cameras.remove(0);
    let (mask, servo, frame) = (top.section("mask")?, top.section("servo")?, top.section("frame")?);
    link.allow(&["mavlink", "system", "ground"], &[])?;
    record.allow(&["folder", "images"], &[])?;
    let system = u8::try_from(link.whole("system")?.unwrap_or(1)).ok().filter(|&system| system > 0);
    let anchors = [("start", Anchor::Start), ("nose", Anchor::Nose), ("local", Anchor::Local)];
    let address = |text: &str| (text != "none").then(|| text.parse()).transpose();
    let mavlink = parsed(&link, "mavlink", address)?
        .unwrap_or(Some(Address::UdpIn(([127, 0, 0, 1], 14540).into())));
    let has_autopilot = mavlink.is_some();
    let ros2 = top.has("ros2").then(|| Ros2Config::read(&top.section("ros2")?, has_autopilot));
    let ros2 = ros2.transpose()?;
    let takes_goals = ros2.as_ref().is_some_and(|ros2| ros2.goal.is_some());
    let config = Config {
        text: text.into(),
        folder: folder.into(),
        name: top.string("name")?.unwrap_or("jink").into(),
        mission,
        duration: top.number("duration", 0.001..=86400.0, "s")?.unwrap_or(f64::INFINITY),
        lands: top
            .choice("finish", &[("land", true), ("stay", false)])?
            .unwrap_or(has_autopilot && !takes_goals),
        mavlink,
        ros2,
        wants_simulator: false,
        simulated: super::Simulated::No,
        system: system.ok_or_else(|| {
            link.error("system", "`system` must be a number from 1 to 255, as MAV_SYS_ID is")
        })?,
        ground: parsed(&link, "ground", Address::socket)?,
        records: folder.join(record.string("folder")?.unwrap_or("flights")),
        records_images: record.boolean("images")?.unwrap_or(false),
        source,
        camera,
        other_cameras,
        runtime: sections[0].choice("runtime", Runtime::NAMED)?,
        mask: settings(&mask, &["rotors"])?,
        rotors: mask.points::<3>("rotors")?.unwrap_or_default(),
        servo: settings(&servo, &[])?,
        frame: settings(&frame, &["anchor"])?,
        anchor: frame.choice("anchor", &anchors)?.unwrap_or(if has_autopilot {
            Anchor::Start
        } else {
            Anchor::Local
        }),
        safety: settings(&top.section("safety")?, &[])?,
        warnings,
    };

    if takes_goals && !matches!(config.mission.pilot.task, Task::Hover | Task::Goto { .. }) {
        return Err(top.section("ros2")?.error("goal", "only a `hover` or a `goto` takes goals"));
    }
    if !has_autopilot {
        check_without_autopilot(top, &config)?;
    }
    if config.lacks_servo() {
        return Err(pilot.error(if pilot.has("gaze") { "gaze" } else { "method" }, NO_SERVO));
    }
    let (range, travel) = (config.mission.pilot.head.range, config.servo.travel.abs());
    if config.has_head() && travel < range {
        let message = format!(
            "the servo turns {travel}° and the pilot would ask for {range}°; lower `range` in [pilot.head]"
        );
        return Err(servo.error("travel", message));
    }
    Ok(config)
}

fn check_without_autopilot(top: &Section, config: &Config) -> Result<()> {
    let (section, key, lack) = if config.ros2.as_ref().is_none_or(|ros2| ros2.odometry.is_none()) {
        (&top.section("link")?, "mavlink", "it needs a topic of `odometry` in [ros2]")
    } else if config.lands {
        (top, "finish", "it cannot land; write `finish = \"stay\"`")
    } else if config.anchor != Anchor::Local {
        (&top.section("frame")?, "anchor", "the world is the odometry's frame, which is `local`")
    } else if config.servo.actuator != 0 {
        (&top.section("servo")?, "actuator", "it cannot drive a servo")
    } else {
        return Ok(());
    };
    Err(section.error(key, format!("with no MAVLink, {lack}")))
}

fn cameras(sections: &[Section], folder: &Path) -> Result<Vec<(Source, CameraSettings)>> {
    let mut cameras: Vec<(Source, CameraSettings)> = Vec::new();
    for section in sections {
        let settings = settings(section, &["source", "runtime"])?;
        let source = parsed(section, "source", |text| Source::parse(text, folder))?
            .unwrap_or(Source::RealSense(None));
        let is_taken =
            matches!(source, Source::RealSense(_)) && cameras.iter().any(|other| other.0 == source);
        if is_taken || (sections.len() > 1 && source == Source::RealSense(None)) {
            let message = "each of several cameras needs its own serial number, as `source = \"realsense:SERIAL\"`";
            return Err(section.error("source", message));
        }
        if section.has("runtime") && !cameras.is_empty() {
            return Err(section.error(
                "runtime",
                "the cameras share one network; give its `runtime` in the first [[camera]]",
            ));
        }
        cameras.push((source, settings));
    }
    Ok(cameras)
}

fn fence(section: &Section, mission: &Mission) -> Result<Geofence> {
    section.allow(&["x", "y", "height"], &[])?;
    let places = || mission.goals().chain([mission.start]);
    let (low, high) = places()
        .fold((mission.start, mission.start), |(low, high): (Vec3, Vec3), place| {
            (low.inf(&place), high.sup(&place))
        });
    let side = |key, axis: usize| {
        let [least, most] = section
            .numbers(key, ANYWHERE)?
            .unwrap_or([low[axis] - DEFAULT_ROOM, high[axis] + DEFAULT_ROOM]);
        let [from, to] = [low[axis] - MIN_ROOM, high[axis] + MIN_ROOM];
        let message = || {
            format!(
                "`{key}` must reach from {from} to {to} at least, to be {MIN_ROOM} m clear of the start and the goals"
            )
        };
        (least <= from && most >= to)
            .then_some([least, most])
            .ok_or_else(|| section.error(key, message()))
    };
    let height = section
        .number("height", 0.0..=1e4, "m")?
        .unwrap_or(high.z + mission.pilot.flight.headroom + MIN_ROOM);
    if height < high.z + MIN_ROOM {
        let message = format!(
            "`height` must be {} at least, to be {MIN_ROOM} m above the start and the goals",
            high.z + MIN_ROOM
        );
        return Err(section.error("height", message));
    }
    Ok(Geofence::new(side("x", 0)?, side("y", 1)?, height))
}
