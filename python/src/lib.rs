//! `jink._native`, the compiled part of the Python package. The modules in `python/package/jink` are its public face, and
//! `_native.pyi` has its types.

// A test program would have to link libpython.
#![cfg(not(test))]

mod arrays;
mod error;
mod interrupt;
mod observations;
mod options;
mod pilot;
mod planner;
mod planner_input;
mod record;
mod route;
mod scenario;
mod setpoints;
mod simulation;
mod suite;

use jink_link::lock;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::{
        observations::camera_mounting,
        pilot::Pilot,
        planner_input::{Mover, PlannerInput},
        record::{RecordInputs, read_record},
        route::{RoutePlanner, Trajectory},
        scenario::{Scenario, examples, methods},
        simulation::{Simulation, run},
        suite::{Suite, suites},
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
