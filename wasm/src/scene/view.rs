//! What every draw call shares: the camera, the haze and the colours.

use super::DrawRequest;
use serde::Deserialize;
use three_d::{
    Camera, Context, CoreError, InnerSpace, Mat4, Program, Vec3, Vec4, Viewport, radians,
};

/// Red, green, blue and alpha, as on the screen.
pub(super) type Colour = [f32; 4];

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Palette {
    pub sky: Colour,
    pub ground: Colour,
    pub grid: Colour,
    pub shadow: Colour,
    pub body_shadow: Colour,
    pub obstacle: Colour,
    pub vehicle: Colour,
    pub ink: Colour,
    pub ball: Colour,
    pub walker: Colour,
}

pub(super) struct View {
    pub viewport: Viewport,
    pub pixel_ratio: f32,
    pub eye: Vec3,
    /// Nothing shows through the haze beyond this, m.
    pub fog_end: f32,
    pub palette: Palette,
    /// The width of a CSS pixel one metre from the eye, m.
    pub pixel_angle: f32,
    clip_from_world: Mat4,
}

impl View {
    pub fn new(frame: &DrawRequest) -> Self {
        let (eye, focus) = (Vec3::from(frame.eye), Vec3::from(frame.focus));
        let viewport = Viewport::new_at_origo(frame.width, frame.height);
        let fog_end = 28.0 + 2.5 * (eye - focus).magnitude();
        let camera = Camera::new_perspective(
            viewport,
            eye,
            focus,
            frame.up.into(),
            radians(frame.field_of_view),
            0.1,
            4.0 * fog_end,
        );
        let pixel_angle = frame.field_of_view * frame.pixel_ratio / frame.height as f32;
        let clip_from_world = camera.projection() * camera.view();
        Self {
            viewport,
            pixel_ratio: frame.pixel_ratio,
            eye,
            fog_end,
            palette: frame.palette,
            pixel_angle,
            clip_from_world,
        }
    }

    /// Sets the uniforms of `shaders/view.glsl`.
    pub fn apply(&self, program: &Program) {
        program.use_uniform("clipFromWorld", self.clip_from_world);
        program.use_uniform_if_required("eye", self.eye);
        program.use_uniform_if_required("fogEnd", self.fog_end);
        program.use_uniform_if_required("sky", Vec4::from(self.palette.sky));
    }
}

/// Compiles a shader file that holds both stages, with `view.glsl` before each.
pub(super) fn compile(context: &Context, source: &str) -> Result<Program, CoreError> {
    let shared = include_str!("shaders/view.glsl");
    Program::from_source(
        context,
        &format!("#define VERTEX\n{shared}{source}"),
        &format!("{shared}{source}"),
    )
}
