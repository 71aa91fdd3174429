//! Real PX4, started from the user's SITL build and moved on a step at a time.
//!
//! PX4 opens no UDP port. Its MAVLink comes over a pseudo-terminal, and is passed on from here. After each
//! step, and after each message, it is left to run until all its threads sleep. So it takes no simulated
//! time to compute, however busy the machine is.

mod installation;
mod process;
mod quadrotor;
mod sensors;
mod serial;
mod simulator_link;
mod startup;
mod threads;
mod tuning;

use crate::autopilot::{Autopilot, Motion, Output, STEP, SYSTEM};
use crate::faults::{Fault, Faults};
use crate::ground_truth::GroundTruth;
use crate::monitor::{self, SIMULATOR};
use crate::options::{Physics, Positioning, Px4Options};
use anyhow::{Context, Result, ensure};
use installation::Installation;
use jink_link::mav::{self, MavCmd, MavMessage, MavModeFlag};
use jink_link::px4::FlightMode;
use jink_link::{MessageData, Packet};
use jink_sim::Scenario;
use process::Process;
use serial::Serial;
use simulator_link::SimulatorLink;
use std::fs::File;
use std::net::{Ipv4Addr, TcpListener};
use std::path::PathBuf;
use std::time::{Duration, Instant};

/// The session begins this long after PX4's estimator first has a position, s. A height from GPS starts at
/// one noisy reading, and is slow to settle.
const SETTLING_ON_MOCAP: f64 = 4.0;
const SETTLING_ON_GPS: f64 = 25.0;
/// If it never has one, the onboard program is left to say so, s.
const LONGEST_WARM_UP: f64 = 90.0;
/// The longest that its start-up script may take.
const LONGEST_START: Duration = Duration::from_secs(120);
/// A pilot who takes over asks for Position mode at these steps, until PX4 has noticed the sticks.
const TAKEOVER_STEPS: [u32; 4] = [25, 75, 125, 175];

enum PhysicsBackend {
    Ours(Box<SimulatorLink>),
    Sih(GroundTruth),
}

pub struct Px4 {
    process: Process,
    serial: Serial,
    vehicle: PhysicsBackend,
    output: Output,
    /// The answer to the last request for SIH's true state.
    truth: Option<mav::HIL_STATE_QUATERNION_DATA>,
    /// For how many steps a pilot has held the sticks.
    piloted_for: Option<u32>,
    log: Option<(PathBuf, File)>,
    /// Its port also numbers this instance of PX4, and holding it keeps that number ours.
    _listener: TcpListener,
}

impl Px4 {
    pub fn start(
        scenario: &Scenario,
        options: &Px4Options,
        assignments: &[String],
        keep_waiting: &mut dyn FnMut() -> Result<()>,
    ) -> Result<Self> {
        let installation = Installation::find(&options.folder)?;
        let chosen = startup::read_parameters(assignments)?;
        let create = |path: &PathBuf| {
            File::create_new(path)
                .map(|file| (path.clone(), file))
                .with_context(|| format!("--px4-log {}", path.display()))
        };
        let (serial, listener) = (
            Serial::open().context("cannot open a pseudo-terminal")?,
            TcpListener::bind((Ipv4Addr::LOCALHOST, 0))?,
        );
        let plan = startup::StartupConfig {
            physics: options.physics,
            airframe: &scenario.pilot.airframe,
            chosen: &chosen,
            serial: &serial.path,
            port: listener.local_addr()?.port(),
            is_logged: options.log.is_some(),
        };
        let mut process = Process::start(&installation, &plan)?;
        let deadline = Instant::now() + LONGEST_START;
        let mut wait = |process: &mut Process| {
            keep_waiting()?;
            process.check()?;
            ensure!(Instant::now() < deadline, process.failure("PX4 did not finish starting"));
            Ok(())
        };
        let vehicle = match options.physics {
            Physics::Sih => PhysicsBackend::Sih(GroundTruth::new(scenario.ground_state())),
            Physics::Jink(frame, positioning) => {
                let stream = simulator_link::accept(&listener, || wait(&mut process))?;
                PhysicsBackend::Ours(Box::new(SimulatorLink::new(
                    stream,
                    scenario,
                    frame,
                    positioning,
                )?))
            }
        };
        let (output, truth, piloted_for) = (Output::default(), None, None);
        let mut px4 = Self {
            process,
            serial,
            vehicle,
            output,
            truth,
            piloted_for,
            log: None,
            _listener: listener,
        };
        // Parts of the script wait for simulated time to pass.
        while !px4.process.has_started()? {
            wait(&mut px4.process)?;
            px4.advance_clock()?;
        }
        let has_mocap = matches!(options.physics, Physics::Jink(_, Positioning::Mocap));
        let mut located_for = 0.0;
        for step in 0..(LONGEST_WARM_UP / STEP) as u32 {
            wait(&mut px4.process)?;
            px4.advance_clock()?;
            if px4.output.packets.drain(..).any(|(_, message)| has_position(&message))
                || located_for > 0.0
            {
                located_for += STEP;
            }
            if located_for > if has_mocap { SETTLING_ON_MOCAP } else { SETTLING_ON_GPS } {
                break;
            }
            if step == 250 && has_mocap {
                // Hold and Return need a latitude and a longitude, even indoors.
                px4.send(&[(SIMULATOR, sensors::origin())])?;
            }
        }
        ensure!(px4.output.mode.is_some(), px4.process.failure("PX4 sends no heartbeat"));
        px4.output.news.clear();
        px4.log = options.log.as_ref().map(create).transpose()?;
        Ok(px4)
    }

    /// Lets a step pass. Gives the vehicle's motion if that is worked out here.
    fn advance_clock(&mut self) -> Result<Option<Motion>> {
        let motion = match &mut self.vehicle {
            PhysicsBackend::Ours(link) => {
                Some(link.step().map_err(|_| self.process.failure("PX4 has stopped"))?)
            }
            PhysicsBackend::Sih(_) => {
                self.process.wake_sih();
                None
            }
        };
        self.settle()?;
        Ok(motion)
    }

    /// Waits until PX4 has nothing left to do, and takes in what it has said.
    fn settle(&mut self) -> Result<()> {
        loop {
            self.process.wait_until_idle()?;
            let packets = self.serial.read();
            // A full terminal holds PX4 up, and it goes on once that has been read.
            let may_have_blocked = packets.len() > 40;
            packets.into_iter().for_each(|packet| self.handle_message(packet));
            if !may_have_blocked {
                return Ok(());
            }
        }
    }

    fn handle_message(&mut self, (from, mut message): Packet) {
        monitor::describe_message(&message, &mut self.output);
        match &mut message {
            // The onboard program never sees the truth.
            MavMessage::HIL_STATE_QUATERNION(data) => return self.truth = Some(data.clone()),
            MavMessage::COMMAND_ACK(ack) if ack.target_system == SIMULATOR[0] => return,
            // By this flag `jink-onboard --sim` knows that it is not talking to a real vehicle.
            MavMessage::HEARTBEAT(beat) => beat.base_mode |= MavModeFlag::MAV_MODE_FLAG_HIL_ENABLED,
            _ => {}
        }
        self.output.packets.push((from, message));
    }

    fn send(&mut self, packets: &[Packet]) -> Result<()> {
        self.serial
            .write(packets)
            .map_err(|_| self.process.failure("PX4 has stopped reading its link"))?;
        self.settle()
    }

    fn hold_sticks(&mut self, steps: u32) -> Result<()> {
        if steps.is_multiple_of(5) {
            let centred = mav::MANUAL_CONTROL_DATA { target: 1, z: 500, ..Default::default() };
            self.send(&[(SIMULATOR, MavMessage::MANUAL_CONTROL(centred))])?;
        }
        if TAKEOVER_STEPS.contains(&steps) {
            let mode = [1.0, FlightMode::POSITION.0.into()];
            self.send(&[(SIMULATOR, monitor::command(SYSTEM, MavCmd::MAV_CMD_DO_SET_MODE, mode))])?;
        }
        self.piloted_for = Some(steps + 1);
        Ok(())
    }
}

fn has_position(message: &MavMessage) -> bool {
    let wanted = mav::EstimatorStatusFlags::ESTIMATOR_ATTITUDE
        | mav::EstimatorStatusFlags::ESTIMATOR_POS_HORIZ_REL;
    matches!(message, MavMessage::ESTIMATOR_STATUS(data) if data.flags.contains(wanted))
}

impl Autopilot for Px4 {
    fn step(&mut self, _: &Faults) -> Result<Motion> {
        self.piloted_for.map(|steps| self.hold_sticks(steps)).transpose()?;
        if let Some(motion) = self.advance_clock()? {
            return Ok(motion);
        }
        // As a stream, the truth would race with SIH's step and be of this one or the last.
        let id = mav::HIL_STATE_QUATERNION_DATA::ID as f32;
        self.send(&[(
            SIMULATOR,
            monitor::command(SYSTEM, MavCmd::MAV_CMD_REQUEST_MESSAGE, [id, 0.0]),
        )])?;
        match (&mut self.vehicle, &self.truth) {
            (PhysicsBackend::Sih(truth), Some(data)) => Ok(truth.advance(data, 0.0)),
            _ => Err(self.process.failure("PX4 does not say where SIH's vehicle is")),
        }
    }

    fn receive(&mut self, packets: &[Packet], _: f64, _: &Faults) -> Result<()> {
        self.send(packets)
    }

    fn inject(&mut self, fault: Fault) {
        if fault == Fault::Takeover {
            self.piloted_for = Some(0);
        }
    }

    fn output(&mut self) -> &mut Output {
        &mut self.output
    }

    fn finish(mut self: Box<Self>) -> Result<()> {
        let Some((path, mut file)) = self.log.take() else { return Ok(()) };
        // The logger needs simulated time to close its file.
        let (mut stopping, deadline) =
            (self.process.stop_logger()?, Instant::now() + Duration::from_secs(10));
        while stopping.try_wait()?.is_none() && Instant::now() < deadline {
            self.advance_clock()?;
        }
        _ = stopping.kill().and_then(|()| stopping.wait());
        self.process.copy_log(&mut file).with_context(|| format!("--px4-log {}", path.display()))
    }
}
