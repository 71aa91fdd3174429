//! The simulated vehicle as MAVLink messages in and out. It has no socket and no clock.

use super::commander::{Commander, Conditions};
use super::estimator::Estimator;
use super::faults::{Fault, Faults};
use super::parameters::Parameters;
use super::streams::Streams;
use super::target::Target;
use jink_core::Odometry;
use jink_link::mav::{self, COMMAND_LONG_DATA, MavCmd, MavMessage, MavResult, MavSeverity};
use jink_link::px4::{self, FlightMode};
use jink_link::{Message, MessageData};
use jink_sim::{Scenario, Shot, Testbed};
use std::time::Duration;

pub const SYSTEM: u8 = 1;
/// The second parameter that forces a disarm.
const FORCE: f32 = 21196.0;
/// Ticks between bursts, with that fault.
const BURST: u64 = 1200;

pub struct Autopilot {
    pub testbed: Testbed,
    pub commander: Commander,
    pub estimator: Estimator,
    pub parameters: Parameters,
    pub faults: Faults,
    /// What has happened, in words, for whoever runs it to take.
    pub news: Vec<String>,
    /// When it was disarmed, if it has been armed and is no longer.
    pub flight_ended_at: Option<f64>,
    streams: Streams,
    max_thrust: f64,
    /// The head's angle when its actuator is at 1, rad.
    head_range: f64,
    outbox: Vec<MavMessage>,
    burst: u64,
    /// The mode, the arming and the failsafe that were last in the news.
    told: (FlightMode, bool, Option<&'static str>),
}

impl Autopilot {
    pub fn new(scenario: &Scenario, parameters: Parameters, faults: Faults) -> Self {
        let commander = Commander::default();
        Self {
            testbed: Testbed::new(scenario),
            told: (commander.mode, false, None),
            commander,
            estimator: Estimator::default(),
            parameters,
            faults,
            news: Vec::new(),
            flight_ended_at: None,
            streams: Streams::default(),
            max_thrust: scenario.pilot.airframe.max_thrust,
            head_range: scenario.pilot.head.range.to_radians(),
            outbox: Vec::new(),
            burst: 0,
        }
    }

    /// Since boot, s.
    pub fn time(&self) -> f64 {
        self.testbed.state().time
    }

    pub fn estimate(&self) -> Odometry {
        self.estimator.estimate(self.testbed.state())
    }

    fn command<T>(&mut self, act: impl FnOnce(&mut Commander, &Conditions) -> T) -> T {
        let now = Conditions {
            state: self.testbed.state(),
            is_on_ground: self.testbed.is_on_ground(),
            has_rc: !self.faults.has(Fault::NoRc),
            has_estimate: self.estimator.is_valid(),
            parameters: &self.parameters,
        };
        act(&mut self.commander, &now)
    }

    /// Advances by 1 ms, and gives the camera's exposure if one falls there.
    pub fn tick(&mut self) -> Option<Shot> {
        for (fault, name) in self.faults.update(self.time(), self.testbed.scenario_time()) {
            self.news.push(format!("fault: {name}"));
            match fault {
                Fault::Takeover => drop(
                    self.command(|commander, now| commander.set_mode(FlightMode::POSITION, now)),
                ),
                Fault::Sticks => self.commander.feel_sticks(&self.parameters),
                Fault::Reset => self.estimator.reset(),
                _ => {}
            }
        }
        self.estimator.adrift_for =
            if self.faults.has(Fault::Runaway) { self.estimator.adrift_for + 0.001 } else { 0.0 };
        match self.command(Commander::update) {
            Some(target) => target.send_to(&mut self.testbed),
            None => self.testbed.idle(),
        }
        if matches!(self.commander.mode, FlightMode::LAND | FlightMode::RETURN) {
            self.testbed.end();
        }

        let (before, was_on_ground) = (self.testbed.state(), self.testbed.is_on_ground());
        let shot = self.testbed.tick();
        if self.testbed.is_on_ground() && !was_on_ground {
            self.news.push(format!("touched down at {:.1} m/s", before.velocity.norm()));
        }
        self.tell_changes();
        for compose in self.streams.due(self.time()) {
            let message = compose(self);
            self.outbox.extend(message);
        }
        shot
    }

    fn tell_changes(&mut self) {
        let now = (self.commander.mode, self.commander.armed_at.is_some(), self.commander.failsafe);
        let (mode, was_armed, failsafe) = std::mem::replace(&mut self.told, now);
        if let Some(cause) = now.2.filter(|_| now.2 != failsafe) {
            self.warn(cause);
        }
        self.news.extend(now.0.name().filter(|_| now.0 != mode).map(|name| format!("{name} mode")));
        if now.1 != was_armed {
            self.news.push(if now.1 { "armed" } else { "disarmed" }.into());
            self.flight_ended_at = was_armed.then_some(self.time());
        }
        if self.testbed.scenario_time() == Some(0.0) {
            self.news.push("the scenario begins".into());
        }
    }

    fn warn(&mut self, text: &str) {
        self.news.push(text.into());
        let data = mav::STATUSTEXT_DATA {
            severity: MavSeverity::MAV_SEVERITY_WARNING,
            text: text.into(),
            ..Default::default()
        };
        self.outbox.push(MavMessage::STATUSTEXT(data));
    }

    /// What is to be sent now.
    pub fn outgoing(&mut self) -> impl Iterator<Item = MavMessage> {
        if self.faults.has(Fault::Mute) {
            self.outbox.clear();
        }
        let burst = (self.time() * 1e3) as u64 / BURST;
        let is_held =
            std::mem::replace(&mut self.burst, burst) == burst && self.faults.has(Fault::Bursts);
        let count = if is_held { 0 } else { self.outbox.len() };
        self.outbox.drain(..count)
    }

    pub fn receive(&mut self, from: [u8; 2], message: &MavMessage, since_boot: Duration) {
        let is_for =
            |target: Option<u8>, own| target.is_none_or(|target| target == 0 || target == own);
        let is_ours = is_for(message.target_system_id(), SYSTEM)
            && is_for(message.target_component_id(), px4::AUTOPILOT);
        if !is_ours || from == [SYSTEM, px4::AUTOPILOT] || self.faults.has(Fault::Deaf) {
            return;
        }
        let (state, frame) = (self.testbed.state(), self.estimator.local_from_world);
        let [target_system, target_component] = from;
        let mut target = None;
        let acknowledge = |command, result| {
            MavMessage::COMMAND_ACK(mav::COMMAND_ACK_DATA {
                command,
                result,
                target_system,
                target_component,
                ..Default::default()
            })
        };
        match message {
            MavMessage::SET_POSITION_TARGET_LOCAL_NED(data) => {
                target = Target::from_position(data, &state, &frame)
            }
            MavMessage::SET_ATTITUDE_TARGET(data) => {
                target = Target::from_attitude(data, &frame, self.max_thrust)
            }
            MavMessage::TIMESYNC(data) if data.tc1 == 0 => {
                let tc1 = since_boot.as_nanos() as i64;
                self.outbox.push(MavMessage::TIMESYNC(mav::TIMESYNC_DATA {
                    tc1,
                    ts1: data.ts1,
                    target_system,
                    target_component,
                }));
            }
            MavMessage::COMMAND_LONG(data) => {
                let result = self.obey(data);
                self.outbox.push(acknowledge(data.command, result));
            }
            MavMessage::COMMAND_INT(data) => {
                self.outbox.push(acknowledge(data.command, MavResult::MAV_RESULT_COMMAND_LONG_ONLY))
            }
            MavMessage::PARAM_REQUEST_LIST(_) => {
                self.outbox.extend((0..).map_while(|place| self.parameters.message(place)))
            }
            MavMessage::PARAM_REQUEST_READ(data) => {
                let place = usize::try_from(data.param_index)
                    .ok()
                    .or(self.parameters.place_of(data.param_id.to_str().unwrap_or_default()));
                self.outbox.extend(place.and_then(|place| self.parameters.message(place)));
            }
            MavMessage::PARAM_SET(data) => {
                // The answer holds the value that stands, which shows a refusal.
                let name = data.param_id.to_str().unwrap_or_default();
                _ = self
                    .parameters
                    .set(name, px4::parameter_value(data.param_value, data.param_type));
                self.outbox.extend(
                    self.parameters.place_of(name).and_then(|place| self.parameters.message(place)),
                );
            }
            _ => {}
        }
        target.into_iter().for_each(|target| self.commander.take_setpoint(state.time, target));
    }

    fn obey(&mut self, data: &COMMAND_LONG_DATA) -> MavResult {
        let (first, second) = (data.param1, data.param2);
        let mode = match data.command {
            MavCmd::MAV_CMD_NAV_LAND => FlightMode::LAND,
            MavCmd::MAV_CMD_NAV_TAKEOFF => FlightMode::TAKE_OFF,
            MavCmd::MAV_CMD_NAV_RETURN_TO_LAUNCH => FlightMode::RETURN,
            _ => FlightMode(second as u8, data.param3 as u8),
        };
        let answer = match data.command {
            MavCmd::MAV_CMD_DO_SET_MODE
                if mode == FlightMode::OFFBOARD && self.faults.has(Fault::RefuseOffboard) =>
            {
                Err("Offboard denied: an injected fault")
            }
            MavCmd::MAV_CMD_DO_SET_MODE
            | MavCmd::MAV_CMD_NAV_LAND
            | MavCmd::MAV_CMD_NAV_TAKEOFF
            | MavCmd::MAV_CMD_NAV_RETURN_TO_LAUNCH => {
                self.command(|commander, now| commander.set_mode(mode, now))
            }
            MavCmd::MAV_CMD_COMPONENT_ARM_DISARM
                if first == 1.0 && self.faults.has(Fault::RefuseArm) =>
            {
                Err("Arming denied: an injected fault")
            }
            MavCmd::MAV_CMD_COMPONENT_ARM_DISARM if first == 1.0 => self.command(Commander::arm),
            MavCmd::MAV_CMD_COMPONENT_ARM_DISARM if first == 0.0 => {
                self.command(|commander, now| commander.disarm(second == FORCE, now))
            }
            MavCmd::MAV_CMD_SET_MESSAGE_INTERVAL => {
                let is_set = self.streams.set_interval(first as u32, second.into(), self.time());
                return if is_set {
                    MavResult::MAV_RESULT_ACCEPTED
                } else {
                    MavResult::MAV_RESULT_FAILED
                };
            }
            MavCmd::MAV_CMD_REQUEST_MESSAGE => {
                let capabilities = mav::MavProtocolCapability::MAV_PROTOCOL_CAPABILITY_MAVLINK2
                    | mav::MavProtocolCapability::MAV_PROTOCOL_CAPABILITY_PARAM_ENCODE_BYTEWISE;
                let version = MavMessage::AUTOPILOT_VERSION(mav::AUTOPILOT_VERSION_DATA {
                    capabilities,
                    ..Default::default()
                });
                let message = if first as u32 == mav::AUTOPILOT_VERSION_DATA::ID {
                    Some(version)
                } else {
                    Streams::compose(first as u32, self)
                };
                let Some(message) = message else { return MavResult::MAV_RESULT_DENIED };
                self.outbox.push(message);
                Ok(())
            }
            MavCmd::MAV_CMD_DO_SET_ACTUATOR if first.is_finite() => {
                self.testbed.turn_head(f64::from(first) * self.head_range);
                Ok(())
            }
            _ => return MavResult::MAV_RESULT_UNSUPPORTED,
        };
        answer.map_or_else(
            |cause| {
                self.warn(cause);
                MavResult::MAV_RESULT_TEMPORARILY_REJECTED
            },
            |()| MavResult::MAV_RESULT_ACCEPTED,
        )
    }
}
