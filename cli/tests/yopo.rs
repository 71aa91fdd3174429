//! `yopo`, with the networks that Jink ships.

use jink_core::{Action, Layer, PolicyKind, Vec3, Warning};
use jink_inference::{Options, Yopo};
use jink_sim::{Files, NoFiles, Outcome, Scenario, Simulation};

fn simulation(text: &str, files: &dyn Files) -> Simulation {
    let scenario =
        Scenario::parse(&format!("format = 1\npilot.method = 'yopo'\n{text}"), files).unwrap();
    let policy = Yopo::shipped(scenario.pilot.policy().unwrap(), &Options::default()).unwrap();
    Simulation::new(&scenario).unwrap().with_policy(Box::new(policy))
}

fn fly_until(simulation: &mut Simulation, time: f64) {
    while simulation.time() < time && !simulation.is_over() {
        simulation.step();
    }
}

#[test]
fn the_observer_more_than_halves_the_error_in_wind_with_weak_or_strong_motors() {
    for thrust_error in [-0.2, 0.2] {
        let [on, off] = [0.1, 0.0].map(|lag| {
            let text = format!(
                "wind = [3, -4, 0]\nthrust_error = {thrust_error}\nduration = 4\nvehicle.position = [0, 0, 4]
                task.goal = [14, 0, 4]\npilot.cruise_speed = 6\npilot.yopo.observer_lag = {lag}"
            );
            simulation(&text, &NoFiles).run().acceleration_error.unwrap()
        });
        assert!(off > 1.5 && on < 0.4 * off, "{on} {off}");
    }
}

/// Someone who runs for three seconds, and is then gone.
struct Vanishing;

impl Files for Vanishing {
    fn cloud(&self, path: &str) -> Result<Vec<Vec3>, String> {
        NoFiles.cloud(path)
    }

    fn recording(&self, _: &str) -> Result<Vec<(f64, Vec3)>, String> {
        Ok(vec![(0.0, Vec3::x() * 4.0), (3.0, Vec3::new(13.0, 1.0, 0.0))])
    }
}

#[test]
fn when_it_loses_its_target_it_slows_and_turns_all_round_and_hovers() {
    let text = "task.kind = 'follow'\npilot.sensing = 'camera'\npilot.cruise_speed = 5
        camera = { rate = 15, width = 212, height = 120 }\nwalker = [{ recording = 'gone.csv' }]";
    let mut flight = simulation(text, &Vanishing);
    fly_until(&mut flight, 2.9);
    let snapshot = flight.snapshot();
    let grid = snapshot.sight.unwrap().grid;
    assert!(flight.state().velocity.x > 2.5 && snapshot.tracks.len() == 1);
    assert!(grid.len() == 15 && grid.iter().any(|cell| cell.objectness > Some(0.9)));
    assert_eq!(snapshot.workings.iter().map(|drawing| drawing.lines.len()).sum::<usize>(), 15);
    assert!(snapshot.workings[0].layer == Layer::Cheap && !snapshot.workings[0].lines.is_empty());

    let mut quarters = Vec::new();
    for step in 0..14 {
        fly_until(&mut flight, 6.0 + f64::from(step) * 0.4);
        let nose = flight.state().world_from_body * Vec3::x();
        quarters.push([nose.x > 0.0, nose.y > 0.0]);
        assert!(flight.state().velocity.norm() < 1.0);
        assert_eq!(flight.snapshot().decision.action, Action::Searching);
    }
    quarters.sort_unstable();
    quarters.dedup();
    assert_eq!(quarters.len(), 4);

    fly_until(&mut flight, 13.5);
    let state = flight.state();
    assert!(state.velocity.norm() < 0.05 && (state.position.z - 1.5).abs() < 0.4);
    assert!((state.world_from_body * Vec3::x()).x > 0.9);
    assert_eq!(flight.snapshot().warnings, [Warning::NobodyInSight]);
}

#[test]
fn it_keeps_two_metres_from_someone_who_stops_and_walks_back_at_it() {
    let text = "task.kind = 'follow'\npilot.cruise_speed = 5\nduration = 9
        walker = [{ path = [[4, 0], [10, 0], [2, 0]], speed = 1.8 }]";
    let report = simulation(text, &NoFiles).run();
    assert!(report.outcome == Outcome::Success && report.min_distance > Some(2.0), "{report:?}");
}

#[test]
fn a_model_of_another_kind_is_refused_with_the_command_that_makes_the_right_one() {
    let load = |onnx: &[u8]| {
        Yopo::load(onnx, PolicyKind::Tracking, &Options::default()).err().unwrap().to_string()
    };
    let detector = load(include_bytes!("../../inference/models/tennis.onnx"));
    assert!(detector.contains("not a network for the method `yopo`"), "{detector}");
    let other = load(include_bytes!("../../inference/models/navigation.onnx"));
    assert!(other.contains("1 x 15 x 10") && other.contains("train tracking"), "{other}");
}
