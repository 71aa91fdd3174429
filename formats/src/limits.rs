//! How large a file may be. Check its size against these before reading it.
//!
//! ```
//! let size = std::fs::metadata("Cargo.toml")?.len();
//! assert!(size <= jink_formats::limits::TEXT);
//! # Ok::<(), std::io::Error>(())
//! ```

/// A scenario or an onboard configuration, bytes.
pub const TEXT: u64 = 16_000_000;
/// A table, an image or a list of frames, bytes.
pub const TABLE: u64 = 256_000_000;
/// A cloud, a mesh, a model or an autopilot's log, bytes.
pub const BULK: u64 = 2_000_000_000;

pub(crate) const ROWS: usize = 5_000_000;
pub(crate) const POINTS: usize = 50_000_000;
pub(crate) const TRIANGLES: usize = 5_000_000;
/// STL shares none between its triangles.
pub(crate) const VERTICES: usize = 3 * TRIANGLES;
/// Of one face of a mesh.
pub(crate) const CORNERS: usize = 10_000;
