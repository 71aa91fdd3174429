//! The pilot's thread. All that reaches the pilot is an [`Input`], and each is recorded, so a record
//! flies again to the bit.

use crate::clock;
use crate::config::Config;
use crate::messages::{DetectedFrame, Event, PilotMessage, PilotOutput, TaskRequest};
use crate::output::Outputs;
use jink_core::{Action, Crops, GRAVITY, MAX_CAMERAS, Pilot, Policy, Setpoint, Vec3};
use jink_formats::config::Mission;
use jink_inference::Yopo;
use jink_link::{Thumbnails, lock};
use jink_telemetry::{
    Entry, Input, Message, Pipeline, PolicyOutput, PrecomputedDetector, TelemetryPublisher,
};
use std::sync::mpsc::{Receiver, RecvTimeoutError, SyncSender};
use std::sync::{Arc, Mutex};

/// The longest between two cycles, s. A depth frame sets one off at once.
const PERIOD: f64 = 0.01;

pub struct PilotLoop {
    /// When a cycle is due, if no frame comes first.
    due: f64,
    mission: Arc<Mission>,
    pipeline: Pipeline,
    pilot: Pilot,
    /// A detector on whole frames runs on a thread of its own, and its results come with each frame.
    detector: PrecomputedDetector,
    policy: Option<SharedPolicy>,
    request: TaskRequest,
    inputs: u32,
    /// Held back until the setpoint has gone, since recording wakes another thread.
    unrecorded: Vec<(f64, Entry)>,
    publisher: TelemetryPublisher,
    thumbnails: Thumbnails,
    /// Camera 0's last frame that has colour.
    latest: Option<DetectedFrame>,
    /// Whether the setpoints go to PX4, and the acceleration in the last odometry.
    is_for_px4: bool,
    acceleration: Vec3,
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
    (mission, pipeline): (&Mission, Pipeline),
    detector: &PrecomputedDetector,
    policy: Option<&SharedPolicy>,
) -> Pilot {
    let pilot = pipeline.pilot(mission, detector).with_clock(|| clock::real() * 1e3).with_join(
        |first, second| {
            rayon::in_place_scope(|scope| {
                scope.spawn(|_| second());
                first();
            })
        },
    );
    match policy {
        Some(policy) => pilot.with_policy(Box::new(policy.clone())),
        None => pilot,
    }
}

impl PilotLoop {
    pub fn new(config: &Config, policy: Option<Yopo>, hands_out_crops: bool) -> Self {
        let mission = config.mission.clone();
        let pipeline = Pipeline::deferring(hands_out_crops);
        let policy = policy.map(|policy| SharedPolicy(Arc::new(Mutex::new(policy))));
        let detector = PrecomputedDetector::default();
        let mut pilot = Self {
            due: 0.0,
            pipeline,
            pilot: build_pilot((&mission, pipeline), &detector, policy.as_ref()),
            detector,
            policy,
            publisher: TelemetryPublisher::new(&mission),
            mission: Arc::new(mission),
            request: TaskRequest::default(),
            inputs: 0,
            unrecorded: Vec::with_capacity(1024),
            thumbnails: Thumbnails::default(),
            latest: None,
            is_for_px4: config.mavlink.is_some(),
            acceleration: Vec3::zeros(),
        };
        pilot.give(Input::Start(pilot.mission.clone(), pipeline));
        pilot
    }

    /// Passes `input` to the pilot, and queues it for the record. A step is recorded with what came of it.
    fn give(&mut self, mut input: Input) {
        match &mut input {
            Input::Start(mission, pipeline) => {
                self.pilot = build_pilot((mission, *pipeline), &self.detector, self.policy.as_ref())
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
            PilotMessage::Scan(sweep) => self.give(Input::Scan(sweep)),
            PilotMessage::Boxes { crops, found } => self.give(Input::Boxes { crops, found }),
            PilotMessage::HeadAngle { time, angle } => self.give(Input::HeadAngle { time, angle }),
            PilotMessage::Odometry(state, request) => {
                let before = std::mem::replace(&mut self.request, request);
                if request.generation != before.generation {
                    self.give(Input::Start(self.mission.clone(), self.pipeline));
                }
                if let Some(goal) = request.goal.filter(|_| request != before) {
                    self.give(Input::Goal(goal));
                }
                self.acceleration = state.acceleration;
                self.give(Input::Odometry(state))
            }
        }
        None
    }

    /// The pilot's own allows for how PX4 tilts and damps. Any other controller is given the acceleration that is truly wanted.
    fn setpoint(&self) -> Option<Setpoint> {
        let mut setpoint = self.pilot.position_setpoint()?;
        let wanted = setpoint.thrust_in_world(self.acceleration) + GRAVITY;
        if let (Setpoint::Position { acceleration, .. }, false) = (&mut setpoint, self.is_for_px4) {
            *acceleration = wanted;
        }
        Some(setpoint)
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
            messages.extend(self.publisher.publish(snapshot, pilot.map().points()));
        }
        messages
            .into_iter()
            .for_each(|message| outputs.send(time, Entry::Message(Arc::new(message))));
    }

    /// Gives the pilot the newest frame of each stream among `pilot_messages`, and all the rest of them. Says whether there
    /// was a depth frame, and gives the stamp and the arrival of camera 0's.
    fn take_all(
        &mut self,
        pilot_messages: impl Iterator<Item = PilotMessage>,
    ) -> (bool, Option<(f64, f64)>) {
        let mut newest = [const { [None, None] }; MAX_CAMERAS];
        for detected in pilot_messages.filter_map(|feed| self.take(feed)) {
            let (camera, stream) =
                (detected.capture.camera, usize::from(detected.capture.is_colour_only));
            newest[camera][stream] = Some(detected);
        }
        let has_depth = newest.iter().any(|[depth, _]| depth.is_some());
        let first = newest[0][0].as_ref().map(|detected| (detected.capture.time, detected.arrived));
        for detected in newest.into_iter().flatten().flatten() {
            self.give(Input::Frame(detected.capture.clone()));
            self.publisher.note_camera(&detected.capture);
            if detected.capture.camera == 0 && !detected.capture.colour.is_empty() {
                self.latest = Some(detected);
            }
        }
        (has_depth, first)
    }

    /// Takes in `pilot_messages`. If there is a depth frame among them, or a cycle is due, it runs a cycle and sends the
    /// output. Only then does it map the frames, and send their crops to the network.
    pub fn turn(
        &mut self,
        pilot_messages: impl Iterator<Item = PilotMessage>,
        outputs: &Outputs,
        send_output: impl FnOnce(PilotOutput),
        send_crops: impl FnMut(Crops),
    ) {
        let (has_depth, frame) = self.take_all(pilot_messages);
        if !has_depth && clock::now() < self.due {
            return;
        }
        let time = clock::now();
        self.give(Input::Step { time, setpoint: None, answer: None });
        let pilot = &self.pilot;
        let (setpoint, action) = (self.setpoint(), pilot.decision().action);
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

        // The control thread needs the processor first.
        std::thread::yield_now();
        self.pilot.catch_up();
        std::iter::from_fn(|| self.pilot.take_crops()).for_each(send_crops);
        // When frames come quickly, every cycle may be a frame's.
        if !has_depth || self.unrecorded.len() > 8 {
            self.publish(time, setpoint.is_some(), outputs);
        }
    }

    /// Runs until every sender of messages has gone.
    pub fn run(
        mut self,
        pilot_messages: &Receiver<PilotMessage>,
        (control, network): (&SyncSender<Event>, Option<&SyncSender<Crops>>),
        outputs: &Outputs,
    ) {
        loop {
            let first = match pilot_messages.recv_timeout(clock::until(self.due)) {
                Err(RecvTimeoutError::Disconnected) => return,
                received => received.ok(),
            };
            self.turn(
                first.into_iter().chain(pilot_messages.try_iter()),
                outputs,
                |plan| _ = control.try_send(Event::PilotOutput(plan)),
                |crops| _ = network.map(|network| network.try_send(crops)),
            );
        }
    }
}
