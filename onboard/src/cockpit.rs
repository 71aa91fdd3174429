//! The pilot's thread. All that reaches the pilot is an [`Input`], and each is recorded, so a record
//! flies again to the bit.

use crate::clock;
use crate::control::Event;
use crate::output::Outputs;
use jink_core::file::Mission;
use jink_core::{Action, Odometry, Setpoint, Vec3};
use jink_formats::flight::{Capture, Cockpit, Entry, Input, Lens, Message, Teller};
use jink_inference::Yopo;
use jink_link::Thumbnails;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, RecvTimeoutError, SyncSender};

/// The longest between two cycles, s. A frame sets one off at once.
const PERIOD: f64 = 0.01;

/// What the pilot's thread is sent.
#[derive(Clone, Debug)]
pub enum Feed {
    /// The wishes come with every odometry, so that none is lost with a full queue.
    Odometry(Odometry, Wishes),
    HeadAngle {
        time: f64,
        angle: f64,
    },
    Frame(Sighting),
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Wishes {
    /// Each change asks for a new pilot.
    pub generation: u32,
    pub goal: Option<Vec3>,
}

#[derive(Clone, Debug)]
pub struct Sighting {
    pub capture: Arc<Capture>,
    pub arrived: f64,
    /// What the network took.
    pub detect_ms: f64,
}

/// What comes of one cycle.
#[derive(Clone, Copy, Debug, Default)]
pub struct Plan {
    pub generation: u32,
    pub time: f64,
    /// Always of the position kind.
    pub setpoint: Option<Setpoint>,
    pub head: f64,
    pub is_busy: bool,
    pub is_alert: bool,
    pub seen_at: Option<f64>,
    /// The stamp and the arrival of the frame that set it off.
    pub frame: Option<(f64, f64)>,
}

pub struct PilotLoop {
    /// When a cycle is due, if no frame comes first.
    due: f64,
    mission: Arc<Mission>,
    cockpit: Cockpit,
    wishes: Wishes,
    inputs: u32,
    /// Held back until the setpoint has gone, since recording wakes another thread.
    unrecorded: Vec<(f64, Entry)>,
    teller: Teller,
    thumbnails: Thumbnails,
    latest: Option<Sighting>,
}

impl PilotLoop {
    pub fn new(mission: Mission, policy: Option<Yopo>) -> Self {
        let mut pilot = Self {
            due: 0.0,
            cockpit: Cockpit::new(&mission, || clock::real() * 1e3),
            teller: Teller::new(&mission),
            mission: Arc::new(mission),
            wishes: Wishes::default(),
            inputs: 0,
            unrecorded: Vec::with_capacity(1024),
            thumbnails: Thumbnails::default(),
            latest: None,
        };
        // It takes a millisecond and needs the latest state, so unlike a detector it runs on this thread.
        policy.into_iter().for_each(|policy| pilot.cockpit.lend(Box::new(policy)));
        pilot.give(Input::Start(pilot.mission.clone()));
        pilot
    }

    fn give(&mut self, input: Input) {
        let input = self.cockpit.take(input);
        self.inputs = self.inputs.wrapping_add(1);
        self.unrecorded.push((clock::now(), Entry::Input(self.inputs, input)));
    }

    /// A frame is given back, so that only the newest of a backlog is looked at.
    fn take(&mut self, feed: Feed) -> Option<Sighting> {
        match feed {
            Feed::Frame(sighting) => return Some(sighting),
            Feed::HeadAngle { time, angle } => self.give(Input::HeadAngle { time, angle }),
            Feed::Odometry(state, wishes) => {
                let before = std::mem::replace(&mut self.wishes, wishes);
                if wishes.generation != before.generation {
                    self.give(Input::Start(self.mission.clone()));
                }
                if let Some(goal) = wishes.goal.filter(|_| wishes != before) {
                    self.give(Input::Goal(goal));
                }
                self.give(Input::Odometry(state))
            }
        }
        None
    }

    fn tell(&mut self, time: f64, has_pose: bool, outputs: &Outputs) {
        self.unrecorded.drain(..).for_each(|(time, entry)| outputs.send(time, entry));
        let (pilot, latest) = (&self.cockpit.pilot, self.latest.as_ref());
        let thumbnail = latest
            .filter(|_| outputs.wants_thumbnails())
            .and_then(|latest| self.thumbnails.of(&latest.capture.frame()));
        let mut messages: Vec<_> = thumbnail.map(Message::Thumbnail).into_iter().collect();
        if has_pose && self.teller.is_due(time, pilot.decision().action) {
            let mut snapshot = pilot.snapshot();
            snapshot
                .sight
                .iter_mut()
                .zip(latest)
                .for_each(|(sight, latest)| sight.timings.detect_ms += latest.detect_ms);
            self.teller.lens = latest.map(|latest| {
                Lens::new(latest.capture.intrinsics, latest.capture.body_from_camera)
            });
            messages.extend(self.teller.tell(snapshot, pilot.map().points()));
        }
        messages
            .into_iter()
            .for_each(|message| outputs.send(time, Entry::Message(Arc::new(message))));
    }

    /// Takes in `feeds`. If there is a frame among them, or a cycle is due, it runs one and hands on the plan.
    pub fn turn(
        &mut self,
        feeds: impl Iterator<Item = Feed>,
        outputs: &Outputs,
        hand_on: impl FnOnce(Plan),
    ) {
        let sighting = feeds.filter_map(|feed| self.take(feed)).last();
        if sighting.is_none() && clock::now() < self.due {
            return;
        }
        let frame = sighting.map(|sighting| {
            let stamps = (sighting.capture.time, sighting.arrived);
            self.give(Input::Frame(sighting.capture.clone()));
            self.latest = Some(sighting);
            stamps
        });
        let time = clock::now();
        self.give(Input::Step { time, setpoint: None, answer: None });
        let pilot = &self.cockpit.pilot;
        let (setpoint, action) = (pilot.position_setpoint(), pilot.decision().action);
        hand_on(Plan {
            generation: self.wishes.generation,
            time,
            setpoint,
            head: pilot.head(),
            is_busy: matches!(
                action,
                Action::Dodging | Action::Evading | Action::LastGoodPlan | Action::Catching
            ),
            is_alert: pilot.is_alert(),
            seen_at: pilot.seen_at(),
            frame,
        });
        self.due = time + PERIOD;

        // After a frame's cycle the control thread needs the processor first.
        if frame.is_none() || self.unrecorded.len() > 32 {
            self.tell(time, setpoint.is_some(), outputs);
        }
    }

    /// Runs until nothing can feed it.
    pub fn run(mut self, feeds: &Receiver<Feed>, control: &SyncSender<Event>, outputs: &Outputs) {
        loop {
            let first = match feeds.recv_timeout(clock::until(self.due)) {
                Err(RecvTimeoutError::Disconnected) => return,
                received => received.ok(),
            };
            self.turn(first.into_iter().chain(feeds.try_iter()), outputs, |plan| {
                _ = control.try_send(Event::Plan(plan))
            });
        }
    }
}
