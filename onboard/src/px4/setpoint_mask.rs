//! The `type_mask` of SET_POSITION_TARGET_LOCAL_NED. Each set bit names a field that PX4 is to ignore.

const IGNORE_POSITION: u16 = 0b111;
const IGNORE_ACCELERATION: u16 = 0b111 << 6;
const IGNORE_YAW: u16 = 1 << 10;
const IGNORE_YAW_RATE: u16 = 1 << 11;

/// Position, velocity, acceleration and yaw.
pub const FULL: u16 = IGNORE_YAW_RATE;
/// The velocity alone, for braking when the position is not known.
pub const VELOCITY: u16 = IGNORE_POSITION | IGNORE_ACCELERATION | IGNORE_YAW | IGNORE_YAW_RATE;
