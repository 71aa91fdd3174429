//! Joins the parts up, and runs the control loop.

mod lockstep;
mod threads;

use crate::clock;
use crate::config::{Config, Simulated};
use crate::control::Control;
use crate::messages::{Event, TopicHealth};
use crate::models::Models;
use crate::output::{Outputs, Sinks};
use anyhow::Result;
use jink_core::Authority;
use lockstep::{Connection, Lockstep};
use threads::{OpenLink, Threads};

/// The pilot's plans set the pace. If none comes for this long, a cycle runs anyway, s.
const LONGEST_WAIT: f64 = 0.013;
/// A ROS 2 simulator that has not given the time for this long is taken to be paused, s.
const PAUSE: f64 = 12.0;

/// What joins the control loop to the autopilot, the camera and the pilot.
trait Executor {
    /// Hands `handle` what happens next, waiting for it until `due` at most. It is false once nothing more can.
    fn gather(&mut self, due: f64, handle: &mut dyn FnMut(Event)) -> bool;

    /// Takes away what `control` has for the autopilot, the camera and the pilot.
    fn deliver(&mut self, control: &mut Control);

    fn has_pilot_thread_ended(&self) -> bool;

    fn topics(&self) -> Vec<TopicHealth> {
        Vec::new()
    }
}

pub struct Program {
    pub control: Control,
    /// Whether the simulator that it was in lockstep with has gone.
    pub is_cut_off: bool,
    wiring: Box<dyn Executor>,
    outputs: Outputs,
    uses_sim_time: bool,
    due: f64,
}

enum Port {
    Link(OpenLink),
    Simulator(Connection),
}

/// A program whose set-up has succeeded. It has not sent anything yet.
pub struct Prepared {
    control: Control,
    port: Port,
    models: Models,
}

impl Prepared {
    pub fn new(config: &Config, authority: Authority) -> Result<Self> {
        config.cameras().try_for_each(|(source, _)| source.check())?;
        let (control, models) = (Control::new(config, authority)?, Models::load(config)?);
        let port = match config.simulated {
            Simulated::InLockstep(address) => Port::Simulator(Connection::open(address)?),
            _ => Port::Link(OpenLink::new(config)?),
        };
        Ok(Self { control, port, models })
    }

    /// What finds balls, in words.
    pub fn detector(&self, config: &Config) -> String {
        self.models.describe(config)
    }

    /// Has `sinks` show the flight in ROS 2, if that has been joined.
    pub fn add_sink(&self, sinks: &mut Sinks) -> Result<()> {
        match &self.port {
            Port::Link(OpenLink { node: Some(node), .. }) => {
                sinks.add_ros2(node.views()?)?;
                sinks.outputs.log(node.describe(), false);
                Ok(())
            }
            _ => Ok(()),
        }
    }

    pub fn start(self, config: &Config, outputs: &Outputs) -> Result<Program> {
        let wiring: Box<dyn Executor> = match self.port {
            Port::Link(link) => Box::new(Threads::start(link, self.models, config, outputs)?),
            Port::Simulator(connection) => {
                Box::new(Lockstep::new(connection, self.models, config, outputs))
            }
        };
        Ok(Program {
            control: self.control,
            is_cut_off: false,
            wiring,
            outputs: outputs.clone(),
            uses_sim_time: config.ros2.as_ref().is_some_and(|ros2| ros2.uses_sim_time),
            due: 0.0,
        })
    }
}

impl Program {
    pub fn has_pilot_thread_ended(&self) -> bool {
        self.wiring.has_pilot_thread_ended()
    }

    /// Whether it goes by a clock that stands still, so that nothing which takes time will end.
    pub fn is_paused(&self) -> bool {
        self.uses_sim_time && clock::since_set() > PAUSE
    }

    /// How each of the ROS 2 topics that it takes in is doing.
    pub fn topics(&self) -> Vec<TopicHealth> {
        self.wiring.topics()
    }

    /// Waits for something to happen, and deals with it. `watch` sees each event first.
    pub fn turn(&mut self, mut watch: impl FnMut(&Event)) {
        let mut has_plan = false;
        self.is_cut_off = !self.wiring.gather(self.due, &mut |event| {
            watch(&event);
            has_plan |= matches!(event, Event::PilotOutput(_));
            self.control.handle(event);
        });
        let time = clock::now();
        if has_plan || time >= self.due {
            self.due = time + LONGEST_WAIT;
            self.control.cycle(time);
        }
        self.wiring.deliver(&mut self.control);
        self.control.entries.drain(..).for_each(|entry| self.outputs.send(time, entry));
    }
}
