//! What stands in for the node in a program that was built without ROS 2. No value of it can be made.

use crate::camera::{Deliver, HeadAngle};
use crate::config::{Config, Ros2Config};
use crate::messages::{ControlOutput, Event, PilotMessage, TopicHealth};
use crate::output::Outputs;
use anyhow::{Result, bail};
use jink_telemetry::Message;
use std::sync::mpsc::SyncSender;

pub enum Node {}

pub type Running = Node;

impl Node {
    pub fn join(_: &Ros2Config, _: &Config) -> Result<Self> {
        bail!("this program was built without ROS 2 support; build it with `--features ros2`")
    }

    pub fn describe(&self) -> String {
        match *self {}
    }

    pub fn views(&self) -> Result<fn(&Message)> {
        match *self {}
    }

    pub fn start(
        self,
        _: SyncSender<Event>,
        _: SyncSender<PilotMessage>,
        _: (Deliver, HeadAngle),
        _: &Outputs,
    ) -> Result<Running> {
        match self {}
    }

    pub fn publish(&self, _: ControlOutput) {
        match *self {}
    }

    pub fn topics(&self) -> Vec<TopicHealth> {
        match *self {}
    }
}
