//! The JSON of each message. These are stored shapes: fields may be added, and none may change.

use crate::input::{Capture, Pipeline, Sweep};
use crate::message::Message;
use jink_core::{
    Command, Detection, Geofence, ImageBox, Intrinsics, Odometry, Pose, Quat, Setpoint, Vec3,
};
use serde::{Deserialize, Serialize};
use serde_json::Value;

/// Quaternions are x, y, z, w. They are not normalised again, which would change their last bits.
fn rotation(parts: [f64; 4]) -> Quat {
    Quat::new_unchecked(parts.into())
}

#[derive(Serialize, Deserialize)]
pub(super) struct Start {
    /// `[vehicle]`, `[task]` and `[pilot]`, as TOML.
    pub mission: String,
    pub fence: Option<Geofence>,
    #[serde(default)]
    pub pipeline: Pipeline,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Goal {
    pub position: [f64; 3],
}

#[derive(Serialize, Deserialize)]
pub(super) struct Head {
    pub time: f64,
    pub angle: f64,
}

#[derive(Serialize, Deserialize)]
pub(super) struct State {
    time: f64,
    position: [f64; 3],
    velocity: [f64; 3],
    acceleration: [f64; 3],
    world_from_body: [f64; 4],
    body_rates: [f64; 3],
}

impl From<&Odometry> for State {
    fn from(state: &Odometry) -> Self {
        Self {
            time: state.time,
            position: state.position.into(),
            velocity: state.velocity.into(),
            acceleration: state.acceleration.into(),
            world_from_body: state.world_from_body.coords.into(),
            body_rates: state.body_rates.into(),
        }
    }
}

impl From<State> for Odometry {
    fn from(stored: State) -> Self {
        let mut state = Odometry::at_rest(stored.time, stored.position.into());
        (state.velocity, state.acceleration) = (stored.velocity.into(), stored.acceleration.into());
        (state.world_from_body, state.body_rates) =
            (rotation(stored.world_from_body), stored.body_rates.into());
        state
    }
}

#[derive(Serialize, Deserialize)]
pub(super) struct FrameInfo {
    time: f64,
    #[serde(default)]
    camera: usize,
    #[serde(default)]
    is_colour_only: bool,
    size: [usize; 2],
    focal: [f64; 2],
    centre: [f64; 2],
    position_in_body: [f64; 3],
    body_from_camera: [f64; 4],
    depth_scale: f64,
    depth_noise: f64,
    boxes: Vec<ImageBox>,
    detector_error: Option<String>,
}

impl From<&Capture> for FrameInfo {
    fn from(capture: &Capture) -> Self {
        let Intrinsics { width, height, focal, centre, .. } = capture.intrinsics;
        Self {
            time: capture.time,
            camera: capture.camera,
            is_colour_only: capture.is_colour_only,
            size: [width, height],
            focal,
            centre,
            position_in_body: capture.body_from_camera.translation.vector.into(),
            body_from_camera: capture.body_from_camera.rotation.coords.into(),
            depth_scale: capture.depth_scale,
            depth_noise: capture.depth_noise,
            boxes: capture.detections.clone().unwrap_or_default(),
            detector_error: capture.detections.clone().err(),
        }
    }
}

impl FrameInfo {
    pub fn with_images(self, depth: Vec<u16>, colour: Vec<u8>) -> Capture {
        Capture {
            time: self.time,
            camera: self.camera,
            is_colour_only: self.is_colour_only,
            intrinsics: Intrinsics::new(self.size, self.focal, self.centre),
            body_from_camera: Pose::from_parts(
                self.position_in_body.into(),
                rotation(self.body_from_camera),
            ),
            depth,
            depth_scale: self.depth_scale,
            depth_noise: self.depth_noise,
            colour,
            detections: self.detector_error.map_or(Ok(self.boxes), Err),
        }
    }
}

#[derive(Serialize, Deserialize)]
pub(super) struct Boxes {
    pub crops: u32,
    pub boxes: Vec<ImageBox>,
    pub detector_error: Option<String>,
}

/// All of a scan but its points.
#[derive(Serialize, Deserialize)]
pub(super) struct ScanInfo {
    time: f64,
    position_in_body: [f64; 3],
    body_from_lidar: [f64; 4],
    rays: u32,
    elevations: [f64; 2],
    range: f64,
}

impl From<&Sweep> for ScanInfo {
    fn from(&Sweep { time, body_from_lidar: pose, rays, elevations, range, .. }: &Sweep) -> Self {
        let (position_in_body, body_from_lidar) =
            (pose.translation.vector.into(), pose.rotation.coords.into());
        Self { time, position_in_body, body_from_lidar, rays, elevations, range }
    }
}

impl ScanInfo {
    pub fn with_points(self, points: Vec<[f32; 4]>) -> Sweep {
        let body_from_lidar =
            Pose::from_parts(self.position_in_body.into(), rotation(self.body_from_lidar));
        Sweep {
            time: self.time,
            body_from_lidar,
            points,
            rays: self.rays,
            elevations: self.elevations,
            range: self.range,
        }
    }
}

#[derive(Serialize, Deserialize)]
pub(super) struct Obstacles {
    pub time: f64,
    pub points: Vec<[f64; 3]>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Objects {
    pub time: f64,
    pub detections: Vec<Object>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Object {
    position: [f64; 3],
    velocity: Option<[f64; 3]>,
    radius: f64,
    height: f64,
    noise: f64,
}

impl From<&Detection> for Object {
    fn from(&Detection { position, velocity, radius, height, noise, .. }: &Detection) -> Self {
        Self {
            position: position.into(),
            velocity: velocity.map(Into::into),
            radius,
            height,
            noise,
        }
    }
}

impl From<Object> for Detection {
    fn from(object: Object) -> Self {
        let mut detection = Self::sphere(object.position.into(), object.radius);
        (detection.velocity, detection.height, detection.noise) =
            (object.velocity.map(Into::into), object.height, object.noise);
        detection
    }
}

#[derive(Serialize, Deserialize)]
pub(super) struct Step {
    pub time: f64,
    pub setpoint: Option<Demand>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub network: Option<Vec<f32>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub network_error: Option<String>,
}

#[derive(Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub(super) enum Demand {
    Position { position: [f64; 3], velocity: [f64; 3], acceleration: [f64; 3], yaw: f64 },
    Attitude { world_from_body: [f64; 4], thrust: f64 },
    Brake,
}

impl From<Command> for Demand {
    fn from(command: Command) -> Self {
        match command {
            Command::Follow(Setpoint::Position { position, velocity, acceleration, yaw }) => {
                Self::Position {
                    position: position.into(),
                    velocity: velocity.into(),
                    acceleration: acceleration.into(),
                    yaw,
                }
            }
            Command::Follow(Setpoint::Attitude { world_from_body, thrust }) => {
                Self::Attitude { world_from_body: world_from_body.coords.into(), thrust }
            }
            _ => Self::Brake,
        }
    }
}

impl Demand {
    pub fn setpoint(self) -> Option<Setpoint> {
        match self {
            Self::Position { position, velocity, acceleration, yaw } => {
                let [position, velocity, acceleration] =
                    [position, velocity, acceleration].map(Vec3::from);
                Some(Setpoint::Position { position, velocity, acceleration, yaw })
            }
            Self::Attitude { world_from_body, thrust } => {
                Some(Setpoint::Attitude { world_from_body: rotation(world_from_body), thrust })
            }
            Self::Brake => None,
        }
    }
}

/// With every bit of every number.
pub(super) fn exact(value: &impl Serialize) -> Value {
    tidy(value, |number| number)
}

/// For what is only looked at.
pub(super) fn rounded(value: &impl Serialize) -> Value {
    tidy(value, |number| (number * 1e4).round() / 1e4)
}

/// Fields that are null are left out, since viewers allow each field one type.
fn tidy(value: &impl Serialize, round: fn(f64) -> f64) -> Value {
    fn visit(value: &mut Value, round: fn(f64) -> f64) {
        match value {
            Value::Number(number) if number.is_f64() => *value = number.as_f64().map(round).into(),
            Value::Array(items) => items.iter_mut().for_each(|item| visit(item, round)),
            Value::Object(fields) => fields.retain(|_, field| {
                visit(field, round);
                !field.is_null()
            }),
            _ => {}
        }
    }
    let mut value = serde_json::to_value(value).expect("these are plain data, with text for keys");
    visit(&mut value, round);
    value
}

/// A message's kind, and its JSON.
pub(super) fn parts(message: &Message) -> (String, Value) {
    let Value::Object(tagged) = rounded(message) else { unreachable!("every kind has a body") };
    let (kind, mut body) = tagged.into_iter().next().unwrap_or_default();
    body.as_object_mut().and_then(|fields| fields.remove("workings"));
    (kind, body)
}
