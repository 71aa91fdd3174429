//! The world's point clouds.

use super::view::{View, compile};
use three_d::{Context, CoreError, Program, RenderStates, Vec3, Vec4, VertexBuffer};
use web_sys::WebGl2RenderingContext;

/// A point's side, in CSS pixels.
const SIZE: f32 = 2.5;

pub(super) struct Cloud {
    program: Program,
    points: VertexBuffer<Vec3>,
    /// three-d draws only triangles.
    gl: WebGl2RenderingContext,
}

impl Cloud {
    pub fn new(context: &Context, gl: WebGl2RenderingContext) -> Result<Self, CoreError> {
        Ok(Self {
            program: compile(context, include_str!("shaders/cloud.glsl"))?,
            points: VertexBuffer::new(context),
            gl,
        })
    }

    /// `points` are x, y and z in turn.
    pub fn fill(&mut self, points: &[f32]) {
        self.points
            .fill(&points.as_chunks().0.iter().map(|&point| Vec3::from(point)).collect::<Vec<_>>());
    }

    pub fn draw(&self, view: &View) {
        let (program, count) = (&self.program, self.points.vertex_count() as i32);
        if count == 0 {
            return;
        }
        view.apply(program);
        program.use_uniform("colour", Vec4::from(view.palette.obstacle));
        program.use_uniform("size", SIZE * view.pixel_ratio);
        program.use_vertex_attribute("position", &self.points);
        program.draw_with(RenderStates::default(), view.viewport, || {
            self.gl.draw_arrays(WebGl2RenderingContext::POINTS, 0, count)
        });
    }
}
