//! The conversation with PX4. It has no socket and no clock.

mod estimate;
mod events;
mod keep_alive;
mod setpoints;
mod streams;
#[cfg(test)]
mod tests;
mod timesync;
mod validity;

use crate::config::Config;
use estimate::Estimate;
use events::{Events, Tidings};
use jink_core::{Command, GRAVITY, Heartbeat, Mode, Odometry, Request, Vec3, Vitals};
use jink_link::mav::{
    self, COMMAND_LONG_DATA, MavAutopilot, MavCmd, MavLandedState, MavMessage, MavModeFlag,
    MavResult, MavState,
};
use jink_link::px4::{self, AUTOPILOT, COMPANION, FlightMode};
use jink_telemetry::{Meter, Status};
use keep_alive::KeepAlive;
use streams::Streams;
use timesync::TimeSync;
use validity::Validity;

/// Something that a message has brought.
pub enum News {
    /// In the world frame, and on our clock.
    Odometry(Odometry),
    /// A sentence, and whether it is a warning.
    Words(String, bool),
}

pub struct Px4 {
    /// What is to be sent, for whoever has the link to take.
    pub outbox: Vec<MavMessage>,
    pub estimate: Estimate,
    pub has_rc: bool,
    has_compass_and_gps: bool,
    pub garbled: u32,
    system: u8,
    sync: TimeSync,
    streams: Streams,
    events: Events,
    validity: Validity,
    keep_alive: KeepAlive,
    heartbeat: Option<Heartbeat>,
    /// One that no cycle has been told of yet. A healthy heartbeat may have come since.
    failsafe: Option<Heartbeat>,
    mode: FlightMode,
    heartbeats: Meter,
    odometry: Meter,
    next_heartbeat: f64,
    /// For a simulator, in our heartbeat.
    cue: u32,
    has_met_stranger: bool,
    /// Whether only a simulator may be flown, and whether something else has been heard.
    wants_simulator: bool,
    is_barred: bool,
    asked: Option<Request>,
    accepted: Option<(Request, f64)>,
    landed_state: MavLandedState,
    battery: Option<f64>,
    /// The throttle that a hover takes.
    hover_throttle: Option<f64>,
}

impl Px4 {
    pub fn new(config: &Config) -> Self {
        Self {
            outbox: Vec::with_capacity(64),
            estimate: Estimate::new(config),
            has_rc: false,
            has_compass_and_gps: false,
            garbled: 0,
            system: config.system,
            sync: TimeSync::default(),
            streams: Streams::default(),
            events: Events::default(),
            validity: Validity::default(),
            keep_alive: KeepAlive::default(),
            heartbeat: None,
            failsafe: None,
            mode: FlightMode::default(),
            heartbeats: Meter::default(),
            odometry: Meter::default(),
            next_heartbeat: 0.0,
            cue: 0,
            has_met_stranger: false,
            wants_simulator: config.wants_simulator,
            is_barred: false,
            asked: None,
            accepted: None,
            landed_state: MavLandedState::MAV_LANDED_STATE_UNDEFINED,
            battery: None,
            hover_throttle: None,
        }
    }

    /// Takes in a message that arrived at `time`.
    pub fn receive(&mut self, time: f64, from: [u8; 2], message: &MavMessage) -> Option<News> {
        if let MavMessage::HEARTBEAT(beat) = message {
            return self.hear_heartbeat(time, from, beat);
        }
        if from != [self.system, AUTOPILOT] || self.heartbeat.is_none() {
            return None;
        }
        match message {
            MavMessage::ODOMETRY(data) => {
                let stamp = self.sync.ours(data.time_usec as f64 / 1e6)?;
                self.odometry.count(time, stamp);
                return self
                    .estimate
                    .take(stamp, data, self.heartbeat?.is_armed)
                    .map(News::Odometry);
            }
            // PX4's own request is left to whoever sends it poses. It has one filter for a whole link.
            MavMessage::TIMESYNC(data) if data.tc1 == 0 => {}
            MavMessage::TIMESYNC(data) if self.sync.take_reply(time, data) => {
                (self.streams, self.events, self.keep_alive.timeout) = Default::default();
                self.estimate.lose_track(time);
                return Some(News::Words(
                    "the autopilot's clock jumped; it has probably restarted".into(),
                    true,
                ));
            }
            MavMessage::COMMAND_ACK(ack) if [0, COMPANION].contains(&ack.target_component) => {
                return self.hear_ack(time, ack);
            }
            MavMessage::STATUSTEXT(data)
                if data.severity as u8 <= mav::MavSeverity::MAV_SEVERITY_INFO as u8 =>
            {
                let text = String::from_utf8_lossy(data.text.split(|&byte| byte == 0).next()?)
                    .replace(char::is_control, " ");
                let is_warning =
                    data.severity as u8 <= mav::MavSeverity::MAV_SEVERITY_WARNING as u8;
                return Some(News::Words(
                    format!("the autopilot says: {}", text.trim()),
                    is_warning,
                ));
            }
            MavMessage::EVENT(event) => {
                return Some(match self.events.take(event)? {
                    Tidings::Warning(words) => News::Words(words, true),
                    Tidings::Failsafe(words) => {
                        self.note_failsafe();
                        News::Words(words, true)
                    }
                });
            }
            MavMessage::CURRENT_EVENT_SEQUENCE(data) => {
                self.events.note_sequence(data.sequence, false)
            }
            MavMessage::SYS_STATUS(data) => {
                self.battery =
                    (data.battery_remaining >= 0).then_some(data.battery_remaining.into());
                let working =
                    data.onboard_control_sensors_present & data.onboard_control_sensors_health;
                self.has_rc =
                    working.contains(mav::MavSysStatusSensor::MAV_SYS_STATUS_SENSOR_RC_RECEIVER);
                self.has_compass_and_gps = working.contains(
                    mav::MavSysStatusSensor::MAV_SYS_STATUS_SENSOR_3D_MAG
                        | mav::MavSysStatusSensor::MAV_SYS_STATUS_SENSOR_GPS,
                );
            }
            MavMessage::EXTENDED_SYS_STATE(data) => {
                self.landed_state = data.landed_state;
                if data.landed_state != MavLandedState::MAV_LANDED_STATE_UNDEFINED {
                    self.estimate.settle_ground(self.is_airborne());
                }
            }
            MavMessage::ESTIMATOR_STATUS(data) => {
                self.estimate.is_flagged =
                    self.validity.is_lost(time, data.flags, self.is_airborne());
                self.estimate.is_absolute =
                    data.flags.contains(mav::EstimatorStatusFlags::ESTIMATOR_POS_HORIZ_ABS);
            }
            MavMessage::ATTITUDE_TARGET(data) => self.learn_hover_throttle(data.thrust.into()),
            MavMessage::PARAM_VALUE(data) if data.param_id.to_str() == Ok(keep_alive::TIMEOUT) => {
                let timeout = px4::parameter_value(data.param_value, data.param_type);
                self.keep_alive.timeout = Some(timeout).filter(|timeout| *timeout > 0.0);
            }
            _ => {}
        }
        None
    }

    /// One that is over before the next heartbeat would never be seen there.
    fn note_failsafe(&mut self) {
        if let Some(beat) = self.heartbeat.as_mut().filter(|beat| beat.is_armed) {
            (beat.is_failsafe, beat.mode) = (true, Mode::Other);
            self.failsafe = Some(*beat);
        }
    }

    fn hear_heartbeat(
        &mut self,
        time: f64,
        from: [u8; 2],
        beat: &mav::HEARTBEAT_DATA,
    ) -> Option<News> {
        if from != [self.system, AUTOPILOT] || beat.autopilot != MavAutopilot::MAV_AUTOPILOT_PX4 {
            let is_news = beat.autopilot != MavAutopilot::MAV_AUTOPILOT_INVALID
                && self.heartbeat.is_none()
                && !self.has_met_stranger;
            self.has_met_stranger |= is_news;
            let words = || {
                format!(
                    "heard {:?} as system {}, and will fly only PX4 as system {}",
                    beat.autopilot, from[0], self.system
                )
            };
            return is_news.then(|| News::Words(words(), true));
        }
        if self.wants_simulator && !beat.base_mode.contains(MavModeFlag::MAV_MODE_FLAG_HIL_ENABLED)
            || self.is_barred
        {
            self.heartbeat = None;
            let words = "heard an autopilot that is not `jink sitl`, so --sim flies nothing";
            return (!std::mem::replace(&mut self.is_barred, true))
                .then(|| News::Words(words.into(), true));
        }
        self.heartbeats.count(time, time);
        self.mode = FlightMode::unpack(beat.custom_mode);
        let mut now = Heartbeat::default();
        (now.time, now.is_armed) =
            (time, beat.base_mode.contains(MavModeFlag::MAV_MODE_FLAG_SAFETY_ARMED));
        now.is_failsafe = now.is_armed && beat.system_status == MavState::MAV_STATE_CRITICAL;
        now.mode = match self.mode {
            FlightMode::OFFBOARD => Mode::Offboard,
            FlightMode::LAND => Mode::Land,
            _ => Mode::Other,
        };
        let before = self.heartbeat.replace(now);
        if before.is_some_and(|before| now.is_armed && !before.is_armed) && !self.is_airborne() {
            self.estimate.anchor(false);
        }
        if before.is_some_and(|before| time - before.time > 3.5) {
            self.streams = Streams::default();
        }
        None
    }

    fn hear_ack(&mut self, time: f64, ack: &mav::COMMAND_ACK_DATA) -> Option<News> {
        if ack.command == MavCmd::MAV_CMD_SET_MESSAGE_INTERVAL {
            self.streams.acknowledge();
        }
        let is_final = ack.result != MavResult::MAV_RESULT_IN_PROGRESS;
        let request = self
            .asked
            .filter(|request| is_final && setpoints::request(*request).0 == ack.command)?;
        if ack.result == MavResult::MAV_RESULT_ACCEPTED {
            self.accepted = Some((request, time));
            return None;
        }
        // PX4 accepts a change of mode as it arrives, and may refuse it a moment later.
        (self.asked, self.accepted) = (None, None);
        if request == Request::Arm {
            self.events.ask_why();
        }
        let result = format!("{:?}", ack.result)
            .trim_start_matches("MAV_RESULT_")
            .replace('_', " ")
            .to_lowercase();
        Some(News::Words(
            format!("the autopilot answered the request for {request:?} with: {result}"),
            true,
        ))
    }

    /// PX4's own controller shows what a hover takes, which rises as the battery falls.
    fn learn_hover_throttle(&mut self, throttle: f64) {
        let is_calm =
            |state: &Odometry| state.acceleration.norm() < 1.0 && state.velocity.z.abs() < 0.1;
        let is_flying = self.is_airborne() && (0.05..0.9).contains(&throttle);
        if let Some(state) = self.estimate.latest().filter(|state| is_flying && is_calm(state)) {
            let hover = throttle * (state.world_from_body * Vec3::z()).z * -GRAVITY.z
                / (state.acceleration - GRAVITY).z;
            let known = self.hover_throttle.get_or_insert(hover);
            *known += 0.1 * (hover - *known);
        }
    }

    fn is_airborne(&self) -> bool {
        match self.landed_state {
            MavLandedState::MAV_LANDED_STATE_UNDEFINED => {
                self.estimate.latest().is_some_and(|state| state.position.z > 0.5)
            }
            state => state != MavLandedState::MAV_LANDED_STATE_ON_GROUND,
        }
    }

    /// Tells a simulator how far the task has got.
    pub fn give_cue(&mut self, cue: u32) {
        if std::mem::replace(&mut self.cue, cue) != cue {
            self.next_heartbeat = 0.0;
        }
    }

    /// Sends what is due at `time` whoever is flying: the heartbeat, TIMESYNC and the requests for streams.
    pub fn keep_in_touch(&mut self, time: f64) {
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

    fn command(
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

    /// Brings the autopilot's part of `vitals` up to date.
    pub fn inform(&mut self, time: f64, vitals: &mut Vitals) {
        if self.keep_alive.has_lapsed(time) && self.mode == FlightMode::OFFBOARD {
            self.note_failsafe();
        }
        (vitals.heartbeat, vitals.accepted, vitals.battery) =
            (self.failsafe.take().or(self.heartbeat), self.accepted, self.battery);
        (vitals.odometry, vitals.is_airborne) = (self.estimate.latest(), self.is_airborne());
        vitals.has_compass_and_gps = self.has_compass_and_gps;
        vitals.is_estimate_bad = self.estimate.is_bad(time);
        // It counts from now, or news of it that came late would be over before it was heard.
        vitals.reset_at = self.estimate.reset_at.take().map(|_| time).or(vitals.reset_at);
    }

    /// The autopilot's part of a status.
    pub fn status(&self, time: f64) -> Status {
        let beat = self.heartbeat.unwrap_or_default();
        Status {
            time,
            mode: self.mode.name().map(Into::into),
            is_armed: beat.is_armed,
            is_failsafe: beat.is_failsafe,
            battery: self.battery,
            heartbeats: self.heartbeats.pulse(time),
            odometry: self.odometry.pulse(time),
            round_trip_ms: self.sync.round_trip().map(|seconds| seconds * 1e3),
            garbled: self.garbled,
            hover_throttle: self.hover_throttle,
            estimator_resets: self.estimate.resets,
            ..Status::default()
        }
    }
}
