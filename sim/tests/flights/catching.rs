//! `chase`, `shortest` and `fastest`.

use crate::common::{fly, summary};
use jink_core::Vec3;
use jink_sim::Outcome;

const METHODS: [&str; 3] = ["shortest", "fastest", "chase"];

fn catch(method: &str, sensing: &str, rest: &str) -> (jink_sim::Report, Vec3, f64) {
    fly(&format!(
        "task.kind = 'catch'\npilot = {{ method = '{method}', sensing = '{sensing}' }}\n{rest}"
    ))
}

#[test]
fn the_papers_scenarios_come_out_as_it_describes() {
    for (label, method, catches) in [
        ("A: still ball", "chase", 3),
        ("B: moving ball, no yaw", "chase", 0),
        ("C: moving ball, yaw", "chase", 3),
        ("D: shortest path", "shortest", 3),
        ("E: fastest path", "fastest", 3),
        ("on a plane", "shortest", 3),
    ] {
        let cell = summary("catch", label, method, 3);
        assert!(
            cell.successes == catches && cell.catches.unwrap().lost_sight == 3 - catches,
            "{label}: {cell:?}"
        );
    }
}

#[test]
fn most_random_throws_are_caught_from_pixels() {
    let cell = summary("catch", "table-tennis", "shortest", 15);
    assert!(cell.successes >= 12 && cell.collisions == 0, "{cell:?}");
}

#[test]
fn fastest_is_sooner_and_shortest_is_gentler_in_every_sensing_mode() {
    let lob = "[[ball]]\nkind = 'table-tennis'\nat = 0.5\nposition = [4, 0, 1.3]\ntarget = [0, 0.9, 1.6]\nspeed = 4";
    for sensing in ["states", "positions", "camera"] {
        let [shortest, fastest] =
            ["shortest", "fastest"].map(|method| catch(method, sensing, lob).0);
        assert!(
            shortest.outcome == Outcome::Success && fastest.outcome == Outcome::Success,
            "{sensing}"
        );
        assert!(
            fastest.flight_time < shortest.flight_time - 0.1 && shortest.effort < fastest.effort,
            "{sensing}"
        );
    }
}

#[test]
fn a_carried_ball_is_caught_in_every_sensing_mode() {
    for (method, sensing) in METHODS
        .into_iter()
        .flat_map(|method| ["states", "positions", "camera"].map(|sensing| (method, sensing)))
    {
        let (report, ..) = catch(
            method,
            sensing,
            "[[ball]]\nkind = 'table-tennis'\npath = [[3, 0.5, 1.5], [3, -9, 1.5]]\nspeed = 0.7",
        );
        assert_eq!(report.outcome, Outcome::Success, "{method}, {sensing}: {report:?}");
    }
}

#[test]
fn on_a_plane_the_vehicle_keeps_to_it() {
    let mut simulation = crate::common::start(
        "task.kind = 'catch'\npilot = { method = 'fastest', catch.plane = 1 }\n[[ball]]\nposition = [4, 0, 1.5]\ntarget = [0, 1, 2]\nspeed = 4",
    );
    while !simulation.is_over() {
        simulation.step();
        assert!(simulation.bodies().next().unwrap().position.x.abs() < 0.1);
    }
    assert_eq!(simulation.report().outcome, Outcome::Success);
}

#[test]
fn a_ball_that_cannot_be_caught_safely_is_declined_with_the_reason() {
    for (reason, world) in [
        ("out of reach", "ball = [{ position = [9, 9, 1.5], velocity = [3, 3, 2] }]"),
        ("the ground", "ball = [{ path = [[3, 0, 0.15]] }]\nduration = 4"),
        (
            "an obstacle",
            "ball = [{ position = [2.6, 3, 1.5], velocity = [0, -4, 4] }]\nobstacle = [{ position = [2, 0, 5], size = [0.4, 30, 10] }]",
        ),
        (
            "a person",
            "ball = [{ path = [[3, 0, 1.5]] }]\nwalker = [{ path = [[3.3, 0]] }]\nduration = 5",
        ),
    ] {
        for method in METHODS {
            let (report, ..) = catch(method, "positions", world);
            let declined = report.declined.as_deref().unwrap_or_default();
            assert!(
                report.outcome == Outcome::Missed
                    && declined.contains(reason)
                    && report.summary.contains(reason),
                "{method}, {reason}: {report:?}"
            );
        }
    }
}

#[test]
fn no_catch_among_trees_touches_one_or_the_ground() {
    let mut caught = 0;
    for seed in 0..60 {
        let (aside, height, preset) = (
            f64::from(seed % 7) * 0.6 - 1.8,
            f64::from(seed % 5) * 0.5,
            ["q250", "px4-default"][seed as usize / 3 % 2],
        );
        let world = format!(
            "seed = {seed}\nvehicle.preset = '{preset}'\nobstacle = [{{ shape = 'forest', size = [12, 12], density = 0.2 }}]\n\
             ball = [{{ at = 0.3, position = [4, 0, 2], target = [0, {aside}, {height}], speed = 4 }}]"
        );
        let (report, ..) = catch(METHODS[seed as usize % 3], "positions", &world);
        assert_ne!(report.outcome, Outcome::Collision, "seed {seed}: {report:?}");
        caught += report.balls_caught.unwrap();
    }
    assert!(caught >= 20, "{caught}");
}

#[test]
fn a_still_ball_is_reached_round_a_tree_or_a_person_and_from_afar_by_camera() {
    let ball = "duration = 8\nball = [{ kind = 'table-tennis', path = [[4.5, 0, 1.5]] }]";
    for (sensing, between) in [
        ("positions", "obstacle = [{ position = [2, 0, 0] }]"),
        ("positions", "walker = [{ path = [[2, 0]] }]"),
        ("camera", ""),
    ] {
        let (report, ..) = catch("chase", sensing, &format!("{ball}\n{between}"));
        assert_eq!(report.outcome, Outcome::Success, "{between}: {report:?}");
    }
}

#[test]
fn in_a_strong_wind_it_stops_after_a_catch_and_comes_back() {
    let world = "wind = [0, 8, 0]\nduration = 7\nball = [{ position = [4, 0, 1.5], target = [0, 1, 1.5], speed = 4 }, { at = 6.9 }]";
    let (report, end, _) = catch("shortest", "states", world);
    assert!(report.balls_caught == Some(1) && end.xy().norm() < 0.3, "{end} {report:?}");
}

#[test]
fn it_goes_back_for_the_next_ball() {
    let ball = |at: f64, aside: f64| {
        format!(
            "[[ball]]\nat = {at}\nposition = [4, 0, 1.5]\ntarget = [0, {aside}, 1.5]\nspeed = 4\n"
        )
    };
    let (report, ..) = catch("shortest", "positions", &[ball(0.5, 1.2), ball(4.5, -1.2)].concat());
    assert!(report.balls_caught == Some(2) && report.outcome == Outcome::Success, "{report:?}");
}
