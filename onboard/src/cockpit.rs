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
    pub setpoint: Option<Setpoint>,
    pub head: f64,
    pub is_busy: bool,
    pub seen_at: Option<f64>,
    /// The stamp and the arrival of the frame that set it off.
    pub frame: Option<(f64, f64)>,
}

struct Thread {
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

impl Thread {
    fn give(&mut self, input: Input) -> Option<Setpoint> {
        let input = self.cockpit.take(input);
        let setpoint = if let Input::Step { setpoint, .. } = input { setpoint } else { None };
        self.inputs = self.inputs.wrapping_add(1);
        self.unrecorded.push((clock::now(), Entry::Input(self.inputs, input)));
        setpoint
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
        };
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
}

/// Runs until nothing can feed it.
pub fn run(
    mission: Mission,
    policy: Option<Yopo>,
    feeds: &Receiver<Feed>,
    control: &SyncSender<Event>,
    outputs: &Outputs,
) {
    let mut thread = Thread {
        cockpit: Cockpit::new(&mission, || clock::now() * 1e3),
        teller: Teller::new(&mission),
        mission: Arc::new(mission),
        wishes: Wishes::default(),
        inputs: 0,
        unrecorded: Vec::with_capacity(1024),
        thumbnails: Thumbnails::default(),
        latest: None,
    };
    // It takes a millisecond and needs the latest state, so unlike a detector it runs on this thread.
    policy.into_iter().for_each(|policy| thread.cockpit.lend(Box::new(policy)));
    thread.give(Input::Start(thread.mission.clone()));
    let mut due = 0.0;
    loop {
        let first = match feeds.recv_timeout(clock::until(due)) {
            Err(RecvTimeoutError::Disconnected) => return,
            received => received.ok(),
        };
        let sighting =
            first.into_iter().chain(feeds.try_iter()).filter_map(|feed| thread.take(feed)).last();
        if sighting.is_none() && clock::now() < due {
            continue;
        }
        let frame = sighting.map(|sighting| {
            let stamps = (sighting.capture.time, sighting.arrived);
            thread.give(Input::Frame(sighting.capture.clone()));
            thread.latest = Some(sighting);
            stamps
        });
        let time = clock::now();
        let setpoint = thread.give(Input::Step { time, setpoint: None, answer: None });
        let (pilot, generation) = (&thread.cockpit.pilot, thread.wishes.generation);
        let action = pilot.decision().action;
        let is_busy = matches!(
            action,
            Action::Dodging | Action::Evading | Action::LastGoodPlan | Action::Catching
        );
        let plan = Plan {
            generation,
            time,
            setpoint,
            head: pilot.head(),
            is_busy,
            seen_at: pilot.seen_at(),
            frame,
        };
        _ = control.try_send(Event::Plan(plan));
        due = time + PERIOD;

        // After a frame's cycle the control thread needs the processor first.
        if frame.is_none() || thread.unrecorded.len() > 32 {
            thread.tell(time, setpoint.is_some(), outputs);
        }
    }
}
