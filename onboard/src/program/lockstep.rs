//! The wiring for `jink sitl --lockstep`: the same parts take turns on one thread, on the simulator's clock.

use super::Wiring;
use crate::camera::{self, Intake};
use crate::clock;
use crate::config::Config;
use crate::control::{Control, Event};
use crate::networks::Networks;
use crate::output::Outputs;
use crate::pilot::{Feed, PilotLoop};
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
            let (mut stream, _) = camera::greet(address)?;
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
    intake: Intake,
    detector: Option<Yolo>,
    head: f64,
    pilot: PilotLoop,
    feeds: Vec<Feed>,
    outputs: Outputs,
    /// Whether the last turn took in a step, which the pilot has yet to act on and we to answer.
    is_mid_step: bool,
}

impl Lockstep {
    pub fn new(
        Connection(stream): Connection,
        networks: Networks,
        config: &Config,
        outputs: &Outputs,
    ) -> Self {
        Self {
            stream,
            encoder: Encoder::default(),
            own: [config.system, COMPANION],
            intake: Intake::new(config),
            detector: networks.detector,
            head: 0.0,
            pilot: PilotLoop::new(config.mission.clone(), networks.policy),
            feeds: Vec::new(),
            outputs: outputs.clone(),
            is_mid_step: false,
        }
    }
}

impl Wiring for Lockstep {
    /// A step takes two turns, so that the pilot plans on the odometry that came in it.
    fn gather(&mut self, _: f64, handle: &mut dyn FnMut(Event)) -> bool {
        self.is_mid_step = !self.is_mid_step;
        if !self.is_mid_step {
            self.pilot.turn(self.feeds.drain(..), &self.outputs, |plan| handle(Event::Plan(plan)));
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
        self.feeds.extend(
            capture.map(|capture| camera::sighting(self.detector.as_mut(), capture, step.time)),
        );
        true
    }

    fn deliver(&mut self, Control { px4, feeds, servo, .. }: &mut Control) {
        self.feeds.append(feeds);
        self.head = servo.as_ref().map_or(0.0, |servo| servo.angle);
        if !self.is_mid_step {
            let bytes = self.encoder.bytes(px4.outbox.drain(..).map(|message| (self.own, message)));
            // If the simulator has gone, the next read shows it.
            _ = self.stream.get_mut().write_all(&lockstep::block(&bytes));
        }
    }

    fn has_lost_its_pilot(&self) -> bool {
        false
    }
}
