//! What the control thread tells the log and the dashboard.

use super::{Control, ExternalController};
use jink_core::{Authority, Phase, Reason};
use jink_telemetry::{Entry, Status};

/// Between two statuses, s.
const STATUS_PERIOD: f64 = 0.2;
/// Before a flight, a state must last this long to be logged, since the inputs come up one by one, s.
const LOG_DEBOUNCE: f64 = 1.2;

impl Control {
    pub(super) fn report(&mut self, time: f64) {
        let standing @ (phase, reason) = (self.supervisor.phase(), self.supervisor.reason());
        if standing != self.standing.0 {
            let is_idle = matches!(phase, Phase::Waiting | Phase::Shadowing);
            (self.standing, self.next_status) =
                ((standing, time + if is_idle { LOG_DEBOUNCE } else { 0.0 }), time);
        }
        if !self.is_quiet
            && time >= self.standing.1
            && self.logged.replace(standing) != Some(standing)
        {
            let own =
                self.external.as_ref().and_then(|_| ExternalController::describe(phase, reason));
            let text = own.unwrap_or_else(|| match (phase, reason) {
                (Phase::Standby, _) if self.authority == Authority::Invited => format!(
                    "{phase}: arm the vehicle and choose that mode, or start again with --arm"
                ),
                (_, Some(reason)) => format!("{phase}: {reason}"),
                (_, None) => phase.to_string(),
            });
            self.entries.push(Entry::log(
                time,
                text,
                reason.is_some_and(|reason| !matches!(reason, Reason::TaskDone | Reason::Stopped)),
            ));
        }
        if time >= self.next_status {
            self.next_status = time + STATUS_PERIOD;
            self.entries.push(Entry::Status(self.status(time)));
        }
    }

    pub fn status(&self, time: f64) -> Status {
        Status {
            phase: Some(self.supervisor.phase()),
            reason: self.supervisor.reason(),
            frames: self.frames.rate_at(time),
            setpoints: self.setpoints.rate_at(time),
            latency_ms: self.latency.map(|seconds| seconds * 1e3),
            ..self.external.as_ref().map_or_else(|| self.px4.status(time), |own| own.status(time))
        }
    }
}
