//! PX4's events: how it tells of a failsafe, or of why it will not arm. They go out on every link, while
//! its status texts go only to links on which a ground station is heard.

mod names;

use crate::mav::EVENT_DATA;

/// The arming checks that concern Offboard have this bit in their first argument.
const OFFBOARD: u32 = 1 << 14;
/// A check that blocks every mode has this there, and so does one that blocks none.
const EVERY_MODE: u32 = u32::MAX;
/// Where the event that opens a report has the modes in which PX4 would arm.
const ARMABLE_MODES: usize = 9;
/// The levels of syslog. The second is also PX4's own, for what is not meant to be shown.
pub const WARNING: u8 = 4;
/// See [`WARNING`].
pub const PROTOCOL: u8 = 8;
/// The names of the events that open and close a report of the arming checks.
pub const REPORT: [&str; 2] = ["commander_arming_check_summary", "commander_health_summary"];

/// The words for the check that fails until Offboard setpoints are streamed.
pub const NO_SETPOINTS: &str = "no Offboard setpoints are arriving";

/// What an event says.
#[derive(Clone, Debug, PartialEq)]
pub enum DecodedEvent {
    /// A list of all the arming checks that fail begins.
    ReportBegins {
        /// Whether PX4 would arm in any mode at all.
        can_arm: bool,
    },
    /// That list is complete.
    ReportEnds,
    /// One of those checks, which stands in the way of Offboard.
    FailedCheck(&'static str),
    /// One that either stands in the way of every mode, or is only advice. PX4 marks both alike.
    GeneralCheck(&'static str),
    /// A failsafe has taken the vehicle. The words say what it does, and why if PX4 says.
    Failsafe(String),
    /// Something else that is worth telling.
    Notice(&'static str),
    /// A warning or worse that is not known here.
    Unknown,
    /// Nothing that matters.
    Routine,
}

/// The id of the event called `name`: the autopilot's component, and 24 bits of the name's FNV-1a hash.
pub fn id(name: &str) -> u32 {
    id_of_parts("", name)
}

fn id_of_parts(prefix: &str, name: &str) -> u32 {
    let bytes = prefix.bytes().chain(name.bytes());
    let hash = bytes
        .fold(0x811c_9dc5_u32, |hash, byte| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193));
    hash & 0xff_ffff | 1 << 24
}

fn look_up(table: &[(&'static str, &str)], prefix: &str, id: u32) -> Option<&'static str> {
    let holds = |names: &str| names.split(' ').any(|name| id_of_parts(prefix, name) == id);
    table.iter().find(|(_, names)| holds(names)).map(|(words, _)| *words)
}

/// Reads an event.
pub fn meaning(event: &EVENT_DATA) -> DecodedEvent {
    let (level, arguments) = (event.log_levels & 0xf, &event.arguments);
    let modes_at =
        |at: usize| arguments[at..].first_chunk().map_or(0, |bytes| u32::from_le_bytes(*bytes));
    if let Some(place) = REPORT.iter().position(|name| id(name) == event.id) {
        let can_arm = modes_at(ARMABLE_MODES) != 0;
        return if place == 0 {
            DecodedEvent::ReportBegins { can_arm }
        } else {
            DecodedEvent::ReportEnds
        };
    }
    if let Some((_, cause)) = names::FAILSAFES.iter().find(|(name, _)| id(name) == event.id) {
        let action = names::ACTIONS.get(usize::from(arguments[4])).unwrap_or(&"something");
        let cause =
            cause.and_then(|at| names::CAUSES.get(usize::from(arguments[at]).checked_sub(1)?));
        let cause = cause.map(|cause| format!(", because of {cause}")).unwrap_or_default();
        return DecodedEvent::Failsafe(format!("a failsafe begins: {action}{cause}"));
    }
    if let Some(words) = look_up(names::CHECKS, "check_", event.id) {
        return match modes_at(0) {
            modes if modes & OFFBOARD == 0 => DecodedEvent::Routine,
            _ if level >= WARNING && names::ADVISORY.iter().any(|name| id(name) == event.id) => {
                DecodedEvent::Routine
            }
            EVERY_MODE => DecodedEvent::GeneralCheck(words),
            _ => DecodedEvent::FailedCheck(words),
        };
    }
    match look_up(names::NOTICES, "", event.id) {
        Some(words) => DecodedEvent::Notice(words),
        None if level <= WARNING => DecodedEvent::Unknown,
        None => DecodedEvent::Routine,
    }
}

/// The event called `name`, at this level. Its arguments are Offboard, as the mode that it concerns, and
/// then `rest`.
pub fn about_offboard(name: &str, level: u8, rest: &[u8]) -> EVENT_DATA {
    let mut event =
        EVENT_DATA { id: id(name), log_levels: level << 4 | level, ..Default::default() };
    event.arguments[..4].copy_from_slice(&OFFBOARD.to_le_bytes());
    event.arguments[4..][..rest.len()].copy_from_slice(rest);
    event
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_id_is_the_hash_that_fnv_publishes() {
        assert_eq!(id("foobar"), 0xbf9c_f968 & 0xff_ffff | 1 << 24);
    }

    #[test]
    fn fault_21_a_failsafe_is_told_from_a_warning_and_a_check_from_another_modes() {
        let read = |name, rest: &[u8]| meaning(&about_offboard(name, 2, rest));
        assert_eq!(
            read("commander_failsafe_enter_hold", &[6, 5, 0, 1]),
            DecodedEvent::Failsafe("a failsafe begins: Return, because of no RC signal".into())
        );
        assert!(matches!(
            read("commander_failsafe_enter_generic_warn", &[]),
            DecodedEvent::Notice(_)
        ));
        assert_eq!(
            read("check_system_usb_connected", &[]),
            DecodedEvent::FailedCheck("a USB cable is plugged in")
        );
        assert_eq!(read("something_newer", &[]), DecodedEvent::Unknown);

        let for_missions = EVENT_DATA { id: id("check_modes_mission"), ..Default::default() };
        assert_eq!(meaning(&for_missions), DecodedEvent::Routine);
    }
}
