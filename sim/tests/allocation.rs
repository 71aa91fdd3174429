//! Counts what planning and control allocate. Taking in observations, where the k-d tree is rebuilt,
//! and taking a snapshot are not counted.

use jink_core::{
    Authority, Detection, Heartbeat, Mode, Observation, Pilot, SafetySettings, Setpoint,
    Supervisor, SupervisorInput, Vec3, methods,
};
use jink_sim::{BodyId, NoFiles, Scenario, Testbed, Vehicle};
use std::fmt::Write;

/// Four laps among pillars and walkers, with a ball every 1.7 s from ever new directions.
fn scenario(method: &str, is_catch: bool) -> Scenario {
    let task = if is_catch { "kind = 'catch'" } else { "goal = [9, 0, 1.5]" };
    let mut text = format!("format = 1\nduration = 40\ntask.{task}\npilot.method = '{method}'\n");
    for throw in 0..22 {
        let (sine, cosine) = libm::sincos(f64::from(throw) * 2.4);
        let (at, speed) = (1.0 + 1.7 * f64::from(throw), if is_catch { 4 } else { 6 + throw % 5 });
        let offset = [5.0 * cosine, 5.0 * sine, -0.3];
        writeln!(text, "[[ball]]\nat = {at}\noffset = {offset:?}\naim = 'lead'\nspeed = {speed}")
            .unwrap();
    }
    text += "[[walker]]\npath = [[7, -6], [7, 6], [2, 6], [2, -6], [7, -6], [7, 6]]\n";
    Scenario::parse(&text, &NoFiles).unwrap()
}

fn pillars() -> Vec<Vec3> {
    let point = |at: i32| {
        let (sine, cosine) = libm::sincos(f64::from(at % 12) * 0.52);
        let [x, y] = [[4.5, 0.2], [5.5, -2.0], [3.5, 2.4]][(at / 12 % 3) as usize];
        Vec3::new(x + 0.3 * cosine, y + 0.3 * sine, f64::from(at / 36) * 0.15)
    };
    (0..36 * 30).map(point).collect()
}

/// The times of the cycles that allocated, and how many plans were made.
fn fly(scenario: &Scenario) -> (Vec<f64>, u32) {
    let (mut testbed, start) = (Testbed::new(scenario), Vec3::z() * 1.5);
    let mut vehicle = Vehicle::hovering(scenario.pilot.airframe, start, 0.0, Vec3::zeros());
    let mut obey = |testbed: &mut Testbed, setpoint| {
        vehicle.send(setpoint, 0.0);
        for _ in 0..10 {
            vehicle.tick(vehicle.state.time + 0.001);
            testbed.tick(vehicle.state);
        }
    };
    while testbed.scenario_time().is_none() {
        obey(&mut testbed, Setpoint::hold(start, 0.0));
    }
    let mut pilot = Pilot::new(scenario.pilot.clone()).unwrap();
    let mut supervisor =
        Supervisor::new(&scenario.pilot, SafetySettings::default(), 1.5, Authority::Invited)
            .unwrap();
    let (points, mut allocating, mut plans) = (pillars(), Vec::new(), 0);
    for cycle in 0..4000 {
        let state = testbed.state();
        let others = testbed.bodies().filter(|body| body.id != BodyId::Vehicle);
        let detections: Vec<_> = others
            .map(|body| {
                let mut detection = Detection::sphere(body.position, body.radius);
                (detection.height, detection.noise) = (body.height, 0.01);
                detection
            })
            .collect();
        pilot.observe(Observation::Odometry(state));
        if cycle % 3 == 0 {
            pilot.observe(Observation::Objects { time: state.time, detections: &detections });
        }
        if cycle % 10 == 0 {
            pilot.observe(Observation::Obstacles { time: state.time, points: &points });
        }
        if cycle % 1000 == 0 && scenario.pilot.task.name() == "goto" {
            pilot.set_goal(Vec3::new(if cycle % 2000 == 0 { 9.0 } else { 0.0 }, 0.0, 1.5)).unwrap();
        }

        let (mut vitals, mut beat) = (SupervisorInput::default(), Heartbeat::default());
        (beat.time, beat.is_armed, beat.mode) =
            (state.time, true, if cycle == 0 { Mode::Other } else { Mode::Offboard });
        (vitals.heartbeat, vitals.odometry, vitals.is_airborne) = (Some(beat), Some(state), true);
        (vitals.seen_at, vitals.planned_at) = (Some(state.time), Some(state.time));
        let counted = allocation_counter::measure(|| {
            vitals.proposal = pilot.step(state.time);
            supervisor.step(state.time, &vitals);
        });
        assert!(cycle == 0 || supervisor.is_in_control());
        allocating.extend((counted.count_total > 0).then_some(f64::from(cycle) / 100.0));
        plans += u32::from(pilot.replanned().is_some());
        obey(&mut testbed, vitals.proposal.unwrap());
    }
    (allocating, plans)
}

#[test]
fn planning_and_control_do_not_allocate() {
    let mut faults = String::new();
    let each = methods().iter().map(|method| (method, method.tasks == ["catch"]));
    for (method, is_catch) in each.chain([(&methods()[0], true)]) {
        let (allocating, plans) = fly(&scenario(method.name, is_catch));
        assert!(plans > 10 || ["apf", "chase"].contains(&method.name), "{}: {plans}", method.name);
        if !allocating.is_empty() {
            writeln!(
                faults,
                "{}: {} cycles, at {:?}",
                method.name,
                allocating.len(),
                &allocating[allocating.len().saturating_sub(20)..]
            )
            .unwrap();
        }
    }
    assert!(faults.is_empty(), "{faults}");
}
