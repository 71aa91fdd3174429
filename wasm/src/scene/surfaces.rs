//! The world's triangle meshes. What would hide the vehicle is cut away from them, and drawn faint.

use super::meshes::Pass;
use super::view::{View, compile};
use three_d::{
    Context, CoreError, Cull, ElementBuffer, Program, RenderStates, Vec3, Vec4, VertexBuffer, vec3,
};

pub(super) struct Surfaces {
    program: Program,
    vertices: VertexBuffer<Vec3>,
    corners: ElementBuffer<u32>,
}

impl Surfaces {
    pub fn new(context: &Context) -> Result<Self, CoreError> {
        Ok(Self {
            program: compile(context, include_str!("shaders/surfaces.glsl"))?,
            vertices: VertexBuffer::new(context),
            corners: ElementBuffer::new(context),
        })
    }

    /// `vertices` are x, y and z in turn, and each triangle has three `corners`.
    pub fn fill(&mut self, vertices: &[f32], corners: &[u32]) {
        self.vertices
            .fill(&vertices.as_chunks().0.iter().map(|&at| Vec3::from(at)).collect::<Vec<_>>());
        self.corners.fill(corners);
    }

    /// With no `vehicle` to keep in view, nothing is cut away.
    pub fn draw(&self, pass: Pass, vehicle: Option<Vec3>, view: &View) {
        let is_ghost = matches!(pass, Pass::Ghost);
        if self.corners.count() == 0 || (is_ghost && vehicle.is_none()) {
            return;
        }
        let program = &self.program;
        let states = RenderStates { cull: Cull::None, ..pass.apply(program) };
        view.apply(program);
        program.use_uniform("paint", Vec4::from(view.palette.obstacle));
        program.use_uniform(
            "vehicle",
            vehicle.map_or(vec3(0.0, 0.0, 0.0).extend(0.0), |at| at.extend(1.0)),
        );
        program.use_vertex_attribute("position", &self.vertices);
        program.draw_elements(states, view.viewport, &self.corners);
    }
}
