//! Prints the digests of some flights by `jink`. `cargo xtask same-bits` compares them across processors.

use jink_core::DetectorKind;
use jink_sim::{Simulation, Suite};
use std::error::Error;

fn main() -> Result<(), Box<dyn Error>> {
    for (name, label, trials) in [
        ("balls-led", "4 balls at 12 m/s", 10),
        ("crowd", "20 walkers, positions", 2),
        ("catch", "table-tennis", 1),
        ("gauntlet", "px4-default", 1),
    ] {
        let suite = Suite::named(name, Vec::new())?;
        let cell = suite.cells().iter().find(|cell| cell.label() == label).ok_or(label)?;
        for trial in 0..trials {
            let mut scenario = cell.scenario("jink", 0, trial);
            scenario.pilot.detector = DetectorKind::Colour;
            println!("{name} {trial} {}", Simulation::new(&scenario)?.run().digest);
        }
    }
    Ok(())
}
