//! Translucent rectangles with no outline, which join into one sheet.

use super::view::{Colour, View, compile};
use three_d::{
    Blend, Context, CoreError, Program, RenderStates, Vec3, Vec4, VertexBuffer, WriteMask,
};

pub(super) struct Fog {
    program: Program,
    /// The position and the colour of each corner of the next frame's triangles.
    corners: (Vec<Vec3>, Vec<Vec4>),
    positions: VertexBuffer<Vec3>,
    colours: VertexBuffer<Vec4>,
}

impl Fog {
    pub fn new(context: &Context) -> Result<Self, CoreError> {
        Ok(Self {
            program: compile(context, include_str!("shaders/fog.glsl"))?,
            corners: Default::default(),
            positions: VertexBuffer::new(context),
            colours: VertexBuffer::new(context),
        })
    }

    /// `sides` has four segments for each rectangle, and six numbers for each segment.
    pub fn add(&mut self, sides: &[f32], colour: Colour) {
        for ends in sides.as_chunks::<3>().0.as_chunks::<8>().0 {
            self.corners
                .extend([0, 2, 4, 0, 4, 6].map(|at| (Vec3::from(ends[at]), Vec4::from(colour))));
        }
    }

    /// Draws those that have been added, and forgets them.
    pub fn draw(&mut self, view: &View) {
        let (positions, colours) = std::mem::take(&mut self.corners);
        if positions.is_empty() {
            return;
        }
        self.positions.fill(&positions);
        self.colours.fill(&colours);
        view.apply(&self.program);
        self.program.use_vertex_attribute("position", &self.positions);
        self.program.use_vertex_attribute("colour", &self.colours);
        let states = RenderStates {
            write_mask: WriteMask::COLOR,
            blend: Blend::TRANSPARENCY,
            ..RenderStates::default()
        };
        self.program.draw_arrays(states, view.viewport, positions.len() as u32);
    }
}
