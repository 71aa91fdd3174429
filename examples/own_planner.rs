//! Adds a planner of your own, and benchmarks it beside Jink's methods on the same trials.
//!
//! `cargo run --release --example own_planner [TRIALS]`
//!
//! It uses only the public interface, so it also works as the `main.rs` of a crate of your own that
//! depends on `jink-core` and `jink-sim`.

use jink_core::{Mover, Planner, PlannerInput, Setpoint, Vec3};
use jink_sim::{Report, Simulation, Suite, Summary};
use std::error::Error;

/// Flies straight for the goal, and jumps away from anything that would come too near within a second.
struct Sidestep;

impl Planner for Sidestep {
    fn steer(&mut self, input: &PlannerInput) -> Setpoint {
        let state = input.state();
        let away_from = |mover: Mover| {
            let coasting = |after: f64| state.position + state.velocity * after;
            let mut times = (0..50).map(|step| f64::from(step) * 0.02);
            let after = times.find(|&after| mover.gap(after, coasting(after)) < 0.0)?;
            let closing = (mover.velocity(after) - state.velocity).try_normalize(1e-9)?;
            let offset = coasting(after) - mover.position(after) + Vec3::z() * 0.05;
            (offset - closing * offset.dot(&closing)).try_normalize(1e-9)
        };
        if let Some(way) = input.movers().filter_map(away_from).sum::<Vec3>().try_normalize(1e-9) {
            return input.accelerate(way * 15.0);
        }
        let speed = input.config().flight.cruise_speed;
        let wanted = ((input.goal() - state.position) * 1.5).cap_magnitude(speed);
        input.accelerate((wanted - state.velocity) * 3.0)
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let trials = std::env::args().nth(1).map_or(Ok(50), |text| text.parse())?;
    println!(
        "{:<20}{:<10}{:>8}{:>12}{:>12}",
        "cell", "planner", "cleared", "avoidable", "effort m/s"
    );
    for cell in Suite::named("balls-led", Vec::new())?.cells() {
        for name in ["sidestep", "jink", "none"] {
            let fly = |trial| -> Result<Report, Box<dyn Error>> {
                let simulation = match name {
                    "sidestep" => Simulation::new(&cell.scenario("jink", 1000, trial))?
                        .with_planner(Box::new(Sidestep)),
                    method => Simulation::new(&cell.scenario(method, 1000, trial))?,
                };
                Ok(simulation.run_with_feasibility())
            };
            let summary = Summary::of(&(0..trials).map(fly).collect::<Result<Vec<_>, _>>()?);
            let effort = summary.effort.map_or("-".into(), |effort| format!("{effort:.1}"));
            let avoidable = summary.avoidable.unwrap_or_default();
            println!(
                "{:<20}{name:<10}{:>8}{avoidable:>12}{effort:>12}",
                cell.label(),
                summary.successes
            );
        }
    }
    Ok(())
}
