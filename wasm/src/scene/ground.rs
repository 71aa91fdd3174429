//! The ground, with a line every metre.

use super::view::{View, compile};
use three_d::{
    Context, CoreError, DepthTest, Program, RenderStates, Vec2, Vec4, VertexBuffer, WriteMask, vec2,
};

pub(super) struct Ground {
    program: Program,
    corners: VertexBuffer<Vec2>,
}

impl Ground {
    pub fn new(context: &Context) -> Result<Self, CoreError> {
        let corners =
            [(-1.0, -1.0), (1.0, -1.0), (1.0, 1.0), (-1.0, -1.0), (1.0, 1.0), (-1.0, 1.0)]
                .map(|(x, y)| vec2(x, y));
        Ok(Self {
            program: compile(context, include_str!("shaders/ground.glsl"))?,
            corners: VertexBuffer::new_with_data(context, &corners),
        })
    }

    pub fn draw(&self, view: &View) {
        view.apply(&self.program);
        self.program.use_uniform("ground", Vec4::from(view.palette.ground));
        self.program.use_uniform("grid", Vec4::from(view.palette.grid));
        self.program.use_vertex_attribute("corner", &self.corners);
        // It writes no depth, so shadows lie on it without flicker.
        let states = RenderStates {
            write_mask: WriteMask::COLOR,
            depth_test: DepthTest::Always,
            ..RenderStates::default()
        };
        self.program.draw_arrays(states, view.viewport, 6);
    }
}
