//! A simulation, flown a little at a time so that the worker can be given another.

pub(crate) mod batch;
mod network;
pub(crate) mod world;

pub(crate) use world::Camera;

use crate::attachments::Attachments;
use crate::to_js;
use batch::{Batch, Gauges, Packer};
use jink_core::Drawing;
use jink_formats::TraceWriter;
use jink_sim::{
    ClosestApproach, FailureAnalysis, Finding, PilotEvent, Report, Scenario, Simulation,
};
use js_sys::Map;
use network::{DetectorNetwork, PolicyNetwork};
use wasm_bindgen::prelude::*;
use world::World;

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(js_namespace = performance, js_name = now)]
    fn performance_now() -> f64;
}

/// Between frames, and between those that carry the pilot's map, s.
const FRAME_INTERVAL: f64 = 0.02;
const MAP_INTERVAL: f64 = 0.2;
/// Flights longer than this get fewer frames a second, which bounds their number, s.
const LONG_FLIGHT: f64 = 120.0;
const MAX_TRACE_ROWS: usize = 5_000_000;

/// A scenario that has been read.
#[wasm_bindgen]
pub struct LoadedScenario(Scenario);

#[wasm_bindgen]
impl LoadedScenario {
    /// `files` maps the names of its clouds, recordings and model to their bytes.
    #[wasm_bindgen(constructor)]
    pub fn new(text: &str, files: Map) -> Result<LoadedScenario, JsError> {
        Ok(Self(Scenario::parse(text, &Attachments::whole(files))?))
    }

    /// If it needs a network, the least score that its detections need.
    #[wasm_bindgen(js_name = minScore)]
    pub fn min_score(&self) -> Option<f32> {
        self.0.needs_network().then_some(self.0.pilot.balls.min_score as f32)
    }

    /// If its method flies by a network: `navigation` or `tracking`.
    pub fn policy(&self) -> Option<String> {
        self.0.pilot.policy().map(|kind| kind.name().into())
    }

    /// Either network's path, unless it is Jink's own.
    pub fn model(&self) -> Option<String> {
        self.0.model().map(|(name, _)| name.into())
    }

    /// Sets it up at time zero.
    pub fn fly(
        self,
        network: Option<DetectorNetwork>,
        policy: Option<PolicyNetwork>,
    ) -> Result<Flight, JsError> {
        let mut simulation = Simulation::new(&self.0)?.with_clock(performance_now);
        if let Some(network) = network {
            simulation = simulation.with_detector(Box::new(network));
        }
        if let Some(policy) = policy {
            simulation = simulation.with_policy(Box::new(policy));
        }
        Ok(Flight {
            scenario: self.0,
            simulation,
            analysis: FailureAnalysis::default(),
            gauges: Gauges::default(),
            workings: None,
            map_sent_at: f64::NEG_INFINITY,
        })
    }
}

/// One flight of a scenario.
#[wasm_bindgen]
pub struct Flight {
    scenario: Scenario,
    simulation: Simulation,
    analysis: FailureAnalysis,
    gauges: Gauges,
    /// Those of the last frame. They change only with a new plan, so most frames leave them out.
    workings: Option<Vec<Drawing>>,
    map_sent_at: f64,
}

#[wasm_bindgen]
impl Flight {
    /// What does not change during the flight.
    pub fn world(&self) -> Result<JsValue, JsError> {
        to_js(&World::new(&self.scenario, self.simulation.scenery()))
    }

    /// Flies for about `budget` ms of the wall clock, and gives the frames that are later than `after`.
    pub fn frames(&mut self, after: f64, budget: f64) -> Result<Batch, JsError> {
        let interval = FRAME_INTERVAL * (self.scenario.duration() / LONG_FLIGHT).ceil();
        let (deadline, mut packer) = (performance_now() + budget, Packer::default());
        loop {
            let next = ((self.simulation.time() / interval).round() + 1.0) * interval;
            self.gauges = Gauges::default();
            while !self.has_reached(next) {
                self.step_gauged();
            }
            if self.simulation.time() > after || self.simulation.is_over() {
                self.pack(&mut packer);
            }
            if self.simulation.is_over() || performance_now() >= deadline {
                return packer.finish();
            }
        }
    }

    /// Flies towards `time` for about `budget` ms, noting nothing. Says whether it is there, or at the end.
    #[wasm_bindgen(js_name = skipTo)]
    pub fn skip_to(&mut self, time: f64, budget: f64) -> bool {
        let deadline = performance_now() + budget;
        while !self.has_reached(time) && performance_now() < deadline {
            self.simulation.step();
        }
        self.has_reached(time)
    }

    /// Whether the flight has ended.
    #[wasm_bindgen(js_name = isOver)]
    pub fn is_over(&self) -> bool {
        self.simulation.is_over()
    }

    /// The one frame of now.
    pub fn frame(&mut self) -> Result<Batch, JsError> {
        let mut packer = Packer::default();
        self.pack(&mut packer);
        packer.finish()
    }

    /// The steps of the latest plan, as JSON.
    #[wasm_bindgen(js_name = planTrace)]
    pub fn plan_trace(&self) -> Result<String, JsError> {
        Ok(serde_json::to_string(&self.simulation.pilot().plan_trace())?)
    }

    /// Flies to the end, and gives what `jink run --trace` writes.
    pub fn trace(&mut self) -> Result<Vec<u8>, JsError> {
        let (mut bytes, simulation) = (Vec::new(), &mut self.simulation);
        let (mut trace, mut rows) = (TraceWriter::new(&mut bytes)?, 0);
        loop {
            rows += simulation.bodies().count();
            if rows > MAX_TRACE_ROWS {
                return Err(JsError::new(
                    "this trace is too long for the page; use `jink run --trace`",
                ));
            }
            simulation
                .bodies()
                .try_for_each(|body| trace.row(simulation.time(), body.id, body.position))?;
            if simulation.is_over() {
                return Ok(bytes);
            }
            self.analysis.watch(simulation);
            simulation.step();
        }
    }

    /// Whether it has gone well so far.
    #[wasm_bindgen(js_name = isSuccess)]
    pub fn is_success(&self) -> bool {
        self.simulation.report().outcome == jink_sim::Outcome::Success
    }

    /// As JSON: the score, why it failed if it did, and what passed with each body.
    pub fn report(&self) -> Result<String, JsError> {
        Ok(serde_json::to_string(&FlightReport {
            report: self.simulation.report(),
            failure: self.analysis.finding(&self.simulation),
            passes: self.analysis.passes().map(|(id, pass)| (id.to_string(), pass)).collect(),
        })?)
    }
}

/// A flight's score, with why it failed and how near each ball and walker came.
#[derive(serde::Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(crate) struct FlightReport {
    #[serde(flatten)]
    report: Report,
    failure: Option<Finding>,
    passes: Vec<(String, ClosestApproach)>,
}

impl Flight {
    fn has_reached(&self, time: f64) -> bool {
        self.simulation.time() >= time - 1e-6 || self.simulation.is_over()
    }

    fn step_gauged(&mut self) {
        let (simulation, gauges, mut cycle) = (&mut self.simulation, &mut self.gauges, None);
        self.analysis.watch(simulation);
        simulation.step_observed(&mut |event| {
            if let PilotEvent::Step(time, ..) = event {
                cycle = Some(time);
            }
        });
        if let (Some(time), Some(timings)) = (cycle, simulation.pilot().replanned()) {
            (gauges.planned_at, gauges.planning) =
                (Some(time), gauges.planning.max(timings.total_ms() as f32));
        }
        let clearance =
            gauges.clearance.unwrap_or(f32::INFINITY).min(simulation.clearance() as f32);
        gauges.clearance = Some(clearance).filter(|clearance| clearance.is_finite());
        gauges.acceleration =
            gauges.acceleration.max(simulation.state().acceleration.norm() as f32);
    }

    fn pack(&mut self, packer: &mut Packer) {
        let is_as_before = self.workings.is_some() && self.gauges.planned_at.is_none();
        let brief =
            is_as_before.then(|| self.simulation.pilot().snapshot_without_workings()).flatten();
        let (snapshot, workings) = brief.map(|snapshot| (snapshot, None)).unwrap_or_else(|| {
            let mut snapshot = self.simulation.snapshot();
            let workings = Some(std::mem::take(&mut snapshot.workings));
            (snapshot, workings)
        });
        let time = self.simulation.time();
        let sends_map = self.scenario.has_camera() && time - self.map_sent_at >= MAP_INTERVAL;
        if sends_map {
            self.map_sent_at = time;
        }
        let changed = workings.as_deref().filter(|_| workings != self.workings);
        packer.add(
            &self.simulation,
            snapshot,
            self.gauges,
            changed,
            sends_map.then(|| self.simulation.known_points()),
        );
        self.workings = workings.or(self.workings.take());
    }
}
