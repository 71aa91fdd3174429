//! Lines of a fixed width on the screen, all in one draw call. WebGL's own lines are one pixel wide, so each
//! segment is a quad.

use super::view::{Colour, View, compile};
use three_d::{
    Blend, Context, CoreError, InstanceBuffer, Program, RenderStates, Vec2, Vec4, VertexBuffer,
    WriteMask, vec2, vec4,
};

pub(super) struct Lines {
    program: Program,
    /// Along the segment (0 or 1), and across it (-1 or 1).
    corners: VertexBuffer<Vec2>,
    /// For each segment of the next frame: its start and its width in CSS pixels, its end, and its colour.
    segments: [Vec<Vec4>; 3],
    buffers: [InstanceBuffer<Vec4>; 3],
}

impl Lines {
    pub fn new(context: &Context) -> Result<Self, CoreError> {
        let corners = [(0.0, -1.0), (1.0, -1.0), (1.0, 1.0), (0.0, -1.0), (1.0, 1.0), (0.0, 1.0)]
            .map(|(x, y)| vec2(x, y));
        Ok(Self {
            program: compile(context, include_str!("shaders/lines.glsl"))?,
            corners: VertexBuffer::new_with_data(context, &corners),
            segments: Default::default(),
            buffers: std::array::from_fn(|_| InstanceBuffer::new(context)),
        })
    }

    /// `ends` has six numbers for each segment.
    pub fn add(&mut self, ends: &[f32], colour: Colour, width: f32) {
        let [starts, stops, colours] = &mut self.segments;
        for &[x, y, z, east, north, up] in ends.as_chunks().0 {
            starts.push(vec4(x, y, z, width));
            stops.push(vec4(east, north, up, 1.0));
            colours.push(colour.into());
        }
    }

    /// Draws those that have been added, and forgets them.
    pub fn draw(&mut self, view: &View) {
        let (program, count) = (&self.program, self.segments[0].len() as u32);
        if count == 0 {
            return;
        }
        view.apply(program);
        program.use_uniform(
            "screen",
            vec2(view.viewport.width as f32, view.viewport.height as f32) / view.pixel_ratio,
        );
        program.use_vertex_attribute("corner", &self.corners);
        for ((values, buffer), name) in
            self.segments.iter_mut().zip(&mut self.buffers).zip(["start", "end", "colour"])
        {
            buffer.fill(values);
            program.use_instance_attribute(name, buffer);
            values.clear();
        }
        let states = RenderStates {
            write_mask: WriteMask::COLOR,
            blend: Blend::TRANSPARENCY,
            ..RenderStates::default()
        };
        program.draw_arrays_instanced(states, view.viewport, 6, count);
    }
}
