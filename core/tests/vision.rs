//! The pilot's eyes, given frames that are not as they should be.

use jink_core::{
    Action, Detector, DetectorKind, Frame, Image, ImageBox, Intrinsics, Observation, Odometry,
    Pilot, PilotConfig, Setpoint, Task, Vec3, Vision, Warning,
};

const SIZE: [usize; 2] = [80, 60];
const HOVER: Vec3 = Vec3::new(0.0, 0.0, 1.5);

/// The depths and colours of a striped wall, 3 m ahead.
fn wall() -> (Vec<u16>, Vec<u8>) {
    (vec![3000; 80 * 60], (0..80 * 60).flat_map(|at| [(at % 80) as u8; 3]).collect())
}

fn frame<'a>(time: f64, (depth, colour): &'a (Vec<u16>, Vec<u8>)) -> Frame<'a> {
    Frame::new(time, Intrinsics::from_field_of_view(SIZE, 60.0), depth, colour)
}

fn config() -> PilotConfig {
    let mut config = PilotConfig::default();
    (config.has_camera, config.detector) = (true, DetectorKind::Colour);
    config
}

fn see(vision: &mut Vision, frame: &Frame) -> Result<(), Warning> {
    vision.see(frame, &Odometry::at_rest(frame.time, HOVER))
}

#[test]
fn each_bad_frame_is_named_and_the_pilot_flies_on_with_its_map() {
    let (good, (depth, colour)) = (wall(), wall());
    let spoiled = |change: fn(&mut Frame)| {
        let mut spoiled = frame(0.5, &good);
        change(&mut spoiled);
        spoiled
    };
    let images = [
        (vec![0; depth.len()], vec![0; colour.len()]),
        (vec![0; depth.len()], colour.clone()),
        (depth.clone(), vec![255; colour.len()]),
        (depth[1..].to_vec(), colour.clone()),
        (depth, colour[3..].to_vec()),
    ];
    for (bad, warning) in [
        (frame(0.5, &images[0]), Warning::BlankFrame),
        (frame(0.5, &images[1]), Warning::NoDepth),
        (frame(0.5, &images[2]), Warning::BlankColour),
        (frame(0.5, &images[3]), Warning::WrongSize),
        (frame(0.5, &images[4]), Warning::WrongSize),
        (spoiled(|frame| frame.intrinsics.width = usize::MAX), Warning::WrongSize),
        (spoiled(|frame| frame.time = 0.1), Warning::OutOfOrder),
        (spoiled(|frame| frame.time = 1e9), Warning::NoPose),
        (spoiled(|frame| frame.time = f64::NAN), Warning::NotFinite),
        (spoiled(|frame| frame.intrinsics.focal[0] = 0.0), Warning::BadCalibration),
        (spoiled(|frame| frame.depth_scale = f64::NAN), Warning::BadCalibration),
    ] {
        let mut pilot = Pilot::new(config()).unwrap();
        for step in 0..20 {
            let time = f64::from(step) / 10.0;
            pilot.observe(Observation::Odometry(Odometry::at_rest(time, HOVER)));
            pilot.observe(Observation::Frame(if step == 5 { bad } else { frame(time, &good) }));
            let Some(Setpoint::Position { position, .. }) = pilot.step(time) else { panic!() };
            assert!((position - HOVER).norm() < 1e-6);
            match step {
                5 => assert_eq!(pilot.warnings().collect::<Vec<_>>(), [warning]),
                4 | 19 => assert_eq!(pilot.warnings().count(), 0, "{warning}"),
                _ => {}
            }
            assert!(step < 2 || (pilot.map().distance(HOVER, 9.0) - 3.0).abs() < 0.01, "{warning}");
        }
    }
}

#[test]
fn a_clock_that_was_set_back_is_followed_after_a_few_frames() {
    let (mut vision, images) = (Vision::new(&config()).unwrap(), wall());
    let times = [100.0, 100.1, 5.0, 5.1, 5.2, 5.3, 5.4];
    let accepted = times.map(|time| see(&mut vision, &frame(time, &images)).is_ok());
    assert_eq!(accepted, [true, true, false, false, false, true, true]);
}

#[test]
fn the_map_forgets_what_has_gone_what_is_old_and_what_is_far() {
    let (near, mut far) = (wall(), wall());
    far.0.fill(6000);
    let looking_away = Odometry::at_rest(0.0, HOVER + Vec3::x() * 4.0);
    for (later, images, mut vehicle, remains) in [
        (0.2, &near, looking_away, true),
        (31.0, &near, looking_away, false),
        (0.2, &near, Odometry::at_rest(0.0, HOVER + Vec3::x() * 24.0), false),
        (0.2, &far, Odometry::at_rest(0.0, HOVER), false),
    ] {
        let mut vision = Vision::new(&config()).unwrap();
        [0.0, 0.1].iter().for_each(|&time| see(&mut vision, &frame(time, &near)).unwrap());
        vehicle.time = later;
        vision.see(&frame(later, images), &vehicle).unwrap();
        assert_eq!(
            vision.map().any(|point| (point - HOVER - Vec3::x() * 3.0).norm() < 0.5),
            remains
        );
    }
}

#[test]
fn depth_is_not_used_while_the_vehicle_turns_fast() {
    let (mut vision, images) = (Vision::new(&config()).unwrap(), wall());
    for (time, rate, clusters) in [(0.0, 1.6, 0), (0.1, 1.4, 1)] {
        let mut vehicle = Odometry::at_rest(time, HOVER);
        vehicle.body_rates.z = rate;
        vision.see(&frame(time, &images), &vehicle).unwrap();
        assert_eq!(
            (vision.sight().was_turning, vision.sight().clusters.len()),
            (clusters == 0, clusters)
        );
    }
}

#[test]
fn a_network_that_is_missing_or_fails_is_named() {
    struct Broken;
    impl Detector for Broken {
        fn detect(&mut self, _: Image<'_>, _: &mut Vec<ImageBox>) -> Result<(), String> {
            Err("out of memory".into())
        }
    }
    let (mut vision, images) = (Vision::new(&PilotConfig::default()).unwrap(), wall());
    assert_eq!(see(&mut vision, &frame(0.0, &images)), Err(Warning::NoNetwork));
    vision = vision.with_detector(Box::new(Broken));
    assert_eq!(see(&mut vision, &frame(0.1, &images)), Err(Warning::DetectorFailed));
    assert_eq!(vision.sight().detector_error.as_deref(), Some("out of memory"));
    assert_eq!(vision.sight().clusters.len(), 1);
}

#[test]
fn with_a_camera_it_does_not_set_off_before_it_has_seen() {
    let mut config = config();
    config.task = Task::Goto { goal: HOVER + Vec3::x() * 2.0 };
    let (mut pilot, images) = (Pilot::new(config).unwrap(), wall());
    for step in 0..20 {
        let time = f64::from(step) / 10.0;
        pilot.observe(Observation::Odometry(Odometry::at_rest(time, HOVER)));
        if step >= 10 {
            pilot.observe(Observation::Frame(frame(time, &images)));
        }
        pilot.step(time);
        assert_eq!(pilot.decision().action == Action::Waiting, step <= 10);
    }
}
