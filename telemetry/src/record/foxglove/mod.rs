//! The flight once more, in Foxglove's own schemas, which Foxglove and Lichtblick draw in 3D.
//!
//! Jink never reads these topics back. Each message holds all that its topic shows, since a viewer that jumps to a
//! time loads only the last message before it.

mod map;
mod scene;
mod sensors;

pub(super) use sensors::frame_of;

use super::topic::Topic;
use crate::Entry;
use crate::input::Input;
use crate::message::Message;
use jink_core::{Pose, Quat, Snapshot, TrackView, Vec3};
use map::Map;
use sensors::Sensors;
use serde_json::{Value, json};

const WORLD: &str = "world";
const BODY: &str = "body";
/// Camera 0 is on the head, which turns about the body's z.
const HEAD: &str = "head";

/// The least time between two drawings of the plan, and of the tracks, s.
const SCENE_PERIOD: f64 = 0.1;
/// While a track is faster than this, the tracks are drawn with every snapshot, m/s.
const FAST: f64 = 3.5;

/// What has been shown so far.
#[derive(Default)]
pub(super) struct FoxgloveTopics {
    sensors: Sensors,
    map: Map,
    scene_due: f64,
    had_tracks: bool,
}

/// A time, in nanoseconds since 1970.
pub(super) fn stamp(nanoseconds: u64) -> Value {
    json!({ "sec": nanoseconds / 1_000_000_000, "nsec": nanoseconds % 1_000_000_000 })
}

fn vector([x, y, z]: [f64; 3]) -> Value {
    json!({ "x": x, "y": y, "z": z })
}

fn quaternion([x, y, z, w]: [f64; 4]) -> Value {
    json!({ "x": x, "y": y, "z": z, "w": w })
}

pub(super) fn pose(position: [f64; 3], attitude: [f64; 4]) -> Value {
    json!({ "position": vector(position), "orientation": quaternion(attitude) })
}

fn unturned(position: [f64; 3]) -> Value {
    pose(position, [0.0, 0.0, 0.0, 1.0])
}

fn transform(stamp: &Value, parent: &str, child: &str, parent_from_child: &Pose) -> Value {
    json!({
        "timestamp": stamp,
        "parent_frame_id": parent,
        "child_frame_id": child,
        "translation": vector(parent_from_child.translation.vector.into()),
        "rotation": quaternion(parent_from_child.rotation.coords.into()),
    })
}

impl FoxgloveTopics {
    /// The messages that show `entry`. `clock` takes a time to nanoseconds since 1970.
    pub fn show(&mut self, entry: &Entry, clock: impl Fn(f64) -> u64) -> Vec<(Topic, Value)> {
        let at = |time: f64| stamp(clock(time));
        match entry {
            Entry::Input(_, Input::Frame(capture)) => self.sensors.take_frame(capture, at),
            Entry::Input(_, Input::Scan(sweep)) => self.sensors.take_scan(sweep, at),
            Entry::Message(message) => match &**message {
                Message::Setup(setup) => {
                    let stamp = at(setup.time);
                    let mut shown = self.sensors.take_setup(setup, &stamp);
                    shown.push((Topic::SceneVehicle, scene::vehicle(&stamp, setup.fence)));
                    shown
                }
                Message::Map(part) => {
                    self.map.take(part);
                    Vec::new()
                }
                Message::Snapshot(snapshot) => self.show_snapshot(snapshot, &at(snapshot.time)),
                _ => Vec::new(),
            },
            _ => Vec::new(),
        }
    }

    fn show_snapshot(&mut self, snapshot: &Snapshot, stamp: &Value) -> Vec<(Topic, Value)> {
        let attitude = Quat::new_unchecked(snapshot.world_from_body.into());
        let body = Pose::from_parts(snapshot.position.into(), attitude);
        let mut transforms = vec![transform(stamp, WORLD, BODY, &body)];
        if self.sensors.has_head() {
            let (sine, cosine) = libm::sincos(snapshot.head / 2.0);
            let turn = Quat::new_unchecked([0.0, 0.0, sine, cosine].into());
            let head = Pose::from_parts(Vec3::zeros().into(), turn);
            transforms.push(transform(stamp, BODY, HEAD, &head));
        }
        let mut shown = vec![(Topic::Transforms, json!({ "transforms": transforms }))];

        let is_due = snapshot.time >= self.scene_due;
        if is_due {
            self.scene_due = snapshot.time + SCENE_PERIOD;
            shown.push((Topic::ScenePlan, scene::plan(stamp, snapshot)));
        }
        let is_fast = |track: &TrackView| Vec3::from(track.velocity).norm() > FAST;
        let has_tracks = !snapshot.tracks.is_empty();
        if (is_due || snapshot.tracks.iter().any(is_fast))
            && (std::mem::replace(&mut self.had_tracks, has_tracks) || has_tracks)
        {
            shown.push((Topic::SceneTracks, scene::tracks(stamp, snapshot)));
        }
        shown.extend(self.map.cloud(snapshot.time, stamp).map(|cloud| (Topic::SceneMap, cloud)));
        shown
    }
}
