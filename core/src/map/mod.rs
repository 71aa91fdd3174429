//! The static world: bare points with exact distance queries, a grid of free, occupied and unknown space, a coarse
//! memory of the whole flight, and a distance field for `asaa`.

pub(crate) mod brick;
mod coarse_map;
#[cfg(any(test, not(feature = "std")))]
mod grid;
#[cfg(feature = "std")]
mod kd_tree;
mod memory;
mod occupancy_grid;
mod point_index;
mod point_map;
mod ring_buffer;

pub(crate) use coarse_map::CoarseMap;
pub(crate) use memory::PointMemory;
pub use occupancy_grid::Occupancy;
pub(crate) use occupancy_grid::{OccupancyGrid, VOXEL};
pub use point_map::PointMap;
pub(crate) use ring_buffer::RingBufferMap;
