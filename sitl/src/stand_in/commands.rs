//! The commands that it takes, and how it answers them.

use super::StandIn;
use super::commander::{Commander, Refusal};
use super::streams::Streams;
use crate::faults::{Fault, Faults};
use jink_link::MessageData;
use jink_link::mav::{self, COMMAND_LONG_DATA, MavCmd, MavMessage, MavResult};
use jink_link::px4::FlightMode;

/// The second parameter that forces a disarm.
const FORCE: f32 = 21196.0;

impl StandIn {
    pub(super) fn acknowledge(
        &mut self,
        [target_system, target_component]: [u8; 2],
        command: MavCmd,
        result: MavResult,
    ) {
        let data = mav::COMMAND_ACK_DATA {
            command,
            result,
            target_system,
            target_component,
            ..Default::default()
        };
        self.say(MavMessage::COMMAND_ACK(data));
    }

    pub(super) fn handle_command(
        &mut self,
        from: [u8; 2],
        data: &COMMAND_LONG_DATA,
        faults: &Faults,
    ) {
        if data.command == MavCmd::MAV_CMD_DO_SET_MODE {
            // PX4 accepts this one as it arrives, and answers again when it has decided.
            self.acknowledge(from, data.command, MavResult::MAV_RESULT_ACCEPTED);
        }
        if data.command == MavCmd::MAV_CMD_COMPONENT_ARM_DISARM
            && ![0.0, 1.0].contains(&data.param1)
        {
            // PX4 gives this no answer.
            return;
        }
        let result = self.execute_command(data, faults).unwrap_or_else(|refusal| {
            self.report_refusal(refusal, faults);
            MavResult::MAV_RESULT_TEMPORARILY_REJECTED
        });
        self.acknowledge(from, data.command, result);
    }

    fn execute_command(
        &mut self,
        data: &COMMAND_LONG_DATA,
        faults: &Faults,
    ) -> Result<MavResult, Refusal> {
        let (first, second) = (data.param1, data.param2);
        let mut set_mode = |mode| match mode {
            FlightMode::OFFBOARD if faults.has(Fault::RefuseOffboard) => {
                Err(Refusal::Mode("Offboard denied: an injected fault"))
            }
            _ => self.command(faults, |commander, now| commander.set_mode(mode, now)),
        };
        match data.command {
            MavCmd::MAV_CMD_DO_SET_MODE => set_mode(FlightMode(second as u8, data.param3 as u8))?,
            MavCmd::MAV_CMD_NAV_LAND => set_mode(FlightMode::LAND)?,
            MavCmd::MAV_CMD_NAV_TAKEOFF => set_mode(FlightMode::TAKE_OFF)?,
            MavCmd::MAV_CMD_NAV_RETURN_TO_LAUNCH => set_mode(FlightMode::RETURN)?,
            MavCmd::MAV_CMD_COMPONENT_ARM_DISARM
                if first == 1.0 && faults.has(Fault::RefuseArm) =>
            {
                return Err(Refusal::Arming("Arming denied: an injected fault"));
            }
            MavCmd::MAV_CMD_COMPONENT_ARM_DISARM if first == 1.0 => {
                self.command(faults, Commander::arm)?
            }
            MavCmd::MAV_CMD_COMPONENT_ARM_DISARM if first == 0.0 => {
                self.command(faults, |commander, now| commander.disarm(second == FORCE, now))?;
            }
            MavCmd::MAV_CMD_RUN_PREARM_CHECKS => self.report_checks(faults),
            MavCmd::MAV_CMD_SET_MESSAGE_INTERVAL => {
                if !self.streams.set_interval(first as u32, second.into(), self.time()) {
                    return Ok(MavResult::MAV_RESULT_FAILED);
                }
            }
            MavCmd::MAV_CMD_REQUEST_MESSAGE => match self.compose(first as u32, faults) {
                Some(message) => self.say(message),
                None => return Ok(MavResult::MAV_RESULT_DENIED),
            },
            // The session turns the head.
            MavCmd::MAV_CMD_DO_SET_ACTUATOR => {}
            _ => return Ok(MavResult::MAV_RESULT_UNSUPPORTED),
        }
        // PX4's commander publishes its control mode after every command that reaches it.
        if !matches!(
            data.command,
            MavCmd::MAV_CMD_SET_MESSAGE_INTERVAL | MavCmd::MAV_CMD_REQUEST_MESSAGE
        ) {
            self.commander.offboard.publish();
        }
        Ok(MavResult::MAV_RESULT_ACCEPTED)
    }

    fn compose(&self, id: u32, faults: &Faults) -> Option<MavMessage> {
        if id != mav::AUTOPILOT_VERSION_DATA::ID {
            return Streams::compose(id, self, faults);
        }
        let capabilities = mav::MavProtocolCapability::MAV_PROTOCOL_CAPABILITY_MAVLINK2
            | mav::MavProtocolCapability::MAV_PROTOCOL_CAPABILITY_PARAM_ENCODE_BYTEWISE;
        Some(MavMessage::AUTOPILOT_VERSION(mav::AUTOPILOT_VERSION_DATA {
            capabilities,
            ..Default::default()
        }))
    }
}
