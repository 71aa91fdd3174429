//! Plans from rest to rest through a cloud.

use crate::arrays::{Shaped, vector};
use crate::error::Result;
use crate::lock;
use crate::options::{UnitOptions, exported, json};
use jink_core::{Kinematics, RouteError, RouteSettings, Settings, Vec3};
use jink_headless::{milliseconds, read_route_points};
use pyo3::prelude::*;
use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Mutex;

/// A `jink.Kinematics`, whose arrays have this shape and one more axis.
pub fn kinematics<'py>(
    py: Python<'py>,
    states: &Shaped<Kinematics>,
) -> PyResult<Bound<'py, PyAny>> {
    let part = |part: fn(&Kinematics) -> Vec3| states.map(part).into_points(py);
    let parts = (part(|own| own.position), part(|own| own.velocity), part(|own| own.acceleration));
    exported(py, "Kinematics")?.call1(parts)
}

#[pyclass(frozen, module = "jink._native")]
pub struct RoutePlanner(Mutex<jink_core::RoutePlanner>);

#[pymethods]
impl RoutePlanner {
    /// `cloud` is a path or an array. A setting that is `None` keeps its default.
    #[new]
    fn new(
        cloud: &Bound<PyAny>,
        changes: BTreeMap<String, Option<f64>>,
        units: UnitOptions,
    ) -> Result<Self> {
        let (py, mut settings) = (cloud.py(), RouteSettings::default());
        for (key, value) in changes {
            value.map_or(Ok(()), |value| settings.set(&key, value))?;
        }
        let points = match cloud.extract::<PathBuf>() {
            Ok(path) => {
                units.read(py, |files| read_route_points(files, &path, settings.clearance))?.0
            }
            Err(_) => {
                let points = Shaped::extract_points(cloud, "cloud")?.items;
                units.read(py, |files| {
                    Ok(points.into_iter().map(|point| files.convention.place(point)).collect())
                })?
            }
        };
        if !points.iter().any(|point| point.iter().all(|part| part.is_finite())) {
            return Err(RouteError::EmptyCloud.into());
        }
        let planner = py.detach(|| jink_core::RoutePlanner::new(&points, settings))?;
        Ok(Self(planner.with_clock(milliseconds).into()))
    }

    /// Also gives the timings. Threads that share a planner take turns.
    fn plan(
        &self,
        py: Python,
        start: &Bound<PyAny>,
        goal: &Bound<PyAny>,
    ) -> PyResult<(Trajectory, String)> {
        let (start, goal) = (vector(start, "start")?, vector(goal, "goal")?);
        let route = py.detach(|| lock(&self.0).plan(start, goal));
        match route.trajectory {
            Ok(trajectory) => Ok((Trajectory(trajectory), json(&route.timings))),
            Err(error) => {
                Err(PyErr::from_value(exported(py, "RouteError")?.call1((error.to_string(),))?))
            }
        }
    }
}

#[pyclass(frozen, module = "jink._native")]
pub struct Trajectory(jink_core::Trajectory);

#[pymethods]
impl Trajectory {
    fn duration(&self) -> f64 {
        self.0.duration()
    }

    fn at<'py>(&self, time: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
        kinematics(time.py(), &Shaped::<f64>::extract(time)?.map(|&time| self.0.at(time)))
    }
}
