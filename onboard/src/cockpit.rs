//! The pilot's thread. All that reaches the pilot is an [`Input`], and each is recorded, so a record
//! flies again to the bit.

use crate::clock;
use crate::control::Event;
use crate::output::Outputs;
use jink_core::file::Mission;
use jink_core::{Action, Detector, Image, ImageBox, Observation, Odometry, Pilot, Setpoint, Vec3};
use jink_formats::flight::{Capture, Entry, Input};
use std::sync::mpsc::{Receiver, RecvTimeoutError, SyncSender};
use std::sync::{Arc, Mutex, PoisonError};

/// The longest between two cycles; a frame sets one off at once. Then the longest between two snapshots, s.
const PERIOD: f64 = 0.01;
const SNAPSHOT_PERIOD: f64 = 0.04;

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

/// Gives the pilot what a network has found already.
#[derive(Clone)]
struct Handover(Arc<Mutex<Result<Vec<ImageBox>, String>>>);

impl Detector for Handover {
    fn detect(&mut self, _: Image<'_>, boxes: &mut Vec<ImageBox>) -> Result<(), String> {
        boxes.extend_from_slice(self.0.lock().unwrap_or_else(PoisonError::into_inner).as_deref()?);
        Ok(())
    }
}

pub struct Cockpit {
    pub pilot: Pilot,
    found: Handover,
}

impl Cockpit {
    /// `mission` must have been validated.
    pub fn new(mission: &Mission) -> Self {
        let found = Handover(Arc::new(Mutex::new(Ok(Vec::new()))));
        let pilot = Pilot::new(mission.pilot.clone()).expect("a mission is checked as it is read");
        Self {
            pilot: pilot.with_clock(|| clock::now() * 1e3).with_detector(Box::new(found.clone())),
            found,
        }
    }

    /// A step comes back with its own setpoint in it.
    pub fn take(&mut self, mut input: Input) -> Input {
        match &mut input {
            Input::Start(mission) => *self = Self::new(mission),
            Input::Goal(goal) => self
                .pilot
                .set_goal(*goal)
                .expect("a mission's goals are finite, and its method fits them"),
            Input::Odometry(state) => self.pilot.observe(Observation::Odometry(*state)),
            &mut Input::HeadAngle { time, angle } => {
                self.pilot.observe(Observation::HeadAngle { time, angle })
            }
            Input::Frame(capture) => {
                self.found
                    .0
                    .lock()
                    .unwrap_or_else(PoisonError::into_inner)
                    .clone_from(&capture.detections);
                self.pilot.observe(Observation::Frame(capture.frame()));
            }
            Input::Step { time, setpoint } => *setpoint = self.pilot.step(*time),
        }
        input
    }
}

struct Thread {
    mission: Arc<Mission>,
    cockpit: Cockpit,
    wishes: Wishes,
    inputs: u32,
    /// Held back until the setpoint has gone, since recording wakes another thread.
    unrecorded: Vec<(f64, Entry)>,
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
}

/// Runs until nothing can feed it.
pub fn run(
    mission: Mission,
    feeds: &Receiver<Feed>,
    control: &SyncSender<Event>,
    outputs: &Outputs,
) {
    let (cockpit, mission) = (Cockpit::new(&mission), Arc::new(mission));
    let mut thread = Thread {
        mission,
        cockpit,
        wishes: Wishes::default(),
        inputs: 0,
        unrecorded: Vec::with_capacity(1024),
    };
    thread.give(Input::Start(thread.mission.clone()));
    let (mut due, mut described, mut detect_ms) = (0.0, (0.0, Action::default()), 0.0);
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
            detect_ms = sighting.detect_ms;
            thread.give(Input::Frame(sighting.capture));
            stamps
        });
        let time = clock::now();
        let setpoint = thread.give(Input::Step { time, setpoint: None });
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
            thread.unrecorded.drain(..).for_each(|(time, entry)| outputs.send(time, entry));
            if setpoint.is_some()
                && (time - described.0 >= SNAPSHOT_PERIOD || action != described.1)
            {
                described = (time, action);
                let mut snapshot = pilot.snapshot();
                snapshot.sight.iter_mut().for_each(|sight| sight.timings.detect_ms += detect_ms);
                outputs.send(time, Entry::Snapshot(Arc::new(snapshot)));
            }
        }
    }
}
