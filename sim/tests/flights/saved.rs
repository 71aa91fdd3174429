//! Flights that resume from a saved state, and frames that are rendered elsewhere.

use crate::common::start;
use jink_sim::{Camera, NoFiles, PilotEvent, Scenario, Simulation};

const PAST: &str = "
    task.goal = [6, 0, 1.5]
    pilot.sensing = 'camera'
    errors.preset = 'realistic'
    camera = [{ width = 160, height = 90, aligned = 0 }, { width = 96, height = 72, yaw = 90 }]
    lidar.rays = 40000
    obstacle = [{ position = [4, 0.3, 0] }]
    walker = [{ path = [[3, 4], [3, -4]] }]
    [[ball]]
    at = 0.7
    offset = [2, 1, 0]
    velocity = [0, 2, 3]
";

fn scenario(duration: f64, more: &str) -> Scenario {
    Scenario::parse(&format!("format = 1\nduration = {duration}\n{PAST}{more}"), &NoFiles).unwrap()
}

#[test]
fn a_resumed_flight_is_the_one_from_the_start() {
    let mut first = Simulation::new(&scenario(1.5, "")).unwrap();
    while first.time() < 1.0 {
        first.step();
    }
    let saved = first.save().unwrap();
    let later = scenario(
        2.0,
        "[[ball]]\nat = 1.05\noffset = [2.5, 0, 0]\nspeed = 5\n[[redirect]]\nat = 1.2\ngoal = [0, 3, 1.5]",
    );
    let (resumed, whole) = (saved.resume(&later).unwrap(), Simulation::new(&later).unwrap());
    assert_eq!(resumed.time(), first.time());
    assert_eq!(resumed.run(), whole.run());

    for other_past in ["[[ball]]\nat = 0.9\noffset = [3, 0, 0]", "[vehicle]\nradius = 0.3"] {
        assert!(saved.resume(&scenario(2.0, other_past)).is_none(), "{other_past}");
    }
    assert!(saved.resume(&scenario(0.9, "")).is_none());
}

#[test]
fn every_method_resumes_to_the_bit() {
    for method in ["jink", "minco", "apf", "pyramids", "asaa", "none"] {
        let text = format!(
            "duration = 3\ntask.goal = [9, 0, 1.5]\npilot = {{ method = '{method}', sensing = 'positions' }}\n\
             obstacle = [{{ position = [4, 0.2, 0] }}]\nball = [{{ at = 0.8, offset = [5, 2, 0], speed = 6 }}]"
        );
        let mut flight = start(&text);
        (0..220).for_each(|_| flight.step());
        let same = Scenario::parse(&format!("format = 1\n{text}"), &NoFiles).unwrap();
        assert_eq!(flight.save().unwrap().resume(&same).unwrap().run(), flight.run(), "{method}");
    }
}

#[test]
fn frames_that_are_supplied_give_the_same_flight() {
    let scenario = scenario(1.0, "");
    let (mut flight, mut camera) = (Simulation::new(&scenario).unwrap(), Camera::new(&scenario));
    let mut supplied = 0;
    while !flight.is_over() {
        let mut shots = Vec::new();
        flight.step_observed(&mut |event| {
            if let PilotEvent::Exposure(shot) = event {
                shots.push(shot.clone());
            }
        });
        shots.iter().for_each(|shot| flight.supply(shot.number(), camera.rendered(shot)));
        supplied += shots.len();
        assert_eq!(flight.due_shots().count(), 0);
    }
    assert_eq!((supplied, flight.report()), (90, Simulation::new(&scenario).unwrap().run()));
}
