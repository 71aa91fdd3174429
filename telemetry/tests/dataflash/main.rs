//! ArduPilot's DataFlash logs. `checks/dashboard/test_logs.py` holds real ones to pymavlink.

mod encode;

use encode::to_binary;
use jink_core::Vec3;
use jink_telemetry::autopilot::{Log, Reading};

/// Made up: the filter gains a position, the radio fails, and the second core takes over.
const CURRENT: &str = include_str!("../stored/dataflash.log");

/// From its text, which must give the same as its binary form.
fn read(text: &str) -> Log {
    let (log, binary) = (Log::read(text.as_bytes()).unwrap(), Log::read(&to_binary(text)).unwrap());
    assert_eq!(
        (&log.readings, log.epoch, &log.notes),
        (&binary.readings, binary.epoch, &binary.notes)
    );
    log
}

fn positions(log: &Log) -> Vec<(f64, [f64; 3])> {
    let to_centimetres = |position: Vec3| position.map(|part| (part * 100.0).round() / 100.0);
    log.positions().map(|(time, position)| (time, to_centimetres(position).into())).collect()
}

#[test]
fn the_position_is_that_of_the_primary_core_while_it_has_one() {
    let log = read(CURRENT);
    assert_eq!(positions(&log), [(1.0, [2.0, 1.0, 3.0]), (2.0, [5.0, 4.0, 6.0])]);
    let noses: Vec<_> = log.attitudes().map(|(_, attitude)| attitude * Vec3::x()).collect();
    let down_to_the_north = Vec3::new(0.0, 0.75_f64.sqrt(), -0.5);
    assert!((noses[0] - Vec3::x()).norm() < 1e-6 && (noses[1] - down_to_the_north).norm() < 1e-6);
    // GPS's week 2400 began on 4 January 2026.
    assert_eq!((log.epoch, log.notes.len()), (1_767_484_800_000_000_000, 0));
}

#[test]
fn the_filter_in_use_comes_first_and_the_satellites_last() {
    assert_eq!(positions(&read(&CURRENT.replace("TYPE, 3", "TYPE, 2"))), [(1.0, [7.0, 7.0, -7.0])]);
    let lines = CURRENT.split_inclusive('\n').filter(|line| !line.contains("KF"));
    assert_eq!(
        positions(&read(&lines.collect::<String>())),
        [(0.5, [0.0; 3]), (1.5, [-75.27, 111.19, 2.5])]
    );
}

#[test]
fn modes_arming_and_errors_are_told() {
    let Log { readings, .. } = read(CURRENT);
    let state =
        |is_armed, is_failsafe| Reading::State { mode: "Loiter".into(), is_armed, is_failsafe };
    for expected in [
        (0.0, Reading::Text("ArduCopter V4.6.0, made up".into(), false)),
        (0.0, state(true, false)),
        (1.0, Reading::Battery(80.0)),
        (1.5, Reading::Text("radio failsafe".into(), true)),
        (1.5, state(true, true)),
        (3.0, state(false, false)),
    ] {
        assert!(readings.contains(&expected), "{expected:?}");
    }
}

#[test]
fn an_old_log_keeps_time_by_its_gps_messages() {
    let text = "FMT, 128, 89, FMT, BBnNZ, Type,Length,Name,Format,Columns
FMT, 1, 9, ATT, ccC, Roll,Pitch,Yaw
FMT, 2, 28, GPS, BILLeeI, Status,TimeMS,Lat,Lng,RelAlt,Alt,T
ATT, 0, 0, 0
GPS, 1, 0, 0, 0, 0, 0, 7000
GPS, 3, 400000000, -35.3, 149.1, 1.5, 600, 8000
ATT, 0, 0, 10
";
    let oldest = text.replace("28, GPS, BILLeeI", "24, GPS, BILLee").replace(",T\n", "\n");
    for text in [text, &oldest.replace(", 7000\n", "\n").replace(", 8000\n", "\n")] {
        let log = read(text);
        assert_eq!(positions(&log), [(0.0, [0.0, 0.0, 1.5])]);
        assert_eq!(log.attitudes().count(), 1);
    }
    let with_no_gps = &text[..text.find("GPS, 1").unwrap()];
    assert!(Log::read(with_no_gps.as_bytes()).err().unwrap().to_string().contains("no times"));
}

#[test]
fn damage_is_passed_over_and_told_but_the_padding_of_a_flash_chip_is_not() {
    let (whole, expected) = (to_binary(CURRENT), positions(&read(CURRENT)));
    let padded = Log::read(&[&whole[..], &[0xFF; 500]].concat()).unwrap();
    assert_eq!((padded.readings, padded.notes.len()), (read(CURRENT).readings, 0));

    let hole = 12 * 89 + 50;
    let holed = [&whole[..hole], &whole[hole + 9..whole.len() - 3]].concat();
    let log = Log::read(&holed).unwrap();
    assert_eq!(positions(&log), expected);
    assert_eq!(log.notes[0], "skipped 66 damaged bytes");
    assert!(log.notes[1].contains("cut short"));

    let late = read(&CURRENT.replace("BAT, 51000000", "BAT, 5100000000000"));
    assert_eq!(late.notes, ["skipped 1 message with a bad stamp"]);
    assert!(Log::read(b"\0\0\0\x20ftypisom").err().unwrap().to_string().contains("a video"));
}
