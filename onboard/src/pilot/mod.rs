//! The pilot's thread. All that reaches the pilot is an [`Input`], and each is recorded, so a record
//! flies again to the bit.

use crate::clock;
use crate::messages::{DetectedFrame, Event, PilotMessage, PilotOutput, TaskRequest};
use crate::output::Outputs;
use jink_core::{Action, Pilot, Policy};
use jink_formats::config::Mission;
use jink_inference::Yopo;
use jink_link::{Thumbnails, lock};
use jink_telemetry::{
    CameraModel, Entry, Input, Message, PolicyOutput, PrecomputedDetector, TelemetryPublisher,
};
use std::sync::mpsc::{Receiver, RecvTimeoutError, SyncSender};
use std::sync::{Arc, Mutex};

/// The longest between two cycles, s. A frame sets one off at once.
const PERIOD: f64 = 0.01;

pub struct PilotLoop {
    /// When a cycle is due, if no frame comes first.
    due: f64,
    mission: Arc<Mission>,
    pilot: Pilot,
    /// The detector runs on a thread of its own, and its results come with each frame.
    detector: PrecomputedDetector,
    policy: Option<SharedPolicy>,
    request: TaskRequest,
    inputs: u32,
    /// Held back until the setpoint has gone, since recording wakes another thread.
    unrecorded: Vec<(f64, Entry)>,
    publisher: TelemetryPublisher,
    thumbnails: Thumbnails,
    latest: Option<DetectedFrame>,
}

/// A policy network that outlives each pilot. It takes a millisecond and needs the latest state, so
/// unlike the detector it runs on the pilot's thread.
#[derive(Clone)]
struct SharedPolicy(Arc<Mutex<Yopo>>);

impl Policy for SharedPolicy {
    fn propose(&mut self, panorama: &[u8], states: &[f32]) -> PolicyOutput {
        lock(&self.0).propose(panorama, states)
    }
}

fn build_pilot(
    mission: &Mission,
    detector: &PrecomputedDetector,
    policy: Option<&SharedPolicy>,
) -> Pilot {
    let pilot = Pilot::new(mission.pilot.clone())
        .expect("a mission is checked as it is read")
        .with_clock(|| clock::real() * 1e3)
        .with_detector(Box::new(detector.clone()));
    match policy {
        Some(policy) => pilot.with_policy(Box::new(policy.clone())),
        None => pilot,
    }
}

impl PilotLoop {
    pub fn new(mission: Mission, policy: Option<Yopo>) -> Self {
        let policy = policy.map(|policy| SharedPolicy(Arc::new(Mutex::new(policy))));
        let detector = PrecomputedDetector::default();
        let mut pilot = Self {
            due: 0.0,
            pilot: build_pilot(&mission, &detector, policy.as_ref()),
            detector,
            policy,
            publisher: TelemetryPublisher::new(&mission),
            mission: Arc::new(mission),
            request: TaskRequest::default(),
            inputs: 0,
            unrecorded: Vec::with_capacity(1024),
            thumbnails: Thumbnails::default(),
            latest: None,
        };
        pilot.give(Input::Start(pilot.mission.clone()));
        pilot
    }

    /// Passes `input` to the pilot, and queues it for the record. A step is recorded with what came of it.
    fn give(&mut self, mut input: Input) {
        match &mut input {
            Input::Start(mission) => {
                self.pilot = build_pilot(mission, &self.detector, self.policy.as_ref())
            }
            Input::Step { time, setpoint, answer } => {
                *setpoint = self.pilot.step(*time);
                *answer = self
                    .pilot
                    .policy_output()
                    .map(|output| output.map(Into::into).map_err(Into::into));
            }
            other => other.apply(&mut self.pilot, &self.detector),
        }
        self.inputs = self.inputs.wrapping_add(1);
        self.unrecorded.push((clock::now(), Entry::Input(self.inputs, input)));
    }

    /// A frame is given back, so that only the newest of a backlog is looked at.
    fn take(&mut self, feed: PilotMessage) -> Option<DetectedFrame> {
        match feed {
            PilotMessage::Frame(detected) => return Some(detected),
            PilotMessage::HeadAngle { time, angle } => self.give(Input::HeadAngle { time, angle }),
            PilotMessage::Odometry(state, request) => {
                let before = std::mem::replace(&mut self.request, request);
                if request.generation != before.generation {
                    self.give(Input::Start(self.mission.clone()));
                }
                if let Some(goal) = request.goal.filter(|_| request != before) {
                    self.give(Input::Goal(goal));
                }
                self.give(Input::Odometry(state))
            }
        }
        None
    }

    fn publish(&mut self, time: f64, has_pose: bool, outputs: &Outputs) {
        self.unrecorded.drain(..).for_each(|(time, entry)| outputs.send(time, entry));
        let (pilot, latest) = (&self.pilot, self.latest.as_ref());
        let thumbnail = latest
            .filter(|_| outputs.wants_thumbnails())
            .and_then(|latest| self.thumbnails.of(&latest.capture.frame()));
        let mut messages: Vec<_> = thumbnail.map(Message::Thumbnail).into_iter().collect();
        if has_pose && self.publisher.is_due(time, pilot.decision().action) {
            let mut snapshot = pilot.snapshot();
            snapshot
                .sight
                .iter_mut()
                .zip(latest)
                .for_each(|(sight, latest)| sight.timings.detect_ms += latest.detect_ms);
            self.publisher.camera = latest.map(|latest| {
                CameraModel::new(latest.capture.intrinsics, latest.capture.body_from_camera)
            });
            messages.extend(self.publisher.publish(snapshot, pilot.map().points()));
        }
        messages
            .into_iter()
            .for_each(|message| outputs.send(time, Entry::Message(Arc::new(message))));
    }

    /// Takes in `pilot_messages`. If there is a frame among them, or a cycle is due, it runs a cycle and sends the output.
    pub fn turn(
        &mut self,
        pilot_messages: impl Iterator<Item = PilotMessage>,
        outputs: &Outputs,
        send_output: impl FnOnce(PilotOutput),
    ) {
        let detected = pilot_messages.filter_map(|feed| self.take(feed)).last();
        if detected.is_none() && clock::now() < self.due {
            return;
        }
        let frame = detected.map(|detected| {
            let stamps = (detected.capture.time, detected.arrived);
            self.give(Input::Frame(detected.capture.clone()));
            self.latest = Some(detected);
            stamps
        });
        let time = clock::now();
        self.give(Input::Step { time, setpoint: None, answer: None });
        let pilot = &self.pilot;
        let (setpoint, action) = (pilot.position_setpoint(), pilot.decision().action);
        send_output(PilotOutput {
            generation: self.request.generation,
            time,
            setpoint,
            head: pilot.head(),
            is_busy: matches!(
                action,
                Action::Dodging | Action::Evading | Action::LastGoodPlan | Action::Catching
            ),
            is_alert: pilot.is_alert(),
            blocked_goal: self.request.goal.filter(|_| pilot.is_goal_blocked()),
            seen_at: pilot.seen_at(),
            calibration: pilot.calibration(),
            frame,
        });
        self.due = time + PERIOD;

        // After a frame's cycle the control thread needs the processor first.
        if frame.is_none() || self.unrecorded.len() > 32 {
            self.publish(time, setpoint.is_some(), outputs);
        }
    }

    /// Runs until every sender of messages has gone.
    pub fn run(
        mut self,
        pilot_messages: &Receiver<PilotMessage>,
        control: &SyncSender<Event>,
        outputs: &Outputs,
    ) {
        loop {
            let first = match pilot_messages.recv_timeout(clock::until(self.due)) {
                Err(RecvTimeoutError::Disconnected) => return,
                received => received.ok(),
            };
            self.turn(first.into_iter().chain(pilot_messages.try_iter()), outputs, |plan| {
                _ = control.try_send(Event::PilotOutput(plan))
            });
        }
    }
}
