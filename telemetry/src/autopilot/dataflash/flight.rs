//! What the messages of a DataFlash log say of the flight.

use super::format::Message;
use super::position::{FIX, Positions};
use crate::autopilot::{Log, Reading, ardupilot, ned, plural};
use std::borrow::Cow;

/// The rest of a log is not read. At the usual rates this is days of flight.
const MAX_MESSAGES: usize = 20_000_000;
/// A stamp is believed within this of the middle one, s.
const SPAN: f64 = 86_400.0;
/// A log gives the mode only when it changes, and a dashboard expects it this often, s.
const STATE_PERIOD: f64 = 1.0;
/// When GPS's first week began, less the leap seconds up to 2017, in seconds since 1970.
const GPS_EPOCH: f64 = 315_964_800.0 - 18.0;
const WEEK: f64 = 604_800.0;

#[derive(Default)]
pub(super) struct Flight {
    messages: usize,
    /// The latest stamp, in seconds since the autopilot started. In old logs, some messages have none.
    time: Option<f64>,
    /// When it started, in seconds since 1970.
    boot: Option<f64>,
    positions: Positions,
    /// Those with no time came before the first stamp.
    readings: Vec<(Option<f64>, Reading)>,
    is_copter: bool,
    mode: Option<Cow<'static, str>>,
    is_armed: Option<bool>,
    /// A bit for each subsystem whose failsafe is on.
    failsafes: u32,
    state_told: f64,
}

/// In an old `GPS` message, `T` is the autopilot's clock and `TimeMS` is the satellites'. The oldest logs have no clock but that.
fn stamp(message: Message) -> Option<f64> {
    let in_milliseconds = match &message.format.name[..] {
        "GPS" => message.number("T").or_else(|| {
            let of_satellites = message.number("TimeMS").or(message.number("Time"));
            of_satellites.filter(|_| message.number("Status") >= Some(FIX))
        }),
        _ => message.number("TimeMS"),
    };
    message.number("TimeUS").map(|stamp| stamp / 1e6).or(in_milliseconds.map(|stamp| stamp / 1e3))
}

impl Flight {
    pub fn take(&mut self, message: Message) {
        let name = &message.format.name[..];
        let is_wanted = ["ATT", "POS", "GPS", "MODE", "ARM", "EV", "ERR", "MSG", "BAT"];
        if name == "PARM" && message.text("Name") == Some("AHRS_EKF_TYPE") {
            self.positions.filter_in_use = message.number("Value").unwrap_or_default() as usize;
        } else if is_wanted.contains(&name) || name.get(1..3) == Some("KF") {
            self.messages += 1;
            if self.messages <= MAX_MESSAGES {
                self.time = stamp(message).or(self.time);
                self.time.and_then(|time| self.positions.take(time, message));
                self.interpret(name, message);
            }
        }
    }

    fn interpret(&mut self, name: &str, message: Message) -> Option<()> {
        let number = |name| message.number(name);
        match name {
            "ATT" => {
                let time = self.time?;
                let angles = message.numbers(["Roll", "Pitch", "Yaw"])?.map(f64::to_radians);
                self.tell(Reading::Attitude(ned::from_angles(angles)?));
                if (time - self.state_told).abs() >= STATE_PERIOD {
                    self.tell_state();
                }
            }
            "GPS" if self.boot.is_none() && number("Status")? >= FIX => {
                let week = number("GWk").or(number("Week")).filter(|&week| week > 0.0)?;
                let in_week = number("GMS").or(number("TimeMS"))? / 1e3;
                self.boot = Some(GPS_EPOCH + WEEK * week + in_week - self.time?);
            }
            "MODE" => {
                // A log in text may have the mode's name in place of its number.
                let named = || Some(Reading::printable(message.text("Mode")?).into());
                let numbered = |mode| ardupilot::mode_name(mode as u32, self.is_copter);
                self.mode = number("Mode").map(numbered).or_else(named);
                self.tell_state();
            }
            "ARM" => self.set_armed(number("ArmState")? != 0.0),
            // Armed, armed for an automatic mode, and off the ground; and disarmed.
            "EV" => match number("Id")? as u8 {
                10 | 15 | 28 => self.set_armed(true),
                11 => self.set_armed(false),
                _ => {}
            },
            "ERR" => self.take_error(number("Subsys")? as u8, number("ECode")? as u8),
            "MSG" => {
                let text = message.text("Message")?;
                self.is_copter |= text.contains("Copter");
                self.tell(Reading::text(text.as_bytes(), false));
            }
            "BAT" if number("Inst").or(number("Instance")).unwrap_or_default() == 0.0 => {
                // A monitor that measures no current logs 0% throughout.
                let left = number("RemPct").filter(|left| (1.0..=100.0).contains(left))?;
                self.tell(Reading::Battery(left));
            }
            _ => {}
        }
        Some(())
    }

    fn tell(&mut self, reading: Reading) {
        self.readings.push((self.time, reading));
    }

    fn tell_state(&mut self) {
        let Some(mode) = self.mode.clone() else { return };
        let is_armed = self.is_armed.unwrap_or_default();
        self.state_told = self.time.unwrap_or_default();
        self.tell(Reading::State { mode, is_armed, is_failsafe: self.failsafes != 0 });
    }

    /// Logging often starts just after arming, and then only a later event shows that it was armed all along.
    fn set_armed(&mut self, is_armed: bool) {
        if self.is_armed.replace(is_armed).is_none() && !is_armed {
            for (_, reading) in &mut self.readings {
                if let Reading::State { is_armed, .. } = reading {
                    *is_armed = true;
                }
            }
        }
        if !is_armed {
            self.failsafes = 0;
        }
        self.tell_state();
    }

    /// A `code` of zero says that the error has ended.
    fn take_error(&mut self, subsystem: u8, code: u8) {
        let failsafe = ardupilot::failsafe_name(subsystem);
        let text = match (failsafe, code) {
            (Some(name), 0) => format!("{name} failsafe ended"),
            (Some(name), _) => format!("{name} failsafe"),
            (None, 0) => format!("the error in subsystem {subsystem} ended"),
            (None, _) => format!("error {code} in subsystem {subsystem}"),
        };
        self.tell(Reading::Text(text, code != 0));
        if failsafe.is_some() {
            self.failsafes = self.failsafes & !(1 << subsystem) | u32::from(code != 0) << subsystem;
            self.tell_state();
        }
    }

    /// `notes` are those of reading the messages.
    pub fn finish(self, mut notes: Vec<String>) -> Log {
        let positions = self.positions.finish().into_iter();
        let mut all = self.readings;
        all.extend(positions.map(|(time, reading)| (Some(time), reading)));
        let mut stamps: Vec<f64> = all.iter().filter_map(|(time, _)| *time).collect();
        stamps.sort_by(f64::total_cmp);
        let middle = stamps.get(stamps.len() / 2).copied().unwrap_or_default();
        let is_believed = |time: &f64| (time - middle).abs() < SPAN;
        let start = stamps.into_iter().find(is_believed).unwrap_or_default();

        let count = all.len();
        let dated = all.into_iter().map(|(time, reading)| (time.unwrap_or(start), reading));
        let believed = dated.filter(|(time, _)| is_believed(time));
        let readings: Vec<_> = believed.map(|(time, reading)| (time - start, reading)).collect();
        let strays = (count - readings.len()) as u64;
        if strays > 0 {
            notes.push(format!("skipped {strays} message{} with a bad stamp", plural(strays)));
        }
        if self.time.is_none() && self.messages > 0 {
            notes.push("it has no times, which the oldest logs get only from a GPS fix".into());
        }
        if self.messages > MAX_MESSAGES {
            notes.push(format!("only the first {MAX_MESSAGES} messages of the flight were read"));
        }
        let epoch = self.boot.map_or(0, |boot| ((boot + start) * 1e3).round() as u64);
        Log { epoch: epoch.checked_mul(1_000_000).unwrap_or_default(), readings, notes }
    }
}
