//! What each kind of thing looks like.

use super::meshes::{InstanceBatch, Shape};
use super::view::{Colour, Palette, View};
use serde::Deserialize;
use three_d::{
    InnerSpace, Mat3, Mat4, Matrix, Quat, SquareMatrix, Vec3, VectorSpace, degrees, radians, vec3,
};

/// These are never drawn with a smaller radius, in CSS pixels.
const MIN_BALL: f32 = 6.0;
const MIN_VEHICLE: f32 = 15.0;
/// A slab that is this far above the ground is taken for a roof, m.
const HEADROOM: f32 = 2.0;

fn placed(centre: Vec3, half_size: Vec3) -> Mat4 {
    Mat4::from_translation(centre)
        * Mat4::from_nonuniform_scale(half_size.x, half_size.y, half_size.z)
}

#[derive(Deserialize)]
#[serde(tag = "shape", rename_all = "snake_case")]
pub(super) enum Obstacle {
    Cylinder { position: [f32; 3], radius: f32, height: f32 },
    Box { position: [f32; 3], size: [f32; 3], heading: f32 },
}

impl Obstacle {
    /// Its shape, centre and half size.
    fn extent(&self) -> (Shape, Vec3, Vec3) {
        match *self {
            Self::Cylinder { position, radius, height } => (
                Shape::Cylinder,
                Vec3::from(position) + vec3(0.0, 0.0, height / 2.0),
                vec3(radius, radius, height / 2.0),
            ),
            Self::Box { position, size, .. } => {
                (Shape::Cube, position.into(), Vec3::from(size) / 2.0)
            }
        }
    }

    /// Takes an offset from its centre, in its own axes, to the world's.
    fn turn(&self) -> Mat3 {
        match *self {
            Self::Box { heading, .. } if heading != 0.0 => Mat3::from_angle_z(degrees(heading)),
            _ => Mat3::from_value(1.0),
        }
    }

    /// The nearest point of the box round it.
    fn nearest(&self, point: Vec3) -> Vec3 {
        let ((_, centre, half), turn) = (self.extent(), self.turn());
        centre
            + turn
                * (turn.transpose() * (point - centre))
                    .zip(half, |part, most| part.clamp(-most, most))
    }

    /// From the box round it.
    pub fn distance(&self, point: Vec3) -> f32 {
        (point - self.nearest(point)).magnitude()
    }

    /// Whether it stands between the eye and the action round `focus`, or nearly so.
    pub fn hides(&self, eye: Vec3, focus: Vec3) -> bool {
        let (nearest, sight) = (self.nearest(focus), (focus - eye).truncate());
        let is_nearer = (nearest - focus).truncate().dot(sight) < 0.0;
        let is_near = |share: f32| {
            self.distance(eye.lerp(focus, share)) < 0.5 + 3.5 * (4.0 * (1.0 - share)).min(1.0)
        };
        is_nearer && (0..20_u8).any(|step| is_near(f32::from(step) / 20.0))
    }

    /// Whether it is a slab that is above the `vehicle`, or high enough to stand under.
    pub fn is_roof(&self, vehicle: Vec3) -> bool {
        let (_, centre, half) = self.extent();
        2.0 * half.z < half.x.min(half.y) && centre.z - half.z > vehicle.z.min(HEADROOM)
    }

    /// Whether it is a box on the line from the `eye` to the `vehicle`, or nearly so.
    pub fn blocks(&self, eye: Vec3, vehicle: Vec3) -> bool {
        const MARGIN: f32 = 0.8;
        let ((shape, centre, half), unturn) = (self.extent(), self.turn().transpose());
        let (from, way) = (unturn * (vehicle - centre), unturn * (eye - vehicle));
        // The margin is not added towards the vehicle, or a wall just behind it would count.
        let (mut enters, mut leaves) = (0.0_f32, 1.0_f32);
        for axis in 0..3 {
            let margin = MARGIN.min((from[axis].abs() - half[axis]).abs() / 2.0);
            let [first, second] =
                [-1.0, 1.0].map(|side| (side * (half[axis] + margin) - from[axis]) / way[axis]);
            (enters, leaves) = (enters.max(first.min(second)), leaves.min(first.max(second)));
        }
        matches!(shape, Shape::Cube) && enters <= leaves
    }

    pub fn add_to(&self, batch: &mut InstanceBatch, palette: &Palette) {
        let (shape, centre, half) = self.extent();
        let world_from_shape = Mat4::from_translation(centre)
            * Mat4::from(self.turn())
            * placed(vec3(0.0, 0.0, 0.0), half);
        batch.add(shape, world_from_shape, palette.obstacle);
    }
}

#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
enum Kind {
    Vehicle,
    Ball,
    Walker,
    Pillar,
}

#[derive(Deserialize)]
pub(super) struct DrawnBody {
    kind: Kind,
    position: [f32; 3],
    radius: f32,
    height: f32,
    /// A vehicle's, as x, y, z and w.
    attitude: Option<[f32; 4]>,
    /// In place of the colour of its kind.
    paint: Option<Colour>,
}

impl DrawnBody {
    pub fn add_to(&self, batch: &mut InstanceBatch, time: f32, view: &View) {
        let (centre, usual) = (Vec3::from(self.position), view.palette);
        let palette =
            &self.paint.map_or(usual, |paint| Palette { vehicle: paint, ball: paint, ..usual });
        match self.kind {
            Kind::Vehicle => {
                let [x, y, z, w] = self.attitude.unwrap_or([0.0, 0.0, 0.0, 1.0]);
                let radius = self
                    .radius
                    .max(MIN_VEHICLE * view.pixel_angle * (centre - view.eye).magnitude());
                let world_from_body = Mat4::from_translation(centre)
                    * Mat4::from(Quat::new(w, x, y, z))
                    * Mat4::from_scale(radius);
                quadrotor(batch, world_from_body, time, palette);
            }
            Kind::Ball => {
                let radius =
                    self.radius.max(MIN_BALL * view.pixel_angle * (centre - view.eye).magnitude());
                batch.add(
                    Shape::Sphere,
                    placed(centre, vec3(radius, radius, radius)),
                    palette.ball,
                );
            }
            Kind::Pillar => {
                let half_size = vec3(self.radius, self.radius, self.height / 2.0);
                batch.add(Shape::Cylinder, placed(centre, half_size), palette.walker);
            }
            Kind::Walker => {
                let world_from_body =
                    placed(centre, vec3(self.radius, self.radius, self.height / 2.0));
                for (shape, up, width, half_height) in [
                    (Shape::Cylinder, -0.55, 0.62, 0.45),
                    (Shape::Sphere, -0.08, 0.9, 0.2),
                    (Shape::Cylinder, 0.21, 0.9, 0.3),
                    (Shape::Sphere, 0.51, 0.9, 0.17),
                    (Shape::Sphere, 0.85, 0.52, 0.15),
                ] {
                    batch.add(
                        shape,
                        world_from_body
                            * placed(vec3(0.0, 0.0, up), vec3(width, width, half_height)),
                        palette.walker,
                    );
                }
            }
        }
    }
}

/// In units of the vehicle's radius.
fn quadrotor(batch: &mut InstanceBatch, world_from_body: Mat4, time: f32, palette: &Palette) {
    let mut part = |frame: Mat4, shape, centre: [f32; 3], half_size: [f32; 3], colour| {
        batch.add(shape, frame * placed(centre.into(), half_size.into()), colour);
    };
    part(world_from_body, Shape::Sphere, [0.0; 3], [0.48, 0.28, 0.19], palette.vehicle);
    part(world_from_body, Shape::Cube, [0.44, 0.0, 0.0], [0.06, 0.22, 0.06], palette.ink);
    let blur = std::array::from_fn(|at| 0.55 * palette.vehicle[at] + 0.45 * palette.sky[at]);
    for (arm, spin) in [(0.25, 1.0), (0.75, -1.0), (1.25, 1.0), (1.75, -1.0)] {
        let world_from_arm =
            world_from_body * Mat4::from_angle_z(radians(arm * std::f32::consts::PI));
        let world_from_motor = world_from_arm * Mat4::from_translation(vec3(0.78, 0.0, 0.0));
        let world_from_blade = world_from_motor * Mat4::from_angle_z(radians(spin * 47.0 * time));
        part(world_from_arm, Shape::Cube, [0.4, 0.0, 0.0], [0.4, 0.05, 0.035], palette.ink);
        part(world_from_motor, Shape::Cylinder, [0.0, 0.0, 0.04], [0.1, 0.1, 0.12], palette.ink);
        part(world_from_motor, Shape::Cylinder, [0.0, 0.0, 0.15], [0.42, 0.42, 0.01], blur);
        part(world_from_blade, Shape::Cube, [0.0, 0.0, 0.18], [0.42, 0.06, 0.012], palette.vehicle);
    }
}
