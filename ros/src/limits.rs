//! How large the parts of a bag may be. The bag itself may be of any size.

/// One message, or one chunk of messages before or after it is decompressed, bytes.
pub const BLOCK: usize = 256 << 20;
/// The pixels of an image, or the points of a cloud.
pub const PIXELS: usize = 4096 * 4096;
/// The topics of a bag.
pub const TOPICS: usize = 10_000;
/// The frames of a tf tree.
pub const FRAMES: usize = 1000;
/// The name of a topic, a type or a frame is cut to this many bytes.
pub const NAME: usize = 256;
