//! Readings from one vehicle's MAVLink.

use super::mav::{self, MavAutopilot, MavMessage, MavModeFlag, MavSeverity, MavState, MavType};
use super::px4::FlightMode;
use super::{Reading, ardupilot, ned};
use mavlink::error::ParserError;
use mavlink::{MavlinkVersion, MessageData};

pub struct Listener {
    /// Such as "PX4 1".
    pub name: String,
    /// Latitude and longitude of the first fix, in degrees.
    origin: Option<[f64; 2]>,
    /// The quaternion is used only by an autopilot that sends no angles.
    has_angles: bool,
}

impl Listener {
    /// `None` unless this is the heartbeat of an autopilot.
    pub fn of(system: u8, message: &MavMessage) -> Option<Self> {
        let MavMessage::HEARTBEAT(beat) = message else { return None };
        let maker = match beat.autopilot {
            _ if beat.mavtype == MavType::MAV_TYPE_GCS => return None,
            MavAutopilot::MAV_AUTOPILOT_INVALID => return None,
            MavAutopilot::MAV_AUTOPILOT_PX4 => "PX4",
            MavAutopilot::MAV_AUTOPILOT_ARDUPILOTMEGA => "ArduPilot",
            _ => "Vehicle",
        };
        Some(Self { name: format!("{maker} {system}"), origin: None, has_angles: false })
    }

    /// Parses only the kinds that say anything here, which keeps the other 200 out of the page.
    pub(super) fn parse(
        version: MavlinkVersion,
        id: u32,
        payload: &[u8],
    ) -> Option<Result<MavMessage, ParserError>> {
        Some(match id {
            mav::HEARTBEAT_DATA::ID => {
                MessageData::deser(version, payload).map(MavMessage::HEARTBEAT)
            }
            mav::SYS_STATUS_DATA::ID => {
                MessageData::deser(version, payload).map(MavMessage::SYS_STATUS)
            }
            mav::ATTITUDE_DATA::ID => {
                MessageData::deser(version, payload).map(MavMessage::ATTITUDE)
            }
            mav::ATTITUDE_QUATERNION_DATA::ID => {
                MessageData::deser(version, payload).map(MavMessage::ATTITUDE_QUATERNION)
            }
            mav::LOCAL_POSITION_NED_DATA::ID => {
                MessageData::deser(version, payload).map(MavMessage::LOCAL_POSITION_NED)
            }
            mav::GLOBAL_POSITION_INT_DATA::ID => {
                MessageData::deser(version, payload).map(MavMessage::GLOBAL_POSITION_INT)
            }
            mav::STATUSTEXT_DATA::ID => {
                MessageData::deser(version, payload).map(MavMessage::STATUSTEXT)
            }
            _ => return None,
        })
    }

    pub fn handle_message(&mut self, message: &MavMessage) -> Option<Reading> {
        match message {
            MavMessage::HEARTBEAT(beat) => {
                let is_copter = matches!(beat.mavtype as u8, 2..=4 | 13..=15 | 29 | 35);
                let is_px4 = beat.autopilot == MavAutopilot::MAV_AUTOPILOT_PX4;
                let is_ardupilot = beat.autopilot == MavAutopilot::MAV_AUTOPILOT_ARDUPILOTMEGA;
                let mode = match FlightMode::unpack(beat.custom_mode).name().filter(|_| is_px4) {
                    Some(name) => name.into(),
                    None => ardupilot::mode_name(beat.custom_mode, is_ardupilot && is_copter),
                };
                let is_armed = beat.base_mode.contains(MavModeFlag::MAV_MODE_FLAG_SAFETY_ARMED);
                Some(Reading::State {
                    mode,
                    is_armed,
                    is_failsafe: is_armed && beat.system_status == MavState::MAV_STATE_CRITICAL,
                })
            }
            MavMessage::SYS_STATUS(data) => (data.battery_remaining >= 0)
                .then_some(Reading::Battery(data.battery_remaining.into())),
            MavMessage::STATUSTEXT(data) => Some(Reading::text(
                &data.text[..],
                data.severity as u8 <= MavSeverity::MAV_SEVERITY_WARNING as u8,
            )),
            MavMessage::LOCAL_POSITION_NED(data) => {
                Reading::position([data.x, data.y, data.z], [data.vx, data.vy, data.vz], true)
            }
            // With no fix both are zero.
            MavMessage::GLOBAL_POSITION_INT(data) if [data.lat, data.lon] != [0; 2] => {
                let fix = [data.lat, data.lon].map(|part| f64::from(part) / 1e7);
                let height = f64::from(data.relative_alt) / 1e3;
                Reading::position(
                    ned::from_fix(*self.origin.get_or_insert(fix), fix, height),
                    [data.vx, data.vy, data.vz].map(|part| f32::from(part) / 100.0),
                    false,
                )
            }
            MavMessage::ATTITUDE(data) => {
                self.has_angles = true;
                ned::from_angles([data.roll, data.pitch, data.yaw].map(f64::from))
                    .map(Reading::Attitude)
            }
            MavMessage::ATTITUDE_QUATERNION(data) if !self.has_angles => {
                ned::to_attitude([data.q1, data.q2, data.q3, data.q4]).map(Reading::Attitude)
            }
            _ => None,
        }
    }
}
