//! Starts the threads, and runs the control thread's loop.

use crate::camera::{self, HeadAngle};
use crate::clock;
use crate::cockpit::{self, Feed};
use crate::config::Config;
use crate::control::{Control, Event};
use crate::networks::Networks;
use crate::output::Outputs;
use anyhow::{Context, Result};
use jink_core::Authority;
use jink_link::Link;
use jink_link::px4::COMPANION;
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::thread::{Builder, JoinHandle};

/// The pilot's plans set the pace. If none comes for this long, a cycle runs anyway, s.
const LONGEST_WAIT: f64 = 0.013;

pub struct Program {
    pub control: Control,
    link: Link,
    events: Receiver<Event>,
    pilot: SyncSender<Feed>,
    pilot_thread: JoinHandle<()>,
    head: HeadAngle,
    outputs: Outputs,
    due: f64,
}

/// A program with all that can fail done, and nothing yet sent.
pub struct Prepared {
    control: Control,
    link: Link,
    events: (SyncSender<Event>, Receiver<Event>),
    networks: Networks,
}

impl Prepared {
    pub fn new(config: &Config, authority: Authority) -> Result<Self> {
        config.source.check()?;
        let (control, networks, events) =
            (Control::new(config, authority)?, Networks::load(config)?, sync_channel(1024));
        let sender = events.0.clone();
        let deliver = move |event| sender.send(Event::Link(clock::now(), event)).is_ok();
        let link = Link::open(&config.mavlink, [config.system, COMPANION], deliver)
            .with_context(|| format!("cannot open {}", config.mavlink))?;
        Ok(Self { control, link, events, networks })
    }

    /// What finds balls, in words.
    pub fn detector(&self, config: &Config) -> String {
        self.networks.describe(config)
    }

    pub fn start(self, config: &Config, outputs: &Outputs) -> Result<Program> {
        let (Self { control, link, events: (plans, events), networks }, (pilot, feeds)) =
            (self, sync_channel(128));
        let (mission, for_pilot, head) =
            (config.mission.clone(), outputs.clone(), HeadAngle::default());
        let pilot_thread = Builder::new()
            .name("pilot".into())
            .spawn(move || cockpit::run(mission, networks.policy, &feeds, &plans, &for_pilot))?;
        camera::start(config, networks.detector, head.clone(), pilot.clone(), outputs.clone())?;
        Ok(Program {
            control,
            link,
            events,
            pilot,
            pilot_thread,
            head,
            outputs: outputs.clone(),
            due: 0.0,
        })
    }
}

impl Program {
    /// Only a panic ends that thread.
    pub fn has_lost_its_pilot(&self) -> bool {
        self.pilot_thread.is_finished()
    }

    /// Waits for something to happen, and deals with it. `watch` sees each event first.
    pub fn turn(&mut self, mut watch: impl FnMut(&Event)) {
        /// So many at most, so that a flood does not hold up a cycle.
        const BATCH: usize = 32;
        let first = self.events.recv_timeout(clock::until(self.due)).ok();
        for event in first.into_iter().chain(self.events.try_iter().take(BATCH)) {
            watch(&event);
            if matches!(event, Event::Plan(_)) {
                self.due = 0.0;
            }
            self.control.handle(event);
        }
        let time = clock::now();
        if time >= self.due {
            self.due = time + LONGEST_WAIT;
            self.control.cycle(time);
        }
        let Control { px4, feeds, entries, servo, .. } = &mut self.control;
        px4.outbox.drain(..).for_each(|message| self.link.send(&message));
        feeds.drain(..).for_each(|feed| _ = self.pilot.try_send(feed));
        entries.drain(..).for_each(|entry| self.outputs.send(time, entry));
        servo.iter().for_each(|servo| self.head.set(servo.angle));
    }
}
