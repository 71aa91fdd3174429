//! `jink identify`, on records of vehicles whose numbers are known.

#[expect(dead_code, reason = "each test program uses a part of it")]
mod common;

use common::{jink, json};
use jink_core::Airframe;
use jink_sim::{NoFiles, Scenario};
use jink_telemetry::{Entry, Input, InputDecoder, RecordReader, RecordWriter, Stored};
use std::fs;
use std::sync::Arc;
use tempfile::TempDir;

const AGILE: &str = "max_thrust = 26\nattitude_lag = 0.09\ndrag = 0.5";

fn balls(speed: f64) -> String {
    format!(
        "ball = [
            {{ at = 0.5, offset = [4, 0.3, 0], speed = {speed} }},
            {{ at = 2.5, offset = [0.4, -4, -0.3], speed = {speed} }},
            {{ at = 4.5, offset = [-3, 3, 0], speed = {speed} }},
        ]"
    )
}

/// A folder with the record of a hover of this vehicle, and the vehicle.
fn flown(vehicle: &str, balls: &str) -> (TempDir, Airframe) {
    let folder = TempDir::new().unwrap();
    let text =
        format!("format = 1\nduration = 7\n{balls}\n[vehicle]\nposition = [0, 0, 3]\n{vehicle}");
    fs::write(folder.path().join("s.toml"), &text).unwrap();
    json(folder.path(), &["run", "s.toml", "--record", "a.mcap"]);
    (folder, airframe_of(&text))
}

fn airframe_of(scenario: &str) -> Airframe {
    Scenario::parse(scenario, &NoFiles).unwrap().pilot.airframe
}

/// Copies the record to `b.mcap`, which declares the `wrong` vehicle. The fit starts from that one.
fn misdeclare(folder: &TempDir, wrong: Airframe) {
    let (mut writer, mut decoder) =
        (RecordWriter::new(Vec::new(), 0, false, &[]).unwrap(), InputDecoder::default());
    let copy = &mut |stored: Stored| {
        let Some(mut input) = decoder.decode(&stored).unwrap() else { return };
        if let Input::Start(mission, _) = &mut input {
            Arc::make_mut(mission).pilot.airframe = wrong;
        }
        writer.write(stored.time, &Entry::Input(stored.sequence, input)).unwrap();
    };
    let record = fs::File::open(folder.path().join("a.mcap")).unwrap();
    RecordReader::default().read_all(record, copy).unwrap();
    fs::write(folder.path().join("b.mcap"), writer.finish().unwrap()).unwrap();
}

#[test]
fn a_few_dodges_give_the_vehicle_that_flew_them() {
    for (vehicle, speed) in [(AGILE, 10.5), ("preset = 'px4-sih'", 7.0)] {
        let (folder, truth) = flown(vehicle, &balls(speed));
        // A pilot never asks for more thrust than it is told of, so its record cannot declare more.
        let mut wrong = truth;
        (wrong.attitude_lag, wrong.max_thrust) =
            (truth.attitude_lag * 1.6, truth.max_thrust * 0.85);
        (wrong.drag, wrong.command_latency) = (0.1, 0.04);
        misdeclare(&folder, wrong);
        let fit = &json(folder.path(), &["identify", "b.mcap", "--plot", "fit.svg"])[0];
        let sideways = fit["time_to_move_sideways"]["value"].as_f64().unwrap();
        assert!((sideways / truth.time_to_move_sideways(0.4) - 1.0).abs() < 0.03, "{fit}");
        assert!((fit["vehicle"]["drag"].as_f64().unwrap() - truth.drag).abs() < 0.1, "{fit}");
        assert!(fs::read_to_string(folder.path().join("fit.svg")).unwrap().starts_with("<svg"));

        let table = String::from_utf8(jink(folder.path(), &["identify", "b.mcap"]).stdout).unwrap();
        let pasted = airframe_of(&format!("format = 1\n{table}"));
        assert!((pasted.time_to_move_sideways(0.4) - sideways).abs() < 0.002, "{table}");
    }
}

#[test]
fn a_hover_or_dodges_short_of_full_thrust_are_too_gentle_and_the_error_says_what_to_fly() {
    for (balls, cause) in [(String::new(), "tilt never changes"), (balls(7.0), "anything from")] {
        let (folder, _) = flown(AGILE, &balls);
        let output = jink(folder.path(), &["identify", "a.mcap"]);
        let error = String::from_utf8_lossy(&output.stderr);
        assert!(!output.status.success() && output.stdout.is_empty());
        let parts = ["a.mcap", "too gentle", cause, "sharp steps"];
        assert!(parts.iter().all(|part| error.contains(part)), "{error}");
    }
}

#[test]
fn a_file_that_is_no_log_is_named_and_is_never_overwritten() {
    let (folder, _) = flown("", "");
    fs::write(folder.path().join("cut.ulg"), b"ULog\x01\x12\x35\x01\0\0\0\0\0\0\0\0").unwrap();
    for (arguments, cause) in [
        (&["identify", "s.toml"][..], "s.toml: this is neither"),
        (&["identify", "cut.ulg"], "cut.ulg"),
        (&["identify", "a.mcap", "--plot", "a.mcap"], "a.mcap"),
    ] {
        let output = jink(folder.path(), arguments);
        let error = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(2) && error.contains(cause), "{error}");
    }
}
