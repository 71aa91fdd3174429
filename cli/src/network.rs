//! Loads a detector's network or a policy's, for every command that runs one.

use crate::commands::named;
use crate::output::milliseconds;
use anyhow::{Context, Result};
use jink_core::Detector;
use jink_inference::{Error, Options, Runtime, Yolo, Yopo};
use jink_sim::{Scenario, Simulation};
use std::borrow::Cow;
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
    pub fn load(&self, min_score: Option<f32>, threads: usize) -> Result<Yolo> {
        self.load_or(None, min_score, threads)
    }

    pub fn for_pilot_of(&self, scenario: &Scenario) -> Result<Box<Yolo>> {
        Ok(Box::new(self.load_or(
            scenario.model(),
            Some(scenario.pilot.balls.min_score as f32),
            1,
        )?))
    }

    /// A simulation of `scenario`, with a clock and any network that it needs.
    pub fn simulation(&self, scenario: &Scenario) -> Result<Simulation> {
        self.simulation_through(scenario, |network| network)
    }

    /// The same, with the network wrapped by `wrap`.
    pub fn simulation_through(
        &self,
        scenario: &Scenario,
        wrap: impl FnOnce(Box<dyn Detector>) -> Box<dyn Detector>,
    ) -> Result<Simulation> {
        let simulation = Simulation::new(scenario)?.with_clock(milliseconds);
        Ok(if let Some(kind) = scenario.pilot.policy() {
            let policy = self.load_with(scenario.model(), None, 1, |onnx, options| match onnx {
                Some(onnx) => Yopo::load(onnx, kind, options),
                None => Yopo::shipped(kind, options),
            })?;
            simulation.with_policy(Box::new(policy))
        } else if scenario.needs_network() {
            simulation.with_detector(wrap(self.for_pilot_of(scenario)?))
        } else {
            simulation
        })
    }

    pub fn has_model(&self) -> bool {
        self.model.is_some()
    }

    /// Warns of a `--model` that is not going to be run.
    pub fn warn_if_unused(&self, is_used: bool) {
        if let Some(path) = self.model.as_ref().filter(|_| !is_used) {
            eprintln!(
                "warning: {} is not used: that needs a camera and the `yolo` detector, or the method `yopo`",
                path.display()
            );
        }
    }

    fn load_or(
        &self,
        other: Option<(&str, &[u8])>,
        min_score: Option<f32>,
        threads: usize,
    ) -> Result<Yolo> {
        self.load_with(other, min_score, threads, |onnx, options| {
            onnx.map_or_else(|| Yolo::tennis(options), |onnx| Yolo::load(onnx, options))
        })
    }

    /// `load` gets the bytes of `--model`, or else of the `other` model, or else none.
    fn load_with<N>(
        &self,
        other: Option<(&str, &[u8])>,
        min_score: Option<f32>,
        threads: usize,
        load: impl Fn(Option<&[u8]>, &Options) -> Result<N, Error>,
    ) -> Result<N> {
        let mut options = Options::default();
        (options.runtime, options.min_score, options.threads) = (self.runtime, min_score, threads);
        let (name, bytes): (_, Cow<[u8]>) = match (&self.model, other) {
            (Some(path), _) => {
                let name = path.display().to_string();
                let bytes =
                    jink_link::read_at_most(path, crate::files::BULK).context(name.clone())?;
                (name, bytes.into())
            }
            (None, Some((name, bytes))) => (name.into(), bytes.into()),
            (None, None) => return Ok(load(None, &options)?),
        };
        match load(Some(&bytes), &options) {
            Err(error @ Error::Unavailable(_)) => Err(error.into()),
            Err(_) if let Some(kind) = jink_formats::describe_file(&name, &bytes) => {
                anyhow::bail!("{name}: {kind}")
            }
            loaded => loaded.context(name),
        }
    }
}
