//! The options of every command that runs a detector's network or a policy's.

use crate::commands::named;
use anyhow::Result;
use jink_headless::Networks;
use jink_inference::{Runtime, Yolo};
use jink_sim::{Scenario, Simulation};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct NetworkArgs {
    /// A YOLO model to use in place of Jink's own tennis-ball detector; for the method yopo, its network
    #[arg(long, value_name = "F.onnx")]
    model: Option<PathBuf>,
    /// What runs it [default: ort if its library is found or ORT_DYLIB_PATH names it, otherwise rust]
    #[arg(long, value_name = "R", value_parser = named(Runtime::NAMED))]
    runtime: Option<Runtime>,
}

impl NetworkArgs {
    pub fn get(&self) -> Networks {
        Networks { model: self.model.clone(), runtime: self.runtime }
    }

    pub fn load(&self, min_score: Option<f32>, threads: usize) -> Result<Yolo> {
        self.get().load(min_score, threads)
    }

    pub fn for_pilot_of(&self, scenario: &Scenario) -> Result<Box<Yolo>> {
        self.get().detector_for(scenario)
    }

    /// A simulation of `scenario`, with a clock and any network that it needs.
    pub fn simulation(&self, scenario: &Scenario) -> Result<Simulation> {
        self.get().simulation(scenario)
    }

    pub fn has_model(&self) -> bool {
        self.model.is_some()
    }

    /// Warns of a `--model` that is not going to be run.
    pub fn warn_if_unused(&self, is_used: bool) {
        if let Some(warning) = self.get().unused_warning().filter(|_| !is_used) {
            eprintln!("warning: {warning}");
        }
    }
}
