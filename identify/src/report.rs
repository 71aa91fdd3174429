//! What was found, as a table to paste into a scenario or an onboard configuration.

use jink_core::{Airframe, Settings};
use std::collections::BTreeMap;
use std::fmt::{self, Display, Formatter};

/// How far a ball must be kept off, m.
pub const DODGE: f64 = 0.4;

/// A number that was fitted.
#[derive(Clone, Copy, Debug, serde::Serialize)]
pub struct Estimate {
    /// The best fit.
    pub value: f64,
    /// Its 95% interval, if the model is of the right form.
    pub interval: [f64; 2],
    /// Whether the flight said much about it. If not, it is close to what the log's parameters say.
    pub is_measured: bool,
}

/// A vehicle that was fitted to a flight. It prints as TOML.
#[derive(Debug, serde::Serialize)]
pub struct Identified {
    /// With the limits that the log declares. Its radius is not known.
    #[serde(skip)]
    pub airframe: Airframe,
    /// By their keys in `[vehicle]`.
    pub fitted: BTreeMap<&'static str, Estimate>,
    /// To move 0.4 m in any direction, s.
    pub time_to_move: Estimate,
    /// The same over the ground.
    pub time_to_move_sideways: Estimate,
    /// How many stretches of the flight were used.
    pub manoeuvres: usize,
    /// By how much the fit misses their tilt (RMS), °.
    pub tilt_error: f64,
    /// The same for their speed over the ground, m/s.
    pub speed_error: f64,
    /// The log beside the fit, as SVG.
    #[serde(skip)]
    pub plot: String,
}

fn rounded(value: f64) -> f64 {
    let scale = if value.abs() < 10.0 { 1e3 } else { 10.0 };
    (value * scale).round() / scale + 0.0
}

impl Identified {
    /// Each key of `[vehicle]` that a log can tell, with its value to a sensible number of digits.
    pub fn table(&self) -> impl Iterator<Item = (&'static str, f64)> {
        let keys = Airframe::ALL.iter().map(|setting| setting.key).filter(|&key| key != "radius");
        keys.filter_map(|key| Some((key, rounded(self.airframe.get(key)?))))
    }

    /// Puts that table in `airframe`, which keeps its radius.
    pub fn apply_to(&self, airframe: &mut Airframe) {
        self.table().for_each(|(key, value)| crate::fit::set_within_range(airframe, key, value));
    }

    /// How good the fit is, and what it means for a dodge, in two sentences.
    pub fn summary(&self) -> [String; 2] {
        let (count, Estimate { value, interval: [least, most], .. }) =
            (self.manoeuvres, self.time_to_move_sideways);
        [
            format!(
                "Fitted to {count} manoeuvre{}, to within {:.1}° of tilt and {:.2} m/s.",
                if count == 1 { "" } else { "s" },
                self.tilt_error,
                self.speed_error
            ),
            format!(
                "It moves {DODGE} m sideways in {value:.3} s ({least:.3} to {most:.3}), and in any direction in {:.3} s.",
                self.time_to_move.value
            ),
        ]
    }
}

impl Display for Identified {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.summary().iter().try_for_each(|sentence| writeln!(f, "# {sentence}"))?;
        writeln!(
            f,
            "# The intervals are 95%. A log does not tell the vehicle's radius.\n[vehicle]"
        )?;
        for (key, value) in self.table() {
            let remark = match self.fitted.get(key) {
                Some(Estimate { interval: [least, most], is_measured, .. }) => {
                    let warning =
                        if *is_measured { "" } else { "; this flight says little about it" };
                    format!("{} to {}{warning}", rounded(*least), rounded(*most))
                }
                None => "a limit that the log declares".into(),
            };
            writeln!(f, "{:<25}# {remark}", format!("{key} = {value:?}"))?;
        }
        Ok(())
    }
}
