//! The wiring for `jink sitl --lockstep`: the same parts take turns on one thread, on the simulator's clock.

use super::Executor;
use crate::camera::{self, FramePreprocessor};
use crate::clock;
use crate::config::Config;
use crate::control::Control;
use crate::messages::{Event, PilotMessage};
use crate::models::Models;
use crate::output::Outputs;
use crate::pilot::PilotLoop;
use anyhow::{Context, Result};
use jink_inference::Yolo;
use jink_link::px4::COMPANION;
use jink_link::{Encoder, lockstep};
use std::io::{BufReader, Write};
use std::net::{SocketAddr, TcpStream};

pub struct Connection(BufReader<TcpStream>);

impl Connection {
    /// Joins the simulator, and from then on goes by its clock.
    pub fn open(address: SocketAddr) -> Result<Self> {
        let open = || -> Result<_> {
            let (mut stream, _) = camera::connect_to_simulator(address)?;
            stream.set_nodelay(true)?;
            stream.set_read_timeout(None)?;
            stream.write_all(&[lockstep::WITH_FRAMES])?;
            Ok(stream)
        };
        clock::set(0.0);
        Ok(Self(BufReader::new(
            open().with_context(|| format!("cannot join the simulator at {address}"))?,
        )))
    }
}

pub struct Lockstep {
    stream: BufReader<TcpStream>,
    encoder: Encoder,
    own: [u8; 2],
    intake: FramePreprocessor,
    /// The network, if it runs on whole frames, and if it runs on crops.
    detector: Option<Yolo>,
    on_crops: Option<Yolo>,
    head: f64,
    pilot: PilotLoop,
    pilot_messages: Vec<PilotMessage>,
    outputs: Outputs,
    /// Whether the last turn took in a step, which the pilot has yet to act on and we to answer.
    is_mid_step: bool,
}

impl Lockstep {
    pub fn new(
        Connection(stream): Connection,
        mut models: Models,
        config: &Config,
        outputs: &Outputs,
    ) -> Self {
        let on_crops = models.detector.take_if(|network| camera::runs_on_crops(network, config));
        Self {
            stream,
            encoder: Encoder::default(),
            own: [config.system, COMPANION],
            intake: FramePreprocessor::new(config, 0, &config.camera),
            detector: models.detector,
            head: 0.0,
            pilot: PilotLoop::new(config, models.policy, on_crops.is_some()),
            on_crops,
            pilot_messages: Vec::new(),
            outputs: outputs.clone(),
            is_mid_step: false,
        }
    }
}

impl Executor for Lockstep {
    /// A step takes two turns, so that the pilot plans on the odometry that came in it.
    fn gather(&mut self, _: f64, handle: &mut dyn FnMut(Event)) -> bool {
        self.is_mid_step = !self.is_mid_step;
        if !self.is_mid_step {
            let mut answers = Vec::new();
            self.pilot.turn(
                self.pilot_messages.drain(..),
                &self.outputs,
                |plan| handle(Event::PilotOutput(plan)),
                |crops| {
                    answers.extend(
                        self.on_crops.as_mut().map(|network| camera::boxes_in(&crops, network)),
                    )
                },
            );
            self.pilot_messages.append(&mut answers);
            return true;
        }
        let Ok(step) = lockstep::read_step(&mut self.stream) else { return false };
        clock::set(step.time);
        for (from, message) in step.packets {
            handle(Event::Link(step.time, jink_link::Event::Message(from, message)));
        }
        let capture = step
            .exposure
            .and_then(|exposure| self.intake.admit(exposure, step.time, self.head, &self.outputs));
        self.pilot_messages.extend(
            capture.map(|capture| camera::detected(self.detector.as_mut(), capture, step.time)),
        );
        true
    }

    fn deliver(&mut self, Control { px4, pilot_messages, servo, .. }: &mut Control) {
        self.pilot_messages.append(pilot_messages);
        self.head = servo.as_ref().map_or(0.0, |servo| servo.angle);
        if !self.is_mid_step {
            let bytes = self.encoder.bytes(px4.outbox.drain(..).map(|message| (self.own, message)));
            // If the simulator has gone, the next read shows it.
            _ = self.stream.get_mut().write_all(&lockstep::block(&bytes));
        }
    }

    fn has_pilot_thread_ended(&self) -> bool {
        false
    }
}
