//! Flight records, telemetry and autopilots' logs.

use jink_core::{Detection, Layer, Observation, Odometry, Pilot, Task, Vec3};
use jink_formats::config::Mission;
use jink_telemetry::autopilot::{Log, Reading};
use jink_telemetry::{
    Datagram, DatagramEncoder, Input, InputDecoder, Message, RecordReader, TelemetryPublisher,
};
use rand::{RngExt, SeedableRng};
use std::mem::discriminant;

/// A moment of `jink-onboard` beside `jink sitl`. Never write it again: it stands for those that users have.
const STORED: &[u8] = include_bytes!("stored/format-1.mcap");

struct Contents {
    inputs: Vec<(u32, Input)>,
    messages: Vec<Message>,
    losses: Vec<String>,
}

fn read(bytes: &[u8]) -> std::io::Result<Contents> {
    let (mut reader, mut decoder) = (RecordReader::default(), InputDecoder::default());
    let (mut inputs, mut messages) = (Vec::new(), Vec::new());
    reader.read_all(bytes, &mut |stored| {
        inputs.extend(decoder.decode(&stored).unwrap().map(|input| (stored.sequence, input)));
        messages.extend(stored.message());
    })?;
    Ok(Contents { inputs, messages, losses: reader.losses() })
}

#[test]
fn a_stored_record_opens_whole() {
    let Contents { inputs, messages, losses } = read(STORED).unwrap();
    assert!(inputs.iter().map(|input| input.0).eq(1..=inputs.len() as u32) && losses.is_empty());
    assert_eq!((inputs.len(), messages.len()), (387, 95));
    let has = |is_it: fn(&Input) -> bool| inputs.iter().any(|input| is_it(&input.1));
    assert!(has(
        |input| matches!(input, Input::Start(mission, _) if mission.pilot.method == "minco" && mission.pilot.fence.is_some())
    ));
    assert!(has(|input| matches!(input, Input::Goal(goal) if goal.x == 9.0)));
    assert!(has(
        |input| matches!(input, Input::Odometry(state) if (state.position.z - 0.1).abs() < 1e-6)
    ));
    assert!(has(|input| matches!(input, Input::HeadAngle { .. })));
    assert!(has(
        |input| matches!(input, Input::Frame(capture) if capture.depth.len() == 96 * 72 && capture.frame().image().is_some())
    ));
    assert!(has(|input| matches!(input, Input::Step { setpoint: Some(_), .. })));
    assert_eq!(
        messages.iter().map(discriminant).collect::<std::collections::HashSet<_>>().len(),
        7
    );
}

#[test]
fn stored_records_of_a_network_and_of_a_simulated_sensor_open_whole() {
    let inputs = |bytes: &[u8]| {
        let Contents { inputs, losses, .. } = read(bytes).unwrap();
        assert!(
            inputs.iter().map(|input| input.0).eq(1..=inputs.len() as u32) && losses.is_empty()
        );
        inputs.into_iter().map(|input| input.1).collect::<Vec<_>>()
    };
    let is_answer = |input: &Input| matches!(input, Input::Step { answer: Some(Ok(outputs)), .. } if outputs.len() == 150);
    assert!(inputs(include_bytes!("stored/format-1-network.mcap")).iter().any(is_answer));

    let sensed = inputs(include_bytes!("stored/format-1-objects.mcap"));
    assert!(sensed.iter().any(|input| matches!(input, Input::Objects { detections, .. } if detections.iter().any(|ball| ball.position.x > 4.0))));
    assert!(sensed.iter().any(|input| matches!(input, Input::Obstacles { points, .. } if points.iter().any(|point| (point.x - 3.0).abs() < 0.1))));
}

#[test]
fn a_record_that_is_cut_or_damaged_gives_the_rest_and_says_so() {
    let whole = read(STORED).unwrap();
    let (mut kept_after_damage, places) = (0, (3000..STORED.len() - 20_000).step_by(4999));
    for place in places.clone() {
        let cut = read(&STORED[..place]).unwrap();
        assert!(
            whole.inputs.starts_with(&cut.inputs) && cut.losses[0].contains("cut short"),
            "{place}"
        );

        let mut damaged = STORED.to_vec();
        damaged[place..place + 40].fill(0xEE);
        let damaged = read(&damaged).unwrap();
        assert!(damaged.messages.iter().all(|message| whole.messages.contains(message)), "{place}");
        assert!(
            damaged.inputs.len() == whole.inputs.len() || damaged.losses[0].contains("damaged"),
            "{place}"
        );
        kept_after_damage += usize::from(damaged.inputs.last() == whole.inputs.last());
    }
    assert!(kept_after_damage > places.count() / 2);
    assert_eq!(
        read(b"t,x,y,z").err().unwrap().to_string(),
        "this is not one of Jink's flight records"
    );
}

#[test]
fn a_crowded_moment_fits_in_datagrams_that_each_stand_alone() {
    let mut mission = Mission::parse("").unwrap();
    mission.pilot.task = Task::Goto { goal: Vec3::new(9.0, 1.0, 2.0) };
    let (mut pilot, mut dice) = (
        Pilot::new(mission.pilot.clone()).unwrap(),
        rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1),
    );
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
    let map: Vec<_> =
        (0..20_000).map(|_| Vec3::from_fn(|_, _| dice.random_range(-20.0..20.0))).collect();
    let (messages, mut telemetry) = (
        TelemetryPublisher::new(&mission).publish(pilot.snapshot(), &map),
        DatagramEncoder::new("quad", 7_000_000),
    );
    let (mut points, mut drawings, mut tracks) = (0, 0, Vec::new());
    for (sequence, bytes) in
        (0..).zip(messages.iter().flat_map(|message| telemetry.datagrams(message)))
    {
        let datagram = Datagram::decode(&bytes).unwrap();
        assert!(
            bytes.len() <= 1200
                && (&datagram.name[..], datagram.flight, datagram.sequence)
                    == ("quad", 7, sequence)
        );
        assert!(Datagram::decode(&bytes[..bytes.len() - 1]).is_err());
        match datagram.message {
            Message::Map(part) => points += part.points().count(),
            Message::Workings(workings) => drawings += workings.drawings.len(),
            Message::Snapshot(snapshot) => tracks = snapshot.tracks,
            _ => {}
        }
    }
    assert!(
        points > 1200 && drawings > 0 && tracks.len() >= 4,
        "{points} {drawings} {}",
        tracks.len()
    );
    assert!(tracks[0].position[0].abs() < 1.5, "the nearest track is kept");
}

/// A climb to the north at 1 m/s each way, with a nested type and padding before the fields that matter.
#[test]
fn all_of_the_unknown_space_is_sent_with_the_guide_and_the_stopping_trajectory() {
    let mut dice = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1);
    let mut place = || 1000.0 + f64::from(dice.random_range(0..160_000)) / 1e4;
    let mut line = |count| (0..count).map(|_| [place(), place(), 1.2345]).collect::<Vec<_>>();
    let rectangle = |corners: Vec<[f64; 3]>| {
        let ([west, south, z], [east, north, _]) = (corners[0], corners[1]);
        [[west, south, z], [east, south, z], [east, north, z], [west, north, z], [west, south, z]]
    };
    let unknown: Vec<_> = (0..200).map(|_| rectangle(line(2))).collect();
    let mut workings = vec![serde_json::json!({ "layer": "corridor", "lines": [line(5)] }); 14];
    workings.push(serde_json::json!({ "layer": "unknown", "lines": unknown }));
    workings.push(serde_json::json!({ "layer": "guide", "lines": [line(400)] }));
    let snapshot =
        serde_json::json!({ "plan": line(100), "stop": line(100), "workings": workings });
    let sent: jink_core::Snapshot = serde_json::from_value(snapshot).unwrap();

    let messages = TelemetryPublisher::new(&Mission::parse("").unwrap()).publish(sent.clone(), &[]);
    let mut encoder = DatagramEncoder::new("quad", 0);
    let (mut drawings, mut stop) = (Vec::new(), Vec::new());
    for bytes in messages.iter().flat_map(|message| encoder.datagrams(message)) {
        assert!(bytes.len() <= 1200);
        match Datagram::decode(&bytes).unwrap().message {
            Message::Workings(workings) => drawings.extend(workings.drawings),
            Message::Snapshot(snapshot) => stop = snapshot.stop,
            _ => {}
        }
    }
    let count = |layer| -> usize {
        drawings.iter().filter(|own| own.layer == layer).map(|own| own.lines.len()).sum()
    };
    assert_eq!([Layer::Unknown, Layer::Guide, Layer::Corridor].map(count), [200, 1, 10]);
    assert!((stop[stop.len() - 1][0] - sent.stop[99][0]).abs() < 1e-4);
}

fn ulog() -> Vec<u8> {
    let message =
        |kind: u8, body: &[u8]| [&(body.len() as u16).to_le_bytes()[..], &[kind], body].concat();
    let mut bytes = [&b"ULog\x01\x12\x35\x01"[..], &5_000_000_u64.to_le_bytes()].concat();
    bytes.extend(message(b'F', b"pair:int16_t a;uint8_t[2] _padding0;"));
    bytes.extend(message(b'F', b"vehicle_local_position:uint64_t timestamp;pair[2] other;float x;float y;float z;bool xy_valid;bool z_valid;uint8_t[2] _padding0;"));
    bytes.extend(message(b'A', b"\0\x07\0vehicle_local_position"));
    for step in 0..200_u16 {
        let (stamp, way) = (5_000_000 + 100_000 * u64::from(step), f32::from(step) / 10.0);
        let position = [way, 0.0, -way].map(f32::to_le_bytes);
        bytes.extend(message(
            b'D',
            &[
                &[7, 0][..],
                &stamp.to_le_bytes(),
                &[9; 8],
                position.as_flattened(),
                &[u8::from(step >= 10), 1],
            ]
            .concat(),
        ));
    }
    bytes.extend(message(
        b'L',
        &[&b"3"[..], &6_000_000_u64.to_le_bytes(), b"low\x1bbattery"].concat(),
    ));
    bytes
}

#[test]
fn a_ulog_is_read_by_its_own_formats_and_past_damage() {
    let (whole, mut dice) = (ulog(), rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(2));
    let log = Log::read(&whole).unwrap();
    assert_eq!(
        (log.positions().next(), log.positions().count(), log.notes.len()),
        (Some((1.0, Vec3::new(0.0, 1.0, 1.0))), 190, 0)
    );
    assert!(log.readings.contains(&(1.0, Reading::Text("low battery".into(), true))));
    assert_eq!(
        read(&log.to_record("climb").unwrap())
            .unwrap()
            .messages
            .iter()
            .filter(|message| matches!(message, Message::Snapshot(_)))
            .count(),
        190
    );

    let holed = Log::read(&[&whole[..3000], &whole[3050..whole.len() - 100]].concat()).unwrap();
    assert!(
        holed.positions().count() > 180
            && holed.notes[0].contains("damaged")
            && holed.notes[1].contains("cut short"),
        "{:?}",
        holed.notes
    );
    for _ in 0..2000 {
        let mut damaged = whole[..dice.random_range(1..whole.len())].to_vec();
        for _ in 0..4 {
            let place = dice.random_range(0..damaged.len().min(400));
            damaged[place] = dice.random();
        }
        assert!(Log::read(&damaged).map_or(0, |log| log.positions().count()) <= 200);
    }
}
