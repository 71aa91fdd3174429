//! The vehicle, the tracks and the plan, each as a `foxglove.SceneUpdate`. An entity replaces the last with its id.

use super::{BODY, WORLD, unturned, vector};
use jink_core::{Geofence, Snapshot, TrackView, Vec3};
use serde_json::{Value, json};

/// Those of the page: red, green, blue and opacity.
type Colour = [u8; 4];
const VEHICLE: Colour = [0x56, 0xB4, 0xE9, 0xFF];
const BALL: Colour = [0xEB, 0xA4, 0x00, 0xFF];
const WALKER: Colour = [0xC2, 0xA5, 0x8C, 0xB0];
const TRACK: Colour = [0xF5, 0x7F, 0x33, 0xFF];
const STOP: Colour = [0xFF, 0x66, 0x73, 0xFF];
const GOAL: Colour = [0x3F, 0xCF, 0xA4, 0xB0];
const FENCE: Colour = [0x97, 0xA3, 0xB3, 0xFF];

/// Only the nearest are drawn, and lines are thinned to so many points, which keeps a record small.
const MAX_TRACKS: usize = 32;
const PLAN_POINTS: usize = 24;
const PREDICTION_POINTS: usize = 10;
/// A ball is drawn no smaller than this across, so that it shows from afar, m.
const LEAST_WIDTH: f64 = 0.15;

fn colour(colour: Colour) -> Value {
    let [r, g, b, a] = colour.map(|part| f64::from(part) / 255.0);
    json!({ "r": r, "g": g, "b": b, "a": a })
}

/// The shapes of one entity.
#[derive(Default)]
struct Entity {
    cubes: Vec<Value>,
    spheres: Vec<Value>,
    cylinders: Vec<Value>,
    lines: Vec<Value>,
}

fn solid(centre: [f64; 3], size: [f64; 3], own: Colour) -> Value {
    json!({ "pose": unturned(centre), "size": vector(size), "color": colour(own) })
}

impl Entity {
    fn add_cylinder(&mut self, centre: [f64; 3], width: f64, height: f64, own: Colour) {
        let mut cylinder = solid(centre, [width, width, height], own);
        (cylinder["bottom_scale"], cylinder["top_scale"]) = (1.into(), 1.into());
        self.cylinders.push(cylinder);
    }

    /// Through at most `most` of the `points`, with both ends among them.
    fn add_line(&mut self, points: &[[f64; 3]], most: usize, own: Colour) {
        let [first, _, ..] = *points else { return };
        // A viewer holds a line's points in 4 bytes, which map coordinates do not fit.
        let from_first = |point: [f64; 3]| vector((Vec3::from(point) - Vec3::from(first)).into());
        let count = points.len().min(most);
        let thinned = (0..count).map(|place| points[place * (points.len() - 1) / (count - 1)]);
        self.lines.push(json!({
            "type": 0,
            "pose": unturned(first),
            "thickness": 3,
            "scale_invariant": true,
            "points": thinned.map(from_first).collect::<Vec<_>>(),
            "color": colour(own),
            "colors": [],
            "indices": [],
        }));
    }

    fn finish(self, stamp: &Value, frame: &str, id: &str) -> Value {
        let mut entity = json!({
            "timestamp": stamp,
            "frame_id": frame,
            "id": id,
            "lifetime": super::stamp(0),
            "frame_locked": true,
            "cubes": self.cubes,
            "spheres": self.spheres,
            "cylinders": self.cylinders,
            "lines": self.lines,
        });
        for unused in ["metadata", "arrows", "triangles", "texts", "models"] {
            entity[unused] = json!([]);
        }
        entity
    }
}

fn update(entities: &[Value]) -> Value {
    json!({ "deletions": [], "entities": entities })
}

/// A quadrotor that moves with the body's frame, and the fence.
pub(super) fn vehicle(stamp: &Value, fence: Option<Geofence>) -> Value {
    let (mut quadrotor, mut edges) = (Entity::default(), Entity::default());
    quadrotor.cubes.push(solid([0.0; 3], [0.2, 0.1, 0.05], VEHICLE));
    for [x, y] in [[0.1, 0.1], [0.1, -0.1], [-0.1, 0.1], [-0.1, -0.1]] {
        quadrotor.add_cylinder([x, y, 0.03], 0.15, 0.01, VEHICLE);
    }
    if let Some(Geofence { x, y, height, .. }) = fence {
        // Round the floor, and then round the top with a post at each corner.
        let corners = [[0, 0], [1, 0], [1, 1], [0, 1], [0, 0]];
        let floor = corners.map(|[i, j]| [x[i], y[j], 0.0]);
        let top = corners.map(|[i, j]| [height, 0.0, height].map(|z| [x[i], y[j], z]));
        edges.add_line(&[&floor, top.as_flattened()].concat(), usize::MAX, FENCE);
    }
    update(&[quadrotor.finish(stamp, BODY, "vehicle"), edges.finish(stamp, WORLD, "fence")])
}

/// A sphere for a ball and a cylinder for a person, each with its predicted path.
pub(super) fn tracks(stamp: &Value, snapshot: &Snapshot) -> Value {
    let distance =
        |track: &TrackView| (Vec3::from(track.position) - Vec3::from(snapshot.position)).norm();
    let (mut nearest, mut entity) = (Vec::from_iter(&snapshot.tracks), Entity::default());
    nearest.sort_by(|a, b| distance(a).total_cmp(&distance(b)));
    for track in nearest.into_iter().take(MAX_TRACKS) {
        let width = (2.0 * track.radius).max(LEAST_WIDTH);
        if track.is_ball() {
            entity.spheres.push(solid(track.position, [width; 3], BALL));
        } else {
            entity.add_cylinder(track.position, width, track.height, WALKER);
        }
        let path: Vec<_> = track.prediction.iter().map(|point| point.position).collect();
        entity.add_line(&path, PREDICTION_POINTS, TRACK);
    }
    update(&[entity.finish(stamp, WORLD, "tracks")])
}

/// The path that the pilot means to fly, its stopping trajectory and its goal.
pub(super) fn plan(stamp: &Value, snapshot: &Snapshot) -> Value {
    let mut entity = Entity::default();
    entity.add_line(&snapshot.plan, PLAN_POINTS, VEHICLE);
    entity.add_line(&snapshot.stop, PREDICTION_POINTS, STOP);
    // With no goal of its own, a snapshot gives the vehicle's position.
    if snapshot.goal != snapshot.position {
        entity.spheres.push(solid(snapshot.goal, [LEAST_WIDTH; 3], GOAL));
    }
    update(&[entity.finish(stamp, WORLD, "plan")])
}
