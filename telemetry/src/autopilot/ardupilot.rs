//! The names of ArduPilot's flight modes and failsafes, which it gives as numbers.

use std::borrow::Cow;

/// ArduCopter's modes, by their numbers.
const COPTER_MODES: [&str; 22] = [
    "Stabilize",
    "Acro",
    "AltHold",
    "Auto",
    "Guided",
    "Loiter",
    "RTL",
    "Circle",
    "",
    "Land",
    "",
    "Drift",
    "",
    "Sport",
    "Flip",
    "AutoTune",
    "PosHold",
    "Brake",
    "Throw",
    "Avoid ADSB",
    "Guided NoGPS",
    "Smart RTL",
];

/// Planes and rovers number theirs otherwise, and are left as numbers.
pub(super) fn mode_name(mode: u32, is_copter: bool) -> Cow<'static, str> {
    let name = COPTER_MODES.get(mode as usize).filter(|name| is_copter && !name.is_empty());
    name.map_or_else(|| format!("Mode {mode}").into(), |&name| name.into())
}

/// By the `Subsys` of a logged error. `None` for one that is no failsafe.
pub(super) fn failsafe_name(subsystem: u8) -> Option<&'static str> {
    Some(match subsystem {
        5 => "radio",
        6 => "battery",
        7 => "GPS",
        8 => "ground station",
        9 => "fence",
        17 => "EKF",
        _ => return None,
    })
}
