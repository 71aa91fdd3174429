//! Feeds a record's inputs through the pilot again, and compares what comes out.

use crate::detections::PrecomputedDetector;
use crate::input::{Input, Pipeline, PolicyOutput};
use crate::json;
use jink_core::{Command, Pilot, Policy, Setpoint};
use jink_formats::config::Mission;
use serde::Serialize;
use serde_json::Value;
use std::sync::{Arc, Mutex, PoisonError};

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Difference {
    /// Counted from 1.
    pub cycle: u64,
    pub time: f64,
    pub recorded: Value,
    pub replayed: Value,
}

#[derive(Default)]
pub struct Replay {
    /// How many cycles were compared, and how many could not be, since an input before them was lost.
    pub compared: u64,
    pub passed_over: u64,
    pub first_difference: Option<Difference>,
    /// There is none from a loss until the next new pilot.
    pilot: Option<ReplayedPilot>,
    last_number: u32,
}

fn as_json(setpoint: Option<Setpoint>) -> Value {
    json::exact(&setpoint.map(|setpoint| json::Demand::from(Command::Follow(setpoint))))
}

impl Replay {
    pub fn take(&mut self, number: u32, input: Input) {
        let is_next = number == std::mem::replace(&mut self.last_number, number).wrapping_add(1);
        match &input {
            Input::Start(mission, pipeline) => {
                return self.pilot = Some(ReplayedPilot::new(mission, *pipeline));
            }
            _ if !is_next || input.lacks_images() => self.pilot = None,
            _ => {}
        }
        let Input::Step { time, setpoint: recorded, answer } = input else {
            return self
                .pilot
                .iter_mut()
                .for_each(|replayed| input.apply(&mut replayed.pilot, &replayed.detector));
        };
        let Some(pilot) = &mut self.pilot else { return self.passed_over += 1 };
        self.compared += 1;
        let (recorded, replayed) = (as_json(recorded), as_json(pilot.step(time, answer)));
        // Text tells the two zeros apart, which are equal as numbers.
        let differs = || recorded.to_string().into_bytes() != replayed.to_string().into_bytes();
        if self.first_difference.is_none() && differs() {
            let cycle = self.compared + self.passed_over;
            self.first_difference = Some(Difference { cycle, time, recorded, replayed });
        }
    }
}

/// A pilot whose networks say what the record has them say.
struct ReplayedPilot {
    pilot: Pilot,
    detector: PrecomputedDetector,
    policy: RecordedPolicy,
}

impl ReplayedPilot {
    fn new(mission: &Mission, pipeline: Pipeline) -> Self {
        let (detector, policy) = (PrecomputedDetector::default(), RecordedPolicy::default());
        let pilot = pipeline.pilot(mission, &detector).with_policy(Box::new(policy.clone()));
        Self { pilot, detector, policy }
    }

    fn step(&mut self, time: f64, output: Option<PolicyOutput>) -> Option<Setpoint> {
        *self.policy.0.lock().unwrap_or_else(PoisonError::into_inner) = output;
        let setpoint = self.pilot.step(time);
        self.pilot.catch_up();
        setpoint
    }
}

#[derive(Clone, Default)]
struct RecordedPolicy(Arc<Mutex<Option<PolicyOutput>>>);

impl Policy for RecordedPolicy {
    fn propose(&mut self, _: &[u8], _: &[f32]) -> PolicyOutput {
        let output = self.0.lock().unwrap_or_else(PoisonError::into_inner).take();
        output.unwrap_or(Err("the record holds no answer".into()))
    }
}
