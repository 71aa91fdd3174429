//! Frames drawn here, through the mask and the pilot.

use super::*;
use jink_core::{Intrinsics, Odometry, Pilot, Quat, Vec3};
use jink_telemetry::Input;

const HOVER: Vec3 = Vec3::new(0.0, 0.0, 1.5);

fn config(more: &str) -> Config {
    Config::parse(&format!("format = 1\ntask.goal = [9, 0, 1.5]\n{more}"), "".as_ref()).unwrap()
}

/// From a hover over bare ground. `draw` is given each pixel's number, its ray in the body frame and the
/// lens there, and may give another depth.
fn capture(
    config: &Config,
    time: f64,
    head: f64,
    mut draw: impl FnMut(usize, Vec3, Vec3) -> Option<f64>,
) -> Capture {
    let (intrinsics, body_from_camera) =
        (Intrinsics::from_field_of_view([160, 90], 70.0), config.camera.body_from_camera());
    let turned = Quat::from_euler_angles(0.0, 0.0, head) * body_from_camera;
    let pixel = |place: usize| {
        let ray = turned * intrinsics.ray((place % 160) as f64, (place / 160) as f64);
        let depth = draw(place, ray, turned.translation.vector).unwrap_or(-HOVER.z / ray.z);
        if depth < 10.0 { (depth * 1e3) as u16 } else { 0 }
    };
    let (depth, colour) = (
        (0..160 * 90).map(pixel).collect(),
        (0..160 * 90 * 3).map(|place| (place / 480) as u8).collect(),
    );
    Capture {
        time,
        camera: 0,
        is_colour_only: false,
        intrinsics,
        body_from_camera,
        depth,
        depth_scale: 0.001,
        depth_noise: 0.007,
        colour,
        detections: Ok(Vec::new()),
    }
}

fn inputs_of(capture: Capture) -> [Input; 3] {
    let time = capture.time;
    [
        Input::Odometry(Odometry::at_rest(time, HOVER)),
        Input::HeadAngle { time, angle: 0.0 },
        Input::Frame(Arc::new(capture)),
    ]
}

fn sheet(ray: Vec3, depth: f64) -> Option<f64> {
    (ray.yz().amax() * depth < 0.4).then_some(depth)
}

#[test]
fn fault_16_depth_noise_is_not_mapped_and_a_ghost_is_forgotten() {
    let config = config("pilot.detector = 'cloud'");
    let (mut pilot, mut random) = (Pilot::new(config.mission.pilot.clone()).unwrap(), 1_u32);
    let mut mapped = |frames: std::ops::Range<u32>, has_ghost: fn(u32) -> bool| {
        for frame in frames {
            let speckle = |_, ray, _| {
                random = random.wrapping_mul(747_796_405).wrapping_add(2_891_336_453);
                let stray = (random >> 24 < 3).then_some(0.5 + f64::from(random >> 8 & 255) / 40.0);
                sheet(ray, 3.0).filter(|_| has_ghost(frame)).or(stray)
            };
            let time = f64::from(frame) / 30.0;
            let inputs = inputs_of(capture(&config, time, 0.0, speckle));
            inputs.iter().for_each(|input| input.apply(&mut pilot, &Default::default()));
            pilot.step(time);
        }
        let snapshot = pilot.snapshot();
        (pilot.map().points().len(), snapshot.tracks.len())
    };
    assert_eq!(mapped(0..60, |_| false), (0, 0));
    assert_eq!(mapped(60..70, |frame| frame == 64), (0, 0));
    assert!(mapped(70..100, |_| true).0 > 10);
    assert_eq!(mapped(100..130, |_| false), (0, 0));
}

#[test]
fn fault_17_the_airframe_is_masked_at_every_angle_of_the_head() {
    let config = config(
        "camera = { forward = 0.02, up = 0.05, tilt = -10 }\nmask.rotors = [[0.2, 0.2, 0], [0.2, -0.2, 0], [-0.2, 0.2, 0], [-0.2, -0.2, 0]]",
    );
    let (mut mask, mut angles_with_rotors) = (Mask::new(&config), 0);
    for head in (-18..=18).map(|step| f64::from(step * 10).to_radians()) {
        // The stereo match puts a propeller 0.9 m away, and an aerial on the body where it is.
        let airframe = |place: usize, ray: Vec3, lens: Vec3| {
            let crossing = lens - ray * (lens.z / ray.z);
            let is_rotor =
                ray.z < 0.0 && config.rotors.iter().any(|hub| (crossing - hub).norm() < 0.065);
            is_rotor.then_some(0.9).or((place % 160 == 80 && place < 160 * 30).then_some(0.15))
        };
        let (mut seen, bare) =
            (capture(&config, 0.0, head, airframe), capture(&config, 0.0, head, |_, _, _| None));
        angles_with_rotors += u32::from(seen.depth.contains(&900));
        mask.apply(&mut seen, head);
        assert!(
            seen.depth.iter().zip(&bare.depth).all(|(seen, bare)| seen == bare || *seen == 0),
            "{head}"
        );
        let valid = |capture: &Capture| capture.depth.iter().filter(|&&depth| depth > 0).count();
        assert!(valid(&seen) > valid(&bare) * 2 / 3, "{head}");
    }
    assert!(angles_with_rotors > 25);
}
