//! Flies scenarios and suites for the tests.

use jink_core::Vec3;
use jink_sim::{NoFiles, Report, Scenario, Simulation, Suite, Summary};

pub fn start(text: &str) -> Simulation {
    Simulation::new(&Scenario::parse(&format!("format = 1\n{text}"), &NoFiles).unwrap()).unwrap()
}

/// The report, and where and how fast the vehicle ended.
pub fn fly(text: &str) -> (Report, Vec3, f64) {
    let mut simulation = start(text);
    while !simulation.is_over() {
        simulation.step();
    }
    let end = simulation.snapshot();
    (simulation.report(), end.position.into(), Vec3::from(end.velocity).norm())
}

/// The first `trials` of the cell with this label.
pub fn summary(suite: &str, label: &str, method: &str, trials: u32) -> Summary {
    let suite = Suite::named(suite, Vec::new()).unwrap();
    let cell = suite.cells().iter().find(|cell| cell.label() == label).unwrap();
    let fly = |trial| Simulation::new(&cell.scenario(method, 0, trial)).unwrap().run();
    Summary::of(&(0..trials).map(fly).collect::<Vec<_>>())
}
