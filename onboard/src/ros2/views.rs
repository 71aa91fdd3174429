//! Publishes what RViz shows: the path, the tracks, the map and the fence.

use super::Context;
use super::messages::{Header, Marker, MarkerArray, Path, PointCloud2, Pose, Time};
use super::participant::Writer;
use anyhow::Result;
use jink_core::{Geofence, Snapshot, TrackView};
use jink_telemetry::Message;
use std::collections::BTreeMap;
use std::sync::Arc;

/// Okabe and Ito's orange, reddish purple and grey, which colour-blind eyes can tell apart.
const BALL: [f32; 4] = [0.9, 0.62, 0.0, 1.0];
const PERSON: [f32; 4] = [0.8, 0.47, 0.65, 0.8];
const FENCE: [f32; 4] = [0.6, 0.6, 0.6, 1.0];
const LINE_WIDTH: [f64; 3] = [0.02, 0.0, 0.0];
/// A track leaves the view this long after its last message, s.
const TRACK_LIFE: f64 = 0.5;

pub(super) struct ViewPublisher {
    context: Arc<Context>,
    path: Writer<Path>,
    tracks: Writer<MarkerArray>,
    map: Writer<PointCloud2>,
    fence: Writer<MarkerArray>,
    /// The map's parts in centimetres, by their numbers, and whether one has changed since it was published.
    parts: BTreeMap<u8, Vec<i32>>,
    has_new_map: bool,
}

impl ViewPublisher {
    pub fn new(context: Arc<Context>) -> Result<Self> {
        let participant = &context.participant;
        Ok(Self {
            path: participant.writer(&context.topic("path"))?,
            tracks: participant.writer(&context.topic("tracks"))?,
            map: participant.writer(&context.topic("map"))?,
            fence: participant.writer(&context.topic("fence"))?,
            parts: BTreeMap::new(),
            has_new_map: false,
            context,
        })
    }

    pub fn publish(&mut self, message: &Message) {
        let header = self.context.header(message.time(), &self.context.frames.world);
        match message {
            Message::Setup(setup) => {
                let markers = setup.fence.map(|own| fence(header, own));
                self.fence
                    .publish(&self.context.participant, MarkerArray(markers.into_iter().collect()));
            }
            Message::Map(part) => {
                self.parts.insert(part.part, part.centimetres.clone());
                self.has_new_map = true;
            }
            // It comes after all the parts of a map.
            Message::Snapshot(snapshot) => self.publish_snapshot(header, snapshot),
            _ => {}
        }
    }

    fn publish_snapshot(&mut self, header: Header, snapshot: &Snapshot) {
        let poses = snapshot.plan.iter().map(|&point| (header.clone(), Pose::at(point))).collect();
        self.path.publish(&self.context.participant, Path { header: header.clone(), poses });
        let clear =
            Marker { header: header.clone(), action: Marker::DELETE_ALL, ..Marker::default() };
        let tracks = snapshot.tracks.iter().flat_map(|own| track(&header, own));
        self.tracks.publish(
            &self.context.participant,
            MarkerArray([clear].into_iter().chain(tracks).collect()),
        );
        if std::mem::take(&mut self.has_new_map) {
            let metres = self.parts.values().flatten().map(|&part| part as f32 / 100.0);
            self.map.publish(&self.context.participant, PointCloud2::new(header, metres));
        }
    }
}

/// Its shape, and its predicted path if it has one.
fn track(header: &Header, track: &TrackView) -> impl Iterator<Item = Marker> + use<> {
    let (ns, kind, color) = if track.is_ball() {
        ("balls", Marker::SPHERE, BALL)
    } else {
        ("people", Marker::CYLINDER, PERSON)
    };
    let common = || Marker {
        header: header.clone(),
        id: track.id.cast_signed(),
        color,
        lifetime: Time::new(TRACK_LIFE),
        ..Marker::default()
    };
    let scale = [2.0 * track.radius, 2.0 * track.radius, track.height];
    let shape = Marker { ns, kind, pose: Pose::at(track.position), scale, ..common() };
    let points: Vec<_> = track.prediction.iter().map(|point| point.position).collect();
    let prediction = (points.len() > 1).then(|| Marker {
        ns: "predictions",
        kind: Marker::LINE_STRIP,
        scale: LINE_WIDTH,
        points,
        ..common()
    });
    [shape].into_iter().chain(prediction)
}

/// The twelve edges of its box.
fn fence(header: Header, Geofence { x, y, height, .. }: Geofence) -> Marker {
    let corner = |bits: usize| [x[bits & 1], y[bits >> 1 & 1], [0.0, height][bits >> 2]];
    let edges = (0..8).flat_map(|from| [1, 2, 4].map(|axis| [from, from | axis]));
    let points = edges.filter(|[from, to]| from != to).flatten().map(corner).collect();
    let (kind, scale) = (Marker::LINE_LIST, LINE_WIDTH);
    Marker { header, ns: "fence", kind, scale, color: FENCE, points, ..Marker::default() }
}
