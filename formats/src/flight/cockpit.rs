//! A pilot that is driven by [`Input`]s. The onboard program and a replay both go through this.

use super::Input;
use super::input::Answer;
use jink_core::file::Mission;
use jink_core::{Clock, Detector, Image, ImageBox, Observation, Pilot, Policy};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// Gives the pilot what a network has found already.
#[derive(Clone)]
struct Handover(Arc<Mutex<Result<Vec<ImageBox>, String>>>);

impl Detector for Handover {
    fn detect(&mut self, _: Image<'_>, boxes: &mut Vec<ImageBox>) -> Result<(), String> {
        boxes.extend_from_slice(self.0.lock().unwrap_or_else(PoisonError::into_inner).as_deref()?);
        Ok(())
    }
}

/// A policy that outlives each pilot. Without one, it says what the record has it say.
#[derive(Clone, Default)]
struct Oracle(Arc<Mutex<Source>>);

#[derive(Default)]
struct Source {
    live: Option<Box<dyn Policy>>,
    recorded: Option<Answer>,
}

impl Oracle {
    fn source(&self) -> MutexGuard<'_, Source> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Policy for Oracle {
    fn propose(&mut self, panorama: &[u8], states: &[f32]) -> Answer {
        let Source { live, recorded } = &mut *self.source();
        match live {
            Some(policy) => policy.propose(panorama, states),
            None => recorded.take().unwrap_or(Err("the record holds no answer".into())),
        }
    }
}

pub struct Cockpit {
    pub pilot: Pilot,
    found: Handover,
    oracle: Oracle,
    clock: Clock,
}

impl Cockpit {
    /// `mission` must have been validated.
    pub fn new(mission: &Mission, clock: Clock) -> Self {
        Self::consulting(Oracle::default(), mission, clock)
    }

    /// Has a network answer, for this pilot and those after it.
    pub fn lend(&mut self, policy: Box<dyn Policy>) {
        self.oracle.source().live = Some(policy);
    }

    fn consulting(oracle: Oracle, mission: &Mission, clock: Clock) -> Self {
        let found = Handover(Arc::new(Mutex::new(Ok(Vec::new()))));
        let pilot = Pilot::new(mission.pilot.clone()).expect("a mission is checked as it is read");
        let pilot = pilot.with_clock(clock).with_detector(Box::new(found.clone()));
        Self { pilot: pilot.with_policy(Box::new(oracle.clone())), found, oracle, clock }
    }

    /// A step comes back with its own setpoint and its policy's answer in it.
    pub fn take(&mut self, mut input: Input) -> Input {
        match &mut input {
            Input::Start(mission) => {
                *self = Self::consulting(self.oracle.clone(), mission, self.clock)
            }
            // One that is refused leaves the task as it was, then and now.
            Input::Goal(goal) => _ = self.pilot.set_goal(*goal),
            Input::Objects { time, detections } => {
                self.pilot.observe(Observation::Objects { time: *time, detections })
            }
            Input::Obstacles { time, points } => {
                self.pilot.observe(Observation::Obstacles { time: *time, points })
            }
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
            Input::Step { time, setpoint, answer } => {
                self.oracle.source().recorded = answer.take();
                *setpoint = self.pilot.step(*time);
                *answer = self.pilot.answer().cloned();
            }
        }
        input
    }
}
