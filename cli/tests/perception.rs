//! `detect`, `predict` and `track`, and flights with the shipped network.

#[expect(dead_code, reason = "traces are for the other tests")]
mod common;

use common::{jink, json};
use serde_json::Value;
use std::fs;
use std::path::Path;
use tempfile::TempDir;

const SCENE: &str = "
    format = 1
    duration = 1.2
    pilot = { method = 'none', sensing = 'camera', detector = 'cloud' }
    obstacle = [{ position = [4, 1.5, 0] }]
    walker = [{ path = [[3.5, -1.5], [3.5, 9]], speed = 1.2 }]
    ball = [{ at = 0.7, position = [4, -1, 1.5], velocity = [-4, 0, 2.5] }]";

/// A folder in which `tum` is a recording of `SCENE`, and the names of its frames.
fn recorded() -> (TempDir, Vec<String>) {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("scene.toml"), SCENE).unwrap();
    json(folder.path(), &["run", "scene.toml", "--frames", "tum"]);
    let list = fs::read_to_string(folder.path().join("tum/depth.txt")).unwrap();
    (folder, list.lines().skip(1).map(|line| line.rsplit('/').next().unwrap().into()).collect())
}

fn is_near(vector: &Value, wanted: [f64; 3], reach: f64) -> bool {
    (0..3).all(|axis| (vector[axis].as_f64().unwrap() - wanted[axis]).abs() < reach)
}

fn refusal(folder: &Path, line: &str) -> String {
    let output = jink(folder, &line.split(' ').collect::<Vec<_>>());
    assert_eq!(output.status.code(), Some(2), "{line}");
    String::from_utf8(output.stderr).unwrap()
}

#[test]
fn a_recording_gives_its_walker_its_ball_and_a_picture() {
    let (folder, frames) = recorded();
    let lines = json(folder.path(), &["track", "tum"]);
    assert_eq!(lines.len(), frames.len());
    let last = &lines[lines.len() - 1];
    let (time, [ball, walker]) =
        (last["time"].as_f64().unwrap(), &last["tracks"].as_array().unwrap()[..])
    else {
        panic!("{last}")
    };
    assert!(is_near(&walker["position"], [3.5, 1.2 * time - 1.5, 0.9], 0.12), "{walker}");
    assert!(is_near(&walker["velocity"], [0.0, 1.2, 0.0], 0.3), "{walker}");
    assert!(
        ball["is_ball"] == true
            && is_near(&ball["velocity"], [-3.8, 0.0, 2.5 - 9.81 * (time - 0.7)], 0.6),
        "{ball}"
    );
    let picture = image::open(folder.path().join("tum-track.png")).unwrap().into_rgb8();
    assert!(picture.pixels().any(|pixel| pixel.0 == [255, 110, 60]));
}

#[test]
fn a_recording_is_seen_as_the_named_pilot_sees_it_and_a_ball_that_would_hit_is_a_swerve() {
    let folder = TempDir::new().unwrap();
    let scene = "format = 1\nduration = 1.1\npilot = { method = 'none', sensing = 'camera', detector = 'cloud' }
        ball = [{ kind = 'football', at = 0.6, offset = [4.5, 0.5, 0], speed = 7 }]";
    fs::write(folder.path().join("scene.toml"), scene).unwrap();
    json(folder.path(), &["run", "scene.toml", "--frames", "tum"]);
    let first_swerve = |method: &[&str]| {
        let lines = json(
            folder.path(),
            &[&["track", "tum", "--no-picture", "--detector=colour"], method].concat(),
        );
        lines
            .iter()
            .find(|line| line["swerve"].is_string())
            .map(|line| line["time"].as_f64().unwrap())
    };
    // The papers' pipeline finds a football only as a cluster, and that takes longer.
    let [own, papers] = [first_swerve(&[]).unwrap(), first_swerve(&["--method", "minco"]).unwrap()];
    assert!(0.6 < own && own + 0.1 < papers, "{own} {papers}");
    assert!(refusal(folder.path(), "track tum --method yopo").contains("no tracks to show"));
}

#[test]
fn errors_are_read_from_the_command_line_or_refused_by_name() {
    let here = Path::new(".");
    let effort = |errors: &str| {
        let line =
            format!("bench balls-led --method jink --no-control --trials 1 --errors {errors}");
        json(here, &line.split(' ').collect::<Vec<_>>())[0]["effort"].clone()
    };
    assert_eq!(effort("none"), effort("realistic,vehicle=0,ball=0"));
    assert_ne!(effort("none"), effort("vehicle=0.2"));
    for (errors, words) in [
        ("real", "no preset `real`"),
        ("none,tilt=1", "tilt"),
        ("mounting=99", "10"),
        ("none,mounting", "KEY=NUMBER"),
    ] {
        assert!(
            refusal(here, &format!("bench forest --errors {errors}")).contains(words),
            "{errors}"
        );
    }
    assert!(refusal(here, "bench real-backgrounds").contains("--recording"));
}

#[test]
fn frames_missing_from_a_numbered_folder_do_not_speed_the_walker_up() {
    let (folder, frames) = recorded();
    let [tum, numbered] = ["tum", "numbered"].map(|name| folder.path().join(name));
    fs::create_dir(&numbered).unwrap();
    for (number, name) in frames.iter().enumerate().step_by(2) {
        fs::copy(tum.join("depth").join(name), numbered.join(format!("frame-{number}.depth.png")))
            .unwrap();
    }
    let options =
        ["track", "numbered", "--no-picture", "--depth-units=5000", "--intrinsics=306,306,212,120"];
    let last = json(folder.path(), &options).pop().unwrap();
    let walker = last["tracks"].as_array().unwrap().iter().find(|track| track["is_ball"] == false);
    assert!(is_near(&walker.unwrap()["velocity"], [-1.2, 0.0, 0.0], 0.35), "{last}");
}

#[test]
fn the_bad_frames_of_a_recording_are_each_named_and_the_rest_are_tracked() {
    let (folder, frames) = recorded();
    let path = |kind: &str, frame: usize| folder.path().join("tum").join(kind).join(&frames[frame]);
    let zeros = |width, height| image::ImageBuffer::<image::Luma<u16>, _>::new(width, height);
    zeros(100, 50).save(path("depth", 0)).unwrap();
    zeros(424, 240).save(path("depth", 3)).unwrap();
    image::RgbImage::new(424, 240).save(path("rgb", 5)).unwrap();
    image::RgbImage::new(42, 24).save(path("rgb", 6)).unwrap();
    fs::write(path("depth", 7), "not a picture").unwrap();
    let list = folder.path().join("tum/depth.txt");
    let stamp = frames[9].trim_end_matches("png").trim_end_matches('.');
    fs::write(&list, fs::read_to_string(&list).unwrap().replace(&format!("{stamp} "), "0.05 "))
        .unwrap();

    let lines = json(folder.path(), &["track", "tum", "--no-picture", "--detector", "colour"]);
    let warned: Vec<_> = lines.iter().filter(|line| line["warnings"][0].is_string()).collect();
    let wanted = [
        (0, "wrong size"),
        (3, "all zero"),
        (5, "blank"),
        (6, "wrong size"),
        (7, "skipped"),
        (9, "stamped before"),
    ];
    assert_eq!(warned.len(), wanted.len());
    for (line, (frame, words)) in warned.into_iter().zip(wanted) {
        let warning = line["warnings"][0].as_str().unwrap();
        assert!(
            line["frame"] == frame && warning.contains(words) && warning.contains(&frames[frame]),
            "{warning}"
        );
    }
    assert!(
        lines[lines.len() - 1]["tracks"]
            .as_array()
            .unwrap()
            .iter()
            .any(|track| track["is_ball"] == false)
    );
}

#[test]
fn the_shipped_detector_finds_a_ball_at_3_9_m_and_follows_one_that_is_waved() {
    let bench = |cell, trials| {
        json(Path::new("."), &["bench", "perception", "--cell", cell, "--trials", trials]).remove(0)
    };
    let far = bench("yolo, d435, 3.9 m", "20");
    assert!(far["figures"][0]["value"].as_f64() > Some(0.9), "{far}");
    let waved = bench("yolo, waved", "2");
    let [tracked, position, velocity] =
        [0, 1, 2].map(|at| waved["figures"][at]["value"].as_f64().unwrap());
    assert!(tracked > 0.8 && position < 0.038 && velocity < 1.7, "{waved}");
}

#[test]
fn fast_balls_in_a_forest_are_dodged_from_pixels() {
    let rows = json(
        Path::new("."),
        &[
            "bench",
            "balls-camera",
            "--cell",
            "2 balls at 9 m/s, forest",
            "--trials",
            "4",
            "--method",
            "minco",
        ],
    );
    assert!(
        rows[0]["successes"].as_u64() >= Some(3) && rows[1]["successes"].as_u64() <= Some(1),
        "{rows:?}"
    );
}

#[test]
fn a_box_is_in_the_pixels_of_the_photo_as_it_is_shown() {
    let folder = TempDir::new().unwrap();
    let photo = image::RgbImage::from_fn(1600, 1200, |x, y| {
        match (f64::from(x) - 400.0, f64::from(y) - 900.0) {
            (x, y) if x * x + y * y < 1e4 => {
                image::Rgb([(190.0 - y / 3.0) as u8, (215.0 - y / 3.0) as u8, 50])
            }
            _ => image::Rgb([70, 80, 110]),
        }
    });
    let mut jpeg = std::io::Cursor::new(Vec::new());
    photo.write_to(&mut jpeg, image::ImageFormat::Jpeg).unwrap();
    // Orientation 6: it is shown turned a quarter clockwise.
    let exif = b"\xFF\xE1\x00\x22Exif\0\0MM\0\x2A\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0\x06\0\0\0\0\0\0";
    fs::write(
        folder.path().join("turned.JPG"),
        [&jpeg.get_ref()[..2], exif, &jpeg.get_ref()[2..]].concat(),
    )
    .unwrap();
    for detector in ["yolo", "colour"] {
        let line = &json(folder.path(), &["detect", ".", "--detector", detector])[0];
        let [found] = &line["boxes"].as_array().unwrap()[..] else { panic!("{line}") };
        let sides = Value::from(["x", "y", "width"].map(|key| found[key].clone()).to_vec());
        assert!(found["class"] == "ball" && is_near(&sides, [200.0, 300.0, 200.0], 20.0), "{line}");
    }
}

#[test]
fn a_prediction_meets_the_simulated_ball_after_its_bounce_and_uses_no_later_row() {
    let folder = TempDir::new().unwrap();
    let scene = "format = 1\nduration = 1.3\n[[ball]]\nposition = [5, 5, 1]\nvelocity = [6, 1, 3]";
    fs::write(folder.path().join("scene.toml"), scene).unwrap();
    json(folder.path(), &["run", "scene.toml", "--trace", "trace.csv"]);
    let trace = fs::read_to_string(folder.path().join("trace.csv")).unwrap();
    let rows: Vec<&str> = trace.lines().filter(|line| !line.contains("vehicle")).collect();
    fs::write(folder.path().join("whole.csv"), rows.join("\n")).unwrap();
    fs::write(folder.path().join("start.csv"), rows[..=61].join("\n")).unwrap();

    let predict = |arguments: &[&str]| {
        json(folder.path(), &[&["predict"], arguments].concat()).remove(0)["position"].take()
    };
    for (row, time, reach) in [(141, "0.7", 0.005), (201, "1", 0.1)] {
        let truth: Vec<f64> =
            rows[row].split(',').skip(2).map(|cell| cell.parse().unwrap()).collect();
        let position = predict(&["start.csv", "--ball", "tennis", "--at", time]);
        assert!(is_near(&position, truth.try_into().unwrap(), reach), "{position}");
        assert_eq!(position, predict(&["whole.csv", "--at", time, "--until", "0.3"]));
    }
    assert!(
        refusal(folder.path(), "predict start.csv --at -1")
            .contains("start.csv: nothing has been seen by -1 s")
    );
    assert!(refusal(folder.path(), "predict start.csv --at 1e9").contains("too far ahead"));
}

#[test]
fn what_is_not_a_model_an_image_or_a_recording_is_named() {
    let folder = TempDir::new().unwrap();
    let scene = "format = 1\npilot = { sensing = 'camera', model = 'junk.onnx' }";
    for (name, text) in [("junk.onnx", "junk"), ("junk.png", "junk"), ("scene.toml", scene)] {
        fs::write(folder.path().join(name), text).unwrap();
    }
    for (line, words) in [
        ("detect junk.png --model junk.onnx", "junk.onnx: this is not an ONNX model"),
        ("run scene.toml", "junk.onnx: this is not an ONNX model"),
        ("detect junk.png", "junk.png: "),
        ("track .", ".: this is not an RGB-D recording"),
        ("track . --picture scene.toml", "must end in .png"),
        ("dataset tennis .", "already holds files"),
    ] {
        assert!(refusal(folder.path(), line).contains(words), "{line}");
    }
}
