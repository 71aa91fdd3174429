//! What PX4 adds to MAVLink: its ids, its flight modes and how it packs a parameter.

use super::mav::{MavParamType, PARAM_VALUE_DATA};

/// The autopilot's component.
pub const AUTOPILOT: u8 = 1;
/// A companion computer's.
pub const COMPANION: u8 = 191;

/// A main mode and its sub-mode.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct FlightMode(pub u8, pub u8);

impl FlightMode {
    /// Sticks set the velocity.
    pub const POSITION: Self = Self(3, 0);
    /// Climbs, and then holds.
    pub const TAKE_OFF: Self = Self(4, 2);
    /// Hovers.
    pub const HOLD: Self = Self(4, 3);
    /// Flies home, and lands.
    pub const RETURN: Self = Self(4, 5);
    /// Lands where it is.
    pub const LAND: Self = Self(4, 6);
    /// Follows setpoints.
    pub const OFFBOARD: Self = Self(6, 0);

    /// From a heartbeat's `custom_mode`.
    pub fn unpack(custom_mode: u32) -> Self {
        let [_, _, main, sub] = custom_mode.to_le_bytes();
        Self(main, sub)
    }

    /// As a heartbeat's `custom_mode`.
    pub fn pack(self) -> u32 {
        u32::from_le_bytes([0, 0, self.0, self.1])
    }

    /// As a ground station shows it; `None` for one that is not known here.
    pub fn name(self) -> Option<&'static str> {
        Some(match self {
            Self(1, _) => "Manual",
            Self(2, _) => "Altitude",
            Self(3, _) => "Position",
            Self::TAKE_OFF => "Takeoff",
            Self::HOLD => "Hold",
            Self(4, 4) => "Mission",
            Self::RETURN => "Return",
            Self::LAND => "Land",
            Self(5, _) => "Acro",
            Self(6, _) => "Offboard",
            Self(7, _) => "Stabilized",
            _ => return None,
        })
    }
}

/// A parameter's value. PX4 sends an integer's own bytes in the field for a float.
pub fn parameter_value(field: f32, kind: MavParamType) -> f64 {
    if kind == MavParamType::MAV_PARAM_TYPE_REAL32 {
        field.into()
    } else {
        field.to_bits().cast_signed().into()
    }
}

/// The message that gives a parameter's value, but for its place in the list.
pub fn parameter_message(name: &str, value: f64, is_integer: bool) -> PARAM_VALUE_DATA {
    let (param_value, param_type) = if is_integer {
        (f32::from_bits((value as i32).cast_unsigned()), MavParamType::MAV_PARAM_TYPE_INT32)
    } else {
        (value as f32, MavParamType::MAV_PARAM_TYPE_REAL32)
    };
    PARAM_VALUE_DATA { param_id: name.into(), param_value, param_type, ..Default::default() }
}
