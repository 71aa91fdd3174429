//! A flight from one of Jink's own records.

use crate::Error;
use crate::flight::{Flight, Series, Source};
use jink_core::{Odometry, Setpoint};
use jink_formats::config::Mission;
use jink_telemetry::{Message, Stored};

/// Lower than this, the vehicle may be touching the ground, m.
const LOWEST: f64 = 0.4;
/// Setpoints come at least this often while they flow, s.
const LONGEST_HOLD: f64 = 0.05;

/// Gathers a flight from a record, a message at a time.
#[derive(Default)]
pub struct RecordedFlight {
    mission: Option<Mission>,
    states: Vec<Odometry>,
    /// What the onboard program sent, and what the pilot asked for. A simulated flight has only the second.
    commands: Vec<(f64, Setpoint)>,
    steps: Vec<(f64, Setpoint)>,
    is_onboard: bool,
    /// Whether the autopilot was in another mode at the latest status, and so ignored what was sent.
    is_ignored: bool,
    hover_throttles: Vec<f64>,
}

impl RecordedFlight {
    /// Takes in the record's next message.
    pub fn take(&mut self, stored: &Stored) {
        self.states.extend(stored.odometry());
        self.commands.extend(
            stored.command().filter(|_| !self.is_ignored).map(|setpoint| (stored.time, setpoint)),
        );
        self.steps.extend(stored.step().filter(|_| !self.is_onboard));
        self.mission = self.mission.take().or_else(|| stored.mission());
        if let Some(Message::Status(status)) = stored
            .status_message()
            .filter(|news| matches!(news, Message::Status(status) if status.phase.is_some()))
        {
            (self.is_onboard, self.is_ignored) = (true, status.mode.as_deref() != Some("Offboard"));
            self.hover_throttles
                .extend(status.hover_throttle.filter(|throttle| (0.05..0.9).contains(throttle)));
        }
    }

    /// `notes` say what the record has lost.
    pub fn finish(mut self, notes: Vec<String>) -> Result<Flight, Error> {
        let pilot = self.mission.ok_or(Error::Lacks("pilot in it"))?.pilot;
        let (sent, wait) = if self.is_onboard {
            (self.commands, 0.0)
        } else {
            (self.steps, pilot.flight.compute_time)
        };
        if sent.is_empty() {
            return Err(Error::Lacks("setpoints that the vehicle followed"));
        }
        // Each is held until the next, so its sample belongs in the middle of that time.
        let setpoints = sent.windows(2).map(|pair| {
            (pair[0].0 + wait + (pair[1].0 - pair[0].0).min(LONGEST_HOLD) / 2.0, pair[0].1)
        });
        let in_air = self.states.iter().filter(|state| state.position.z > LOWEST);
        self.hover_throttles.sort_by(f64::total_cmp);
        Ok(Flight {
            source: Source::Pilot,
            setpoints: Series::new(setpoints),
            attitudes: Series::new(
                self.states.iter().map(|state| (state.time, state.world_from_body)),
            ),
            motion: Series::new(in_air.map(|state| (state.time, [state.position, state.velocity]))),
            declared: pilot.airframe,
            hover_throttle: self.hover_throttles.get(self.hover_throttles.len() / 2).copied(),
            max_throttle: 1.0,
            notes,
        })
    }
}
