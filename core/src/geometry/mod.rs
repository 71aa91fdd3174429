//! Convex regions of space.

mod bounds;
mod polyhedron;

pub(crate) use bounds::Bounds;
pub(crate) use polyhedron::{Face, outline};
