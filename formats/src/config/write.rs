//! A mission, and any group of settings, as TOML.

use super::Mission;
use jink_core::{DetectorKind, Gaze, Predictor, Settings, methods};
use std::fmt;
use toml_writer::{TomlStringBuilder, WriteTomlValue};

impl fmt::Display for Mission {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write(f, None)
    }
}

impl Mission {
    /// It knows only whether its pilot finds things for itself. This writes it with the `sensing` that it has if that is not by a camera.
    pub fn sensed_by(&self, sensing: &str) -> impl fmt::Display {
        fmt::from_fn(move |f| self.write(f, Some(sensing)))
    }

    fn write(&self, f: &mut fmt::Formatter<'_>, sensing: Option<&str>) -> fmt::Result {
        let pilot = &self.pilot;
        write_table(f, "vehicle", &pilot.airframe)?;
        writeln!(f, "position = {:?}\nheading = {:?}", self.start.as_slice(), self.heading)?;
        writeln!(f, "\n[task]\nkind = \"{}\"", pilot.task.name())?;
        let goals: Vec<[f64; 3]> = self.goals().map(Into::into).collect();
        if !goals.is_empty() {
            writeln!(f, "goals = {goals:?}")?;
        }
        if self.skips_blocked_goals {
            writeln!(f, "skip_blocked_goals = true")?;
        }
        write_table(f, "pilot", &pilot.flight)?;
        let words = [
            ("method", Some(&*pilot.method)),
            (
                "sensing",
                if pilot.has_camera && sensing != Some("lidar") { Some("camera") } else { sensing },
            ),
            ("model", self.model.as_deref()),
            ("gaze", pilot.gaze.and_then(|gaze| name_of(gaze, Gaze::NAMED))),
            ("predictor", name_of(pilot.predictor, Predictor::NAMED)),
            ("detector", name_of(pilot.detector, DetectorKind::NAMED)),
        ];
        for (key, word) in words {
            word.map_or(Ok(()), |word| write_string(f, key, word))?;
        }
        write_table(f, "pilot.tracker", &pilot.tracker)?;
        write_table(f, "pilot.head", &pilot.head)?;
        write_table(f, "pilot.catch", &pilot.catch)?;
        write_table(f, "pilot.balls", &pilot.balls)?;
        write_table(f, "pilot.cloud", &pilot.cloud)?;
        for method in methods() {
            let mut tuning = pilot.tuning_of(method.name).peekable();
            if tuning.peek().is_some() {
                writeln!(f, "\n[pilot.{}]", method.name)?;
            }
            tuning.try_for_each(|(key, value)| writeln!(f, "{key} = {value:?}"))?;
        }
        Ok(())
    }
}

fn name_of<T: PartialEq>(value: T, named: &[(&'static str, T)]) -> Option<&'static str> {
    named.iter().find(|other| other.1 == value).map(|found| found.0)
}

/// Writes `settings` as the table `name`. With `{:#}` it leaves out the defaults.
pub fn write_table<S: Settings>(
    f: &mut fmt::Formatter<'_>,
    name: &str,
    settings: &S,
) -> fmt::Result {
    let (values, is_brief) = (
        S::ALL.iter().filter_map(|setting| Some((setting, settings.get(setting.key)?))),
        f.alternate(),
    );
    let mut shown =
        values.filter(|&(setting, value)| !is_brief || value != setting.default).peekable();
    if shown.peek().is_some() || !name.contains('.') {
        writeln!(f, "\n[{name}]")?;
    }
    shown.try_for_each(|(setting, value)| writeln!(f, "{} = {value:?}", setting.key))
}

/// Writes `key = "text"` as a line, with TOML's escapes.
pub fn write_string(f: &mut fmt::Formatter<'_>, key: &str, text: &str) -> fmt::Result {
    write!(f, "{key} = ")?;
    TomlStringBuilder::new(text).as_basic().write_toml_value(f)?;
    writeln!(f)
}
