//! A simulation, flown a little at a time so that the worker can be given another.

pub(crate) mod batch;
mod saves;
pub(crate) mod world;

pub use saves::SavedFlights;
pub(crate) use world::Camera;

use crate::attachments::Attachments;
use crate::to_js;
use batch::{Batch, Gauges, Packer};
use jink_core::Drawing;
use jink_formats::TraceWriter;
use jink_sim::{
    ClosestApproach, FailureAnalysis, Finding, PilotEvent, RenderedImages, Report, Scenario,
    Simulation,
};
use jink_wasm_imports::{DetectorNetwork, PolicyNetwork, performance_now};
use js_sys::{Function, Map};
use wasm_bindgen::prelude::*;
use world::World;

/// Between frames, and between those that carry the pilot's map, s.
const FRAME_INTERVAL: f64 = 0.02;
const MAP_INTERVAL: f64 = 0.2;
/// Flights longer than this get fewer frames a second, which bounds their number, s.
const LONG_FLIGHT: f64 = 120.0;
const MAX_TRACE_ROWS: usize = 5_000_000;

/// A scenario that has been read.
#[wasm_bindgen]
pub struct LoadedScenario(Scenario, Option<(SavedFlights, f64)>);

#[wasm_bindgen]
impl LoadedScenario {
    /// `files` maps the names of its clouds, recordings and model to their bytes.
    #[wasm_bindgen(constructor)]
    pub fn new(text: &str, files: Map) -> Result<LoadedScenario, JsError> {
        Ok(Self(Scenario::parse(text, &Attachments::whole(files))?, None))
    }

    /// Has its flight resume from one of `saves` that is no later than `time`, if any fits, and add to them. A flight with
    /// neither a camera nor a lidar is too quick to gain by that.
    #[wasm_bindgen(js_name = resumeFrom)]
    pub fn resume_from(&mut self, saves: &SavedFlights, time: f64) {
        self.1 = self.0.pilot.has_camera.then(|| (saves.clone(), time));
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

    /// Sets it up at time zero, or where it resumes.
    pub fn fly(
        self,
        network: Option<DetectorNetwork>,
        policy: Option<PolicyNetwork>,
    ) -> Result<Flight, JsError> {
        let (simulation, analysis) =
            match self.1.as_ref().and_then(|(saves, time)| saves.resume(&self.0, *time)) {
                Some(resumed) => resumed,
                None => (Simulation::new(&self.0)?, FailureAnalysis::default()),
            };
        let mut simulation = simulation.with_clock(performance_now);
        if let Some(network) = network {
            simulation = simulation.with_detector(Box::new(network));
        }
        if let Some(policy) = policy {
            simulation = simulation.with_policy(Box::new(policy));
        }
        Ok(Flight {
            scenario: self.0,
            simulation,
            analysis,
            saves: self.1.map(|(saves, _)| saves),
            renderer: None,
            awaited: Vec::new(),
            packer: Packer::default(),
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
    saves: Option<SavedFlights>,
    /// What is offered each shot, and the numbers of those that it has taken and not yet supplied.
    renderer: Option<Function>,
    awaited: Vec<u32>,
    /// The frames that have not been taken.
    packer: Packer,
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
        self.advance(after, budget);
        self.take_frames()
    }

    /// The same, but it keeps the frames. It stops early, and gives true, if it needs images that have not been supplied.
    pub fn advance(&mut self, after: f64, budget: f64) -> bool {
        let interval = FRAME_INTERVAL * (self.scenario.duration() / LONG_FLIGHT).ceil();
        let deadline = performance_now() + budget;
        loop {
            let next = ((self.simulation.time() / interval + 1e-6).floor() + 1.0) * interval;
            while !self.has_reached(next) {
                if self.simulation.due_shots().any(|shot| self.awaited.contains(&shot.number())) {
                    return true;
                }
                self.step_gauged();
            }
            if self.simulation.time() > after || self.simulation.is_over() {
                self.pack();
            }
            self.gauges = Gauges::default();
            self.saves.iter().for_each(|saves| saves.offer(&self.simulation, &self.analysis));
            if self.simulation.is_over() || performance_now() >= deadline {
                return false;
            }
        }
    }

    /// Those since it was last asked.
    #[wasm_bindgen(js_name = takeFrames)]
    pub fn take_frames(&mut self) -> Result<Batch, JsError> {
        std::mem::take(&mut self.packer).finish()
    }

    /// Offers each shot, with its number, to `renderer` as it is taken. If that gives true, the flight waits for its images.
    /// With no renderer it renders them all itself, those that it was waiting for too.
    #[wasm_bindgen(js_name = renderBy)]
    pub fn render_by(&mut self, renderer: Option<Function>) {
        self.renderer = renderer;
        self.awaited.clear();
    }

    /// Takes the images of the shot with this number.
    pub fn supply(&mut self, number: u32, stamp: f64, depth: Vec<u16>, colour: Vec<u8>) {
        let mut images = RenderedImages::default();
        (images.stamp, images.depth, images.colour) = (stamp, depth, colour);
        self.awaited.retain(|&other| other != number);
        self.simulation.supply(number, images);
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

    /// The time that it has got to, s.
    pub fn time(&self) -> f64 {
        self.simulation.time()
    }

    /// Whether the flight has ended.
    #[wasm_bindgen(js_name = isOver)]
    pub fn is_over(&self) -> bool {
        self.simulation.is_over()
    }

    /// The one frame of now.
    pub fn frame(&mut self) -> Result<Batch, JsError> {
        self.pack();
        self.take_frames()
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
        simulation.step_observed(&mut |event| match (event, &self.renderer) {
            (PilotEvent::Step(time, ..), _) => cycle = Some(time),
            (PilotEvent::Exposure(shot), Some(renderer)) => {
                let answer = to_js(shot).ok().and_then(|own| {
                    renderer.call2(&JsValue::NULL, &shot.number().into(), &own).ok()
                });
                self.awaited.extend(answer.filter(JsValue::is_truthy).map(|_| shot.number()));
            }
            _ => {}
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

    fn pack(&mut self) {
        let is_as_before = self.workings.is_some() && self.gauges.planned_at.is_none();
        let brief =
            is_as_before.then(|| self.simulation.pilot().snapshot_without_workings()).flatten();
        let (snapshot, workings) = brief.map(|snapshot| (snapshot, None)).unwrap_or_else(|| {
            let mut snapshot = self.simulation.snapshot();
            let workings = Some(std::mem::take(&mut snapshot.workings));
            (snapshot, workings)
        });
        let time = self.simulation.time();
        let sends_map = self.scenario.pilot.has_camera && time - self.map_sent_at >= MAP_INTERVAL;
        if sends_map {
            self.map_sent_at = time;
        }
        let changed = workings.as_deref().filter(|_| workings != self.workings);
        self.packer.add(
            &self.simulation,
            snapshot,
            self.gauges,
            changed,
            sends_map.then(|| self.simulation.known_points()),
        );
        self.workings = workings.or(self.workings.take());
    }
}
