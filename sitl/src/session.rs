//! An autopilot in a scenario. It has no socket and no clock.

use crate::autopilot::{self, Autopilot, STEP, SYSTEM};
use crate::faults::{Fault, Faults};
use crate::options::{Firmware, Options};
use anyhow::{Result, ensure};
use jink_core::Vec3;
use jink_link::mav::{MavCmd, MavMessage};
use jink_link::px4::FlightMode;
use jink_link::{Packet, cue};
use jink_sim::{Scenario, Shot, Testbed};
use std::net::SocketAddr;

/// Steps between bursts, with that fault.
const BURST: u64 = 300;
/// A session stays for this long after disarming, so that a heartbeat can say so, s.
const DISARM_GRACE_TIME: f64 = 1.5;

/// Whoever watches a session.
pub trait Observer {
    /// The camera is being served at `address`.
    fn listening(&mut self, address: SocketAddr) -> Result<()>;

    /// Something has happened at `time`, with the vehicle at `position`.
    fn event(&mut self, time: f64, text: &str, position: Vec3) -> Result<()>;

    /// Called every 5 ms of simulated time, and once more at the end.
    fn watch(&mut self, testbed: &Testbed, is_last: bool) -> Result<()>;

    /// Whether to stop now. An error stops it too.
    fn should_stop(&mut self) -> Result<bool>;
}

pub struct Session<'a> {
    pub testbed: Testbed,
    pub faults: Faults,
    observer: &'a mut dyn Observer,
    autopilot: Box<dyn Autopilot>,
    is_once: bool,
    /// The head's angle when its actuator is at 1, rad.
    head_range: f64,
    steps: u64,
    ticks: u64,
    burst: u64,
    /// The flight mode and the arming state that were last logged.
    told: (Option<FlightMode>, bool),
    /// When it was disarmed, if it has been armed and is no longer.
    disarmed_at: Option<f64>,
}

impl<'a> Session<'a> {
    /// `None` if the observer has seen enough before the autopilot is ready.
    pub fn start(
        scenario: &Scenario,
        options: &Options,
        observer: &'a mut dyn Observer,
    ) -> Result<Option<Self>> {
        let faults = Faults::new(&options.faults);
        match options.firmware {
            Firmware::StandIn => {}
            Firmware::Px4(_) => faults.allow_only(Fault::works_on_px4, "PX4")?,
            Firmware::Running(_) => faults.allow_only(Fault::is_in_camera, "--follow")?,
        }
        let mut is_stopping = false;
        let started = autopilot::start(scenario, options, &mut || {
            is_stopping = observer.should_stop()?;
            ensure!(!is_stopping, "stopped");
            Ok(())
        });
        if is_stopping {
            return Ok(None);
        }
        let (mut autopilot, mut testbed) = (started?, Testbed::new(scenario));
        testbed.begins_at_height = options.begins_at_height;
        Ok(Some(Self {
            testbed,
            faults,
            observer,
            told: (autopilot.output().mode, false),
            autopilot,
            is_once: options.is_once,
            head_range: scenario.pilot.head.range.to_radians(),
            steps: 0,
            ticks: 0,
            burst: 0,
            disarmed_at: None,
        }))
    }

    /// Since the autopilot was ready, s.
    pub fn time(&self) -> f64 {
        self.steps as f64 * STEP
    }

    pub fn is_armed(&self) -> bool {
        self.told.1
    }

    pub fn is_over(&mut self) -> Result<bool> {
        let has_landed = self.disarmed_at.is_some_and(|end| self.time() > end + DISARM_GRACE_TIME);
        Ok(self.is_once && has_landed || self.observer.should_stop()?)
    }

    /// Advances by a step, and gives the camera's exposure if one falls in it.
    pub fn step(&mut self) -> Result<Option<Shot>> {
        for (fault, name) in self.faults.update(self.time(), self.testbed.scenario_time()) {
            self.log_event(&format!("fault: {name}"))?;
            self.autopilot.inject(fault);
        }
        let mut shot = None;
        self.steps += 1;
        for state in self.autopilot.step(&self.faults)? {
            let (before, was_on_ground) = (self.testbed.state(), self.testbed.is_on_ground());
            shot = self.testbed.tick(state).or(shot);
            if self.testbed.is_on_ground() && !was_on_ground {
                self.log_event(&format!("touched down at {:.1} m/s", before.velocity.norm()))?;
            }
            if self.testbed.scenario_time() == Some(0.0) {
                self.log_event("the scenario begins")?;
            }
            self.ticks += 1;
            if self.ticks.is_multiple_of(5) {
                self.observer.watch(&self.testbed, false)?;
            }
        }
        if let Some(cue) = self.autopilot.output().cue.take() {
            self.take_cue(cue);
        }
        self.log_changes()?;
        Ok(shot)
    }

    fn take_cue(&mut self, cue: u32) {
        match cue {
            cue::WAITING | cue::BEGUN => self.testbed.has_task_begun = Some(cue == cue::BEGUN),
            cue::OVER => self.testbed.is_task_over = true,
            _ => {}
        }
    }

    fn log_event(&mut self, text: &str) -> Result<()> {
        self.observer.event(self.time(), text, self.testbed.state().position)
    }

    fn log_changes(&mut self) -> Result<()> {
        let output = self.autopilot.output();
        let (mut news, mode, is_armed) =
            (std::mem::take(&mut output.news), output.mode, output.is_armed);
        let before = std::mem::replace(&mut self.told, (mode, is_armed));
        let name = mode.filter(|_| mode != before.0).and_then(FlightMode::name);
        let arming = (is_armed != before.1).then(|| {
            self.disarmed_at = before.1.then_some(self.time());
            if is_armed { "armed" } else { "disarmed" }.to_string()
        });
        let changes = [name.map(|name| format!("{name} mode")), arming];
        news.extend(changes.into_iter().flatten());
        if matches!(mode, Some(FlightMode::LAND | FlightMode::RETURN)) {
            self.testbed.end();
        }
        news.iter().try_for_each(|text| self.log_event(text))
    }

    /// Takes messages from the onboard program, which arrived `late` seconds after the last step.
    pub fn receive(&mut self, packets: &[Packet], late: f64) -> Result<()> {
        if packets.is_empty() || self.faults.has(Fault::Deaf) {
            return Ok(());
        }
        for (_, message) in packets {
            if let MavMessage::HEARTBEAT(beat) = message {
                self.take_cue(beat.custom_mode);
            }
            if let MavMessage::COMMAND_LONG(data) = message
                && data.command == MavCmd::MAV_CMD_DO_SET_ACTUATOR
                && [0, SYSTEM].contains(&data.target_system)
                && data.param1.is_finite()
            {
                self.testbed.turn_head(f64::from(data.param1) * self.head_range);
            }
        }
        self.autopilot.receive(packets, late, &self.faults)
    }

    /// What is to be sent to the onboard program now.
    pub fn outgoing(&mut self) -> Vec<Packet> {
        let (packets, faults) = (&mut self.autopilot.output().packets, &self.faults);
        packets.retain(|(_, message)| {
            let is_odometry =
                matches!(message, MavMessage::ODOMETRY(_) | MavMessage::LOCAL_POSITION_NED(_));
            !(faults.has(Fault::Mute) || is_odometry && faults.has(Fault::StaleOdometry))
        });
        let burst = self.steps / BURST;
        let is_held =
            std::mem::replace(&mut self.burst, burst) == burst && faults.has(Fault::Bursts);
        if is_held { Vec::new() } else { std::mem::take(packets) }
    }

    /// Ends the scoring, and stops the autopilot.
    pub fn finish(mut self) -> Result<()> {
        self.testbed.end();
        self.observer.watch(&self.testbed, true)?;
        self.autopilot.finish()
    }
}
