//! An imitation of PX4, for machines that have none. `checks/onboard/test_conformance.py` holds it to what
//! PX4 itself does.
//!
//! These are the rules that it keeps:
//!
//! - Offboard mode is refused while armed, and arming in it is refused, unless a setpoint is younger than
//!   `COM_OF_LOSS_T`. A setpoint that PX4 would reject does not count.
//! - When the stream is lost, the last setpoint acts until then, and `COM_OBL_RC_ACT` follows. A new stream ends
//!   that failsafe.
//! - A change between position and attitude setpoints takes up to 0.5 s, during which the old kind acts on.
//! - If there never was an RC signal, a mode that needs the sticks becomes a descent. A signal that is lost means
//!   Return, unless `COM_RCL_EXCEPT` or `COM_RC_IN_MODE` allows it.
//! - It flies Offboard, Takeoff, Land and Return, and holds its place in any other mode. On disarming it goes back
//!   to the mode that it flew in.
//! - The motors spool up for 1 s. It disarms after 10 s with no take-off, and 2 s after a landing.
//! - The tilt is held to 12° for 3 s after lift-off, and that limit then rises at 11° a second.
//! - Status texts are sent only while a ground station is heard.

mod commander;
mod commands;
mod control_mode;
mod estimator;
mod parameters;
mod reporter;
mod streams;
mod target;

#[cfg(target_os = "linux")]
pub use parameters::limits;

use crate::autopilot::{Autopilot, Motion, Output, SYSTEM, TICK};
use crate::faults::{Fault, Faults};
use anyhow::{Context, Result};
use commander::{Commander, Conditions};
use estimator::Estimator;
use jink_core::Odometry;
use jink_link::mav::{self, MavMessage, MavResult};
use jink_link::px4::{self, FlightMode};
use jink_link::{Message, Packet};
use jink_sim::{Demand, STANDING_HEIGHT, Scenario, Vehicle};
use parameters::Parameters;
use reporter::Reporter;
use streams::Streams;
use target::Target;

pub struct StandIn {
    vehicle: Vehicle,
    is_on_ground: bool,
    ticks: u64,
    commander: Commander,
    estimator: Estimator,
    parameters: Parameters,
    streams: Streams,
    reporter: Reporter,
    output: Output,
    /// Faults that have begun since the last step.
    begun: Vec<Fault>,
    /// Whether an RC signal has ever been heard. One that never was is not missed.
    has_had_rc: bool,
    /// The thrust that the position loop expects of full throttle, m/s².
    full_throttle: f64,
}

impl StandIn {
    /// Each of `assignments` is `NAME=VALUE`.
    pub fn new(scenario: &Scenario, assignments: &[String]) -> Result<Self> {
        let airframe = &scenario.pilot.airframe;
        let mut parameters = Parameters::new(airframe);
        for text in assignments {
            parameters.assign(text).with_context(|| format!("--param {text}"))?;
        }
        let commander = Commander::default();
        Ok(Self {
            vehicle: Vehicle::standing(scenario),
            is_on_ground: true,
            ticks: 0,
            output: Output { mode: Some(commander.mode), ..Output::default() },
            commander,
            estimator: Estimator::default(),
            parameters,
            streams: Streams::default(),
            reporter: Reporter::default(),
            begun: Vec::new(),
            has_had_rc: false,
            full_throttle: -jink_core::GRAVITY.z / airframe.hover_throttle(),
        })
    }

    /// Since boot, s.
    fn time(&self) -> f64 {
        self.vehicle.state.time
    }

    fn estimate(&self) -> Odometry {
        self.estimator.estimate(self.vehicle.state)
    }

    fn say(&mut self, message: MavMessage) {
        self.output.packets.push(([SYSTEM, px4::AUTOPILOT], message));
    }

    fn command<T>(
        &mut self,
        faults: &Faults,
        act: impl FnOnce(&mut Commander, &Conditions) -> T,
    ) -> T {
        let has_rc = !faults.has(Fault::NoRc);
        self.has_had_rc |= has_rc;
        let now = Conditions {
            state: self.vehicle.state,
            is_on_ground: self.is_on_ground,
            has_rc,
            has_lost_rc: self.has_had_rc && !has_rc,
            has_estimate: self.estimator.is_valid(),
            parameters: &self.parameters,
        };
        act(&mut self.commander, &now)
    }

    fn tick(&mut self, faults: &Faults) -> Odometry {
        self.estimator
            .tick(faults.has(Fault::Runaway), self.vehicle.state.position.z - STANDING_HEIGHT);
        let before = self.commander.failsafe;
        let target = self.command(faults, Commander::update);
        if let Some(failsafe) = self
            .commander
            .failsafe
            .filter(|now| before.is_none_or(|before| before.words != now.words))
        {
            self.report_failsafe(failsafe);
        }
        if matches!(target, Some(Target::Attitude(..) | Target::Rates(..))) {
            self.vehicle.reset_integrators();
        }
        let demand = target.map_or(Demand::Idle, |target| target.demand(&self.vehicle.state));
        self.vehicle.demand(demand, 0.0);

        self.ticks += 1;
        let from = self.vehicle.state.position;
        self.vehicle.tick(self.ticks as f64 * TICK);
        self.is_on_ground = self.vehicle.state.position.z <= STANDING_HEIGHT;
        if self.is_on_ground {
            self.vehicle.stand_at(from.xy().push(STANDING_HEIGHT));
        }
        for compose in self.streams.due(self.time()) {
            compose(self, faults).into_iter().for_each(|message| self.say(message));
        }
        self.vehicle.state
    }

    fn take(&mut self, (from, message): &Packet, late: f64, faults: &Faults) {
        let is_for =
            |target: Option<u8>, own| target.is_none_or(|target| target == 0 || target == own);
        let is_ours = is_for(message.target_system_id(), SYSTEM)
            && is_for(message.target_component_id(), px4::AUTOPILOT);
        if !is_ours || *from == [SYSTEM, px4::AUTOPILOT] {
            return;
        }
        let (state, frame) = (self.vehicle.state, self.estimator.local_from_world);
        let (mut target, mut places) = (None, 0..0);
        let place_of = |place: Option<usize>| place.map_or(0..0, |place| place..place + 1);
        match message {
            MavMessage::SET_POSITION_TARGET_LOCAL_NED(data) => {
                target = Target::from_position(data, &state, &frame)
            }
            MavMessage::SET_ATTITUDE_TARGET(data) => {
                target = Target::from_attitude(data, &frame, self.full_throttle)
            }
            MavMessage::HEARTBEAT(beat) if beat.mavtype == mav::MavType::MAV_TYPE_GCS => {
                self.reporter.ground_station_heard_at = Some(state.time);
            }
            MavMessage::TIMESYNC(data) if data.tc1 == 0 => {
                let (tc1, [target_system, target_component]) =
                    (((state.time + late) * 1e9) as i64, *from);
                self.say(MavMessage::TIMESYNC(mav::TIMESYNC_DATA {
                    tc1,
                    ts1: data.ts1,
                    target_system,
                    target_component,
                }));
            }
            MavMessage::COMMAND_LONG(data) => self.handle_command(*from, data, faults),
            MavMessage::COMMAND_INT(data) => {
                self.acknowledge(*from, data.command, MavResult::MAV_RESULT_COMMAND_LONG_ONLY)
            }
            MavMessage::REQUEST_EVENT(data) => {
                self.repeat_events(data.first_sequence, data.last_sequence)
            }
            MavMessage::PARAM_REQUEST_LIST(_) => places = 0..self.parameters.count(),
            MavMessage::PARAM_REQUEST_READ(data) => {
                let named = self.parameters.place_of(data.param_id.to_str().unwrap_or_default());
                places = place_of(usize::try_from(data.param_index).ok().or(named));
            }
            MavMessage::PARAM_SET(data) => {
                // The answer holds the value that stands, which shows a refusal.
                let name = data.param_id.to_str().unwrap_or_default();
                _ = self
                    .parameters
                    .set(name, px4::parameter_value(data.param_value, data.param_type));
                places = place_of(self.parameters.place_of(name));
            }
            _ => {}
        }
        for place in places {
            self.parameters.message(place).into_iter().for_each(|message| self.say(message));
        }
        target.into_iter().for_each(|target| self.commander.offboard.take(state.time, target));
    }

    fn show_state(&mut self) {
        (self.output.mode, self.output.is_armed) =
            (Some(self.commander.mode), self.commander.armed_at.is_some());
    }
}

impl Autopilot for StandIn {
    fn step(&mut self, faults: &Faults) -> Result<Motion> {
        for fault in std::mem::take(&mut self.begun) {
            match fault {
                Fault::Takeover => {
                    _ = self.command(faults, |commander, now| {
                        commander.set_mode(FlightMode::POSITION, now)
                    })
                }
                Fault::Sticks => self.commander.apply_sticks(&self.parameters),
                Fault::Reset => self.estimator.reset(),
                _ => {}
            }
        }
        let motion = std::array::from_fn(|_| self.tick(faults));
        self.show_state();
        Ok(motion)
    }

    fn receive(&mut self, packets: &[Packet], late: f64, faults: &Faults) -> Result<()> {
        packets.iter().for_each(|packet| self.take(packet, late, faults));
        Ok(())
    }

    fn inject(&mut self, fault: Fault) {
        self.begun.push(fault);
    }

    fn output(&mut self) -> &mut Output {
        &mut self.output
    }
}
