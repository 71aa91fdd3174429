//! `jink run --record`, `jink replay` and `jink export`.

#[expect(dead_code, reason = "each test program uses a part of it")]
mod common;

use common::{jink, json, read_trace};
use jink_core::Vec3;
use jink_telemetry::{Entry, Input, InputDecoder, RecordReader, RecordWriter};
use std::fs;
use std::path::Path;
use tempfile::TempDir;

const NORTHWARDS: &str = r#"
    format = 1
    vehicle = { position = [2, -1, 1.5], heading = 90 }
    task.goal = [2, 6, 1.5]
    pilot.sensing = "positions"
    obstacle = [{ position = [3.5, 3, 0], radius = 0.3 }, { position = [-1, 3, 1.5], size = [0.2, 6, 3] }]
    ball = [{ at = 1.2, offset = [0.5, 5, -0.3], speed = 6 }]
    walker = [{ path = [[5, 0], [5, 8]], speed = 1.2 }]
"#;
const BY_CAMERA: &str = r#"
    format = 1
    duration = 1.5
    pilot = { sensing = "camera", gaze = "head" }
    camera = { width = 212, height = 120 }
    ball = [{ at = 0.4, offset = [3, 0.3, -0.3], speed = 4 }]
"#;

/// A folder with the flight's record and its trace.
fn flown(scenario: &str) -> TempDir {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("s.toml"), scenario).unwrap();
    json(folder.path(), &["run", "s.toml", "--record", "a.mcap", "--trace", "true.csv"]);
    folder
}

/// Writes `a.mcap`'s inputs to `b.mcap`, as `change` leaves them.
fn tamper(folder: &Path, has_images: bool, mut change: impl FnMut(u32, Input) -> Option<Input>) {
    let (mut writer, mut decoder) =
        (RecordWriter::new(Vec::new(), 0, has_images, &[]).unwrap(), InputDecoder::default());
    let copy = &mut |stored: jink_telemetry::Stored| {
        if let Some(input) =
            decoder.decode(&stored).unwrap().and_then(|input| change(stored.sequence, input))
        {
            writer.write(stored.time, &Entry::Input(stored.sequence, input)).unwrap();
        }
    };
    RecordReader::default().read_all(fs::File::open(folder.join("a.mcap")).unwrap(), copy).unwrap();
    fs::write(folder.join("b.mcap"), writer.finish().unwrap()).unwrap();
}

fn refusal(folder: &Path, arguments: &[&str]) -> String {
    let output = jink(folder, arguments);
    assert_eq!(output.status.code(), Some(2));
    String::from_utf8(output.stderr).unwrap()
}

#[test]
fn a_flight_with_several_sensors_replays_to_the_bit() {
    let folder = flown(
        "format = 1\nduration = 1.0\npilot.sensing = 'camera'\nlidar.rays = 20000\n\
         camera = [{ width = 96, height = 72, yaw = 180 }, { width = 212, height = 120, rate = 60, aligned = 0, colour_rate = 30 }]\n\
         ball = [{ at = 0.4, offset = [2.2, 0.3, -0.2], speed = 5 }]",
    );
    let mut kinds = [0; 4];
    tamper(folder.path(), true, |_, input| {
        match &input {
            Input::Frame(capture) if capture.camera == 1 => {
                kinds[usize::from(capture.is_colour_only)] += 1
            }
            Input::Scan(sweep) if !sweep.points.is_empty() => kinds[2] += 1,
            Input::Boxes { found: Ok(boxes), .. } => kinds[3] += boxes.len(),
            _ => {}
        }
        Some(input)
    });
    assert!(kinds[0] > 50 && kinds[1] > 25 && kinds[2] > 7 && kinds[3] > 0, "{kinds:?}");
    let replay = json(folder.path(), &["replay", "b.mcap"]).remove(0);
    assert!(replay["is_identical"] == true && replay["cycles"].as_u64() > Some(150), "{replay}");
}

#[test]
fn a_replay_is_the_same_to_the_bit_and_finds_the_cycle_that_is_not() {
    let folder = flown(NORTHWARDS);
    let replay = |name| json(folder.path(), &["replay", name]).remove(0);
    assert!(
        replay("a.mcap")["is_identical"] == true && replay("a.mcap")["cycles"].as_u64() > Some(400)
    );

    tamper(folder.path(), false, |_, mut input| {
        if let Input::Odometry(state) = &mut input {
            state.velocity.y += if state.time == 2.0 { 1e-12 } else { 0.0 };
        }
        Some(input)
    });
    let difference = &replay("b.mcap")["first_difference"];
    assert!(
        difference["cycle"] == 201
            && difference["time"] == 2.0
            && difference["recorded"] != difference["replayed"]
    );

    tamper(folder.path(), false, |number, input| (number != 300).then_some(input));
    assert!(
        replay("b.mcap")["is_identical"] == true
            && replay("b.mcap")["passed_over"].as_u64() > Some(200)
    );
}

#[test]
fn a_flight_by_camera_and_network_replays_and_without_its_images_says_why_not() {
    let folder = flown(BY_CAMERA);
    let replayed = json(folder.path(), &["replay", "a.mcap"]).remove(0);
    assert!(
        replayed["is_identical"] == true
            && replayed["cycles"].as_u64() > Some(80)
            && replayed["passed_over"] == 0
    );
    tamper(folder.path(), false, |_, input| Some(input));
    assert!(
        refusal(folder.path(), &["replay", "b.mcap"])
            .contains("b.mcap: this record does not hold the camera's images")
    );
    assert!(
        refusal(folder.path(), &["replay", "s.toml"])
            .contains("s.toml: this is not one of Jink's flight records")
    );
    assert!(
        refusal(folder.path(), &["export", "s.toml", "--trace", "t.csv"])
            .contains("s.toml: this is not a Jink record, a PX4 ULog or a MAVLink tlog")
    );
    assert!(
        refusal(folder.path(), &["export", "a.mcap", "--trace", "a.mcap"])
            .contains("would overwrite")
    );
}

#[test]
fn a_scenario_made_from_a_flight_has_its_ball_its_walker_and_its_obstacles() {
    let folder = flown(NORTHWARDS);
    let outcome = |arguments: &[&str]| json(folder.path(), arguments)[0]["outcome"].clone();
    assert_eq!(
        outcome(&["replay", "a.mcap", "--method", "none", "--scenario", "none.toml"]),
        "collision"
    );
    assert_eq!(outcome(&["run", "none.toml"]), "collision");
    assert!(
        refusal(folder.path(), &["replay", "a.mcap", "--at", "999"]).contains("a.mcap ends at")
    );
    assert_eq!(outcome(&["replay", "a.mcap", "--scenario", "again.toml"]), "success");
    assert_eq!(outcome(&["run", "again.toml", "--trace", "again.csv"]), "success");
    assert!(
        refusal(folder.path(), &["replay", "a.mcap", "--scenario", "again.toml"])
            .contains("again.toml: this file exists")
    );

    let [truth, again] =
        ["true.csv", "again.csv"].map(|name| read_trace(&folder.path().join(name)));
    assert!(again.keys().eq(["ball0", "vehicle", "walker0"]));
    for (body, time) in
        [("ball0", 1.4), ("ball0", 1.8), ("walker0", 1.0), ("walker0", 4.0), ("vehicle", 1.0)]
    {
        let [was, is] =
            [&truth, &again].map(|trace| trace[body].iter().find(|row| row.0 >= time).unwrap().1);
        assert!((was - is).norm() < 0.15, "{body} at {time}: {was:?} {is:?}");
    }
    let text = fs::read_to_string(folder.path().join("again.toml")).unwrap();
    assert!(
        text.contains("heading = 90.0")
            && text.contains("\"cloud\"")
            && text.matches("\"cylinder\"\nposition = [3.").count() == 1,
        "{text}"
    );
}

#[test]
fn an_export_has_the_vehicle_and_what_it_tracked() {
    let folder = flown(NORTHWARDS);
    json(folder.path(), &["export", "a.mcap", "--trace", "t.csv"]);
    let [truth, exported] = ["true.csv", "t.csv"].map(|name| read_trace(&folder.path().join(name)));
    for (body, tolerance) in [("vehicle", 1e-5), ("ball0", 0.15), ("walker0", 0.15)] {
        let &(time, position): &(f64, Vec3) =
            exported[body].iter().find(|row| row.0 >= 1.6).unwrap();
        assert!(
            (truth[body].iter().find(|row| row.0 >= time - 1e-6).unwrap().1 - position).norm()
                < tolerance,
            "{body}"
        );
    }
}
