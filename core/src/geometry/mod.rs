//! Vectors, kinematics, polynomials and convex regions. It depends on nothing else in the crate.
mod bounds;
mod kinematics;
mod polyhedron;
mod quintic;
mod simd;
mod vector;

pub(crate) use bounds::Bounds;
pub use kinematics::Kinematics;
pub(crate) use polyhedron::{Face, outline};
pub(crate) use quintic::Piece;
pub(crate) use simd::{F32x8, LANES, Vec3x8};
pub(crate) use vector::{
    G, bearing, forward_and_left, heading_vector, horizontal, is_finite, lag_share,
    nearest_on_segment, rotation_by, sqrt, square, to_array, to_f32, wrapped,
};
pub use vector::{GRAVITY, Pose, Quat, Vec3};
