//! A simulation, flown frame by frame.

use crate::attachments::Attachments;
use crate::to_js;
use jink_core::{DetectorKind, Drawing, Gaze, Intrinsics, Layer, Pose, Snapshot, Vec3};
use jink_inference::{Options, Yolo};
use jink_sim::{BodyId, Scenario, Shot, Simulation, Solid};
use js_sys::{Float32Array, Map};
use serde::Serialize;
use wasm_bindgen::prelude::*;

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(js_namespace = performance, js_name = now)]
    fn performance_now() -> f64;
}

/// How often a frame carries the pilot's map (s), and how far the field of view is drawn (m).
const MAP_INTERVAL: f64 = 0.2;
const VIEW_LENGTH: f64 = 1.5;

/// One flight of a scenario.
#[wasm_bindgen]
pub struct Flight {
    scenario: Scenario,
    simulation: Simulation,
    /// Those of the last frame. They change only with a new plan, so most frames leave them out.
    workings: Option<Vec<Drawing>>,
    map_sent_at: f64,
}

#[derive(Serialize)]
struct World<'a> {
    name: &'a str,
    description: &'a str,
    method: &'a str,
    task: &'a str,
    gaze: Gaze,
    ball: &'a str,
    sensing: &'a str,
    camera: Option<Camera>,
    duration: f64,
    solids: &'a [Solid],
    points: Points,
    warnings: Vec<String>,
}

#[derive(Serialize)]
pub(crate) struct Camera {
    width: usize,
    height: usize,
    detector: Option<&'static str>,
    /// In the body frame.
    lens: [f64; 3],
    corners: [[f64; 3]; 4],
}

#[derive(Serialize)]
struct Points(#[serde(with = "serde_wasm_bindgen::preserve")] Float32Array);

#[derive(Serialize)]
struct Frame<'a> {
    time: f64,
    bodies: Vec<Body>,
    snapshot: Snapshot,
    workings: Option<Vec<Segments>>,
    shot: Option<&'a Shot>,
    map: Option<Points>,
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
        let mut simulation = Simulation::new(&scenario)?.with_clock(performance_now);
        if scenario.needs_network() {
            simulation = simulation.with_detector(Box::new(network(&scenario)?));
        }
        Ok(Self { scenario, simulation, workings: None, map_sent_at: f64::NEG_INFINITY })
    }

    /// What does not change during the flight.
    pub fn world(&self) -> Result<JsValue, JsError> {
        let (scenario, scenery) = (&self.scenario, self.simulation.scenery());

        to_js(&World {
            name: &scenario.name,
            description: &scenario.description,
            method: &scenario.pilot.method,
            task: scenario.pilot.task.name(),
            gaze: scenario.gaze(),
            ball: if scenario.pilot.balls.diameter < 0.05 { "table-tennis" } else { "tennis" },
            sensing: scenario.sensing_name(),
            camera: scenario.has_camera().then(|| {
                Camera::new(
                    scenario.camera().intrinsics(),
                    scenario.camera().body_from_camera(),
                    scenario.pilot.detector,
                )
            }),
            duration: scenario.duration(),
            solids: scenery.solids(),
            points: scenery.points().into(),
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
        let time = self.simulation.time();
        let sends_map = self.scenario.has_camera() && time - self.map_sent_at >= MAP_INTERVAL;
        if sends_map {
            self.map_sent_at = time;
        }
        let frame = Frame {
            time,
            shot: self.simulation.shot(),
            map: sends_map.then(|| self.simulation.known_points().into()),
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

fn network(scenario: &Scenario) -> Result<Yolo, JsError> {
    let mut options = Options::default();
    options.min_score = Some(scenario.pilot.balls.min_score as f32);
    match scenario.model() {
        Some((name, bytes)) => {
            Yolo::load(bytes, &options).map_err(|error| JsError::new(&format!("{name}: {error}")))
        }
        None => Ok(Yolo::tennis(&options)?),
    }
}

impl Camera {
    pub(crate) fn new(intrinsics: Intrinsics, mounting: Pose, detector: DetectorKind) -> Self {
        let [right, bottom] = [intrinsics.width, intrinsics.height].map(|side| side as f64);
        let lens = mounting.translation.vector;
        let corner = |[column, row]: [f64; 2]| {
            (lens + mounting * intrinsics.ray(column, row) * VIEW_LENGTH).into()
        };
        let detector = DetectorKind::NAMED.iter().find(|named| named.1 == detector);
        Self {
            width: intrinsics.width,
            height: intrinsics.height,
            detector: detector.map(|named| named.0),
            lens: lens.into(),
            corners: [[0.0, 0.0], [right, 0.0], [right, bottom], [0.0, bottom]].map(corner),
        }
    }
}

impl From<&[Vec3]> for Points {
    fn from(points: &[Vec3]) -> Self {
        Self(points.iter().flatten().map(|&part| part as f32).collect::<Vec<_>>()[..].into())
    }
}

impl From<jink_sim::Body> for Body {
    fn from(body: jink_sim::Body) -> Self {
        let kind = match body.id {
            BodyId::Vehicle => "vehicle",
            BodyId::Walker(_) if body.is_pillar => "pillar",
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
