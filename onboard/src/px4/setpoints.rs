//! Encodes the supervisor's output as MAVLink. Every setpoint goes to the position controller, in one frame.
//! PX4 would take up to half a second to notice a change to attitude setpoints, or back.

use super::setpoint_mask::{FULL, VELOCITY};
use jink_core::{Command, Pose, Request, Setpoint, Vec3};
use jink_link::mav::{self, MavCmd, MavFrame, MavMessage, PositionTargetTypemask};
use jink_link::ned;
use jink_link::px4::{AUTOPILOT, FlightMode};

pub(super) fn request(request: Request) -> (MavCmd, [f32; 7]) {
    let FlightMode(main, sub) = match request {
        Request::Arm => {
            return (MavCmd::MAV_CMD_COMPONENT_ARM_DISARM, [1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0]);
        }
        Request::Offboard => FlightMode::OFFBOARD,
        Request::Land => FlightMode::LAND,
        _ => FlightMode::HOLD,
    };
    (MavCmd::MAV_CMD_DO_SET_MODE, [1.0, main.into(), sub.into(), 0.0, 0.0, 0.0, 0.0])
}

pub(super) struct Encoder {
    pub time: f64,
    pub system: u8,
    pub local_from_world: Pose,
}

impl Encoder {
    pub fn encode(&self, command: Command) -> MavMessage {
        let (turn, shift) =
            (self.local_from_world.rotation, self.local_from_world.translation.vector);
        match command {
            Command::Follow(Setpoint::Position { position, velocity, acceleration, yaw }) => self
                .position(
                    FULL,
                    [turn * position + shift, turn * velocity, turn * acceleration],
                    ned::swap_yaw(yaw + ned::yaw_of(turn)),
                ),
            _ => self.position(VELOCITY, [Vec3::zeros(); 3], 0.0),
        }
    }

    fn position(&self, mask: u16, vectors: [Vec3; 3], yaw: f64) -> MavMessage {
        let [[x, y, z], [vx, vy, vz], [afx, afy, afz]] = vectors.map(ned::from_world);
        MavMessage::SET_POSITION_TARGET_LOCAL_NED(mav::SET_POSITION_TARGET_LOCAL_NED_DATA {
            time_boot_ms: self.milliseconds(),
            target_system: self.system,
            target_component: AUTOPILOT,
            coordinate_frame: MavFrame::MAV_FRAME_LOCAL_NED,
            type_mask: PositionTargetTypemask::from_bits_retain(mask),
            yaw: yaw as f32,
            yaw_rate: 0.0,
            x,
            y,
            z,
            vx,
            vy,
            vz,
            afx,
            afy,
            afz,
        })
    }

    fn milliseconds(&self) -> u32 {
        (self.time * 1e3) as u64 as u32
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use jink_core::Quat;

    fn encode(command: Command) -> MavMessage {
        Encoder { time: 0.0, system: 1, local_from_world: Pose::identity() }.encode(command)
    }

    #[test]
    fn faults_06_and_19_no_command_is_ever_sent_as_an_attitude() {
        let attitude = Setpoint::Attitude { world_from_body: Quat::identity(), thrust: 0.0 };
        assert_eq!(encode(Command::Follow(attitude)), encode(Command::Brake));
    }

    #[test]
    fn fault_07_every_mask_is_in_local_ned_and_takes_each_vector_whole() {
        for (command, given) in [
            (Command::Brake, [false, true, false]),
            (Command::Follow(Setpoint::hold(Vec3::x(), 1.0)), [true; 3]),
        ] {
            let MavMessage::SET_POSITION_TARGET_LOCAL_NED(data) = encode(command) else {
                panic!("{command:?}")
            };
            assert_eq!(data.coordinate_frame, MavFrame::MAV_FRAME_LOCAL_NED);
            assert_eq!(
                [0, 3, 6].map(|bit| data.type_mask.bits() >> bit & 7),
                given.map(|is_given| if is_given { 0 } else { 7 })
            );
            assert!(
                !data
                    .type_mask
                    .contains(PositionTargetTypemask::POSITION_TARGET_TYPEMASK_FORCE_SET)
            );
        }
    }
}
