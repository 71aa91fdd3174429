//! The 3D view. The page says where the camera and the bodies are and which lines to draw; this turns
//! that into a handful of instanced draw calls.

mod cloud;
mod fog;
mod ground;
mod lines;
mod meshes;
mod models;
mod surfaces;
mod view;

use cloud::Cloud;
use fog::Fog;
use ground::Ground;
use lines::Lines;
use meshes::{InstanceBatch, Meshes, Pass};
use models::{DrawnBody, Obstacle};
use serde::Deserialize;
use surfaces::Surfaces;
use three_d::{ClearState, Context, RenderTarget, Vec3, vec3};
use view::{Palette, View};
use wasm_bindgen::prelude::*;
use web_sys::WebGl2RenderingContext;

/// A 3D view on a canvas.
#[wasm_bindgen]
pub struct Scene {
    context: Context,
    ground: Ground,
    meshes: Meshes,
    lines: Lines,
    obstacles: Vec<Obstacle>,
    cloud: Cloud,
    surfaces: Surfaces,
    fog: Fog,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct DrawRequest {
    width: u32,
    height: u32,
    pixel_ratio: f32,
    eye: [f32; 3],
    focus: [f32; 3],
    up: [f32; 3],
    /// Whether obstacles between the eye and the focus are drawn faint.
    sees_through: bool,
    /// Where the vehicle is, unless the eye is on it. Roofs, and walls that would hide it, are drawn faint.
    vehicle: Option<[f32; 3]>,
    /// Vertical, in radians.
    field_of_view: f32,
    palette: Palette,
    time: f32,
    bodies: Vec<DrawnBody>,
}

#[wasm_bindgen]
impl Scene {
    /// Compiles the shaders.
    #[wasm_bindgen(constructor)]
    pub fn new(gl: WebGl2RenderingContext) -> Result<Scene, JsError> {
        let context = context_of(gl.clone())?;
        Ok(Self {
            ground: Ground::new(&context)?,
            meshes: Meshes::new(&context)?,
            lines: Lines::new(&context)?,
            obstacles: Vec::new(),
            cloud: Cloud::new(&context, gl)?,
            surfaces: Surfaces::new(&context)?,
            fog: Fog::new(&context)?,
            context,
        })
    }

    /// Replaces the world's `solids`, which are JSON.
    #[wasm_bindgen(js_name = setSolids)]
    pub fn set_solids(&mut self, solids: &str) -> Result<(), JsError> {
        self.obstacles = serde_json::from_str(solids)?;
        Ok(())
    }

    /// Replaces the world's `points`, which are x, y and z in turn.
    #[wasm_bindgen(js_name = setPoints)]
    pub fn set_points(&mut self, points: &[f32]) {
        self.cloud.fill(points);
    }

    /// Replaces the world's meshes: `vertices` are x, y and z in turn, and each triangle has three `corners`.
    #[wasm_bindgen(js_name = setMesh)]
    pub fn set_mesh(&mut self, vertices: &[f32], corners: &[u32]) {
        self.surfaces.fill(vertices, corners);
    }

    /// Adds filled rectangles to the next frame: four segments of six numbers each, and an RGBA colour.
    #[wasm_bindgen(js_name = addFog)]
    pub fn add_fog(&mut self, sides: &[f32], colour: &[f32]) -> Result<(), JsError> {
        self.fog.add(sides, colour.try_into()?);
        Ok(())
    }

    /// Adds line segments to the next frame: six numbers each, an RGBA colour and a width in CSS pixels.
    #[wasm_bindgen(js_name = addLines)]
    pub fn add_lines(
        &mut self,
        segments: &[f32],
        colour: &[f32],
        width: f32,
    ) -> Result<(), JsError> {
        self.lines.add(segments, colour.try_into()?, width);
        Ok(())
    }

    /// Draws a frame.
    pub fn draw(&mut self, frame: JsValue) -> Result<(), JsError> {
        let frame: DrawRequest = serde_wasm_bindgen::from_value(frame)?;
        let view = View::new(&frame);
        let (palette, vehicle) = (&frame.palette, frame.vehicle.map(Vec3::from));

        let (mut solid, mut in_the_way, mut bodies) =
            (InstanceBatch::default(), InstanceBatch::default(), InstanceBatch::default());

        for obstacle in
            self.obstacles.iter().filter(|obstacle| obstacle.distance(view.eye) < view.fog_end)
        {
            let is_in_the_way = vehicle
                .is_some_and(|at| obstacle.is_roof(at) || obstacle.blocks(view.eye, at))
                || frame.sees_through && obstacle.hides(view.eye, frame.focus.into());
            let batch = if is_in_the_way { &mut in_the_way } else { &mut solid };
            obstacle.add_to(batch, palette);
        }
        frame.bodies.iter().for_each(|body| body.add_to(&mut bodies, frame.time, &view));

        let [red, green, blue, _] = palette.sky;
        let screen = RenderTarget::screen(&self.context, frame.width, frame.height);
        screen.clear(ClearState::color_and_depth(red, green, blue, 1.0, 1.0)).write(|| {
            self.ground.draw(&view);
            let slanted = Pass::Shadow { slant: vec3(0.28, 0.22, 0.0), colour: palette.shadow };
            // A body's shadow is straight below it, to show its height.
            let upright = Pass::Shadow { slant: vec3(0.0, 0.0, 0.0), colour: palette.body_shadow };
            self.meshes.draw(&solid, slanted, &view);
            self.meshes.draw(&in_the_way, slanted, &view);
            self.surfaces.draw(slanted, None, &view);
            self.meshes.draw(&bodies, upright, &view);
            self.meshes.draw(&solid, Pass::Solid, &view);
            self.surfaces.draw(Pass::Solid, vehicle, &view);
            self.cloud.draw(&view);
            self.fog.draw(&view);
            self.lines.draw(&view);
            self.meshes.draw(&in_the_way, Pass::Ghost, &view);
            self.surfaces.draw(Pass::Ghost, vehicle, &view);
            // Last, so that no line hides one.
            self.meshes.draw(&bodies, Pass::Solid, &view);
            Ok::<(), std::convert::Infallible>(())
        })?;
        Ok(())
    }
}

#[cfg(target_arch = "wasm32")]
#[allow(clippy::arc_with_non_send_sync, reason = "three-d asks for an Arc")]
fn context_of(gl: WebGl2RenderingContext) -> Result<Context, JsError> {
    let gl = three_d::context::Context::from_webgl2_context(gl);
    Ok(Context::from_gl_context(std::sync::Arc::new(gl))?)
}

/// The crate builds natively too, so that it can be linted and tested with the rest.
#[cfg(not(target_arch = "wasm32"))]
fn context_of(_: WebGl2RenderingContext) -> Result<Context, JsError> {
    Err(JsError::new("WebGL exists only in a browser"))
}
