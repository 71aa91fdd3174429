//! The default method, at each of its jobs.

use crate::common::{fly, start, summary};
use jink_core::{Airframe, Planner, PlannerInput, Setpoint, Vec3};
use jink_sim::{Outcome, PilotEvent, Simulation, Suite, Summary};

#[test]
fn it_clears_the_fastest_led_balls_and_on_a_slow_vehicle_nearly_all_that_can_be() {
    assert_eq!(summary("balls-led", "4 balls at 12 m/s", "jink", 30).successes, 30);

    let slow = Airframe::preset("px4-default").unwrap();
    let suite = Suite::named("balls-led", Vec::new()).unwrap().flown_by(slow);
    let cell = suite.cells().iter().find(|cell| cell.label() == "2 balls at 12 m/s").unwrap();
    let fly =
        |trial| Simulation::new(&cell.scenario("jink", 0, trial)).unwrap().run_with_feasibility();
    let found = Summary::of(&(0..30).map(fly).collect::<Vec<_>>());
    assert!(found.success_rate < 0.9 && found.share_of_avoidable >= Some(0.9), "{found:?}");
}

#[test]
fn a_sluggish_vehicle_is_braked_after_a_dodge() {
    for seed in 0..3 {
        let mut simulation = start(&format!(
            "seed = {seed}\nduration = 2.5\nvehicle.preset = 'px4-sih'\npilot.sensing = 'camera'\n\
             ball = [{{ at = 0.5, offset = [4.9, -1, 0.3], aim = 'lead', speed = 6 }}]"
        ));
        let mut stray = 0.0_f64;
        while !simulation.is_over() {
            simulation.step();
            stray = stray.max(simulation.bodies().next().unwrap().position.xy().norm());
        }
        assert!(simulation.report().outcome == Outcome::Success && stray < 1.1, "{seed}: {stray}");
    }
}

#[test]
fn it_does_not_flinch_at_a_wide_ball() {
    let effort = |label, trials| summary("balls-wide", label, "jink", trials).effort.unwrap();
    let calm = effort("no ball, states", 1);
    assert_eq!(effort("a wide ball, states", 1), calm);
    assert!(effort("a wide ball, positions", 30) < 1.1 * calm);
    let passes = summary("balls-wide", "a wide ball, states", "none", 10).min_distance.unwrap();
    assert!((1.5..2.0).contains(&passes));
}

#[test]
fn it_crosses_a_crowd_and_keeps_up_with_a_runner_from_pixels() {
    assert_eq!(summary("crowd", "20 walkers, positions", "jink", 4).successes, 4);
    let chase = summary("follow", "7 m/s", "jink", 1);
    assert!(chase.successes == 1 && chase.min_distance > Some(2.0), "{chase:?}");
}

#[test]
fn it_dodges_in_a_wind_with_weak_motors_in_a_hallway_and_sends_attitudes_only_meanwhile() {
    let walls = "obstacle = [{ position = [8, 1.1, 2], size = [24, 0.2, 4] }, { position = [8, -1.1, 2], size = [24, 0.2, 4] }]";
    let mut simulation = start(&format!(
        "wind = [0, 4, 0]\nthrust_error = -0.15\ntask.goal = [14, 0, 1.5]\npilot.ceiling = 2.6\n{walls}\n[[ball]]\nat = 3\nspeed = 9"
    ));
    let mut times = Vec::new();
    while !simulation.is_over() {
        simulation.step_observed(&mut |event| {
            if let PilotEvent::Step(time, Some(Setpoint::Attitude { .. }), _) = event {
                times.push(time);
            }
        });
    }
    assert_eq!(simulation.report().outcome, Outcome::Success);
    assert!(times.len() > 20 && times.iter().all(|time| (3.0..4.5).contains(time)), "{times:?}");
}

#[test]
fn it_follows_someone_round_a_wall_that_they_walk_through() {
    let text = "duration = 16\ntask.kind = 'follow'\npilot.cruise_speed = 4\n[[walker]]\npath = [[4, 0], [40, 0]]\nspeed = 1
        [[obstacle]]\nposition = [5, 0, 10]\nsize = [0.3, 8, 20]";
    let (report, end, _) = fly(text);
    assert!(report.outcome == Outcome::Success && end.x > 14.0, "{report:?} {end}");
}

#[test]
fn only_it_finds_a_ball_of_the_wrong_colour() {
    for (method, outcome) in [("jink", Outcome::Success), ("minco", Outcome::Collision)] {
        let pilot = format!(
            "method = '{method}', sensing = 'camera', detector = 'colour', balls.hue = 300"
        );
        let (report, ..) =
            fly(&format!("duration = 1.4\npilot = {{ {pilot} }}\n[[ball]]\nat = 0.4\nspeed = 8"));
        assert_eq!(report.outcome, outcome, "{method}");
    }
}

#[test]
fn a_planner_of_ones_own_is_flown_and_stopped_if_it_talks_nonsense() {
    struct Climb(f64);
    impl Planner for Climb {
        fn steer(&mut self, input: &PlannerInput) -> Setpoint {
            input.accelerate(Vec3::z() * self.0)
        }
    }
    for (acceleration, height) in [(2.0, 2.4), (f64::NAN, 1.5)] {
        let mut simulation = start("duration = 1").with_planner(Box::new(Climb(acceleration)));
        while !simulation.is_over() {
            simulation.step();
        }
        assert!((simulation.state().position.z - height).abs() < 0.05);
    }
}
