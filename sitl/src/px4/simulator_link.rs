//! PX4's link to an outside simulator: sensor readings go in, and motor commands come out. The stamp of
//! each reading sets PX4's clock.

use super::quadrotor::Quadrotor;
use super::sensors::Sensors;
use crate::autopilot::Motion;
use crate::monitor::SIMULATOR;
use crate::options::{Positioning, RigidBody};
use anyhow::Result;
use jink_link::mav::MavMessage;
use jink_link::{Decoder, Encoder};
use jink_sim::Scenario;
use std::io::{self, ErrorKind, Write};
use std::net::{TcpListener, TcpStream};
use std::time::Duration;

/// Waits for PX4 to connect, for as long as `carry_on` succeeds.
pub fn accept(
    listener: &TcpListener,
    mut carry_on: impl FnMut() -> Result<()>,
) -> Result<TcpStream> {
    listener.set_nonblocking(true)?;
    loop {
        match listener.accept() {
            Err(error) if error.kind() == ErrorKind::WouldBlock => carry_on()?,
            result => return Ok(result?.0),
        }
        std::thread::sleep(Duration::from_millis(5));
    }
}

pub struct SimulatorLink {
    stream: TcpStream,
    decoder: Decoder<TcpStream>,
    encoder: Encoder,
    quadrotor: Quadrotor,
    sensors: Sensors,
}

impl SimulatorLink {
    pub fn new(
        stream: TcpStream,
        scenario: &Scenario,
        frame: RigidBody,
        positioning: Positioning,
    ) -> io::Result<Self> {
        stream.set_nodelay(true)?;
        stream.set_nonblocking(true)?;
        Ok(Self {
            decoder: Decoder::new(stream.try_clone()?),
            stream,
            encoder: Encoder::default(),
            quadrotor: Quadrotor::new(scenario, frame),
            sensors: Sensors::new(scenario, positioning),
        })
    }

    /// Flies a step on the motor commands that answered the last one, and sends what the sensors then read.
    pub fn step(&mut self) -> io::Result<Motion> {
        for (_, message) in self.decoder.by_ref() {
            if let MavMessage::HIL_ACTUATOR_CONTROLS(data) = message {
                self.quadrotor.commands = std::array::from_fn(|rotor| data.controls[rotor].into());
            }
        }
        let motion = std::array::from_fn(|_| self.quadrotor.tick());
        let readings = self.sensors.read(&motion, self.quadrotor.throttle());
        self.stream.write_all(
            &self.encoder.bytes(readings.into_iter().map(|reading| (SIMULATOR, reading))),
        )?;
        Ok(motion)
    }
}
