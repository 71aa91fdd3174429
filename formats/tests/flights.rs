//! Flight records and telemetry.

use jink_core::{Detection, Observation, Odometry, Pilot, PilotConfig, Task, Vec3};
use jink_formats::flight::{Entry, Input, Telemetry, read_inputs};
use serde_json::Value;
use std::sync::Arc;

/// A moment of a flight of `jink sitl`. Never write it again: it stands for those that users have.
const STORED: &[u8] = include_bytes!("stored/format-1.mcap");

#[test]
fn a_stored_record_opens_whole() {
    let inputs = read_inputs(STORED).unwrap();
    assert!(inputs.iter().map(|input| input.0).eq(1..=inputs.len() as u32));
    let count = |is_it: fn(&Input) -> bool| inputs.iter().filter(|input| is_it(&input.1)).count();
    let counts = [
        count(
            |input| matches!(input, Input::Start(mission) if mission.pilot.method == "minco" && mission.pilot.fence.is_some()),
        ),
        count(|input| matches!(input, Input::Goal(goal) if goal.x == 9.0)),
        count(
            |input| matches!(input, Input::Odometry(state) if (state.position.z - 0.1).abs() < 1e-6),
        ),
        count(|input| matches!(input, Input::HeadAngle { .. })),
        count(
            |input| matches!(input, Input::Frame(capture) if capture.depth.len() == 96 * 72 && capture.frame().image().is_some()),
        ),
        count(|input| matches!(input, Input::Step { setpoint: Some(_), .. })),
    ];
    assert_eq!(counts, [2, 1, 75, 54, 5, 0]);
}

#[test]
fn a_record_that_is_cut_or_damaged_gives_what_came_before() {
    let whole = read_inputs(STORED).unwrap();
    for place in (0..STORED.len()).step_by(997) {
        let mut damaged = STORED.to_vec();
        damaged[place] ^= 0x55;
        _ = read_inputs(&damaged);
        assert!(
            read_inputs(&STORED[..place]).map_or(place < 8000, |part| whole.starts_with(&part)),
            "{place}"
        );
    }
    assert_eq!(
        read_inputs(b"t,x,y,z").unwrap_err().to_string(),
        "this is not one of Jink's flight records"
    );
}

#[test]
fn a_crowded_snapshot_fits_in_datagrams_that_each_stand_alone() {
    let mut config = PilotConfig::default();
    config.task = Task::Goto { goal: Vec3::new(9.0, 1.0, 2.0) };
    let mut pilot = Pilot::new(config).unwrap();
    for time in (0..20).map(|step| f64::from(step) / 30.0) {
        let ball = |number: i32| {
            Detection::sphere(
                Vec3::new(
                    4.0 + f64::from(number) - 6.0 * time,
                    f64::from(number * 37 % 11) / 7.3,
                    1.5,
                ),
                0.03,
            )
        };
        pilot.observe(Observation::Odometry(Odometry::at_rest(time, Vec3::z() * 1.5)));
        pilot.observe(Observation::Objects {
            time,
            detections: &(0..60).map(ball).collect::<Vec<_>>(),
        });
        pilot.step(time);
    }
    let snapshot = Arc::new(pilot.snapshot());
    assert!(snapshot.tracks.len() == 60 && !snapshot.workings.is_empty());

    let datagrams =
        Telemetry::new("quad", 7_000_000).datagrams(1.0, &Entry::Snapshot(snapshot.clone()));
    assert!(datagrams.len() > 1);
    for (sequence, datagram) in datagrams.iter().enumerate() {
        assert!(datagram.len() <= 1200 && datagram.starts_with(b"JINK\x01"));
        let body: Value = serde_json::from_slice(
            &miniz_oxide::inflate::decompress_to_vec_zlib(&datagram[5..]).unwrap(),
        )
        .unwrap();
        assert!(body["name"] == "quad" && body["flight"] == 7 && body["sequence"] == sequence);
        if sequence == 0 {
            assert!(
                body["snapshot"]["tracks"][0]["position"][0].as_f64().unwrap().abs() < 1.5,
                "the nearest track is kept"
            );
            assert_eq!(body["snapshot"]["explanation"], snapshot.explanation);
        } else {
            assert!(body["workings"]["drawings"][0]["layer"].is_string());
        }
    }
}
