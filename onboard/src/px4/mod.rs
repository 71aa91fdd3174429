//! The conversation with PX4. It has no socket and no clock.
//!
//! It sends `SET_POSITION_TARGET_LOCAL_NED` every 10 ms and after each frame, and TIMESYNC at 10 Hz. It asks for
//! `ODOMETRY` at 100 Hz and for a few slower streams, which take about 27 kB/s in all. A request for a mode goes
//! out only just after a heartbeat that shows the expected mode, and the next heartbeat confirms it.

mod estimate;
mod events;
mod external_vision;
mod keep_alive;
mod receive;
mod send;
mod setpoint_mask;
mod setpoints;
mod streams;
#[cfg(test)]
mod tests;
mod timesync;
mod validity;

pub use estimate::Estimate;

use crate::config::Config;
use events::EventFollower;
use external_vision::ExternalVision;
use jink_core::{Heartbeat, Odometry, Request, SupervisorInput};
use jink_link::mav::{MavLandedState, MavMessage};
use jink_link::px4::FlightMode;
use jink_telemetry::{RateMeter, Status};
use keep_alive::KeepAlive;
use streams::Streams;
use timesync::TimeSync;
use validity::Validity;

/// After this long with no heartbeat, the link is taken to be down, s.
const HEARTBEAT_LIFE: f64 = 3.5;

/// Something that a message has brought.
pub enum Px4Update {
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
    vision: Option<ExternalVision>,
    streams: Streams,
    events: EventFollower,
    validity: Validity,
    keep_alive: KeepAlive,
    heartbeat: Option<Heartbeat>,
    /// One that no cycle has been told of yet. A healthy heartbeat may have come since.
    failsafe: Option<Heartbeat>,
    mode: FlightMode,
    heartbeats: RateMeter,
    odometry: RateMeter,
    next_heartbeat: f64,
    /// For a simulator, in our heartbeat.
    cue: u32,
    has_seen_other_system: bool,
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
            vision: config.forwards_odometry().then(|| ExternalVision::new(crate::clock::epoch())),
            streams: Streams::default(),
            events: EventFollower::default(),
            validity: Validity::default(),
            keep_alive: KeepAlive::default(),
            heartbeat: None,
            failsafe: None,
            mode: FlightMode::default(),
            heartbeats: RateMeter::default(),
            odometry: RateMeter::default(),
            next_heartbeat: 0.0,
            cue: 0,
            has_seen_other_system: false,
            wants_simulator: config.wants_simulator,
            is_barred: false,
            asked: None,
            accepted: None,
            landed_state: MavLandedState::MAV_LANDED_STATE_UNDEFINED,
            battery: None,
            hover_throttle: None,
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

    /// Brings the autopilot's part of the supervisor's input up to date.
    pub fn update_supervisor_input(&mut self, time: f64, supervisor_input: &mut SupervisorInput) {
        if self.keep_alive.has_lapsed(time) && self.mode == FlightMode::OFFBOARD {
            self.note_failsafe();
        }
        (supervisor_input.heartbeat, supervisor_input.accepted, supervisor_input.battery) =
            (self.failsafe.take().or(self.heartbeat), self.accepted, self.battery);
        supervisor_input.is_airborne = self.is_airborne();
        supervisor_input.has_compass_and_gps = self.has_compass_and_gps;
        self.estimate.update_supervisor_input(time, supervisor_input);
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
            heartbeats: self.heartbeats.rate_at(time),
            odometry: self.odometry.rate_at(time),
            round_trip_ms: self.sync.round_trip().map(|seconds| seconds * 1e3),
            garbled: self.garbled,
            hover_throttle: self.hover_throttle,
            estimator_resets: self.estimate.resets,
            ..Status::default()
        }
    }
}
