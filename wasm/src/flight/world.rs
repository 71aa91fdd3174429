//! What does not change during a flight.

use jink_core::{DetectorKind, Gaze, Intrinsics, Pose, Vec3, camera_mounting};
use jink_sim::{LidarSettings, Scenario, Scenery, Solid};
use js_sys::{Float64Array, Uint32Array};
use serde::Serialize;
use std::f64::consts::TAU;

/// How far the field of view is drawn, m.
const VIEW_LENGTH: f64 = 1.5;

pub(crate) type Line = Vec<[f64; 3]>;

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(crate) struct World<'a> {
    name: &'a str,
    description: &'a str,
    method: &'a str,
    task: &'a str,
    gaze: Gaze,
    ball: &'a str,
    sensing: &'a str,
    /// Camera 0, and lines in the body frame that show what the other sensors cover.
    camera: Option<Camera>,
    other_views: Vec<Line>,
    duration: f64,
    ceiling: f64,
    solids: &'a [Solid],
    #[serde(with = "serde_wasm_bindgen::preserve")]
    #[cfg_attr(test, schemars(with = "serde_json::Value", extend("tsType" = "Float64Array")))]
    points: Float64Array,
    mesh: Mesh,
    warnings: Vec<String>,
}

/// All of the world's meshes as one.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
struct Mesh {
    /// x, y and z in turn.
    #[serde(with = "serde_wasm_bindgen::preserve")]
    #[cfg_attr(test, schemars(with = "serde_json::Value", extend("tsType" = "Float64Array")))]
    vertices: Float64Array,
    /// The numbers of three vertices for each triangle.
    #[serde(with = "serde_wasm_bindgen::preserve")]
    #[cfg_attr(test, schemars(with = "serde_json::Value", extend("tsType" = "Uint32Array")))]
    corners: Uint32Array,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(rename = "CameraInfo"))]
pub(crate) struct Camera {
    width: usize,
    height: usize,
    detector: &'static str,
    /// In the body frame.
    lens: [f64; 3],
    corners: [[f64; 3]; 4],
}

impl<'a> World<'a> {
    pub fn new(scenario: &'a Scenario, scenery: &'a Scenery) -> Self {
        let points: Vec<f64> = scenery.points().iter().flatten().copied().collect();
        Self {
            name: &scenario.name,
            description: &scenario.description,
            method: &scenario.pilot.method,
            task: scenario.pilot.task.name(),
            gaze: scenario.gaze(),
            ball: scenario.target_ball_kind(),
            sensing: scenario.sensing_name(),
            camera: scenario.has_camera().then(|| {
                Camera::new(
                    scenario.camera().depth_intrinsics(),
                    scenario.camera().body_from_camera(),
                    scenario.pilot.detector,
                )
            }),
            other_views: other_views(scenario),
            duration: scenario.duration(),
            ceiling: scenario.pilot.flight.ceiling,
            solids: scenery.solids(),
            points: points[..].into(),
            mesh: Mesh::of(scenery),
            warnings: scenario.warnings().iter().map(ToString::to_string).collect(),
        }
    }
}

fn other_views(scenario: &Scenario) -> Vec<Line> {
    let cameras = scenario.cameras().skip(1).filter(|_| scenario.has_camera());
    let cameras = cameras.map(|own| {
        Camera::new(own.depth_intrinsics(), own.body_from_camera(), scenario.pilot.detector)
    });
    cameras
        .flat_map(|camera| camera.edges())
        .chain(scenario.lidar().into_iter().flat_map(rings))
        .collect()
}

/// A ring at each edge of its rays, and four spokes out to each.
fn rings(lidar: &LidarSettings) -> Vec<Line> {
    const STEPS: usize = 32;
    let ring = |elevation: f64| {
        let point = move |step: usize| {
            let turn = camera_mounting(
                Vec3::zeros(),
                TAU * step as f64 / STEPS as f64,
                elevation.to_radians(),
            );
            lidar.body_from_lidar().transform_point(&(turn * Vec3::z() * VIEW_LENGTH).into()).into()
        };
        let lens = lidar.body_from_lidar().translation.vector.into();
        let spokes = (0..STEPS).step_by(STEPS / 4).map(move |step| vec![lens, point(step)]);
        spokes.chain([(0..=STEPS).map(point).collect()])
    };
    [lidar.bottom, lidar.top].into_iter().flat_map(ring).collect()
}

impl Mesh {
    fn of(scenery: &Scenery) -> Self {
        let (mut vertices, mut corners) = (Vec::<f64>::new(), Vec::new());
        for mesh in scenery.meshes() {
            let first = (vertices.len() / 3) as u32;
            corners.extend(mesh.triangles().as_flattened().iter().map(|corner| first + corner));
            vertices.extend(mesh.vertices().iter().flatten());
        }
        Self { vertices: vertices[..].into(), corners: corners[..].into() }
    }
}

impl Camera {
    /// From the lens outwards, and the frame at their ends.
    pub(crate) fn edges(&self) -> Vec<Line> {
        let frame = self.corners.iter().cycle().take(5).copied().collect();
        self.corners.iter().map(|&corner| vec![self.lens, corner]).chain([frame]).collect()
    }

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
            detector: detector.map_or("", |named| named.0),
            lens: lens.into(),
            corners: [[0.0, 0.0], [right, 0.0], [right, bottom], [0.0, bottom]].map(corner),
        }
    }
}
