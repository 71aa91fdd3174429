//! Several cameras, the lidar, and one camera among people.

use crate::common::{fly, start, summary};
use jink_core::{Observation, Occupancy, Vec3};
use jink_sim::{NoFiles, Outcome, PilotEvent, Scenario};
use std::collections::BTreeSet;

const FOUR_CAMERAS: &str = "camera = [
    { preset = 'd455', width = 212, height = 120 },
    { preset = 'd455', width = 212, height = 120, forward = 0, left = 0.1, yaw = 90 },
    { preset = 'd455', width = 212, height = 120, forward = -0.1, yaw = 180 },
    { preset = 'd455', width = 212, height = 120, forward = 0, left = -0.1, yaw = -90 },
]";

#[test]
fn someone_who_walks_round_the_vehicle_keeps_one_track_and_is_not_mapped() {
    for rig in
        [format!("pilot.sensing = 'camera'\n{FOUR_CAMERAS}"), "pilot.sensing = 'lidar'".into()]
    {
        let mut flight = start(&format!(
            "duration = 4.5\n{rig}\nwalker = [{{ path = [[3.5, 2.5], [-6, 2.5]], speed = 1.6 }}]\nobstacle = [{{ position = [-2, -2, 0], radius = 0.3 }}]"
        ));
        let mut tracks = BTreeSet::new();
        while !flight.is_over() {
            flight.step();
            let (sight, truth) = (flight.pilot().sight(), flight.bodies().nth(1).unwrap().position);
            assert!(flight.time() < 0.8 || sight.moving.len() == 1, "{rig}: {sight:?}");
            for thing in sight.moving.iter().filter(|_| flight.time() > 1.2) {
                tracks.insert(thing.id);
                assert!(
                    (Vec3::from(thing.position) - truth).xy().norm() < 0.45,
                    "{rig}: {thing:?}"
                );
                assert!(
                    (Vec3::from(thing.velocity) + Vec3::x() * 1.6).norm() < 0.5,
                    "{rig}: {thing:?}"
                );
            }
        }
        let (pilot, trunk) = (flight.pilot(), Vec3::new(-2.0, -2.0, 1.6));
        assert_eq!(tracks.len(), 1);
        assert!(
            pilot.map().distance(trunk, 1.0) < 0.4
                && pilot.map().distance(Vec3::new(0.0, 2.5, 1.5), 1.0) == 1.0
        );
        assert_eq!(pilot.occupancy(Vec3::new(1.0, -4.0, 1.6)), Occupancy::Free);
        assert_eq!(
            pilot.occupancy(trunk.component_mul(&Vec3::new(1.6, 1.6, 1.0))),
            Occupancy::Unknown
        );
    }
}

#[test]
fn a_ball_from_behind_is_dodged_only_with_cameras_all_round() {
    let outcome = |cameras: &str| {
        let ball = "ball = [{ at = 0.4, offset = [-3.5, -1.5, -0.2], speed = 6 }]";
        fly(&format!("duration = 1.3\npilot.sensing = 'camera'\n{cameras}\n{ball}")).0.outcome
    };
    assert_eq!(
        [outcome(&FOUR_CAMERAS.replace(", width = 212, height = 120", "")), outcome("")],
        [Outcome::Success, Outcome::Collision]
    );
}

#[test]
fn a_lidar_alone_crosses_a_crowd_and_a_forest() {
    assert_eq!(summary("crowd", "20 walkers, lidar", "jink", 2).successes, 2);
    for (method, mounting) in
        [("jink", ""), ("jink", "lidar.inverted = 1"), ("minco", "lidar.tilt = -15")]
    {
        let (report, ..) = fly(&format!(
            "task.goal = [14, 0, 1.5]\npilot = {{ method = '{method}', sensing = 'lidar' }}\n{mounting}\n\
             obstacle = [{{ shape = 'forest', position = [7, 0, 0], size = [12, 12], density = 0.1 }}, {{ position = [7, 0, 0] }}]"
        ));
        assert!(
            report.outcome == Outcome::Success && report.min_clearance > Some(0.35),
            "{method} {mounting}: {report:?}"
        );
    }
}

#[test]
fn a_scan_has_the_rays_of_the_data_sheet_and_its_returns_lie_on_the_world() {
    let mut flight = start(
        "duration = 0.3\npilot.sensing = 'lidar'\nobstacle = [{ position = [-3, 0, 2], size = [0.2, 8, 4] }]",
    );
    let mut scans = 0;
    while !flight.is_over() {
        flight.step_observed(&mut |event| {
            let PilotEvent::Observation(Observation::Scan(scan)) = event else { return };
            let on_wall = |point: &&[f32; 4]| (point[0] + 2.9).abs() < 0.1 && point[1].abs() < 4.1;
            let elsewhere: Vec<_> = scan.points.iter().filter(|point| !on_wall(point)).collect();
            assert!(
                scan.rays == 20_000
                    && scan.points.len() - elsewhere.len() > 3000
                    && elsewhere.len() > 1000
            );
            assert!(
                elsewhere
                    .iter()
                    .all(|point| (point[2] + 1.55).abs() < 0.08 && point[3].abs() <= 0.051)
            );
            scans += 1;
        });
    }
    assert_eq!(scans, 2);
}

#[test]
fn depth_and_colour_that_are_not_aligned_come_at_their_own_rates() {
    for (method, expected) in [("jink", [90, 60]), ("minco", [60, 0])] {
        let mut flight = start(&format!(
            "duration = 1.03\npilot = {{ method = '{method}', sensing = 'camera' }}\ncamera = {{ width = 96, height = 72, rate = 90, aligned = 0 }}"
        ));
        let mut counts = [0; 2];
        while !flight.is_over() {
            flight.step_observed(&mut |event| match event {
                PilotEvent::Observation(Observation::Frame(frame)) => {
                    assert_eq!(frame.colour.is_empty(), method == "jink");
                    counts[0] += 1;
                }
                PilotEvent::Observation(Observation::Colour(_)) => counts[1] += 1,
                _ => {}
            });
        }
        assert!((0..2).all(|at| i32::abs(counts[at] - expected[at]) <= 1), "{method}: {counts:?}");
    }
}

#[test]
fn with_one_camera_it_climbs_over_a_crowd_if_there_is_room_and_otherwise_sweeps() {
    let highest_and_widest = |ceiling: f64| {
        let walker =
            |y: f64| format!("{{ path = [[7, {y}], [3, {y}]], speed = 0.9, repeat = true }},");
        let mut flight = start(&format!(
            "task.goal = [18, 0, 1.5]\npilot = {{ sensing = 'camera', detector = 'cloud', ceiling = {ceiling} }}\n\
             walker = [{}]",
            [-2.2, -1.2, 1.2, 2.2].map(walker).concat()
        ));
        let mut most = [0.0_f64; 2];
        while !flight.is_over() {
            flight.step();
            most = [
                most[0].max(flight.state().position.z),
                most[1].max(flight.state().heading().abs()),
            ];
        }
        assert_eq!(flight.report().outcome, Outcome::Success);
        most
    };
    let ([open, _], [low, swept]) = (highest_and_widest(0.0), highest_and_widest(2.2));
    assert!(open > 2.6 && low < 1.9 && swept > 0.8, "{open} {low} {swept}");
}

#[test]
fn a_fifth_camera_and_a_network_with_only_a_lidar_are_refused() {
    let refusal = |text: &str| {
        Scenario::parse(&format!("format = 1\n{text}"), &NoFiles).unwrap_err().to_string()
    };
    assert!(refusal("camera = [{}, {}, {}, {}, {}]").contains('4'));
    assert!(refusal("[[camera]]\n[[camera]]\nrate = 900").contains("line 4"));
    assert!(
        refusal("task.goal = [5, 0, 1.5]\npilot = { method = 'yopo', sensing = 'lidar' }")
            .contains("cannot use a lidar")
    );
}
