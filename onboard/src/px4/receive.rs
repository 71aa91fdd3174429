//! Takes in PX4's messages.

use super::events::Px4Event;
use super::streams::Streams;
use super::{HEARTBEAT_LIFE, Px4, Px4Update, keep_alive, setpoints};
use jink_core::{GRAVITY, Heartbeat, Mode, Odometry, Request, Vec3};
use jink_link::mav::{
    self, MavAutopilot, MavCmd, MavLandedState, MavMessage, MavModeFlag, MavResult, MavState,
};
use jink_link::px4::{self, AUTOPILOT, COMPANION, FlightMode};

impl Px4 {
    /// Takes in a message that arrived at `time`.
    pub fn receive(&mut self, time: f64, from: [u8; 2], message: &MavMessage) -> Option<Px4Update> {
        if let MavMessage::HEARTBEAT(beat) = message {
            return self.on_heartbeat(time, from, beat);
        }
        if from != [self.system, AUTOPILOT] || self.heartbeat.is_none() {
            return None;
        }
        match message {
            MavMessage::ODOMETRY(data) => {
                let stamp = self.sync.to_local_time(data.time_usec as f64 / 1e6)?;
                self.odometry.count(time, stamp);
                return self
                    .estimate
                    .take(stamp, data, self.heartbeat?.is_armed)
                    .map(Px4Update::Odometry);
            }
            // PX4's own request is answered only by whoever sends it poses. It has one filter for a whole link.
            MavMessage::TIMESYNC(data) if data.tc1 == 0 => self
                .outbox
                .extend(self.vision.as_ref().map(|vision| vision.answer(time, data, from))),
            MavMessage::TIMESYNC(data) if self.sync.take_reply(time, data) => {
                (self.streams, self.events, self.keep_alive.timeout) = Default::default();
                self.estimate.lose_track(time);
                return Some(Px4Update::Words(
                    "the autopilot's clock jumped; it has probably restarted".into(),
                    true,
                ));
            }
            MavMessage::COMMAND_ACK(ack) if [0, COMPANION].contains(&ack.target_component) => {
                return self.on_ack(time, ack);
            }
            MavMessage::STATUSTEXT(data)
                if data.severity as u8 <= mav::MavSeverity::MAV_SEVERITY_INFO as u8 =>
            {
                let text = String::from_utf8_lossy(data.text.split(|&byte| byte == 0).next()?)
                    .replace(char::is_control, " ");
                let is_warning =
                    data.severity as u8 <= mav::MavSeverity::MAV_SEVERITY_WARNING as u8;
                return Some(Px4Update::Words(
                    format!("the autopilot says: {}", text.trim()),
                    is_warning,
                ));
            }
            MavMessage::EVENT(event) => {
                return Some(match self.events.take(event)? {
                    Px4Event::Warning(words) => Px4Update::Words(words, true),
                    Px4Event::Failsafe(words) => {
                        self.note_failsafe();
                        Px4Update::Words(words, true)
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
    pub(super) fn note_failsafe(&mut self) {
        if let Some(beat) = self.heartbeat.as_mut().filter(|beat| beat.is_armed) {
            (beat.is_failsafe, beat.mode) = (true, Mode::Other);
            self.failsafe = Some(*beat);
        }
    }

    fn on_heartbeat(
        &mut self,
        time: f64,
        from: [u8; 2],
        beat: &mav::HEARTBEAT_DATA,
    ) -> Option<Px4Update> {
        if from != [self.system, AUTOPILOT] || beat.autopilot != MavAutopilot::MAV_AUTOPILOT_PX4 {
            let is_news = beat.autopilot != MavAutopilot::MAV_AUTOPILOT_INVALID
                && self.heartbeat.is_none()
                && !self.has_seen_other_system;
            self.has_seen_other_system |= is_news;
            let words = || {
                format!(
                    "heard {:?} as system {}, and will fly only PX4 as system {}",
                    beat.autopilot, from[0], self.system
                )
            };
            return is_news.then(|| Px4Update::Words(words(), true));
        }
        if self.wants_simulator && !beat.base_mode.contains(MavModeFlag::MAV_MODE_FLAG_HIL_ENABLED)
            || self.is_barred
        {
            self.heartbeat = None;
            let words = "heard an autopilot that is not `jink sitl`, so --sim flies nothing";
            return (!std::mem::replace(&mut self.is_barred, true))
                .then(|| Px4Update::Words(words.into(), true));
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
        if before.is_some_and(|before| time - before.time > HEARTBEAT_LIFE) {
            self.streams = Streams::default();
        }
        None
    }

    fn on_ack(&mut self, time: f64, ack: &mav::COMMAND_ACK_DATA) -> Option<Px4Update> {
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
            self.events.request_arming_report();
        }
        let result = format!("{:?}", ack.result)
            .trim_start_matches("MAV_RESULT_")
            .replace('_', " ")
            .to_lowercase();
        Some(Px4Update::Words(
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
}
