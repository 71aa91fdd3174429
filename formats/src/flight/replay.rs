//! Feeds a record's inputs through the pilot again, and compares what comes out.

use super::{Cockpit, Input, json};
use jink_core::{Command, Setpoint};
use serde::Serialize;
use serde_json::Value;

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
    cockpit: Option<Cockpit>,
    last_number: u32,
}

fn as_json(setpoint: Option<Setpoint>) -> Value {
    json::exact(&setpoint.map(|setpoint| json::Demand::from(Command::Follow(setpoint))))
}

impl Replay {
    pub fn take(&mut self, number: u32, input: Input) {
        let is_next = number == std::mem::replace(&mut self.last_number, number).wrapping_add(1);
        match &input {
            Input::Start(mission) => return self.cockpit = Some(Cockpit::new(mission, || 0.0)),
            _ if !is_next || input.lacks_images() => self.cockpit = None,
            _ => {}
        }
        let recorded = if let Input::Step { setpoint, .. } = input { Some(setpoint) } else { None };
        match (self.cockpit.as_mut().map(|cockpit| cockpit.take(input)), recorded) {
            (Some(Input::Step { time, setpoint, .. }), Some(recorded)) => {
                self.compared += 1;
                let (recorded, replayed) = (as_json(recorded), as_json(setpoint));
                // Text tells the two zeros apart, which are equal as numbers.
                if self.first_difference.is_none()
                    && recorded.to_string().into_bytes() != replayed.to_string().into_bytes()
                {
                    self.first_difference = Some(Difference {
                        cycle: self.compared + self.passed_over,
                        time,
                        recorded,
                        replayed,
                    });
                }
            }
            (_, recorded) => self.passed_over += u64::from(recorded.is_some()),
        }
    }
}
