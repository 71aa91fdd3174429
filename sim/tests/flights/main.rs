//! Whole flights: the pilot against the simulator.

mod buildings;
mod catching;
mod common;
mod failure_analysis;
mod feasibility;
mod gaze;
mod guarantee;
mod jink;
mod local;
mod play_along;
mod reaction;
mod saved;
mod selections;
mod sensors;

use common::{fly, start};
use jink_core::Vec3;
use jink_sim::{Outcome, Simulation, Suite, Summary};

fn summaries(
    suite: &str,
    group: &str,
    method: &str,
    trials: u32,
) -> Vec<(String, Option<f64>, Summary)> {
    let suite = Suite::named(suite, Vec::new()).unwrap();
    let cells = suite.cells().iter().filter(|cell| cell.group() == group);
    let summarise = |cell: &jink_sim::Cell| {
        let fly = |trial| Simulation::new(&cell.scenario(method, 0, trial)).unwrap().run();
        (
            cell.label().into(),
            cell.paper_rate(method),
            Summary::of(&(0..trials).map(fly).collect::<Vec<_>>()),
        )
    };
    cells.map(summarise).collect()
}

#[test]
fn minco_meets_every_cell_of_table_iv() {
    let rows = ["Table IV", "Table IV, delays"]
        .map(|group| summaries("balls-paper", group, "minco", 100))
        .concat();
    assert_eq!(rows.len(), 12);
    for (cell, paper, summary) in rows {
        assert!(summary.success_rate >= paper.unwrap(), "{cell}: {summary:?}");
    }
}

#[test]
fn minco_clears_table_v_from_two_metres() {
    let (cell, _, summary) = &summaries("balls-paper", "Table V", "minco", 100)[1];
    assert!(cell.ends_with("2-6 m") && summary.success_rate >= 0.95, "{summary:?}");
}

#[test]
fn led_balls_hit_a_pilot_that_ignores_them_and_miss_the_others() {
    for (method, rates) in [("none", 0.0..=0.05), ("minco", 0.95..=1.0), ("apf", 0.8..=1.0)] {
        for (cell, _, summary) in summaries("balls-led", "Led balls", method, 40) {
            assert!(rates.contains(&summary.success_rate), "{method}, {cell}: {summary:?}");
        }
    }
}

#[test]
fn forests_are_crossed_within_the_cruise_speed_and_the_clearance() {
    for (seed, preset) in (0..8).zip(["q250", "px4-default"].into_iter().cycle()) {
        let forest = "[[obstacle]]\nshape = 'forest'\ndensity = 0.12\nheight = 10";
        let mut simulation = start(&format!(
            "seed = {seed}\n[vehicle]\npreset = '{preset}'\n[task]\ngoal = [18, 3, 2]\n{forest}"
        ));
        let position = |simulation: &Simulation| simulation.bodies().next().unwrap().position;
        while !simulation.is_over() {
            let before = position(&simulation);
            simulation.step();
            assert!((position(&simulation) - before).norm() / 0.005 < 2.1);
        }
        let report = simulation.report();
        assert!(
            report.outcome == Outcome::Success && report.min_clearance.unwrap() > 0.45,
            "{report:?}"
        );
    }
}

#[test]
fn a_walker_coming_head_on_is_avoided_only_by_the_methods_that_look() {
    for (method, outcome) in
        [("minco", Outcome::Success), ("apf", Outcome::Success), ("none", Outcome::Collision)]
    {
        let pilot = format!("[pilot]\nmethod = '{method}'\nsensing = 'positions'\nheadroom = 0.3");
        assert_eq!(
            fly(&format!(
                "[task]\ngoal = [14, 0, 1.5]\n{pilot}\n[[walker]]\npath = [[12, 0], [-9, 0]]"
            ))
            .0
            .outcome,
            outcome,
            "{method}"
        );
    }
}

#[test]
fn a_goal_inside_a_tree_ends_in_a_hover_beside_it() {
    let (report, end, speed) =
        fly("[task]\ngoal = [5, 0, 1.5]\n[[obstacle]]\nposition = [5, 0, 0]");
    assert_eq!(report.outcome, Outcome::Timeout);
    assert!(report.warnings[0].starts_with("the goal is inside or too near an obstacle"));
    assert!((end - Vec3::new(5.0, 0.0, 1.5)).norm() < 1.0 && speed < 0.01);
}

#[test]
fn a_wall_with_no_way_round_ends_in_a_hover_before_it() {
    let (report, end, speed) =
        fly("duration = 90\n[task]\ngoal = [12, 0, 1.5]\n[[obstacle]]\nsize = [0.3, 1000, 100]");
    assert_eq!(report.outcome, Outcome::Timeout);
    assert!(
        report.warnings.iter().any(|warning| warning.starts_with("no route to the goal")),
        "{report:?}"
    );
    assert!(
        end.x < 4.5 && end.y.abs() < 8.0 && speed < 0.01 && report.min_clearance.unwrap() > 0.45,
        "{end}"
    );
}

#[test]
fn a_wide_wall_with_a_way_round_is_rounded() {
    assert_eq!(
        fly("[task]\ngoal = [9, 0, 1.5]\n[[obstacle]]\nsize = [0.3, 13, 20]").0.outcome,
        Outcome::Success
    );
}

#[test]
fn a_wall_longer_than_the_sensors_range_is_followed_to_its_end() {
    let text = "duration = 60\n[task]\ngoal = [12, 0, 1.5]\n[[obstacle]]\nsize = [0.3, 30, 20]";
    assert_eq!(fly(text).0.outcome, Outcome::Success);
}

#[test]
fn someone_standing_on_the_goal_is_waited_for_with_a_warning() {
    let (report, end, _) = fly("[task]\ngoal = [8, 0, 1.5]\n[[walker]]\npath = [[8, 0]]");
    assert!(
        report.outcome == Outcome::Timeout && report.warnings[0].starts_with("someone is standing")
    );
    assert!((6.0..7.2).contains(&end.x));
}

#[test]
fn a_high_cruise_speed_is_reached_and_kept_safe_among_trees() {
    let fast = "[task]\ngoal = [40, 0, 1.5]\n[pilot]\ncruise_speed = 8\n";
    assert!(fly(fast).0.flight_time < 40.0 / 8.0 + 1.5);
    for seed in 0..10 {
        let (report, ..) = fly(&format!(
            "seed = {seed}\n{fast}[[obstacle]]\nshape = 'forest'\nposition = [20, 0, 0]\nheight = 9"
        ));
        assert!(
            report.outcome == Outcome::Success && report.min_clearance > Some(0.4),
            "{report:?}"
        );
    }
}

#[test]
fn a_start_nearer_a_tree_than_the_clearance_gets_away() {
    let (report, ..) = fly("[task]\ngoal = [6, 0, 1.5]\n[[obstacle]]\nposition = [0.56, 0, 0]");
    assert!(
        report.outcome == Outcome::Success && report.min_clearance.unwrap() > 0.22,
        "{report:?}"
    );
}

#[test]
fn the_pilot_knows_nothing_of_a_ball_until_the_delay_has_passed() {
    let digest_at = |time: f64, ball: &str| {
        let mut simulation =
            start(&format!("[task]\ngoal = [16, 0, 1.5]\n[sensor]\ndelay = 0.1\n{ball}"));
        while simulation.time() < time {
            simulation.step();
        }
        simulation.report().digest
    };
    // The sensor's delay, the compute time and the command latency come to 0.12 s.
    assert_eq!(digest_at(2.12, ""), digest_at(2.12, "[[ball]]\nat = 2"));
    assert_ne!(digest_at(2.125, ""), digest_at(2.125, "[[ball]]\nat = 2"));
}

#[test]
fn taking_snapshots_does_not_change_a_flight_and_the_seed_does() {
    let text = |seed: u32| {
        format!("seed = {seed}\nduration = 2\n[pilot]\nsensing = 'positions'\n[[ball]]")
    };
    let mut watched = start(&text(1));
    while !watched.is_over() {
        watched.step();
        watched.snapshot();
    }
    assert_eq!(watched.report(), start(&text(1)).run());
    assert_ne!(watched.report().digest, start(&text(2)).run().digest);
}
