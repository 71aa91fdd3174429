//! A program that uses the released names of things that have since been renamed.

#![allow(deprecated)]

use jink_core::{
    Authority, Briefing, Orders, Planner, SafetySettings, Setpoint, Supervisor, Vitals,
};
use jink_sim::{Cause, Inquest, NoFiles, Scenario, Simulation};

struct Stay;

impl Planner for Stay {
    fn steer(&mut self, briefing: &Briefing) -> Setpoint {
        Setpoint::hold(briefing.goal(), briefing.yaw())
    }
}

#[test]
fn the_former_names_still_work() {
    let text = "format = 1\nduration = 2\nball = [{ offset = [5, 0, 0], speed = 6 }]";
    let scenario = Scenario::parse(text, &NoFiles).unwrap();
    let start = || Simulation::new(&scenario).unwrap().with_planner(Box::new(Stay));
    assert_eq!(start().run_with_yardstick().avoidable, Some(true));

    let (mut simulation, mut inquest) = (start(), Inquest::default());
    while !simulation.is_over() {
        inquest.watch(&simulation);
        simulation.step();
    }
    assert_eq!(inquest.finding(&simulation).unwrap().cause, Cause::Planner);

    let settings = SafetySettings::default();
    let mut supervisor = Supervisor::new(&scenario.pilot, settings, 1.5, Authority::Arm).unwrap();
    let Orders { command, request, .. } = supervisor.step(0.0, &Vitals::default());
    assert_eq!((command, request), (None, None));
}
