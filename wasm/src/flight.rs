//! A simulation, flown frame by frame.

use crate::to_js;
use jink_core::{Drawing, Layer, Snapshot, Vec3};
use jink_sim::{BodyId, Files, Scenario, Simulation, Solid};
use js_sys::{Float32Array, Map, Uint8Array};
use serde::Serialize;
use wasm_bindgen::prelude::*;

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(js_namespace = performance, js_name = now)]
    fn performance_now() -> f64;
}

/// One flight of a scenario.
#[wasm_bindgen]
pub struct Flight {
    scenario: Scenario,
    simulation: Simulation,
    /// Those of the last frame. They change only with a new plan, so most frames leave them out.
    workings: Option<Vec<Drawing>>,
}

#[derive(Serialize)]
struct World<'a> {
    name: &'a str,
    description: &'a str,
    method: &'a str,
    duration: f64,
    solids: &'a [Solid],
    #[serde(with = "serde_wasm_bindgen::preserve")]
    points: Float32Array,
    warnings: Vec<String>,
}

#[derive(Serialize)]
struct Frame {
    time: f64,
    bodies: Vec<Body>,
    snapshot: Snapshot,
    workings: Option<Vec<Segments>>,
}

#[derive(Serialize)]
struct Body {
    name: String,
    kind: &'static str,
    position: [f64; 3],
    radius: f64,
    height: f64,
}

/// A drawing as one flat array, which is far cheaper to pass between threads than nested lists.
#[derive(Serialize)]
struct Segments {
    layer: Layer,
    #[serde(with = "serde_wasm_bindgen::preserve")]
    segments: Float32Array,
}

#[wasm_bindgen]
impl Flight {
    /// Reads a scenario. `files` maps the names of its clouds and recordings to their bytes.
    #[wasm_bindgen(constructor)]
    pub fn new(text: &str, files: Map) -> Result<Flight, JsError> {
        let scenario = Scenario::parse(text, &Attachments(files))?;
        let simulation = Simulation::new(&scenario)?.with_clock(performance_now);
        Ok(Self { scenario, simulation, workings: None })
    }

    /// What does not change during the flight.
    pub fn world(&self) -> Result<JsValue, JsError> {
        let (scenario, scenery) = (&self.scenario, self.simulation.scenery());
        let points: Vec<f32> = scenery.points().iter().flatten().map(|&part| part as f32).collect();
        to_js(&World {
            name: &scenario.name,
            description: &scenario.description,
            method: &scenario.pilot.method,
            duration: scenario.duration(),
            solids: scenery.solids(),
            points: points[..].into(),
            warnings: scenario.warnings().iter().map(ToString::to_string).collect(),
        })
    }

    /// Flies on by at least one step, to `time` or the end. Returns the time reached.
    #[wasm_bindgen(js_name = flyTo)]
    pub fn fly_to(&mut self, time: f64) -> f64 {
        self.simulation.step();
        while self.simulation.time() < time - 1e-6 && !self.simulation.is_over() {
            self.simulation.step();
        }
        self.simulation.time()
    }

    /// Whether the flight has ended.
    #[wasm_bindgen(js_name = isOver)]
    pub fn is_over(&self) -> bool {
        self.simulation.is_over()
    }

    /// The truth and the pilot's snapshot, now.
    pub fn frame(&mut self) -> Result<JsValue, JsError> {
        let mut snapshot = self.simulation.snapshot();
        let workings = Some(std::mem::take(&mut snapshot.workings));
        let changed = workings.as_ref().filter(|_| workings != self.workings);
        let frame = Frame {
            time: self.simulation.time(),
            bodies: self.simulation.bodies().map(Body::from).collect(),
            snapshot,
            workings: changed.map(|drawings| drawings.iter().map(Segments::from).collect()),
        };
        self.workings = workings;
        to_js(&frame)
    }

    /// The score so far.
    pub fn report(&self) -> Result<JsValue, JsError> {
        to_js(&self.simulation.report())
    }
}

impl From<jink_sim::Body> for Body {
    fn from(body: jink_sim::Body) -> Self {
        let kind = match body.id {
            BodyId::Vehicle => "vehicle",
            BodyId::Walker(_) => "walker",
            _ => "ball",
        };
        Self {
            name: body.id.to_string(),
            kind,
            position: body.position.into(),
            radius: body.radius,
            height: body.height,
        }
    }
}

impl From<&Drawing> for Segments {
    fn from(drawing: &Drawing) -> Self {
        let ends = drawing.lines.iter().flat_map(|line| line.windows(2)).flatten();
        Self {
            layer: drawing.layer,
            segments: ends.flatten().copied().collect::<Vec<f32>>()[..].into(),
        }
    }
}

struct Attachments(Map);

impl Attachments {
    /// A browser does not say which folder a file came from, so they are known by name alone.
    fn bytes(&self, path: &str) -> Result<Vec<u8>, String> {
        let name = path.rsplit(['/', '\\']).next().unwrap_or(path);
        let found = self.0.get(&name.into()).dyn_into::<Uint8Array>();
        found.map(|bytes| bytes.to_vec()).map_err(|_| {
            "the page does not have this file; drop it together with the scenario".into()
        })
    }
}

impl Files for Attachments {
    fn cloud(&self, path: &str) -> Result<Vec<Vec3>, String> {
        jink_formats::read_cloud(&self.bytes(path)?).map_err(|error| error.to_string())
    }

    fn recording(&self, path: &str) -> Result<Vec<(f64, Vec3)>, String> {
        jink_formats::read_recording(&self.bytes(path)?).map_err(|error| error.to_string())
    }
}
