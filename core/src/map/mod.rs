//! The static world: bare points with exact distance queries, and a distance field for `asaa`.

#[cfg(any(test, not(feature = "std")))]
mod grid;
#[cfg(feature = "std")]
mod kd_tree;
mod memory;
mod point_index;
mod point_map;
mod ring_buffer;

pub(crate) use memory::PointMemory;
pub use point_map::PointMap;
pub(crate) use ring_buffer::RingBufferMap;
