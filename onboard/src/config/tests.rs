use super::*;
use jink_core::{Geofence, Setting, Settings};
use std::fmt::Write;

fn parse(text: &str) -> Result<Config> {
    Config::parse(text, Path::new("home"))
}

/// Never edit that file: it stands for those that users have.
#[test]
fn a_stored_configuration_opens_whole() {
    let config = parse(include_str!("../../tests/stored/format-1.toml")).unwrap();
    assert_eq!(
        (&config.name[..], config.duration, config.lands, config.system),
        ("every key", 90.0, false, 7)
    );
    assert_eq!(config.mavlink, Some(Address::Serial("/dev/ttyTHS1".into(), 921_600)));
    assert_eq!(config.ros2, None);
    assert_eq!(
        (config.ground.unwrap().port(), &*config.records, config.records_images),
        (14650, Path::new("home/logs"), true)
    );
    assert_eq!(
        (config.source, config.runtime),
        (Source::RealSense(Some("817612070540".into())), Some(Runtime::Rust))
    );
    assert_eq!(
        (config.camera.width, config.mask.margin, config.rotors.len(), config.servo.travel),
        (848, 0.08, 2, -135.0)
    );
    assert_eq!(
        (config.anchor, config.frame.standing_height, config.safety.min_battery),
        (Anchor::Nose, 0.15, 30.0)
    );
    assert_eq!(config.mission.pilot.fence, Some(Geofence::new([-3.0, 12.0], [-4.0, 5.0], 3.5)));
    assert_eq!(
        (
            config.mission.goals().count(),
            config.mission.pilot.airframe.max_tilt,
            config.warnings.len()
        ),
        (2, 40.0, 0)
    );
    assert!(
        (config.camera.body_from_camera() * Vec3::y()).z > 0.9,
        "upside down, the image's foot is up"
    );
}

#[test]
fn it_is_the_same_however_it_was_saved() {
    let plain = include_str!("../../tests/stored/format-1.toml");
    let windows = format!("\u{feff}{}", plain.replace('\n', "\r\n"));
    let folder = tempfile::tempdir().unwrap();
    let load = |bytes: Vec<u8>| {
        let path = folder.path().join("jink.toml");
        std::fs::write(&path, bytes).unwrap();
        let config = Config::load(&path).unwrap();
        (config.name, config.mission.to_string(), config.safety, config.records)
    };
    let wanted = load(plain.into());
    assert_eq!(load(windows.clone().into()), wanted);
    for order in [u16::to_le_bytes, u16::to_be_bytes] {
        for text in [plain, &windows] {
            assert_eq!(load(text.encode_utf16().flat_map(order).collect()), wanted);
        }
    }
}

#[test]
fn the_sample_opens_and_a_fence_that_is_left_out_goes_round_the_task() {
    assert_eq!(parse(include_str!("../../jink.toml")).unwrap().warnings, []);
    let config = parse("format = 1\ntask.goal = [30, -2, 4]").unwrap();
    assert_eq!(config.mission.pilot.fence, Some(Geofence::new([-10.0, 40.0], [-12.0, 10.0], 10.0)));
}

#[test]
fn ros_2_is_joined_only_when_asked_and_then_on_this_computer_and_with_no_goals() {
    let fitted = |text: &str| {
        let mut config = parse(&format!("format = 1\n{text}"))?;
        config.fit_sensors().map(|()| config)
    };
    assert_eq!(fitted("").unwrap().ros2, None);
    let ros2 = fitted("camera.source = 'ros2:depth, /rgb'").unwrap().ros2.unwrap();
    assert_eq!((ros2.interface, ros2.goal), (Some([127, 0, 0, 1].into()), None));
    assert!(!fitted("ros2.goal = '/goal_pose'").unwrap().lands);
    for (text, expected) in [("ros2:/depth", "needs colour"), ("none", "needs a `lidar`")] {
        let error = fitted(&format!("camera.source = '{text}'")).unwrap_err();
        assert!(error.to_string().contains(expected), "{error}");
    }
    let sample = parse(include_str!("../../ros2.toml")).unwrap();
    assert_eq!((sample.mavlink, sample.anchor, sample.warnings), (None, Anchor::Local, vec![]));
}

#[test]
fn each_fault_is_named_at_its_place() {
    for (line, expected) in [
        ("link.mavlink = '/dev/ttyS0'", "column 16: `/dev/ttyS0` is not a link"),
        ("link.system = 256", "column 15: `system` must be a number from 1 to 255"),
        (
            "camera = [{ source = 'realsense:1' }, { yaw = 90 }]",
            "column 39: each of several cameras needs its own serial number",
        ),
        (
            "camera = [{ source = 'realsense:1' }, { source = 'realsense:1' }]",
            "column 50: each of several cameras needs its own serial number",
        ),
        (
            "camera = [{ source = 'sim' }, { source = 'sim', runtime = 'rust' }]",
            "column 59: the cameras share one network",
        ),
        ("camera.source = 'webcam'", "column 17: `webcam` is not a camera"),
        ("camera.tlit = 4", "column 8: unknown key `tlit` in [camera]; did you mean `tilt`?"),
        ("safety.patience = -1", "column 19: `patience` must be a number from 0 to 60 s"),
        ("geofence.x = [5, -5]", "column 14: `x` must reach from -1 to 1"),
        ("geofence.height = 2", "column 19: `height` must be 2.5 at least"),
        ("pilot.method = 'asaa'", "column 16: this pilot turns the camera with a servo"),
        (
            "servo = { actuator = 1, travel = 90 }\npilot.gaze = 'head'",
            "column 34: the servo turns 90°",
        ),
        ("link.mavlink = 'none'", "column 16: with no MAVLink, it needs a topic of `odometry`"),
        (
            "finish = 'land'\nlink.mavlink = 'none'\nros2.odometry = 'odom'",
            "column 10: with no MAVLink, it cannot land",
        ),
        (
            "frame.anchor = 'nose'\nlink.mavlink = 'none'\nros2.odometry = 'odom'",
            "column 16: with no MAVLink, the world is the odometry's frame",
        ),
        ("ros2.odometry = '/odom'", "column 17: the pilot flies by PX4's estimate"),
        ("ros2.forward_odometry = true", "column 25: give the topic to pass on"),
        ("ros2.goal = '/goal pose'", "column 13: `/goal pose` is not a ROS 2 name"),
        ("ros2.goal = 'goal'\ntask.kind = 'follow'", "column 13: only a `hover` or a `goto`"),
        ("ros2.network = 'eth0'", "column 16: `eth0` is not a network"),
        ("camera.source = 'ros2'", "column 17: name the topics"),
        ("camera.source = 'ros2:/depth,'", "column 17: `` is not a ROS 2 name"),
        ("[[ball]]", "column 1: `ball` belongs to a scenario"),
    ] {
        let error = parse(&format!("format = 1\n{line}")).unwrap_err().to_string();
        assert!(error.starts_with(&format!("line 2, {expected}")), "{error}");
    }
    assert!(parse("format = 2").unwrap_err().to_string().contains("reads format 1"));
}

#[test]
fn damage_gives_a_configuration_that_can_fly_or_an_error_at_a_place() {
    // A damaged address would be looked up as a host's name.
    let lines = include_str!("../../tests/stored/format-1.toml").lines();
    let text = lines.filter(|line| !line.starts_with("ground")).collect::<Vec<_>>().join("\n");
    let mut accepted = 0;
    for file in damage::copies_of(text.as_bytes()).take(3000) {
        match parse(&String::from_utf8_lossy(&file)) {
            Ok(config) => accepted += config.mission.pilot.validate().map(|_| 1).unwrap(),
            Err(error) => assert!(error.to_string().starts_with("line "), "{error}"),
        }
    }
    assert!((100..2900).contains(&accepted), "{accepted}");
}

/// Run with `JINK_BLESS=1` after changing a declaration.
#[test]
fn the_reference_is_current() {
    const MARK: &str = "<!-- The rest is written from the declarations in the code. -->\n";
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/reference/onboard-configuration.md");
    let page = std::fs::read_to_string(path).unwrap().replace("\r\n", "\n");
    let mut fresh = format!(
        "{}{MARK}\n| Key | Default | Range | Meaning |\n|---|---|---|---|\n",
        page.split_once(MARK).unwrap().0
    );
    let tables = [
        ("camera", CameraSettings::ALL),
        ("mask", MaskSettings::ALL),
        ("servo", ServoSettings::ALL),
        ("frame", FrameSettings::ALL),
        ("ros2", settings::Ros2Settings::ALL),
        ("safety", SafetySettings::ALL),
    ];
    for (table, settings) in tables {
        for Setting { key, unit, default, min, max, doc, .. } in settings {
            writeln!(
                fresh,
                "| `{table}.{key}` | {} | {min} to {max} | {doc} |",
                format!("{default} {unit}").trim()
            )
            .unwrap();
        }
    }
    if std::env::var_os("JINK_BLESS").is_some() {
        return std::fs::write(path, fresh).unwrap();
    }
    assert_eq!(page, fresh);
}
