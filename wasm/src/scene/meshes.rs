//! Every body, cylinder and box is made of three shapes, drawn as instances.

use super::view::{Colour, View, compile};
use three_d::{
    Blend, Context, CoreError, Cull, DepthTest, InstanceBuffer, Mat4, Matrix, Program,
    RenderStates, Vec3, Vec4, VertexBuffer, WriteMask, vec3,
};

/// Each fills the cube from -1 to 1. The cylinder's axis is z.
#[derive(Clone, Copy)]
pub(super) enum Shape {
    Cube,
    Cylinder,
    Sphere,
}

#[derive(Default)]
pub(super) struct InstanceBatch([Vec<(Mat4, Colour)>; 3]);

impl InstanceBatch {
    pub fn add(&mut self, shape: Shape, world_from_shape: Mat4, colour: Colour) {
        self.0[shape as usize].push((world_from_shape, colour));
    }
}

#[derive(Clone, Copy)]
pub(super) enum Pass {
    Solid,
    /// Faint, so that what is behind shows.
    Ghost,
    /// Flattened onto the ground, moved by `slant` for each metre of height.
    Shadow {
        slant: Vec3,
        colour: Colour,
    },
}

impl Pass {
    /// Sets its uniforms, and gives the states to draw with.
    pub fn apply(self, program: &Program) -> RenderStates {
        let colour_only = RenderStates {
            write_mask: WriteMask::COLOR,
            cull: Cull::Back,
            ..RenderStates::default()
        };
        let (states, opacity, shadow, slant) = match self {
            Self::Solid => (
                RenderStates { cull: Cull::Back, ..RenderStates::default() },
                1.0,
                [0.0; 4],
                vec3(0.0, 0.0, 0.0),
            ),
            Self::Ghost => (
                RenderStates { blend: Blend::TRANSPARENCY, ..colour_only },
                0.16,
                [0.0; 4],
                vec3(0.0, 0.0, 0.0),
            ),
            Self::Shadow { slant, colour } => {
                (RenderStates { depth_test: DepthTest::Always, ..colour_only }, 1.0, colour, slant)
            }
        };
        program.use_uniform("opacity", opacity as f32);
        program.use_uniform("shadow", Vec4::from(shadow));
        program.use_uniform("slant", slant);
        states
    }
}

pub(super) struct Meshes {
    program: Program,
    /// Positions and normals for each shape.
    shapes: [[VertexBuffer<Vec3>; 2]; 3],
    /// Three rows of each instance's transform, and its colour.
    instances: [InstanceBuffer<Vec4>; 4],
}

impl Meshes {
    pub fn new(context: &Context) -> Result<Self, CoreError> {
        let upload = |vertices: Vec<(Vec3, Vec3)>| {
            let (positions, normals): (Vec<_>, Vec<_>) = vertices.into_iter().unzip();
            [positions, normals].map(|values| VertexBuffer::new_with_data(context, &values))
        };
        Ok(Self {
            program: compile(context, include_str!("shaders/meshes.glsl"))?,
            shapes: [cube(), cylinder(), sphere()].map(upload),
            instances: std::array::from_fn(|_| InstanceBuffer::new(context)),
        })
    }

    pub fn draw(&mut self, batch: &InstanceBatch, pass: Pass, view: &View) {
        let program = &self.program;
        for (instances, [positions, normals]) in
            batch.0.iter().zip(&self.shapes).filter(|(instances, _)| !instances.is_empty())
        {
            for (at, (buffer, name)) in
                self.instances.iter_mut().zip(["row0", "row1", "row2", "paint"]).enumerate()
            {
                let value = |&(transform, colour): &(Mat4, Colour)| {
                    if at < 3 { transform.row(at) } else { colour.into() }
                };
                buffer.fill(&instances.iter().map(value).collect::<Vec<_>>());
                program.use_instance_attribute(name, buffer);
            }
            view.apply(program);
            let states = pass.apply(program);
            program.use_vertex_attribute("position", positions);
            program.use_vertex_attribute("normal", normals);
            program.draw_arrays_instanced(
                states,
                view.viewport,
                positions.vertex_count(),
                instances.len() as u32,
            );
        }
    }
}

fn cube() -> Vec<(Vec3, Vec3)> {
    let mut mesh = three_d::CpuMesh::cube();
    mesh.compute_normals();
    mesh.positions.to_f32().into_iter().zip(mesh.normals.unwrap_or_default()).collect()
}

fn cylinder() -> Vec<(Vec3, Vec3)> {
    let (down, out, up) = ((0.0, -1.0), (1.0, 0.0), (0.0, 1.0));
    let rims = [
        ((0.0, -1.0), down),
        ((1.0, -1.0), down),
        ((1.0, -1.0), out),
        ((1.0, 1.0), out),
        ((1.0, 1.0), up),
        ((0.0, 1.0), up),
    ];
    rims.chunks(2).flat_map(revolve).collect()
}

fn sphere() -> Vec<(Vec3, Vec3)> {
    let point = |step: u8| (f32::from(step) * std::f32::consts::PI / 10.0).sin_cos();
    revolve(
        &(0..=10)
            .map(point)
            .map(|(sine, cosine)| ((sine, -cosine), (sine, -cosine)))
            .collect::<Vec<_>>(),
    )
}

/// A position or a normal in the half-plane that is turned about z: outward, then upward.
type Flat = (f32, f32);

/// The triangles of a profile of positions and normals, from the bottom up, turned about z.
fn revolve(profile: &[(Flat, Flat)]) -> Vec<(Vec3, Vec3)> {
    const SIDES: u8 = 20;
    let vertex = |(position, normal): (Flat, Flat), side: u8| {
        let (sine, cosine) = (f32::from(side) * std::f32::consts::TAU / f32::from(SIDES)).sin_cos();
        let turn = |(out, up): Flat| vec3(out * cosine, out * sine, up);
        (turn(position), turn(normal))
    };
    let quad = move |band: &[(Flat, Flat)], side: u8| {
        [(0, 0), (0, 1), (1, 1), (0, 0), (1, 1), (1, 0)]
            .map(|(at, next)| vertex(band[at], side + next))
    };
    profile.windows(2).flat_map(|band| (0..SIDES).flat_map(move |side| quad(band, side))).collect()
}
