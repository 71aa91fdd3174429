//! One flight, with its record and the analysis of any failure.

use crate::recorder::Recorder;
use crate::{Networks, milliseconds};
use anyhow::Result;
use jink_core::Planner;
use jink_sim::{FailureAnalysis, Finding, Report, Scenario, Simulation};
use std::path::{Path, PathBuf};

pub struct Flight {
    simulation: Simulation,
    recorder: Option<Recorder>,
    analysis: FailureAnalysis,
    name: String,
    method: String,
    seed: u64,
    began: f64,
}

/// What `jink run --json` prints.
#[derive(serde::Serialize)]
pub struct FlightResult<'a> {
    pub name: &'a str,
    /// Or the name of the user's planner.
    pub method: &'a str,
    pub seed: u64,
    #[serde(flatten)]
    pub report: Report,
    pub failure: Option<Finding>,
    pub wall_ms: f64,
    pub real_time_factor: f64,
}

impl Flight {
    /// `record` is where to write one, and the files that it must not replace. A `planner`, with its name, flies in place
    /// of the scenario's method.
    pub fn new(
        scenario: &Scenario,
        networks: &Networks,
        record: Option<(&Path, &[PathBuf])>,
        planner: Option<(&str, Box<dyn Planner>)>,
    ) -> Result<Self> {
        let (began, (planner_name, planner)) = (milliseconds(), planner.unzip());
        let recorder = record
            .map(|(path, inputs)| Recorder::create(path, scenario, inputs, planner_name))
            .transpose()?;
        let simulation = networks.simulation_through(scenario, |network| match &recorder {
            Some(recorder) => recorder.recording_detector(network),
            None => network,
        })?;
        Ok(Self {
            simulation: match planner {
                Some(planner) => simulation.with_planner(planner),
                None => simulation,
            },
            recorder,
            analysis: FailureAnalysis::default(),
            name: scenario.name.clone(),
            method: planner_name.unwrap_or(&scenario.pilot.method).into(),
            seed: scenario.seed,
            began,
        })
    }

    pub fn simulation(&self) -> &Simulation {
        &self.simulation
    }

    /// Advances by one of the simulation's steps.
    pub fn step(&mut self) -> Result<()> {
        self.analysis.watch(&self.simulation);
        match &mut self.recorder {
            Some(recorder) => recorder.step(&mut self.simulation)?,
            None => self.simulation.step(),
        }
        Ok(())
    }

    /// Ends the record, if there is one, and puts it in its place. Without this it is thrown away.
    pub fn finish_record(&mut self) -> Result<()> {
        let Some(recorder) = self.recorder.take() else { return Ok(()) };
        recorder.finish(&self.simulation.report().summary, self.simulation.time())
    }

    pub fn result(&self) -> FlightResult<'_> {
        let wall_ms = milliseconds() - self.began;
        FlightResult {
            name: &self.name,
            method: &self.method,
            seed: self.seed,
            report: self.simulation.report(),
            failure: self.analysis.finding(&self.simulation),
            wall_ms,
            real_time_factor: self.simulation.time() * 1e3 / wall_ms,
        }
    }
}
