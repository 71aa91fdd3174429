//! The detectors, the tracker and the predictors, on real photos, frames and throws.

use crate::common::json;
use crate::data;
use jink_core::{Class, ImageBox};
use serde_json::Value;
use std::process::Command;

/// A line for each of the first `count` photos.
fn detect(arguments: &[&str], count: usize) -> Vec<Value> {
    let mut photos: Vec<_> = data()
        .join("photos/tennis/images")
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect();
    photos.sort();
    on_onnx_runtime(
        ["detect"]
            .iter()
            .chain(arguments)
            .map(AsRef::as_ref)
            .chain(photos.iter().take(count).map(|photo| photo.as_os_str())),
    )
}

fn boxes(line: &Value) -> Vec<ImageBox> {
    let read = |found: &Value| {
        let [score, x, y, width, height] =
            ["score", "x", "y", "width", "height"].map(|key| found[key].as_f64().unwrap() as f32);
        let class = if found["class"] == "ball" { Class::Ball } else { Class::Person };
        ImageBox::around(class, score, [x + width / 2.0, y + height / 2.0], [width, height])
    };
    line["boxes"].as_array().unwrap().iter().map(read).collect()
}

/// Recall and precision on all the photos, at an IoU of 0.5.
fn score(arguments: &[&str]) -> (f64, f64) {
    let (mut labelled, mut found, mut right) = (0.0, 0.0, 0.0);
    for line in detect(arguments, usize::MAX) {
        let label =
            line["file"].as_str().unwrap().replace("images", "labels").replace(".jpg", ".txt");
        let [width, height] = ["width", "height"].map(|key| line[key].as_f64().unwrap() as f32);
        let mut balls = boxes(&line);
        balls.retain(|ball| ball.class == Class::Ball);
        found += balls.len() as f64;
        for row in
            std::fs::read_to_string(label).unwrap().lines().filter(|row| !row.trim().is_empty())
        {
            let shares: Vec<f32> =
                row.split_whitespace().map(|word| word.parse().unwrap()).collect();
            let truth = ImageBox::around(
                Class::Ball,
                1.0,
                [shares[1] * width, shares[2] * height],
                [shares[3] * width, shares[4] * height],
            );
            labelled += 1.0;
            if let Some(at) = balls.iter().position(|ball| ball.iou(&truth) >= 0.5) {
                balls.remove(at);
                right += 1.0;
            }
        }
    }
    println!("{arguments:?}: recall {:.3}, precision {:.3}", right / labelled, right / found);
    (right / labelled, right / found)
}

#[test]
#[ignore = "needs the real data"]
fn the_shipped_detector_finds_real_tennis_balls() {
    let (recall, precision) = score(&["--runtime", "rust"]);
    assert!(recall >= 0.85 && precision >= 0.9);
}

#[test]
#[ignore = "needs the real data"]
fn each_family_reaches_its_known_recall_and_both_runtimes_agree_on_it() {
    // Each recall is from a decoder that was written apart from this one, at a threshold as high or higher.
    for (model, known, tolerance) in [
        ("yolo-fastestv2", 0.10, 0.001),
        ("FastestDet", 0.18, 0.001),
        ("yolox_nano", 0.46, 0.001),
        ("yolov8n_int8", 0.37, 0.1),
    ] {
        let model = format!("--model=models/{model}.onnx");
        let (recall, _) = score(&[&model, "--runtime", "ort"]);
        assert!(recall > known - 0.05, "{model}: {recall}");

        let [rust, ort] = ["rust", "ort"].map(|runtime| {
            let lines = detect(&[&model, "--runtime", runtime, "--min-score", "0.03"], 6);
            lines.iter().map(boxes).collect::<Vec<_>>()
        });
        for (first, second) in [(&rust, &ort), (&ort, &rust)] {
            let is_sure = |found: &&ImageBox| found.score >= 0.15;
            assert!(first.iter().flatten().any(|found| is_sure(&found)), "{model}");
            for (sure, all) in first.iter().map(|all| all.iter().filter(is_sure)).zip(second) {
                for found in sure {
                    let agrees = |other: &ImageBox| {
                        other.class == found.class
                            && (other.score - found.score).abs() < tolerance
                            && other.iou(found) > 1.0 - 2.0 * tolerance
                    };
                    assert!(all.iter().any(agrees), "{model}: {found:?} is not in {all:?}");
                }
            }
        }
    }
}

#[test]
#[ignore = "needs the real data"]
fn nothing_moves_in_the_kitchen() {
    for options in [
        ["--detector", "yolo"],
        ["--detector", "colour"],
        ["--method", "minco"],
        ["--time-offset", "0.02"],
        ["--time-offset", "-0.02"],
    ] {
        let lines = json(
            &data(),
            &[&["track", "rgbd/static-kitchen", "--no-picture"], &options[..]].concat(),
        );
        assert_eq!(lines.len(), 20);
        for line in lines {
            assert!(
                line["tracks"][0].is_null()
                    && line["swerve"].is_null()
                    && line["warnings"][0].is_null()
                    && line["clusters"][0].is_object(),
                "{line}"
            );
        }
    }
}

/// The lines of JSON of a command that can find ONNX Runtime. `JINK_ORT` names its library.
fn on_onnx_runtime(arguments: impl Iterator<Item = impl AsRef<std::ffi::OsStr>>) -> Vec<Value> {
    let mut command = Command::new(env!("CARGO_BIN_EXE_jink"));
    command.current_dir(data()).env("ORT_DYLIB_PATH", std::env::var_os("JINK_ORT").unwrap());
    let output = command.args(arguments).arg("--json").output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    serde_json::Deserializer::from_slice(&output.stdout).into_iter().map(Result::unwrap).collect()
}

#[test]
#[ignore = "needs the real data"]
fn nothing_moves_in_the_office_with_the_poses_20_ms_off_and_that_error_is_found() {
    // By the residual between pairs of depth images, their stamps are 21 ms late.
    for error in [0.02, -0.02] {
        let lines = on_onnx_runtime(
            format!("track rgbd/static-office --no-picture --time-offset {error}").split(' '),
        );
        let tracks = || lines.iter().flat_map(|line| line["tracks"].as_array().unwrap());
        assert!(lines.len() == 722 && lines.iter().all(|line| line["swerve"].is_null()));
        assert!(tracks().all(|track| track["is_ball"] == false) && tracks().count() <= 722 / 50);
        let found = lines[721]["calibration"]["time_offset"].as_f64().unwrap();
        assert!((found + error + 0.021).abs() < 0.004, "{found}");
    }
}

#[test]
#[ignore = "needs the real data"]
fn tennis_balls_that_are_drawn_into_the_office_are_tracked() {
    assert_tracked_in_the_office("tennis");
}

#[test]
#[ignore = "needs the real data"]
fn unknown_objects_that_are_drawn_into_the_office_are_tracked() {
    assert_tracked_in_the_office("unknown");
}

fn assert_tracked_in_the_office(cell: &str) {
    let line = format!(
        "bench real-backgrounds --recording rgbd/static-office --cell {cell} --trials 2 --seed 0"
    );
    let rows = on_onnx_runtime(line.split(' '));
    let figures = rows[0]["figures"].as_array().unwrap();
    let figure = |name: &str| {
        figures.iter().find(|figure| figure["name"] == name).unwrap()["value"].as_f64().unwrap()
    };
    assert!(
        figure("counted") > 20.0 && figure("tracked") > 0.9 && figure("delay") < 3.0,
        "{figures:?}"
    );
    assert!(figure("false_balls") <= 1.0 && figure("ghost") < 0.025, "{figures:?}");
}

#[test]
#[ignore = "needs the real data"]
fn each_of_the_five_people_is_a_cluster() {
    let line = &json(&data(), &["track", "clouds/five_people.pcd", "--no-picture"])[0];
    // The column of each one's back in the colour image, model-labelled.
    for back in [90.0, 195.0, 345.0, 420.0, 540.0] {
        let is_person = |cluster: &&Value| {
            let side = |at: usize| cluster["window"][at].as_f64().unwrap();
            let extent = |axis: usize| {
                cluster["max"][axis].as_f64().unwrap() - cluster["min"][axis].as_f64().unwrap()
            };
            (side(0)..side(2)).contains(&back) && extent(0) < 0.8 && (1.3..2.0).contains(&extent(1))
        };
        assert_eq!(
            line["clusters"].as_array().unwrap().iter().filter(is_person).count(),
            1,
            "{back}: {line}"
        );
    }
    assert!(
        json(&data(), &["track", "clouds/capture0001.pcd", "--no-picture"])[0]["clusters"][0]
            .is_object()
    );
}

#[test]
#[ignore = "needs the real data"]
fn the_physics_predictor_is_the_best_on_every_set_of_throws() {
    for (set, ball) in
        [("vicon", "tennis"), ("jugglebot", "tennis"), ("table-tennis", "table-tennis")]
    {
        let rows = json(
            &data(),
            &["bench", "prediction", "--throws", &format!("throws/{set}"), "--ball", ball],
        );
        for table in rows[..8].chunks(4) {
            let (ours, others) = table.split_last().unwrap();
            assert!(
                ours["predictor"] == "physics"
                    && others.iter().all(|other| ours["mean"].as_f64() < other["mean"].as_f64()),
                "{table:?}"
            );
        }
    }
}
