//! Loads a detector's network or a policy's.

use crate::milliseconds;
use anyhow::{Context, Result};
use jink_core::{Detector, PolicyKind};
use jink_formats::limits::BULK;
use jink_inference::{Error, Options, Runtime, Yolo, Yopo};
use jink_sim::{Scenario, Simulation};
use std::borrow::Cow;
use std::path::PathBuf;

#[derive(Default)]
pub struct Networks {
    /// In place of the scenario's model, or of the one that Jink ships.
    pub model: Option<PathBuf>,
    pub runtime: Option<Runtime>,
}

impl Networks {
    pub fn load(&self, min_score: Option<f32>, threads: usize) -> Result<Yolo> {
        self.load_or(None, min_score, threads)
    }

    pub fn detector_for(&self, scenario: &Scenario) -> Result<Box<Yolo>> {
        let min_score = scenario.pilot.balls.min_score as f32;
        Ok(Box::new(self.load_or(scenario.model(), Some(min_score), 1)?))
    }

    pub fn policy_for(&self, scenario: &Scenario, kind: PolicyKind) -> Result<Box<Yopo>> {
        let policy = self.load_with(scenario.model(), None, 1, |onnx, options| match onnx {
            Some(onnx) => Yopo::load(onnx, kind, options),
            None => Yopo::shipped(kind, options),
        })?;
        Ok(Box::new(policy))
    }

    /// A simulation of `scenario`, with a clock and any network that it needs.
    pub fn simulation(&self, scenario: &Scenario) -> Result<Simulation> {
        self.simulation_through(scenario, |network| network)
    }

    /// The same, with the detector wrapped by `wrap`.
    pub(crate) fn simulation_through(
        &self,
        scenario: &Scenario,
        wrap: impl FnOnce(Box<dyn Detector>) -> Box<dyn Detector>,
    ) -> Result<Simulation> {
        let simulation = Simulation::new(scenario)?.with_clock(milliseconds);
        Ok(if let Some(kind) = scenario.pilot.policy() {
            simulation.with_policy(self.policy_for(scenario, kind)?)
        } else if scenario.needs_network() {
            simulation.with_detector(wrap(self.detector_for(scenario)?))
        } else {
            simulation
        })
    }

    /// What to say of `model` if it is not going to be run.
    pub fn unused_warning(&self) -> Option<String> {
        Some(format!(
            "{} is not used: that needs a camera and the `yolo` detector, or the method `yopo`",
            self.model.as_ref()?.display()
        ))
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

    /// `load` gets the bytes of `model`, or else of the `other` model, or else none.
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
                let bytes = jink_link::read_at_most(path, BULK).context(name.clone())?;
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
