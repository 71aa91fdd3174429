//! Queues the messages that go to PX4.

use super::{HEARTBEAT_LIFE, Px4, keep_alive, setpoints};
use crate::messages::ExternalOdometry;
use jink_core::{Command, Heartbeat, Request};
use jink_link::mav::{
    self, COMMAND_LONG_DATA, MavAutopilot, MavCmd, MavMessage, MavModeFlag, MavState,
};
use jink_link::px4::AUTOPILOT;

impl Px4 {
    /// Tells a simulator how far the task has got.
    pub fn set_task_state(&mut self, cue: u32) {
        if std::mem::replace(&mut self.cue, cue) != cue {
            self.next_heartbeat = 0.0;
        }
    }

    /// Sends what is due at `time` whoever is flying: the heartbeat, TIMESYNC and the requests for streams.
    pub fn send_periodic(&mut self, time: f64) {
        if time >= self.next_heartbeat {
            self.next_heartbeat = time + 1.0;
            if self.keep_alive.wants_timeout() {
                self.ask_for_parameter(keep_alive::TIMEOUT);
            }
            self.outbox.push(MavMessage::HEARTBEAT(mav::HEARTBEAT_DATA {
                mavtype: mav::MavType::MAV_TYPE_ONBOARD_CONTROLLER,
                autopilot: MavAutopilot::MAV_AUTOPILOT_INVALID,
                base_mode: MavModeFlag::empty(),
                system_status: MavState::MAV_STATE_ACTIVE,
                custom_mode: self.cue,
                mavlink_version: 3,
            }));
        }
        if self.heartbeat.is_some() {
            let (target_system, target_component) = (self.system, AUTOPILOT);
            let ask = |ts1| {
                MavMessage::TIMESYNC(mav::TIMESYNC_DATA {
                    tc1: 0,
                    ts1,
                    target_system,
                    target_component,
                })
            };
            self.outbox.extend(self.sync.request(time).map(ask));
            if let Some(parameters) = self.streams.request(time) {
                self.command(MavCmd::MAV_CMD_SET_MESSAGE_INTERVAL, parameters);
            }
            if let Some((first_sequence, last_sequence)) = self.events.lost.take() {
                let data = mav::REQUEST_EVENT_DATA {
                    target_system,
                    target_component,
                    first_sequence,
                    last_sequence,
                };
                self.outbox.push(MavMessage::REQUEST_EVENT(data));
            }
            if std::mem::take(&mut self.events.wants_report) {
                self.command(MavCmd::MAV_CMD_RUN_PREARM_CHECKS, [0.0; 7]);
            }
        }
    }

    pub(super) fn command(
        &mut self,
        command: MavCmd,
        [param1, param2, param3, param4, param5, param6, param7]: [f32; 7],
    ) {
        let (target_system, target_component) = (self.system, AUTOPILOT);
        let data = COMMAND_LONG_DATA {
            command,
            target_system,
            target_component,
            confirmation: 0,
            param1,
            param2,
            param3,
            param4,
            param5,
            param6,
            param7,
        };
        self.outbox.push(MavMessage::COMMAND_LONG(data));
    }

    pub fn request(&mut self, request: Request) {
        let (command, parameters) = setpoints::request(request);
        self.asked = Some(request);
        self.command(command, parameters);
    }

    /// With no command, the stream stops.
    pub fn stream(&mut self, time: f64, command: Option<Command>) {
        self.keep_alive.streamed_at = command.map(|_| time);
        let encoder = setpoints::Encoder {
            time,
            system: self.system,
            local_from_world: self.estimate.local_from_world(),
        };
        self.outbox.extend(command.map(|command| encoder.encode(command)));
    }

    /// Passes it on, once PX4 has been heard.
    pub fn forward(&mut self, odometry: &ExternalOdometry) {
        let vision = self.vision.as_mut().filter(|_| self.heartbeat.is_some());
        self.outbox.extend(vision.and_then(|vision| vision.encode(odometry)));
    }

    /// Whether an armed vehicle gets its position through us, so that this program must not end.
    pub fn needs_our_odometry(&self, time: f64) -> bool {
        let is_armed = |beat: Heartbeat| beat.is_armed && time - beat.time < HEARTBEAT_LIFE;
        self.vision.is_some() && self.heartbeat.is_some_and(is_armed)
    }

    /// Sets one of the six outputs, counted from 1, to a value from -1 to 1.
    pub fn set_actuator(&mut self, number: usize, value: f64) {
        let mut parameters = [f32::NAN; 7];
        (parameters[number - 1], parameters[6]) = (value.clamp(-1.0, 1.0) as f32, 0.0);
        self.command(MavCmd::MAV_CMD_DO_SET_ACTUATOR, parameters);
    }

    /// The arming checks that fail in Offboard. Until they are known, they are asked for.
    pub fn failed_checks(&mut self) -> Option<&[&'static str]> {
        self.events.wants_report |= self.events.failed_checks.is_none();
        self.events.failed_checks.as_deref()
    }

    pub fn ask_for_parameter(&mut self, name: &str) {
        let data = mav::PARAM_REQUEST_READ_DATA {
            target_system: self.system,
            target_component: AUTOPILOT,
            param_id: name.into(),
            param_index: -1,
        };
        self.outbox.push(MavMessage::PARAM_REQUEST_READ(data));
    }
}
