//! Talking to a real PX4 as a bystander: what its messages say of it, and the commands that ask for more.

use crate::autopilot::Output;
use jink_link::events::{self, DecodedEvent};
use jink_link::mav::{COMMAND_LONG_DATA, MavAutopilot, MavCmd, MavMessage, MavModeFlag};
use jink_link::px4::{AUTOPILOT, FlightMode};

/// The simulator's own MAVLink system and component.
pub const SIMULATOR: [u8; 2] = [254, 25];

/// A command for the autopilot of `target_system`.
pub fn command(target_system: u8, command: MavCmd, [param1, param2]: [f32; 2]) -> MavMessage {
    MavMessage::COMMAND_LONG(COMMAND_LONG_DATA {
        command,
        target_system,
        target_component: AUTOPILOT,
        param1,
        param2,
        ..Default::default()
    })
}

/// Notes the mode, the arming and any failsafe.
pub fn describe_message(message: &MavMessage, output: &mut Output) {
    match message {
        MavMessage::HEARTBEAT(beat) if beat.autopilot == MavAutopilot::MAV_AUTOPILOT_PX4 => {
            output.mode = Some(FlightMode::unpack(beat.custom_mode));
            output.is_armed = beat.base_mode.contains(MavModeFlag::MAV_MODE_FLAG_SAFETY_ARMED);
        }
        MavMessage::EVENT(event) => {
            if let DecodedEvent::Failsafe(words) = events::meaning(event) {
                output.news.push(words);
            }
        }
        _ => {}
    }
}
