//! Images as ROS 2's `sensor_msgs/msg/Image` in little-endian CDR, which viewers know and JSON would swell.

use super::foxglove::frame_of;
use crate::input::Capture;

pub(super) const SCHEMA: &str = "\
std_msgs/Header header
uint32 height
uint32 width
string encoding
uint8 is_bigendian
uint32 step
uint8[] data
";

/// What follows the schema of any message that has a header.
pub(super) const HEADER_SCHEMA: &str = "\
================================================================================
MSG: std_msgs/Header
builtin_interfaces/Time stamp
string frame_id
================================================================================
MSG: builtin_interfaces/Time
int32 sec
uint32 nanosec
";

/// Both encodings' names take the same room, and so do all the frames' names, so the pixels always start here.
const HEADER: usize = 52;

pub(super) fn depth(capture: &Capture, stamp: u64) -> Vec<u8> {
    let pixels: Vec<_> = capture.depth.iter().map(|depth| depth.to_le_bytes()).collect();
    encode(capture, stamp, "16UC1", pixels.as_flattened())
}

pub(super) fn colour(capture: &Capture, stamp: u64) -> Vec<u8> {
    encode(capture, stamp, "rgb8", &capture.colour)
}

/// The pixels of a message from either of the above.
pub(super) fn pixels(message: &[u8]) -> &[u8] {
    message.get(HEADER..).unwrap_or_default()
}

fn encode(capture: &Capture, stamp: u64, encoding: &str, pixels: &[u8]) -> Vec<u8> {
    let (width, height) = (capture.intrinsics.width, capture.intrinsics.height);
    let mut out = Vec::with_capacity(HEADER + pixels.len());
    out.extend([0, 1, 0, 0]);
    let mut number = |value: usize, then: &[&[u8]]| {
        out.resize(out.len().next_multiple_of(4), 0);
        out.extend((value as u32).to_le_bytes());
        then.iter().for_each(|bytes| out.extend_from_slice(bytes));
    };
    number((stamp / 1_000_000_000) as usize, &[]);
    number((stamp % 1_000_000_000) as usize, &[]);
    number(frame_of(capture).len() + 1, &[frame_of(capture).as_bytes(), &[0]]);
    number(height, &[]);
    number(width, &[]);
    // The string's end, and then `is_bigendian`.
    number(encoding.len() + 1, &[encoding.as_bytes(), &[0, 0]]);
    number(pixels.len() / height.max(1), &[]);
    number(pixels.len(), &[pixels]);
    out
}
