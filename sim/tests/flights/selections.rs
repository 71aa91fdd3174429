//! What `Pilot::plan_trace` says of the methods that choose among candidates, held against what they flew.

use crate::common::start;
use jink_core::{Candidate, Layer, Policy, Selection, Vec3};
use jink_sim::Simulation;
use std::collections::BTreeSet;

/// A trunk and a walker in the way, and then a ball.
const CROSSING: &str =
    "duration = 4\ntask.goal = [9, 0, 1.5]\nobstacle = [{ position = [3, 0.2, 0] }]
walker = [{ path = [[2.5, -3], [2.5, 6]] }]\nball = [{ at = 1.5, aim = 'lead' }]\n";

fn winner(round: &Selection) -> &Candidate {
    &round.candidates[round.chosen.expect("the round has a winner")]
}

fn is_blocked(candidate: &Candidate) -> bool {
    candidate.layer == Some(Layer::Blocked)
}

fn is_cheapest(round: &Selection, competes: impl Fn(&Candidate) -> bool) -> bool {
    round
        .candidates
        .iter()
        .filter(|other| competes(other))
        .all(|other| other.cost >= winner(round).cost)
}

/// Shows `check` the rounds of each plan that has any, once their terms are seen to add up. Gives the names of the stages,
/// and of the terms that were ever more than nothing.
fn fly(
    mut simulation: Simulation,
    mut check: impl FnMut(&[Selection], &Simulation),
) -> BTreeSet<&'static str> {
    let mut names = BTreeSet::new();
    while !simulation.is_over() {
        simulation.step();
        let rounds = simulation.pilot().plan_trace().selections;
        for candidate in rounds.iter().flat_map(|round| &round.candidates) {
            let sum: f64 = candidate.terms.iter().map(|term| term.1).sum();
            // The MPC adds in single precision.
            let error = (sum - candidate.cost.unwrap_or(0.0)).abs();
            assert!(error <= 1e-6 * sum.abs() + 1e-12, "{candidate:?}");
            names.extend(candidate.terms.iter().filter(|term| term.1 != 0.0).map(|term| term.0));
        }
        names.extend(rounds.iter().map(|round| round.stage));
        if !rounds.is_empty() {
            check(&rounds, &simulation);
        }
        // The pilot's cycle is two steps long.
        simulation.step();
    }
    names
}

#[track_caller]
fn assert_has(names: &BTreeSet<&str>, expected: &[&str]) {
    assert!(expected.iter().all(|name| names.contains(name)), "{names:?}");
}

#[test]
fn each_round_of_the_mpc_keeps_its_cheapest_checked_rollout_and_the_last_is_flown() {
    let check = |rounds: &[Selection], simulation: &Simulation| {
        let is_checked =
            |rollout: &Candidate| rollout.terms.iter().any(|term| term.0 == "Obstacles");
        assert!(rounds.len() == 5 && rounds.iter().all(|round| is_cheapest(round, is_checked)));
        assert!(rounds.windows(2).all(|pair| winner(&pair[0]).path == pair[1].candidates[0].path));
        assert_eq!(winner(&rounds[4]).path, simulation.snapshot().plan);
    };
    let cramped =
        "duration = 1.5\npilot.ceiling = 2\nball = [{ at = 0.3, offset = [5, 0, 0], aim = 'lead' }]
obstacle = [{ position = [0, 1.2, 0] }, { position = [0, -1.2, 0] }]";
    let names = fly(start(cramped), check);
    assert_has(&names, &["Effort", "Tracking", "Moving things", "Ground and bounds", "Obstacles"]);
    let by_camera = "duration = 1.2\npilot = { sensing = 'camera', detector = 'colour' }
ball = [{ at = 0.5, offset = [5, 0, 0], aim = 'lead', speed = 8 }]";
    assert_has(&fly(start(by_camera), check), &["Unseen space"]);
}

#[test]
fn pyramids_flies_the_cheapest_primitive_to_the_cheapest_safe_velocity() {
    let mut refused = 0;
    let names =
        fly(start(&format!("{CROSSING}pilot.method = 'pyramids'")), |rounds, simulation| {
            let [.., velocities, primitives] = rounds else { panic!("{rounds:?}") };
            assert!(is_cheapest(velocities, |other| !is_blocked(other)));
            assert!(
                !is_blocked(winner(velocities)) || velocities.candidates.iter().all(is_blocked)
            );
            assert!(is_cheapest(primitives, |_| true));
            refused +=
                velocities.candidates.iter().filter(|other| !other.evidence.is_empty()).count();

            let plan = simulation.snapshot().plan;
            assert!(plan.is_empty() || plan == winner(primitives).path);
            // Its points are 0.1 s apart, and past its end it keeps the velocity.
            if !plan.is_empty() && winner(primitives).values[0].1 < 1.1 {
                let step =
                    |line: &[[f64; 3]], at: usize| Vec3::from(line[at + 1]) - Vec3::from(line[at]);
                assert!((step(&plan, 11) * 10.0 - step(&winner(velocities).path, 0)).norm() < 1e-6);
            }
        });
    assert!(refused > 100, "{refused}");
    assert_has(&names, &["From the wanted", "From the present", "Time", "Off the line"]);
}

#[test]
fn asaa_flies_the_first_safe_motion_in_order_of_cost_and_looks_the_cheapest_way() {
    let names = fly(start(&format!("{CROSSING}pilot.method = 'asaa'")), |rounds, simulation| {
        let (gazes, motions): (Vec<_>, Vec<_>) =
            rounds.iter().partition(|round| round.stage == "Gaze");
        for gaze in gazes {
            assert!(is_cheapest(gaze, |_| true));
        }
        let won: Vec<_> = motions.iter().filter(|round| round.chosen.is_some()).collect();
        let [round] = won[..] else { panic!("{} rounds have a winner", won.len()) };
        let plan = simulation.snapshot().plan;
        assert!(plan.is_empty() || plan == winner(round).path);

        assert!(
            motions.iter().all(|round| round.candidates.is_sorted_by_key(|motion| motion.cost))
        );
        let first_open =
            motions.iter().flat_map(|round| &round.candidates).find(|motion| !is_blocked(motion));
        assert!(first_open.is_none_or(|motion| std::ptr::eq(motion, winner(round))));
    });
    assert_has(&names, &["Straight on", "Sampled motions", "Stops", "Dodges", "Gaze"]);
    assert_has(&names, &["Turn from the goal", "Change of mind", "Stale directions", "Turning"]);
}

/// Every cell flies on, and the one to the left of the middle is the cheapest.
struct Leftwards;

impl Policy for Leftwards {
    fn propose(&mut self, _: &[u8], _: &[f32]) -> Result<Vec<f32>, String> {
        let cell =
            |at: i8| [0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0, 0.0, f32::from((at - 6).abs())];
        Ok((0..15).flat_map(cell).collect())
    }
}

#[test]
fn yopo_flies_to_the_end_of_the_proposal_with_the_least_predicted_cost() {
    let simulation = start("duration = 0.5\ntask.goal = [30, 0, 1.5]\npilot.method = 'yopo'");
    let names = fly(simulation.with_policy(Box::new(Leftwards)), |rounds, simulation| {
        let round = &rounds[0];
        assert!(
            round.candidates.len() == 15 && round.chosen == Some(6) && is_cheapest(round, |_| true)
        );
        let end = |line: &[[f64; 3]]| Vec3::from(*line.last().unwrap());
        // With no offsets from the network, it ends where its anchor does.
        for line in [&simulation.snapshot().plan, &winner(round).evidence[0]] {
            assert!((end(line) - end(&winner(round).path)).norm() < 1e-6);
        }
    });
    assert_has(&names, &["Proposals"]);
}
