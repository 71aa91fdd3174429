//! Goals that move, runners who are steered, and following them.

use crate::common::{fly, start};
use jink_core::Vec3;
use jink_sim::{BodyId, NoFiles, Outcome, Scenario, Simulation};

fn digest_at(text: &str, time: f64) -> String {
    let mut simulation = start(text);
    while simulation.time() < time {
        simulation.step();
    }
    simulation.report().digest
}

#[test]
fn a_redirect_moves_the_goal_and_leaves_the_past_alone() {
    let before = "task.goals = [[9, 0, 1.5], [20, 0, 1.5]]\nobstacle = [{ shape = 'forest' }]";
    let after = format!("{before}\nredirect = [{{ at = 2, goal = [0, 0, 2.5] }}]");
    assert_eq!(digest_at(before, 2.0), digest_at(&after, 2.0));
    let (report, end, _) = fly(&after);
    assert_eq!((report.outcome, report.goals_reached), (Outcome::Success, 1));
    assert!((end - Vec3::new(0.0, 0.0, 2.5)).norm() < 0.25, "{end}");
}

#[test]
fn a_flight_that_has_arrived_waits_for_a_redirect() {
    let (report, end, _) =
        fly("task.goal = [1, 0, 1.5]\nredirect = [{ at = 6, goal = [1, 3, 1.5] }]");
    assert!(report.goals_reached == 2 && report.flight_time > 7.0 && end.y > 2.7, "{report:?}");
}

#[test]
fn a_steered_runner_is_followed_at_a_distance() {
    for (speed, to) in
        [(1.4, [5.0, 12.0]), (3.0, [15.0, 14.0]), (5.0, [40.0, -18.0]), (1.4, [-2.0, 0.0])]
    {
        let mut simulation = start(&format!(
            "duration = 14\ntask.kind = 'follow'\npilot.cruise_speed = {}\n\
             walker = [{{ path = [[4, 0], [90, 0]], speed = {speed}, steer = [{{ at = 4, to = {to:?} }}] }}]",
            speed + 3.0
        ));
        let (mut nearest, mut apart, mut runner) = (f64::INFINITY, 0.0, Vec3::zeros());
        while !simulation.is_over() {
            simulation.step();
            let [vehicle, them] = [BodyId::Vehicle, BodyId::Walker(0)]
                .map(|id| simulation.bodies().find(|body| body.id == id).unwrap().position);
            (apart, runner) = ((vehicle - them).xy().norm(), them);
            nearest = nearest.min(apart);
        }
        assert_eq!(simulation.report().outcome, Outcome::Success);
        assert_eq!([runner.x, runner.y], to);
        assert!(nearest >= 2.0 && (apart - 4.0).abs() < 0.5, "{speed}: {nearest} {apart}");
    }
}

#[test]
fn a_stored_file_with_what_the_user_did_opens_whole_and_flies() {
    let fly = |text| {
        let mut scenario = Scenario::parse(text, &NoFiles).unwrap();
        scenario.pilot.method = "minco".into();
        Simulation::new(&scenario).unwrap().run()
    };
    assert_eq!(fly(include_str!("../stored/format-1-redirect.toml")).goals_reached, 2);
    let followed = fly(include_str!("../stored/format-1-follow.toml"));
    assert!(followed.outcome == Outcome::Success && followed.effort > 5.0, "{followed:?}");
}

#[test]
fn the_iterations_that_are_shown_end_in_the_plan_that_is_flown() {
    let mut simulation = start(
        "pilot.method = 'minco'\ntask.goal = [9, 0, 1.5]\nobstacle = [{}]\nball = [{ at = 1 }]",
    );
    while simulation.snapshot().decision.action != jink_core::Action::Dodging {
        simulation.step();
    }
    let (anatomy, snapshot) = (simulation.pilot().plan_trace(), simulation.snapshot());
    let rounds = anatomy.iterations.chunk_by(|a, b| a.round == b.round);
    assert_eq!(
        (anatomy.iterations.len() - rounds.clone().count()) as u32,
        snapshot.timings.iterations
    );
    assert_eq!(anatomy.iterations.last().unwrap().path, snapshot.plan);
    assert!(!anatomy.expansions.is_empty());
    for round in rounds {
        let totals: Vec<f64> =
            round.iter().map(|step| step.costs.iter().map(|cost| cost.1).sum()).collect();
        assert!(totals.is_sorted_by(|a, b| a > b), "{totals:?}");
        assert!(round.iter().flat_map(|step| &step.costs).all(|&(_, cost)| cost > -1e-6));
    }
}
