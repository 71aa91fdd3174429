//! The pilot on its own, with no simulator.

use crate::error::Result;
use crate::lock;
use crate::options::{NetworkOptions, json, warn};
use crate::scenario::Scenario;
use crate::{arrays, observations, setpoints};
use jink_headless::milliseconds;
use pyo3::prelude::*;
use std::sync::Mutex;

/// A class must be `Sync`, hence the lock. It is never waited for, since PyO3 refuses a second user.
#[pyclass(module = "jink._native")]
pub struct Pilot(Mutex<jink_core::Pilot>);

#[pymethods]
impl Pilot {
    #[new]
    fn new(py: Python, scenario: &Scenario, networks: NetworkOptions) -> Result<Self> {
        let scenario = &scenario.inner;
        let networks = networks.for_scenario(py, scenario)?;
        let pilot = jink_core::Pilot::new(scenario.pilot.clone())?.with_clock(milliseconds);
        py.detach(|| {
            Ok(Self(Mutex::new(match scenario.pilot.policy() {
                Some(kind) => pilot.with_policy(networks.policy_for(scenario, kind)?),
                None if scenario.needs_network() => {
                    pilot.with_detector(networks.detector_for(scenario)?)
                }
                None => pilot,
            })))
        })
    }

    fn observe(&mut self, observation: &Bound<PyAny>) -> PyResult<()> {
        let (py, input) = (observation.py(), observations::from_python(observation)?);
        let taken =
            py.detach(|| input.observation().map_or(Ok(()), |own| lock(&self.0).try_observe(own)));
        taken.or_else(|warning| warn(py, &warning.to_string()))
    }

    fn step<'py>(&mut self, py: Python<'py>, time: f64) -> PyResult<Option<Bound<'py, PyAny>>> {
        let setpoint = py.detach(|| lock(&self.0).step(time));
        setpoint.map(|setpoint| setpoints::to_python(py, setpoint)).transpose()
    }

    fn position_setpoint<'py>(&mut self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyAny>>> {
        let setpoint = lock(&self.0).position_setpoint();
        setpoint.map(|setpoint| setpoints::to_python(py, setpoint)).transpose()
    }

    fn set_goal(&mut self, goal: &Bound<PyAny>) -> Result<()> {
        let goal = arrays::vector(goal, "goal")?;
        Ok(lock(&self.0).set_goal(goal)?)
    }

    fn head(&self) -> f64 {
        lock(&self.0).head()
    }

    fn points<'py>(&mut self, py: Python<'py>) -> Bound<'py, PyAny> {
        arrays::points(py, lock(&self.0).map().points())
    }

    fn snapshot(&self) -> String {
        json(&lock(&self.0).snapshot())
    }
}
