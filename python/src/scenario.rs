//! Scenarios, from files, from text and from the built-in examples.

use crate::error::Result;
use crate::options::named_if_given;
use jink_core::Gaze;
use jink_headless::files::{Examples, parse_scenario, read_scenario};
use jink_sim::{FileError, FileSource};
use pyo3::prelude::*;
use std::collections::BTreeMap;
use std::path::PathBuf;

/// The bytes of each file that a scenario names.
type Attachments = BTreeMap<String, Vec<u8>>;

struct InMemory(Attachments);

impl FileSource for InMemory {
    fn read(&self, path: &str, _: u64) -> std::result::Result<Vec<u8>, FileError> {
        self.0.get(path).cloned().ok_or(FileError::NotFound)
    }
}

#[pyclass(frozen, module = "jink._native")]
pub struct Scenario {
    pub inner: jink_sim::Scenario,
    /// The files that it came from, which a record must not replace.
    pub inputs: Vec<PathBuf>,
}

impl Scenario {
    pub fn new(inner: jink_sim::Scenario) -> Self {
        Self { inner, inputs: Vec::new() }
    }

    /// The paths are made absolute, since the user may change the working directory.
    fn on_disk((inner, inputs): (jink_sim::Scenario, Vec<PathBuf>)) -> Self {
        Self { inner, inputs: inputs.iter().flat_map(std::path::absolute).collect() }
    }
}

/// The scenario as a Python planner flies it. A method that flies by a network keeps no tracks and no map, so the
/// planner gets the default method's in place of those.
pub fn for_planner(scenario: &jink_sim::Scenario) -> jink_sim::Scenario {
    let mut own = scenario.clone();
    if own.pilot.policy().is_some() {
        own.pilot.method = jink_core::PilotConfig::default().method;
    }
    own
}

#[pymethods]
impl Scenario {
    #[staticmethod]
    fn load(py: Python, path: PathBuf) -> Result<Self> {
        Ok(Self::on_disk(py.detach(|| read_scenario(&path))?))
    }

    #[staticmethod]
    fn parse(py: Python, text: &str, folder: PathBuf) -> Result<Self> {
        Ok(Self::on_disk(py.detach(|| parse_scenario(text, &folder))?))
    }

    /// The inverse of `to_files`.
    #[staticmethod]
    fn from_files(text: &str, files: Attachments) -> Result<Self> {
        Ok(Self::new(jink_sim::Scenario::parse(text, &InMemory(files))?))
    }

    /// Its TOML, and the files that this names.
    fn to_files(&self) -> (String, Attachments) {
        let (text, files) = self.inner.to_toml();
        let model = self.inner.model().map(|(name, bytes)| (name.into(), bytes.into()));
        (text, files.into_iter().map(|(name, text)| (name, text.into())).chain(model).collect())
    }

    fn replace(
        &self,
        method: Option<String>,
        seed: Option<u64>,
        gaze: Option<&str>,
    ) -> Result<Self> {
        let mut inner = self.inner.clone();
        inner.seed = seed.unwrap_or(inner.seed);
        inner.pilot.method = method.unwrap_or(inner.pilot.method);
        inner.pilot.gaze = named_if_given(Gaze::NAMED, "gaze", gaze)?.or(inner.pilot.gaze);
        inner.pilot.validate()?;
        Ok(Self { inner, inputs: self.inputs.clone() })
    }

    /// Its name, method, seed, duration, task and sensing.
    fn describe(&self) -> (&str, &str, u64, f64, &str, &str) {
        let (own, pilot) = (&self.inner, &self.inner.pilot);
        (&own.name, &pilot.method, own.seed, own.duration(), pilot.task.name(), own.sensing_name())
    }

    fn warnings(&self) -> Vec<String> {
        self.inner.warnings().iter().map(ToString::to_string).collect()
    }
}

#[pyfunction]
pub fn examples() -> Vec<String> {
    Examples::scenarios().collect()
}

#[pyfunction]
pub fn methods() -> Vec<(&'static str, &'static str)> {
    jink_core::methods().iter().map(|method| (method.name, method.summary)).collect()
}
