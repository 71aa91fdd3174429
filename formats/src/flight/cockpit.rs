//! A pilot that is driven by [`Input`]s. The onboard program and a replay both go through this.

use super::Input;
use jink_core::file::Mission;
use jink_core::{Clock, Detector, Image, ImageBox, Observation, Pilot};
use std::sync::{Arc, Mutex, PoisonError};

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
    clock: Clock,
}

impl Cockpit {
    /// `mission` must have been validated.
    pub fn new(mission: &Mission, clock: Clock) -> Self {
        let found = Handover(Arc::new(Mutex::new(Ok(Vec::new()))));
        let pilot = Pilot::new(mission.pilot.clone()).expect("a mission is checked as it is read");
        Self { pilot: pilot.with_clock(clock).with_detector(Box::new(found.clone())), found, clock }
    }

    /// A step comes back with its own setpoint in it.
    pub fn take(&mut self, mut input: Input) -> Input {
        match &mut input {
            Input::Start(mission) => *self = Self::new(mission, self.clock),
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
            Input::Step { time, setpoint } => *setpoint = self.pilot.step(*time),
        }
        input
    }
}
