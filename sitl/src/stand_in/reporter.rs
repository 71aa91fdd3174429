//! How it tells of refusals and failsafes: in events always, and in words only to a ground station.

use super::StandIn;
use super::commander::{Commander, Failsafe, Refusal};
use crate::faults::{Fault, Faults};
use jink_link::events::{self, PROTOCOL, REPORT, WARNING};
use jink_link::mav::{self, EVENT_DATA, MavMessage, MavSeverity};
use std::collections::VecDeque;

/// A ground station counts as there for this long after its heartbeat, s.
const HEARTBEAT_TIMEOUT: f64 = 2.5;
/// This many recent events are kept, so that they can be sent again.
const KEPT: usize = 20;

#[derive(Default)]
pub struct Reporter {
    pub ground_station_heard_at: Option<f64>,
    /// The number of the latest event.
    pub sequence: u16,
    recent: VecDeque<EVENT_DATA>,
}

impl StandIn {
    fn send_event(&mut self, name: &str, level: u8, arguments: &[u8]) {
        let (event_time_boot_ms, reporter) = ((self.time() * 1e3) as u32, &mut self.reporter);
        reporter.sequence = reporter.sequence.wrapping_add(1);
        let event = EVENT_DATA {
            sequence: reporter.sequence,
            event_time_boot_ms,
            ..events::about_offboard(name, level, arguments)
        };
        reporter.recent.push_back(event.clone());
        reporter.recent.drain(..reporter.recent.len().saturating_sub(KEPT));
        self.say(MavMessage::EVENT(event));
    }

    pub(super) fn repeat_events(&mut self, first: u16, last: u16) {
        let is_wanted =
            |event: &&EVENT_DATA| event.sequence.wrapping_sub(first) <= last.wrapping_sub(first);
        let wanted: Vec<_> = self.reporter.recent.iter().filter(is_wanted).cloned().collect();
        wanted.into_iter().for_each(|event| self.say(MavMessage::EVENT(event)));
    }

    fn warn(&mut self, text: &str) {
        self.output.news.push(text.into());
        if self
            .reporter
            .ground_station_heard_at
            .is_some_and(|at| self.time() - at < HEARTBEAT_TIMEOUT)
        {
            let severity = MavSeverity::MAV_SEVERITY_WARNING;
            self.say(MavMessage::STATUSTEXT(mav::STATUSTEXT_DATA {
                severity,
                text: text.into(),
                ..Default::default()
            }));
        }
    }

    /// Lists the arming checks that fail.
    pub(super) fn report_checks(&mut self, faults: &Faults) {
        let mut failed =
            self.command(faults, |commander: &mut Commander, now| commander.failed_checks(now));
        failed.extend(faults.has(Fault::RefuseArm).then_some("check_armable_configuration"));
        self.send_event(REPORT[0], PROTOCOL, &[]);
        failed.iter().for_each(|name| self.send_event(name, WARNING, &[]));
        self.send_event(REPORT[1], PROTOCOL, &[]);
    }

    pub(super) fn report_refusal(&mut self, refusal: Refusal, faults: &Faults) {
        let (words, event) = match refusal {
            Refusal::Mode(words) => (words, "commander_modeswitch_not_avail"),
            Refusal::Disarming(words) => (words, "commander_disarm_denied_not_landed"),
            Refusal::Arming(words) => {
                self.report_checks(faults);
                (words, "commander_arm_denied_resolve_failures")
            }
        };
        self.warn(words);
        self.send_event(event, WARNING, &[]);
    }

    pub(super) fn report_failsafe(&mut self, failsafe: Failsafe) {
        self.warn(failsafe.words);
        let name = if failsafe.cause == 0 {
            "commander_failsafe_enter_generic"
        } else {
            "commander_failsafe_enter"
        };
        self.send_event(name, WARNING, &[failsafe.action as u8, failsafe.cause]);
    }
}
