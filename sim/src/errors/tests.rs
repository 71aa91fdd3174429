//! The errors, and what the default pilot makes of them.

use super::*;
use crate::{NoFiles, Outcome, PilotEvent, Simulation, Suite};
use jink_core::{CameraCalibration, Observation, Pilot, Settings};

/// Round a furnished room, by camera.
const ROOM: &str = "
    format = 1
    duration = 9
    pilot = { sensing = 'camera', detector = 'colour' }
    task.goals = [[2, 1.5, 1.5], [2, -1.5, 1.2], [-1.5, -1.5, 1.5], [-1.5, 1.5, 1.5]]
    obstacle = [
        { shape = 'room', position = [0.3, 0, 0], size = [6.5, 6, 2.8], door = [] },
        { position = [3.1, 0, 0.9], size = [0.6, 1.2, 1.8] },
        { position = [0, 2.6, 0.5], size = [1.4, 0.7, 1] },
    ]";

fn room(seed: u64, errors: &str) -> Scenario {
    Scenario::parse(&format!("seed = {seed}\n{ROOM}\n[errors]\n{errors}"), &NoFiles).unwrap()
}

fn calibration_in(scenario: &Scenario) -> CameraCalibration {
    let mut simulation = Simulation::new(scenario).unwrap();
    while !simulation.is_over() {
        simulation.step();
        assert!(simulation.pilot().sight().moving.is_empty(), "a ghost at {} s", simulation.time());
    }
    assert!(!simulation.report().hit_scenery);
    simulation.pilot().calibration().unwrap()
}

#[test]
fn the_pilot_finds_the_time_offset_and_the_mounting_error_and_sees_no_ghost() {
    for (seed, errors) in [(1, ""), (2, "preset = 'realistic'\nmounting = 2")] {
        let scenario = room(seed, errors);
        let (found, truth) = (calibration_in(&scenario), SensorErrors::of(&scenario, 0));
        assert!((found.known_time_offset().unwrap() - truth.time_offset).abs() < 0.003, "{found}");
        let turn = truth.mounting.imag().map(|half| (2.0 * half).to_degrees());
        for (axis, angle) in [-turn.y, turn.x, turn.z].into_iter().enumerate() {
            let (error, deviation) =
                (found.mounting_error[axis] - angle, found.mounting_deviation[axis]);
            assert!(deviation < 1.0 && error.abs() < 3.0 * deviation, "{found} {turn}");
        }
    }
}

/// The share of the frames in which the papers' perception sees something move, as it watches the default pilot fly. It also
/// looks for balls in the depth, and drops no frame in a turn.
fn ghost_share(scenario: &Scenario) -> f64 {
    let mut config = scenario.pilot.clone();
    (config.method, config.balls.by_depth, config.cloud.max_turn_rate) = ("minco".into(), 1, 400.0);
    let (mut simulation, mut watcher) =
        (Simulation::new(scenario).unwrap(), Pilot::new(config).unwrap());
    let mut with_ghosts = 0;
    while !simulation.is_over() {
        simulation.step_observed(&mut |event| {
            if let PilotEvent::Observation(observation) = event {
                let is_frame = matches!(observation, Observation::Frame(_));
                watcher.observe(observation);
                with_ghosts += u32::from(is_frame && !watcher.sight().moving.is_empty());
            }
        });
    }
    f64::from(with_ghosts) / watcher.sight().frames as f64
}

#[test]
fn the_papers_perception_sees_ghosts_as_it_does_in_real_recordings() {
    let share = ghost_share(&room(2, "preset = 'realistic'"));
    assert!((0.04..=0.97).contains(&share), "{share}");
}

#[test]
fn each_error_changes_what_the_pilot_is_given() {
    let given = |errors: ErrorSettings| {
        let mut scenario = room(3, "");
        (scenario.errors, scenario.duration) = (errors, 0.4);
        (scenario.camera.width, scenario.camera.height) = (160, 90);
        scenario.throws =
            Scenario::parse("format = 1\nball = [{ offset = [2.5, 0, 0] }]", &NoFiles)
                .unwrap()
                .throws;
        let (mut simulation, mut given) = (Simulation::new(&scenario).unwrap(), String::new());
        while !simulation.is_over() {
            simulation.step_observed(&mut |event| {
                if let PilotEvent::Observation(observation) = event {
                    given += &format!("{observation:?}");
                }
            });
        }
        given
    };
    let realistic = ErrorSettings {
        clutter: 30.0,
        rolling_shutter: 0.05,
        ..ErrorSettings::preset("realistic").unwrap()
    };
    let with_all = given(realistic);
    assert!(with_all == given(realistic));
    for setting in ErrorSettings::ALL {
        let mut others = realistic;
        others.set(setting.key, setting.default).unwrap();
        assert!(given(others) != with_all, "{}", setting.key);
    }
}

#[test]
fn things_of_any_size_and_colour_are_dodged_with_realistic_errors_and_their_size_is_found() {
    let realistic = ErrorSettings::preset("realistic").unwrap();
    let suite = Suite::named("balls-unknown", Vec::new()).unwrap().with_errors(realistic);
    for cell in suite.cells().iter().filter(|cell| cell.label().ends_with("open")) {
        let mut scenario = cell.scenario("jink", 0, 0);
        scenario.pilot.detector = jink_core::DetectorKind::Colour;
        let (mut simulation, mut radius) = (Simulation::new(&scenario).unwrap(), 0.0);
        while simulation.time() < scenario.throws[0].at + 1.5 && !simulation.is_over() {
            simulation.step();
            let ball = simulation.pilot().sight().moving.iter().find(|thing| thing.is_ball);
            radius = ball.map_or(radius, |ball| ball.radius);
        }
        let (report, truth) = (simulation.report(), scenario.throws[0].kind.radius());
        assert!(
            report.outcome != Outcome::Collision && report.min_distance > Some(0.4),
            "{}",
            cell.label()
        );
        assert!((0.55..1.6).contains(&(radius / truth)), "{}: {radius}", cell.label());
    }
}
