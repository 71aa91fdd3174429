//! A seeded property test of the guarantee: cut the camera at any moment of a flight among static things, and the
//! vehicle stops without contact. `JINK_CUTS` sets how many flights there are.

use jink_core::{Observation, Occupancy, Odometry, Pilot, Setpoint, Vec3, Warning};
use jink_sim::{Camera, NoFiles, Scenario, Suite, Testbed, Vehicle};
use std::collections::VecDeque;

/// Flies `scenario` until it has been without its camera for 3 s. Returns its speed at the cut.
fn fly_and_cut(scenario: &Scenario, cut_at: f64) -> f64 {
    let (mut testbed, mut camera, mission) =
        (Testbed::new(scenario), Camera::new(scenario), scenario.mission());
    let heading = mission.heading.to_radians();
    let mut vehicle =
        Vehicle::hovering(scenario.pilot.airframe, mission.start, heading, Vec3::zeros());
    let mut pilot = Pilot::new(scenario.pilot.clone()).unwrap();
    testbed.begins_at_height = Some(0.0);
    vehicle.send(Setpoint::hold(mission.start, heading), 0.0);
    let (mut shots, mut speed_at_cut) = (VecDeque::new(), 0.0);
    for tick in 0..((cut_at + 3.0) * 1e3) as u32 {
        let (time, state): (f64, Odometry) = (f64::from(tick) / 1e3, vehicle.state);
        if tick % 10 == 0 {
            pilot.observe(Observation::Odometry(state));
            while let Some(shot) =
                shots.pop_front_if(|shot: &mut jink_sim::Shot| shot.time() + 0.03 <= time)
            {
                if time < cut_at {
                    pilot.observe(Observation::Frame(camera.render(&shot)));
                    speed_at_cut = state.velocity.norm();
                }
            }
            vehicle.send(pilot.step(time).unwrap(), scenario.pilot.flight.compute_time);
            // Its centre never leaves the space that it has seen to be free.
            let is_seen = time < 0.5 || pilot.occupancy(state.position) == Occupancy::Free;
            assert!(is_seen, "{} {}: at {time} s", scenario.name, scenario.seed);
        }
        vehicle.tick(time + 1e-3);
        shots.extend(testbed.tick(vehicle.state));
    }
    testbed.end();
    let (report, name) = (
        testbed.report().unwrap(),
        format!("{} {}, cut at {cut_at} s", scenario.name, scenario.seed),
    );
    assert!(!report.hit_scenery, "{name}: {}", report.summary);
    assert!(vehicle.state.velocity.norm() < 0.1, "{name}: {}", vehicle.state.velocity);
    assert!(pilot.warnings().any(|warning| warning == Warning::CameraSilent), "{name}");
    speed_at_cut
}

#[test]
fn cut_the_camera_at_any_moment_and_it_stops_without_contact() {
    let flights: u32 = std::env::var("JINK_CUTS").map_or(12, |count| count.parse().unwrap());
    let suites = ["buildings", "forest"].map(|name| Suite::named(name, Vec::new()).unwrap());
    let worlds = [
        (0, "six rooms", 5.0),
        (1, "10 m/s, 1/16", 4.0),
        (0, "stairs", 6.0),
        (1, "6 m/s, 1/16", 5.0),
        (0, "overhang", 5.0),
        (0, "dead end", 6.0),
    ];
    let speeds = (0..flights).map(|flight| {
        let (suite, label, latest) = worlds[flight as usize % worlds.len()];
        let cell = suites[suite].cells().iter().find(|cell| cell.label() == label).unwrap();
        let (mut text, _) = cell.scenario("jink", 0, flight).to_toml();
        // Every other round is flown by a slow vehicle.
        if flight as usize / worlds.len() % 2 == 1 {
            text = text.replace("[vehicle]\n", "[vehicle]\npreset = 'px4-default'\n");
        }
        // Multiples of the golden ratio spread the moments evenly.
        let cut_at = 0.3 + (latest - 0.3) * (f64::from(flight + 1) * 0.618_034).fract();
        fly_and_cut(&Scenario::parse(&text, &NoFiles).unwrap(), cut_at)
    });
    let under_way = speeds.filter(|&speed| speed > 1.0).count() as u32;
    assert!(2 * under_way > flights, "only {under_way} were cut while they were moving");
}
