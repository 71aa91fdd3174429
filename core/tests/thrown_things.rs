//! Things of a wall's own colour, thrown at a still camera close past furniture.

use jink_core::{
    DetectorKind, Frame, Intrinsics, MovingThing, Observation, Odometry, Pilot, PilotConfig, Vec3,
};

const SIZE: [usize; 2] = [320, 240];
const CAMERA: Vec3 = Vec3::new(0.0, 0.0, 1.0);
/// The top of a desk is this far below the camera, and a wall is this far ahead, m.
const DESK: f64 = 0.3;
const WALL: f64 = 3.0;
/// Nothing moves before this, s.
const START: f64 = 0.7;

/// The balls that the default pilot sees in each of the first frames after `START`. `spheres` gives the centres, in the
/// camera's frame, and the radii of what is in the air so many seconds after that.
fn balls_seen(frames: u32, spheres: impl Fn(f64) -> Vec<(Vec3, f64)>) -> Vec<Vec<MovingThing>> {
    let mut config = PilotConfig::default();
    (config.has_camera, config.detector) = (true, DetectorKind::Colour);
    let (mut pilot, mut seen) = (Pilot::new(config).unwrap(), Vec::new());
    let intrinsics = Intrinsics::from_field_of_view(SIZE, 65.0);
    let colour: Vec<u8> = (0..SIZE[0] * SIZE[1]).flat_map(|at| [(at % 160) as u8; 3]).collect();
    for frame in -21..frames as i32 {
        let since = f64::from(frame) / 30.0;
        let spheres = if frame < 0 { Vec::new() } else { spheres(since) };
        let depth_at = |at: usize| {
            let ray = intrinsics.ray((at % SIZE[0]) as f64, (at / SIZE[0]) as f64);
            let hits = spheres.iter().map(|(centre, radius)| {
                let along = centre.dot(&ray) / ray.norm_squared();
                along
                    - ((radius * radius - (ray * along - centre).norm_squared())
                        / ray.norm_squared())
                    .sqrt()
            });
            (hits.fold(WALL.min(DESK / ray.y.max(1e-9)), f64::min) * 1000.0) as u16
        };
        let depth: Vec<u16> = (0..SIZE[0] * SIZE[1]).map(depth_at).collect();
        pilot.observe(Observation::Odometry(Odometry::at_rest(START + since, CAMERA)));
        pilot.observe(Observation::Frame(Frame::new(START + since, intrinsics, &depth, &colour)));
        let balls = pilot.sight().moving.iter().filter(|thing| thing.is_ball);
        seen.extend((frame >= 0).then(|| balls.copied().collect()));
    }
    seen
}

/// On a flight that is at its top 0.07 s after it was at `from`.
fn thrown(from: Vec3, since: f64) -> Vec3 {
    from + Vec3::new(0.0, 4.9 * since * (since - 0.14), -6.0 * since)
}

#[test]
fn a_thing_that_skims_a_desk_is_tracked_within_three_frames_and_measured() {
    for radius in [0.025, 0.06, 0.11, 0.15] {
        let from = Vec3::new(0.1, DESK - radius - 0.03, 1.7);
        let balls = balls_seen(4, |since| vec![(thrown(from, since), radius)]).remove(3);
        assert_eq!(balls.len(), 1, "{radius}");
        assert!((balls[0].radius / radius - 1.0).abs() < 0.35, "{radius}: {balls:?}");
        assert!((balls[0].velocity[0] + 6.0).abs() < 1.0, "{radius}: {balls:?}");
    }
}

#[test]
fn a_thing_that_is_cut_by_the_edge_of_the_image_is_tracked() {
    let on_edge = |since| {
        let centre = thrown(Vec3::new(0.0, -0.2, 2.2), since);
        vec![(centre + Vec3::x() * 0.62 * centre.z, 0.11)]
    };
    assert_eq!(balls_seen(4, on_edge)[3].len(), 1);
}

#[test]
fn a_swinging_hand_is_no_ball_until_it_is_clear_of_its_body() {
    let hand = |since: f64| (Vec3::new(0.4, -0.2, 2.2 - 2.5 * since), 0.05);
    let body = |since: f64| (Vec3::new(0.0, -0.2, 2.4 - 2.5 * since), 0.3);
    assert!(balls_seen(4, |since| vec![hand(since), body(since)]).concat().is_empty());
    assert!(!balls_seen(4, |since| vec![hand(since)]).concat().is_empty());
}
