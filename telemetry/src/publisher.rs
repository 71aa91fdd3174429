//! Turns a running pilot into messages, each kind as often as it is worth.

use crate::input::Capture;
use crate::message::{CameraModel, MapPart, Message, Setup, Workings};
use jink_core::{Action, Drawing, MAX_CAMERAS, Snapshot, Vec3};
use jink_formats::config::Mission;

/// The longest between two snapshots, between two maps, and before the set-up and unchanged workings
/// are told again, so that a reader can start anywhere, s.
const SNAPSHOT_PERIOD: f64 = 0.0395;
const MAP_PERIOD: f64 = 1.0;
const REPEAT_PERIOD: f64 = 2.0;
/// The map goes in this many parts, each with as many of the nearest points as fit a datagram.
const MAP_PARTS: u8 = 12;
const PART_POINTS: usize = 220;

pub struct TelemetryPublisher {
    cameras: [Option<CameraModel>; MAX_CAMERAS],
    setup: Setup,
    action: Action,
    workings: Vec<Drawing>,
    /// When each is next due.
    snapshot_due: f64,
    map_due: f64,
    repeat_due: f64,
    had_map: bool,
}

impl TelemetryPublisher {
    pub fn new(mission: &Mission) -> Self {
        let setup = Setup {
            time: 0.0,
            mission: mission.to_string(),
            fence: mission.pilot.fence,
            ..Setup::default()
        };
        Self {
            cameras: Default::default(),
            setup,
            action: Action::default(),
            workings: Vec::new(),
            snapshot_due: 0.0,
            map_due: 0.0,
            repeat_due: 0.0,
            had_map: false,
        }
    }

    /// Learns of a camera from one of its depth frames.
    pub fn note_camera(&mut self, capture: &Capture) {
        let model = Some(CameraModel::new(capture.intrinsics, capture.body_from_camera));
        if let Some(known) =
            self.cameras.get_mut(capture.camera).filter(|_| !capture.is_colour_only)
            && std::mem::replace(known, model) != model
        {
            self.repeat_due = f64::NEG_INFINITY;
        }
    }

    /// Whether a snapshot should be taken at `time`, when the pilot's action is this.
    pub fn is_due(&self, time: f64, action: Action) -> bool {
        time >= self.snapshot_due || action != self.action
    }

    /// The snapshot comes last.
    pub fn publish(&mut self, mut snapshot: Snapshot, map: &[Vec3]) -> Vec<Message> {
        let (time, mut messages) = (snapshot.time, Vec::new());
        (self.snapshot_due, self.action) = (time + SNAPSHOT_PERIOD, snapshot.decision.action);
        let is_repeat_due = time >= self.repeat_due;
        if is_repeat_due {
            (self.repeat_due, self.setup.time, self.setup.camera) =
                (time + REPEAT_PERIOD, time, self.cameras[0]);
            self.setup.other_cameras = self.cameras[1..].iter().flatten().copied().collect();
            messages.push(Message::Setup(self.setup.clone()));
        }
        let drawings = std::mem::take(&mut snapshot.workings);
        if is_repeat_due || drawings != self.workings {
            self.workings.clone_from(&drawings);
            messages.push(Message::Workings(Workings { time, drawings }));
        }
        if time >= self.map_due && (self.had_map || !map.is_empty()) {
            (self.map_due, self.had_map) = (time + MAP_PERIOD, !map.is_empty());
            messages.extend(parts(time, snapshot.position.into(), map).map(Message::Map));
        }
        messages.push(Message::Snapshot(Box::new(snapshot)));
        messages
    }
}

/// A point's part depends on its place alone, so an old part still fits among new ones.
fn parts(time: f64, vehicle: Vec3, map: &[Vec3]) -> impl Iterator<Item = MapPart> {
    let mut parts = vec![Vec::new(); MAP_PARTS.into()];
    for point in map {
        let cell = point.iter().fold(0_u32, |hash, part| {
            (hash ^ (part / 0.15).floor() as i32 as u32).wrapping_mul(0x9E37_79B1)
        });
        parts[(cell >> 16) as usize % usize::from(MAP_PARTS)].push((
            (point - vehicle).norm_squared(),
            <[f64; 3]>::from(*point).map(|part| (part * 100.0).round() as i32),
        ));
    }
    (0..).zip(parts).map(move |(part, mut points)| {
        if points.len() > PART_POINTS {
            points.select_nth_unstable_by(PART_POINTS, |a, b| a.0.total_cmp(&b.0));
            points.truncate(PART_POINTS);
        }
        // In order they compress better.
        points.sort_unstable_by_key(|point| point.1);
        MapPart { time, part, centimetres: points.into_iter().flat_map(|point| point.1).collect() }
    })
}
