//! The default method in and round buildings: it flies only into what it has seen, finds its way, and gives up in time.

use crate::common::{fly, start, summary};
use jink_core::{Action, Layer, Observation, Occupancy, Pilot, PilotConfig, Task, Vec3, Warning};
use jink_sim::{Outcome, Report, Vehicle};

const CAMERA: &str = "pilot.sensing = 'camera'\npilot.detector = 'colour'\n";

fn block(position: [f64; 3], size: [f64; 3]) -> String {
    format!("[[obstacle]]\nposition = {position:?}\nsize = {size:?}\n")
}

fn warns(report: &Report, warning: Warning) -> bool {
    report.warnings.contains(&warning.to_string())
}

#[test]
fn it_gets_through_rooms_up_stairs_and_past_wires_by_camera() {
    for label in ["three rooms", "stairs", "wires", "ball in a corridor"] {
        assert_eq!(summary("buildings", label, "jink", 1).successes, 1, "{label}");
    }
}

#[test]
fn it_rounds_a_corner_and_does_not_take_the_wall_for_a_mover() {
    let world = block([8.0, 6.5, 4.0], [8.0, 11.0, 8.0]);
    let mut flight =
        start(&format!("seed = 2\n{CAMERA}task.goals = [[9, 0, 1.5], [13, 7, 1.5]]\n{world}"));
    while !flight.is_over() {
        flight.step();
        assert_ne!(flight.pilot().decision().action, Action::Evading, "{}", flight.time());
    }
    let report = flight.report();
    assert!(report.outcome == Outcome::Success && report.min_clearance > Some(0.4), "{report:?}");
}

#[test]
fn it_looks_where_it_is_going_however_the_camera_is_mounted() {
    for mounting in ["yaw = 90", "tilt = 30"] {
        let world = "[[obstacle]]\nposition = [2.5, 0, 0]\nheight = 8";
        let (report, ..) =
            fly(&format!("{CAMERA}camera.{mounting}\ntask.goal = [5, 0, 1.5]\n{world}"));
        assert_eq!(report.outcome, Outcome::Success, "{mounting}: {}", report.summary);
    }
}

#[test]
fn it_does_not_climb_into_a_slab_that_it_has_not_seen_and_says_why() {
    let slab = block([0.0, 0.0, 3.1], [4.0, 4.0, 0.2]);
    let (report, ..) = fly(&format!("duration = 9\n{CAMERA}task.goal = [0, 0, 5]\n{slab}"));
    assert!(report.min_clearance > Some(0.45) && warns(&report, Warning::WayUnseen), "{report:?}");
}

#[test]
fn a_camera_that_cannot_turn_does_not_fly_backwards_unless_it_is_told_to() {
    let text = format!("duration = 6\n{CAMERA}pilot.gaze = 'fixed'\ntask.goal = [-4, 0, 1.5]\n");
    let (report, end, _) = fly(&text);
    assert!(end.x > -1.0 && !report.warnings.is_empty(), "{end} {report:?}");
    assert_eq!(fly(&(text + "pilot.jink.avoid_unseen = 0")).0.outcome, Outcome::Success);
}

#[test]
fn a_snapshot_shows_the_unknown_space_and_a_stop_that_keeps_out_of_it() {
    let mut flight = start(&format!("{CAMERA}task.goal = [10, 0, 1.5]"));
    while flight.time() < 2.0 {
        flight.step();
    }
    let snapshot = flight.snapshot();
    let [first, last] = [snapshot.stop[0], snapshot.stop[snapshot.stop.len() - 1]].map(Vec3::from);
    assert!((0.2..1.0).contains(&(last.x - first.x)), "{first} {last}");
    assert!(
        snapshot
            .stop
            .iter()
            .all(|&point| flight.pilot().occupancy(point.into()) == Occupancy::Free)
    );
    let fog =
        &snapshot.workings.iter().find(|drawing| drawing.layer == Layer::Unknown).unwrap().lines;
    let covers = |x: f64| {
        fog.iter().any(|line| {
            (line[0][0]..line[2][0]).contains(&x) && (line[0][1]..line[2][1]).contains(&0.1)
        })
    };
    assert!(covers(-3.0) && !covers(6.0));
}

#[test]
fn a_dodge_into_unseen_space_says_so() {
    let (report, ..) = fly(&format!(
        "duration = 2.5\n{CAMERA}[[ball]]\nat = 0.6\nposition = [5, 0, 1.3]\naim = 'lead'\nspeed = 7"
    ));
    assert!(
        report.outcome == Outcome::Success && warns(&report, Warning::DodgedIntoUnseen),
        "{report:?}"
    );
}

#[test]
fn it_follows_someone_who_is_far_off_or_small_in_the_image_and_warns_if_there_is_nobody() {
    let follow = format!("duration = 5\n{CAMERA}task.kind = 'follow'\n");
    for (camera, from) in [("", 7.0), ("camera = { width = 212, height = 120 }\n", 4.0)] {
        let (_, end, _) =
            fly(&format!("{follow}{camera}[[walker]]\npath = [[{from}, 0], [20, 0]]\nspeed = 1.4"));
        assert!((from + 7.0 - end.x - 4.0_f64).abs() < 1.5, "{from}: {end}");
    }
    assert!(warns(&fly(&follow.replace("= 5", "= 2")).0, Warning::NobodyInSight));
}

#[test]
fn it_goes_to_look_where_someone_vanished() {
    let walker = "[[walker]]\npath = [[4, 0], [7, 0], [7, 6]]\nspeed = 1.6";
    let building = block([2.0, 5.0, 3.0], [8.0, 8.0, 6.0]);
    let mut flight =
        start(&format!("duration = 14\n{CAMERA}task.kind = 'follow'\n{building}{walker}"));
    while !flight.is_over() {
        flight.step();
    }
    let found = flight.pilot().followed_position().unwrap();
    assert!((found.xy() - Vec3::new(7.0, 6.0, 0.0).xy()).norm() < 1.0, "{found}");
    assert!(flight.state().position.x > 5.0 && flight.report().outcome == Outcome::Success);
}

#[test]
fn it_finds_a_window_that_fits_and_the_way_round_a_block() {
    let room = "[[obstacle]]\nshape = 'room'\nposition = [9, 0, 0]\nsize = [6, 6, 3]\n\
                window = [{ side = 'west', offset = 1.3, width = 1.2, height = 1.2, sill = 1.2 }]";
    assert_eq!(fly(&format!("task.goal = [9, 0, 1.5]\n{room}")).0.outcome, Outcome::Success);
    let wide = block([8.0, 0.0, 5.0], [6.0, 40.0, 10.0]);
    assert_eq!(
        fly(&format!("duration = 60\ntask.goal = [14, 0, 1.5]\n{wide}")).0.outcome,
        Outcome::Success
    );
}

#[test]
fn it_gives_up_on_an_endless_wall_whoever_stands_by_and_hovers() {
    let world =
        block([6.15, 0.0, 5.0], [0.3, 600.0, 10.0]) + "[[walker]]\npath = [[-30, 0], [-30, 0.1]]";
    let (report, end, speed) = fly(&format!(
        "duration = 40\ntask.goal = [12, 0, 1.5]\npilot.jink.max_detour = 20\n{world}"
    ));
    assert!(
        warns(&report, Warning::NoRoute) && speed < 0.05 && end.y.abs() < 5.0,
        "{end} {report:?}"
    );
}

#[test]
fn a_blocked_goal_is_skipped_only_on_request() {
    let text = "task.goals = [[5, 0, 1.5], [10, 0, 1.5], [15, 0, 1.5]]\n[[obstacle]]\nposition = [10, 0, 0]\nradius = 0.5";
    let (waited, end, _) = fly(text);
    assert!(waited.outcome == Outcome::Timeout && end.x < 11.5);
    let (skipped, ..) = fly(&format!("task.skip_blocked_goals = true\n{text}"));
    assert_eq!(
        (skipped.outcome, skipped.goals_reached, skipped.goals_given),
        (Outcome::Success, 2, 3)
    );
    assert!(skipped.summary.contains("Skipped 1") && warns(&skipped, Warning::GoalBlocked));
}

#[test]
fn giving_up_is_undone_when_a_door_opens() {
    // A cage of 3 m round the start, whose east side goes after 8 s.
    let cage = |is_open: bool| -> Vec<Vec3> {
        let lattice = (0..21 * 21 * 21).map(|at| [at % 21 - 10, at / 21 % 21 - 10, at / 441 - 10]);
        let bars = lattice.filter(|&[x, y, z]: &[i32; 3]| {
            y.abs().max(z.abs()).max(-x) == 10 || (x == 10 && !is_open)
        });
        bars.map(|place| Vec3::from(place.map(f64::from)) * 0.15 + Vec3::z() * 1.5).collect()
    };
    let (mut config, goal) = (PilotConfig::default(), Vec3::new(5.0, 0.0, 1.5));
    config.task = Task::Goto { goal };
    let mut vehicle = Vehicle::hovering(config.airframe, Vec3::z() * 1.5, 0.0, Vec3::zeros());
    let mut pilot = Pilot::new(config).unwrap();
    for cycle in 0..1500 {
        let time = f64::from(cycle) / 100.0;
        pilot.observe(Observation::Odometry(vehicle.state));
        if cycle % 50 == 0 {
            pilot.observe(Observation::Obstacles { time, points: &cage(time >= 8.0) });
        }
        vehicle.send(pilot.step(time).unwrap(), 0.005);
        (1..=10).for_each(|tick| vehicle.tick(time + f64::from(tick) / 1e3));
        assert!(
            cycle != 790 || (pilot.is_goal_blocked() && pilot.warnings().eq([Warning::NoRoute]))
        );
    }
    assert!((vehicle.state.position - goal).norm() < 0.2 && pilot.warnings().next().is_none());
}

#[test]
fn the_floor_is_mapped_wherever_it_is() {
    // The ground is 1.2 m higher ahead than the height estimate says, and the goal is low beyond it.
    let plateau = block([6.0, 0.0, 0.6], [4.0, 40.0, 1.2]);
    let (report, ..) = fly(&format!("{CAMERA}task.goal = [13, 0, 1.2]\n{plateau}"));
    assert!(report.outcome == Outcome::Success && report.min_clearance > Some(0.4), "{report:?}");
}
