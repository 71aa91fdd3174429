//! Follows PX4's events: it asks again for those that were lost, and gathers the reasons for a refusal to arm.

use jink_link::events::{self, DecodedEvent};
use jink_link::mav::EVENT_DATA;

/// PX4 keeps about so many for asking again.
const KEPT: u16 = 20;

/// What an event means for the flight.
pub(super) enum Px4Event {
    /// A failsafe has taken the vehicle, as these words say.
    Failsafe(String),
    Warning(String),
}

#[derive(Default)]
pub(super) struct EventFollower {
    /// The first and the last number of those that should be asked for again.
    pub lost: Option<(u16, u16)>,
    /// Whether the arming checks should be asked for, and whether their next report should be told.
    pub wants_report: bool,
    tells_report: bool,
    /// The checks that failed in the last whole report, and those of the one that is coming in.
    pub failed_checks: Option<Vec<&'static str>>,
    report: Vec<&'static str>,
    /// Whether that report says that PX4 would arm in some mode. A check of all modes is then only advice.
    can_arm: bool,
    /// The number of the newest, and a bit for it and each before it that has been read.
    newest: Option<u16>,
    read: u64,
}

impl EventFollower {
    /// PX4 has refused to arm, and the reasons are wanted.
    pub fn request_arming_report(&mut self) {
        self.wants_report |= !std::mem::replace(&mut self.tells_report, true);
    }

    /// PX4 has sent the events up to this sequence number. `has_come` says whether the event with this number has arrived.
    pub fn note_sequence(&mut self, sequence: u16, has_come: bool) {
        let ahead = self.newest.map_or(0, |newest| sequence.wrapping_sub(newest).cast_signed());
        if ahead > 0 || self.newest.is_none() {
            let missed = ahead.cast_unsigned().saturating_sub(has_come.into()).min(KEPT);
            let last = sequence.wrapping_sub(has_come.into());
            self.lost = (missed > 0).then(|| (last.wrapping_sub(missed - 1), last)).or(self.lost);
            (self.newest, self.read) = (Some(sequence), self.read.unbounded_shl(ahead as u32));
        }
    }

    pub fn take(&mut self, event: &EVENT_DATA) -> Option<Px4Event> {
        self.note_sequence(event.sequence, true);
        let bit = 1_u64.unbounded_shl(self.newest?.wrapping_sub(event.sequence).into());
        let is_repeat = self.read & bit != 0;
        self.read |= bit;
        match events::meaning(event) {
            _ if is_repeat => {}
            DecodedEvent::ReportBegins { can_arm } => {
                (self.report, self.can_arm) = (Vec::new(), can_arm)
            }
            DecodedEvent::GeneralCheck(_) if self.can_arm => {}
            DecodedEvent::FailedCheck(words) | DecodedEvent::GeneralCheck(words)
                if !self.report.contains(&words) =>
            {
                self.report.push(words)
            }
            DecodedEvent::ReportEnds => {
                let failed = self.failed_checks.insert(self.report.clone());
                if std::mem::take(&mut self.tells_report) && !failed.is_empty() {
                    return Some(Px4Event::Warning(format!(
                        "the autopilot will not arm: {}",
                        failed.join("; ")
                    )));
                }
            }
            DecodedEvent::Failsafe(words) => {
                return Some(Px4Event::Failsafe(format!("the autopilot says: {words}")));
            }
            DecodedEvent::Notice(_)
                if event.id == events::id("commander_arm_denied_resolve_failures") =>
            {
                self.request_arming_report()
            }
            DecodedEvent::Notice(words) => {
                return Some(Px4Event::Warning(format!("the autopilot says: {words}")));
            }
            DecodedEvent::Unknown if self.tells_report && !self.report.contains(&UNKNOWN) => {
                self.report.push(UNKNOWN)
            }
            _ => {}
        }
        None
    }
}

const UNKNOWN: &str = "a check that Jink does not know has failed, which a ground station can name";
