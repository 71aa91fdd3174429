//! `pyramids` and `asaa`, which plan only a short way ahead.

use crate::common::{fly, summary};
use jink_sim::Outcome;

const METHODS: [&str; 2] = ["pyramids", "asaa"];

#[test]
fn a_crowd_that_stops_the_control_is_crossed() {
    for (method, rates) in [("pyramids", 0.9..=1.0), ("minco", 0.9..=1.0), ("none", 0.0..=0.3)] {
        let crowd = summary("crowd", "20 walkers, positions", method, 15);
        assert!(
            rates.contains(&(crowd.goals_reached as f64 / crowd.goals_given as f64)),
            "{method}: {crowd:?}"
        );
    }
}

#[test]
fn each_passes_trees_and_a_walker_in_every_sensing_mode() {
    for (method, sensing) in METHODS
        .into_iter()
        .flat_map(|method| ["states", "positions", "camera"].map(|sensing| (method, sensing)))
    {
        let (report, ..) = fly(&format!(
            "task.goal = [10, 0, 1.5]\npilot = {{ method = '{method}', sensing = '{sensing}', detector = 'cloud' }}\n\
             obstacle = [{{ position = [7, 0, 0] }}, {{ position = [8, 2, 0] }}]\nwalker = [{{ path = [[6, 0.6], [-6, -0.6]] }}]"
        ));
        assert!(
            report.outcome == Outcome::Success && report.min_clearance > Some(0.35),
            "{method}, {sensing}: {report:?}"
        );
    }
}

#[test]
fn each_dodges_a_led_ball() {
    for method in METHODS {
        assert!(summary("balls-led", "1 ball at 9 m/s", method, 20).successes >= 18, "{method}");
    }
}

#[test]
fn each_gets_through_a_forest_on_either_vehicle() {
    for (method, preset) in METHODS
        .into_iter()
        .flat_map(|method| ["q250", "px4-default"].map(|preset| (method, preset)))
    {
        for seed in 0..5 {
            let (report, ..) = fly(&format!(
                "seed = {seed}\nvehicle.preset = '{preset}'\ntask.goal = [18, 0, 1.5]\npilot.method = '{method}'\n[[obstacle]]\nshape = 'forest'"
            ));
            assert!(report.outcome == Outcome::Success, "{method}, {preset}, {seed}: {report:?}");
        }
    }
}

#[test]
fn each_stays_under_a_roof_among_people_and_stops_at_a_goal_before_a_wall() {
    for method in METHODS {
        let (report, ..) = fly(&format!(
            "vehicle.position = [0, 0, 1.2]\ntask.goal = [10, 0, 1.2]\npilot.method = '{method}'\n\
             obstacle = [{{ position = [5, 0, 2.2], size = [14, 10, 0.2] }}, {{ position = [10.9, 0, 1], size = [0.2, 10, 2] }}]\n\
             walker = [{{ path = [[8, 0], [-5, 0]] }}, {{ path = [[6, -4.5], [6, 4]] }}]"
        ));
        assert!(report.outcome == Outcome::Success, "{method}: {report:?}");
    }
}

#[test]
fn each_says_so_when_it_is_walled_in_and_touches_nothing() {
    let walls = [
        ("[3, 0, 5]", "[0.2, 6, 10]"),
        ("[-3, 0, 5]", "[0.2, 6, 10]"),
        ("[0, 3, 5]", "[6, 0.2, 10]"),
        ("[0, -3, 5]", "[6, 0.2, 10]"),
    ];
    let walls = walls
        .map(|(position, size)| format!("[[obstacle]]\nposition = {position}\nsize = {size}\n"))
        .concat();
    for method in METHODS {
        let (report, ..) = fly(&format!(
            "duration = 22\ntask.goal = [10, 0, 1.5]\npilot.method = '{method}'\n{walls}"
        ));
        assert!(
            report.outcome == Outcome::Timeout && report.warnings[0].contains("no nearer"),
            "{method}: {report:?}"
        );
    }
}

#[test]
fn a_slow_vehicle_that_is_told_to_race_still_stops_for_a_wall() {
    for method in METHODS {
        let (report, ..) = fly(&format!(
            "duration = 8\nvehicle.preset = 'px4-default'\ntask.goal = [40, 0, 1.5]\npilot = {{ method = '{method}', cruise_speed = 9 }}\n\
             obstacle = [{{ position = [20, 0, 5], size = [0.3, 60, 10] }}]"
        ));
        assert!(
            report.outcome == Outcome::Timeout && report.min_clearance < Some(3.0),
            "{method}: {report:?}"
        );
    }
}

#[test]
fn every_method_that_goes_somewhere_takes_goals_in_turn() {
    for method in ["jink", "minco", "pyramids", "asaa", "apf", "none"] {
        let (report, end, _) = fly(&format!(
            "task.goals = [[4, 0, 1.5], [4, 4, 2.5], [0, 0, 1]]\npilot.method = '{method}'"
        ));
        assert!(
            report.goals_reached == 3 && end.xy().norm() < 0.21 && report.flight_time < 12.0,
            "{method}: {report:?}"
        );
    }
}
