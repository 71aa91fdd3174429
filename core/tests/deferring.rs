//! A pilot that acts before it maps, hands out its crops, or is given several sensors.

use jink_core::{
    Class, ColourFrame, Frame, ImageBox, Intrinsics, LidarScan, Observation, Occupancy, Odometry,
    Pilot, PilotConfig, Vec3, Warning, camera_mounting,
};

const HOVER: Vec3 = Vec3::new(0.0, 0.0, 1.5);
const SIZE: [usize; 2] = [160, 120];

fn pilot() -> Pilot {
    let mut config = PilotConfig::default();
    config.has_camera = true;
    Pilot::new(config).unwrap()
}

/// Shows a wall 5 m ahead, with a ball 1.5 m ahead in the middle if there `is_ball`.
fn show(pilot: &mut Pilot, time: f64, camera: usize, is_ball: bool) -> Result<(), Warning> {
    let is_on_ball = |at: usize| {
        is_ball && (at % 160).abs_diff(80).pow(2) + (at / 160).abs_diff(60).pow(2) <= 10
    };
    let depth: Vec<u16> =
        (0..160 * 120).map(|at| if is_on_ball(at) { 1500 } else { 5000 }).collect();
    let colour: Vec<u8> = (0..160 * 120)
        .flat_map(|at| if is_on_ball(at) { [200, 220, 40] } else { [at as u8; 3] })
        .collect();
    let mut frame = Frame::new(time, Intrinsics::from_field_of_view(SIZE, 60.0), &depth, &colour);
    (frame.camera, frame.body_from_camera) =
        (camera, camera_mounting(Vec3::zeros(), camera as f64 * 1.6, 0.0));
    pilot.observe(Observation::Odometry(Odometry::at_rest(time, HOVER)));
    pilot.try_observe(Observation::Frame(frame))
}

#[test]
fn a_deferring_pilot_maps_only_when_it_catches_up_and_comes_to_the_same_map() {
    let (mut deferring, mut plain) =
        (pilot().handing_out_crops().deferring(), pilot().handing_out_crops());
    let ahead = HOVER + Vec3::x() * 2.0;
    show(&mut deferring, 0.0, 0, false).unwrap();
    assert_eq!(deferring.occupancy(ahead), Occupancy::Unknown);
    deferring.catch_up();
    assert_eq!(deferring.occupancy(ahead), Occupancy::Free);

    // The order of two joined jobs makes no difference either.
    deferring = deferring.with_join(|first, second| {
        second();
        first();
    });
    for frame in 0..9 {
        show(&mut plain, f64::from(frame) / 30.0, 0, false).unwrap();
        _ = show(&mut deferring, f64::from(frame) / 30.0, 0, false);
        deferring.catch_up();
    }
    assert!(!plain.map().points().is_empty() && plain.map().points() == deferring.map().points());
}

#[test]
fn crops_are_handed_out_only_for_what_is_new_and_their_boxes_come_back_in_the_image() {
    let mut pilot = pilot().handing_out_crops();
    (0..12).for_each(|frame| show(&mut pilot, f64::from(frame) / 30.0, 0, false).unwrap());
    assert_eq!(pilot.take_crops(), None);
    show(&mut pilot, 0.4, 0, true).unwrap();
    let crops = pilot.take_crops().unwrap();
    let image = crops.image().unwrap();
    let ball: Vec<_> = (0..)
        .zip(image.pixels())
        .filter(|(_, pixel)| **pixel == [200, 220, 40])
        .map(|(at, _)| at)
        .collect();
    let middle: usize = ball[ball.len() / 2];
    let centre = [middle % image.width(), middle / image.width()].map(|at| at as f32 + 0.5);
    let found = [ImageBox::around(Class::Ball, 0.9, centre, [7.0; 2])];
    pilot.observe(Observation::Boxes { crops: crops.number(), found: Ok(&found) });
    assert_eq!(pilot.sight().boxes[0].centre(), [80.5, 60.5]);
    let failed = Observation::Boxes { crops: 999, found: Err("out of memory") };
    assert_eq!(pilot.try_observe(failed), Err(Warning::DetectorFailed));
}

#[test]
fn each_camera_has_its_own_order_and_one_that_stops_is_warned_of() {
    let mut pilot = pilot().handing_out_crops();
    assert_eq!(
        [0, 1, 1, 4].map(|camera| show(&mut pilot, 0.0, camera, false)),
        [Ok(()), Ok(()), Err(Warning::OutOfOrder), Err(Warning::NoSuchCamera)]
    );
    assert_eq!(pilot.occupancy(HOVER + Vec3::y() * 2.0), Occupancy::Free);
    let is_warned =
        |pilot: &Pilot| pilot.warnings().any(|warning| warning == Warning::SensorSilent);
    assert!(!is_warned(&pilot));
    show(&mut pilot, 1.0, 0, false).unwrap();
    assert!(is_warned(&pilot));
}

#[test]
fn bad_scans_and_colour_frames_are_refused_and_wild_points_are_ignored() {
    let mut pilot = pilot();
    let wild = [
        [f32::NAN; 4],
        [f32::INFINITY, 0.0, 0.0, 0.0],
        [1e30, 1.0, 1.0, 0.0],
        [0.0; 4],
        [3.0, 0.0, 0.0, 9.0],
        [3.0, 1.0, 0.5, 0.0],
    ];
    let good = LidarScan::new(0.0, &wild);
    assert_eq!(pilot.try_observe(Observation::Scan(good)), Err(Warning::NoPose));
    pilot.observe(Observation::Odometry(Odometry::at_rest(0.0, HOVER)));
    let changes: [(fn(&mut LidarScan), _); 5] = [
        (|scan| scan.elevations = [0.5, 0.1], Err(Warning::BadScan)),
        (|scan| scan.rays = 0, Err(Warning::BadScan)),
        (|scan| scan.time = f64::NAN, Err(Warning::NotFinite)),
        (|scan| scan.points = &[], Err(Warning::EmptyScan)),
        (|scan| (scan.time, scan.rays, scan.elevations) = (0.1, u32::MAX, [-1.57, 1.57]), Ok(())),
    ];
    for (change, expected) in changes {
        let mut scan = good;
        change(&mut scan);
        assert_eq!(pilot.try_observe(Observation::Scan(scan)), expected);
    }
    let short = ColourFrame::new(
        0.0,
        Intrinsics::from_field_of_view(SIZE, 60.0),
        camera_mounting(Vec3::zeros(), 0.0, 0.0),
        &[0; 9],
    );
    assert_eq!(pilot.try_observe(Observation::Colour(short)), Err(Warning::WrongSize));
    assert!(pilot.step(0.1).is_some());
}
