//! Lines and dots of a fixed width on the screen. WebGL's own lines are one pixel wide, so each segment
//! is a quad.

use super::view::{Colour, View, compile};
use three_d::{
    Blend, Context, CoreError, InstanceBuffer, Program, RenderStates, Vec2, Vec3, Vec4,
    VertexBuffer, WriteMask, vec2,
};

pub(super) struct Lines {
    program: Program,
    /// Along the segment (0 or 1), and across it (-1 or 1).
    corners: VertexBuffer<Vec2>,
}

pub(super) struct LineBatch {
    starts: InstanceBuffer<Vec3>,
    ends: InstanceBuffer<Vec3>,
    count: u32,
}

impl LineBatch {
    pub fn new(context: &Context) -> Self {
        Self { starts: InstanceBuffer::new(context), ends: InstanceBuffer::new(context), count: 0 }
    }

    pub fn fill(&mut self, segments: impl Iterator<Item = [[f32; 3]; 2]>) {
        let (starts, ends): (Vec<Vec3>, Vec<Vec3>) =
            segments.map(|[start, end]| (Vec3::from(start), Vec3::from(end))).unzip();
        self.starts.fill(&starts);
        self.ends.fill(&ends);
        self.count = starts.len() as u32;
    }
}

impl Lines {
    pub fn new(context: &Context) -> Result<Self, CoreError> {
        let corners = [(0.0, -1.0), (1.0, -1.0), (1.0, 1.0), (0.0, -1.0), (1.0, 1.0), (0.0, 1.0)]
            .map(|(x, y)| vec2(x, y));
        Ok(Self {
            program: compile(context, include_str!("shaders/lines.glsl"))?,
            corners: VertexBuffer::new_with_data(context, &corners),
        })
    }

    pub fn draw(&self, batch: &LineBatch, colour: Colour, width: f32, view: &View) {
        self.draw_with(batch, colour, vec2(width, 0.0), view);
    }

    /// Draws the segments of no length that a cloud is made of.
    pub fn draw_points(&self, batch: &LineBatch, colour: Colour, view: &View) {
        self.draw_with(batch, colour, vec2(2.5, 2.5), view);
    }

    /// `size` is the width, and how much longer than itself each segment is drawn, in CSS pixels.
    fn draw_with(&self, batch: &LineBatch, colour: Colour, size: Vec2, view: &View) {
        if batch.count == 0 {
            return;
        }
        let program = &self.program;
        view.apply(program);
        program.use_uniform("colour", Vec4::from(colour));
        program.use_uniform("size", size * view.pixel_ratio);
        program
            .use_uniform("screen", vec2(view.viewport.width as f32, view.viewport.height as f32));
        program.use_vertex_attribute("corner", &self.corners);
        program.use_instance_attribute("start", &batch.starts);
        program.use_instance_attribute("end", &batch.ends);
        let states = RenderStates {
            write_mask: WriteMask::COLOR,
            blend: Blend::TRANSPARENCY,
            ..RenderStates::default()
        };
        program.draw_arrays_instanced(states, view.viewport, 6, batch.count);
    }
}
