//! Frames on their way to the page's thread. What is long, such as plans and predictions, goes into one
//! array of numbers, which crosses without a copy and is read only for the frame on show. The rest is JSON.
//! `web/src/flight/batch.ts` reads it.

use jink_core::{Drawing, Layer, Quantities, Snapshot, TrackView, Vec3};
use jink_sim::{BodyId, Shot, Simulation};
use serde::Serialize;
use wasm_bindgen::prelude::*;

/// Where some numbers start and end in the array.
type Span = [usize; 2];

/// Some frames.
#[wasm_bindgen(getter_with_clone)]
pub struct Batch {
    /// A list with an entry for each.
    pub json: String,
    /// What the entries' spans point into.
    pub numbers: Vec<f64>,
}

/// The extremes since the frame before, for the plots.
#[derive(Clone, Copy, Default, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(crate) struct Gauges {
    pub clearance: Option<f32>,
    pub acceleration: f32,
    /// When the last plan in that time was made (s), and what the most costly took (ms).
    pub planned_at: Option<f64>,
    pub planning: f32,
}

#[derive(Default)]
pub(super) struct Packer {
    frames: Vec<Frame>,
    numbers: Vec<f64>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(rename = "PackedFrame"))]
pub(crate) struct Frame {
    time: f64,
    bodies: Vec<Body>,
    gauges: Gauges,
    quantities: Quantities,
    shot: Option<Shot>,
    /// The snapshot, without the four fields below.
    snapshot: Snapshot,
    plan: Span,
    stop: Span,
    tracks: Span,
    workings: Option<Vec<(Layer, Span)>>,
    map: Option<Span>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(crate) struct Body {
    name: String,
    #[cfg_attr(test, schemars(extend("enum" = ["vehicle", "ball", "walker", "pillar"])))]
    kind: &'static str,
    position: [f64; 3],
    radius: f64,
    height: f64,
}

impl Packer {
    /// `workings` and `map` are left out while those of an earlier frame will do.
    pub fn add(
        &mut self,
        simulation: &Simulation,
        mut snapshot: Snapshot,
        gauges: Gauges,
        workings: Option<&[Drawing]>,
        map: Option<&[Vec3]>,
    ) {
        let mut segments = |drawing: &Drawing| {
            let ends = drawing.lines.iter().flat_map(|line| line.windows(2)).flatten();
            (drawing.layer, self.pack(ends.flatten().copied()))
        };
        let frame = Frame {
            time: simulation.time(),
            bodies: simulation.bodies().map(Body::from).collect(),
            gauges,
            quantities: simulation.pilot().quantities(),
            shot: simulation.shot().cloned(),
            workings: workings.map(|drawings| drawings.iter().map(&mut segments).collect()),
            map: map.map(|points| self.pack(points.iter().flatten().copied())),
            plan: self.pack(snapshot.plan.drain(..).flatten()),
            stop: self.pack(snapshot.stop.drain(..).flatten()),
            tracks: self.pack(std::mem::take(&mut snapshot.tracks).iter().flat_map(numbers_of)),
            snapshot,
        };
        self.frames.push(frame);
    }

    fn pack(&mut self, numbers: impl Iterator<Item = f64>) -> Span {
        let start = self.numbers.len();
        numbers.for_each(|number| self.numbers.push(number));
        [start, self.numbers.len()]
    }

    pub fn finish(self) -> Result<Batch, JsError> {
        Ok(Batch { json: serde_json::to_string(&self.frames)?, numbers: self.numbers })
    }
}

/// Its number, position, radius, height and count of predicted points; then the time, position and radius of each.
fn numbers_of(track: &TrackView) -> impl Iterator<Item = f64> {
    let [x, y, z] = track.position;
    let head =
        [f64::from(track.id), x, y, z, track.radius, track.height, track.prediction.len() as f64];
    let points = track.prediction.iter().flat_map(|point| {
        let [x, y, z] = point.position;
        [point.after.into(), x, y, z, point.radius.into()]
    });
    head.into_iter().chain(points)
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
