//! Routes through generated clouds, checked by brute force.

use jink_core::{RouteError, RoutePlanner, RouteSettings, Vec3};
use rand::{RngExt, SeedableRng};

/// Two corners that set a cloud's bounds.
const CORNERS: [Vec3; 2] = [Vec3::new(-10.0, -10.0, 0.0), Vec3::new(10.0, 10.0, 3.0)];

/// A wall across x = 0, from bound to bound, with a gap of this width at y = 6.
fn wall(gap: f64) -> Vec<Vec3> {
    let sheet = (0..201 * 31)
        .map(|at| Vec3::new(0.0, f64::from(at % 201) * 0.1 - 10.0, f64::from(at / 201) * 0.1));
    sheet.filter(|point| (point.y - 6.0).abs() >= gap / 2.0).chain(CORNERS).collect()
}

fn assert_keeps_its_limits(points: &[Vec3], settings: RouteSettings, start: Vec3, goal: Vec3) {
    let trajectory =
        RoutePlanner::new(points, settings).unwrap().plan(start, goal).trajectory.unwrap();
    let steps = (trajectory.duration() * 50.0) as u32;
    for state in (0..=steps).map(|step| trajectory.at(f64::from(step) / 50.0)) {
        assert!(
            state.velocity.norm() <= settings.max_speed
                && state.acceleration.norm() <= settings.max_acceleration
        );
        assert!(state.position >= CORNERS[0] && state.position <= CORNERS[1]);
        let [x, y, z]: [f64; 3] = state.position.into();
        let is_clear = |point: &Vec3| {
            (point.x - x).abs() > 1.0
                || (point.y - y).abs() > 1.0
                || (point - Vec3::new(x, y, z)).norm() >= settings.clearance
        };
        assert!(points.iter().all(is_clear));
    }
    assert_eq!(trajectory.at(0.0).position, start);
    let end = trajectory.at(trajectory.duration() - 1e-9);
    assert!((end.position - goal).norm() < 1e-6 && end.velocity.norm() < 1e-6);
}

#[test]
fn routes_through_random_poles_keep_every_limit() {
    let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1);
    for _ in 0..20 {
        let poles: Vec<[f64; 2]> = (0..50)
            .map(|_| [random.random_range(-7.0..7.0), random.random_range(-10.0..10.0)])
            .collect();
        let points = poles
            .iter()
            .flat_map(|&[x, y]| (0..=20).map(move |up| Vec3::new(x, y, f64::from(up) * 0.15)));
        let mut settings = RouteSettings::default();
        (settings.max_speed, settings.max_acceleration) =
            (random.random_range(2.0..10.0), random.random_range(2.0..15.0));
        let [start, goal] = [-9.0, 9.0]
            .map(|x| Vec3::new(x, random.random_range(-8.0..8.0), random.random_range(0.1..2.9)));
        assert_keeps_its_limits(&points.chain(CORNERS).collect::<Vec<_>>(), settings, start, goal);
    }
}

#[test]
fn a_door_barely_wider_than_the_clearance_is_found() {
    assert_keeps_its_limits(
        &wall(1.25),
        RouteSettings::default(),
        Vec3::new(-3.0, 0.0, 1.5),
        Vec3::new(3.0, 0.0, 1.5),
    );
}

#[test]
fn a_route_to_where_it_already_is_stays_there() {
    assert_keeps_its_limits(&CORNERS, RouteSettings::default(), Vec3::z(), Vec3::z());
}

#[test]
fn an_impossible_query_says_why() {
    let refusal = |points: &[Vec3], start: [f64; 3], goal: [f64; 3]| {
        let mut planner = RoutePlanner::new(points, RouteSettings::default()).unwrap();
        planner.plan(start.into(), goal.into()).trajectory.unwrap_err()
    };
    let (shut, near, far) = (wall(0.0), [-3.0, 0.0, 1.5], [3.0, 0.0, 1.5]);
    assert_eq!(refusal(&shut, near, far), RouteError::NoWay);
    assert_eq!(refusal(&[], near, far), RouteError::EmptyCloud);
    assert_eq!(refusal(&shut, near, [f64::NAN; 3]).to_string(), "the goal is not a finite point");
    assert_eq!(
        refusal(&shut, [0.2, 0.0, 1.5], far).to_string(),
        "the start is 0.20 m from an obstacle, inside the clearance of 0.5 m"
    );
    assert!(
        refusal(&shut, near, [0.0, 0.0, 9.0])
            .to_string()
            .starts_with("the goal is outside the cloud's bounds")
    );
}
