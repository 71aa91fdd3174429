//! The keyword arguments that several functions share, and the way back to the package's own classes.

use crate::error::Result;
use anyhow::anyhow;
use jink_formats::convention::Convention;
use jink_headless::Networks;
use jink_headless::files::MeasuredFiles;
use jink_inference::Runtime;
use pyo3::prelude::*;
use std::path::PathBuf;

/// The class or function that the package exports under this name.
pub fn exported<'py>(py: Python<'py>, name: &str) -> PyResult<Bound<'py, PyAny>> {
    py.import("jink")?.getattr(name)
}

/// Issues a `JinkWarning`. It fails if the user has made warnings into errors.
pub fn warn(py: Python, message: &str) -> PyResult<()> {
    py.import("jink.errors")?.call_method1("warn", (message,)).map(drop)
}

pub fn json(value: &impl serde::Serialize) -> String {
    serde_json::to_string(value).expect("every key is a string")
}

/// The value with the name `word`, which was given for the argument `key`.
pub fn named<T: Copy>(all: &[(&str, T)], key: &str, word: &str) -> Result<T> {
    let found = all.iter().find(|(name, _)| name.eq_ignore_ascii_case(word));
    let names = || all.iter().map(|(name, _)| *name).collect::<Vec<_>>().join(", ");
    Ok(found.ok_or_else(|| anyhow!("`{key}` must be one of {}, not `{word}`", names()))?.1)
}

pub fn named_if_given<T: Copy>(
    all: &[(&str, T)],
    key: &str,
    word: Option<&str>,
) -> Result<Option<T>> {
    word.map(|word| named(all, key, word)).transpose()
}

/// `model` and `runtime`.
#[derive(FromPyObject)]
pub struct NetworkOptions(Option<PathBuf>, Option<String>);

impl NetworkOptions {
    /// Warns of a model that `scenario` does not run.
    pub fn for_scenario(self, py: Python, scenario: &jink_sim::Scenario) -> Result<Networks> {
        let runtime = named_if_given(Runtime::NAMED, "runtime", self.1.as_deref())?;
        let networks = Networks { model: self.0, runtime };
        if !(scenario.needs_network() || scenario.pilot.policy().is_some()) {
            networks.unused_warning().map_or(Ok(()), |warning| warn(py, &warning))?;
        }
        Ok(networks)
    }
}

/// `units`, `time_units` and `up`.
#[derive(FromPyObject)]
pub struct UnitOptions(Option<String>, Option<String>, Option<String>);

impl UnitOptions {
    /// Runs `read` without the GIL, and then issues its doubts about the units.
    pub fn read<T: Send>(
        &self,
        py: Python,
        read: impl FnOnce(&MeasuredFiles) -> anyhow::Result<T> + Send,
    ) -> Result<T> {
        let convention = Convention::new(
            named_if_given(Convention::LENGTHS, "units", self.0.as_deref())?,
            named_if_given(Convention::TIMES, "time_units", self.1.as_deref())?,
            named_if_given(Convention::UPS, "up", self.2.as_deref())?,
        );
        let (sender, doubts) = std::sync::mpsc::channel();
        let result = py.detach(|| {
            let spell = |key: &str, value: &str| format!("{key}=\"{value}\"");
            read(&MeasuredFiles { convention, spell, warn: &|doubt| _ = sender.send(doubt) })
        })?;
        doubts.try_iter().try_for_each(|doubt| warn(py, &doubt))?;
        Ok(result)
    }
}
