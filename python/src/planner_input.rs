//! What a Python planner is given. It is a copy, so the planner may keep it. `_native.pyi` describes each member.

use crate::arrays::{self, Shaped, array};
use crate::observations;
use jink_core::{Kinematics, Odometry, PilotConfig, PointMap, SavedMover, Settings, Vec3};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyDict, PyMappingProxy};
use std::sync::Arc;

/// The parts that last from one map to the next.
pub struct Shared {
    map: PointMap,
    config: PilotConfig,
    points: PyOnceLock<Py<PyAny>>,
    settings: PyOnceLock<Py<PyMappingProxy>>,
}

impl Shared {
    pub fn of(input: &jink_core::PlannerInput) -> Self {
        let (map, config) = (input.map().clone(), input.config().clone());
        Self { map, config, points: PyOnceLock::new(), settings: PyOnceLock::new() }
    }
}

fn add_settings<S: Settings>(all: &Bound<PyDict>, group: &S) -> PyResult<()> {
    S::ALL.iter().try_for_each(|setting| all.set_item(setting.key, group.get(setting.key)))
}

/// What the pilot knows in one cycle. The type stub `_native.pyi` describes each member.
#[pyclass(frozen, module = "jink")]
pub struct PlannerInput {
    #[pyo3(get)]
    time: f64,
    #[pyo3(get)]
    yaw: f64,
    #[pyo3(get)]
    task: &'static str,
    state: Kinematics,
    odometry: Odometry,
    goal: Vec3,
    followed: Option<Kinematics>,
    movers: Vec<SavedMover>,
    shared: Arc<Shared>,
}

impl PlannerInput {
    pub fn of(input: &jink_core::PlannerInput, shared: Arc<Shared>) -> Self {
        Self {
            time: input.time(),
            yaw: input.yaw(),
            task: input.config().task.name(),
            state: input.state(),
            odometry: *input.odometry(),
            goal: input.goal(),
            followed: input.followed(),
            movers: input.movers().map(|mover| mover.save()).collect(),
            shared,
        }
    }
}

#[pymethods]
impl PlannerInput {
    #[getter]
    fn position<'py>(&self, py: Python<'py>) -> Bound<'py, PyAny> {
        array::<3>(py, self.state.position)
    }

    #[getter]
    fn velocity<'py>(&self, py: Python<'py>) -> Bound<'py, PyAny> {
        array::<3>(py, self.state.velocity)
    }

    #[getter]
    fn acceleration<'py>(&self, py: Python<'py>) -> Bound<'py, PyAny> {
        array::<3>(py, self.state.acceleration)
    }

    #[getter]
    fn goal<'py>(&self, py: Python<'py>) -> Bound<'py, PyAny> {
        array::<3>(py, self.goal)
    }

    #[getter]
    fn odometry<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        observations::odometry_to_python(py, &self.odometry)
    }

    #[getter]
    fn followed<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyAny>>> {
        let one =
            |state| crate::route::kinematics(py, &Shaped { items: vec![state], shape: Vec::new() });
        self.followed.map(one).transpose()
    }

    #[getter]
    fn movers(&self) -> Vec<Mover> {
        self.movers.iter().copied().map(Mover).collect()
    }

    #[getter]
    fn points(&self, py: Python) -> PyResult<&Py<PyAny>> {
        self.shared.points.get_or_try_init(py, || {
            let points = arrays::points(py, self.shared.map.points());
            points.getattr("flags")?.setattr("writeable", false)?;
            Ok(points.unbind())
        })
    }

    #[getter]
    fn settings(&self, py: Python) -> PyResult<&Py<PyMappingProxy>> {
        self.shared.settings.get_or_try_init(py, || {
            let all = PyDict::new(py);
            add_settings(&all, &self.shared.config.airframe)?;
            add_settings(&all, &self.shared.config.flight)?;
            Ok(PyMappingProxy::new(py, all.as_mapping()).unbind())
        })
    }

    #[pyo3(signature = (points, reach = 5.0))]
    fn distance<'py>(&self, points: &Bound<'py, PyAny>, reach: f64) -> PyResult<Bound<'py, PyAny>> {
        if !(0.0..=1000.0).contains(&reach) {
            return Err(PyValueError::new_err(format!(
                "reach must be from 0 to 1000 m, not {reach}"
            )));
        }
        let places = Shaped::extract_points(points, "points")?;
        Ok(places
            .map(|&place| self.shared.map.distance(place, reach))
            .into_number_or_array(points.py()))
    }

    fn __repr__(&self) -> String {
        let (time, movers, points) = (self.time, self.movers.len(), self.shared.map.points().len());
        format!("<jink.PlannerInput at {time:.3} s, with {movers} movers and {points} points>")
    }
}

/// A ball or a person, as it is predicted. The type stub `_native.pyi` describes each member.
#[pyclass(frozen, module = "jink")]
pub struct Mover(SavedMover);

/// Now, if none are given.
fn times(after: Option<&Bound<PyAny>>) -> PyResult<Shaped<f64>> {
    after.map_or(Ok(Shaped { items: vec![0.0], shape: Vec::new() }), Shaped::extract)
}

#[pymethods]
impl Mover {
    #[getter]
    fn id(&self) -> u32 {
        self.0.mover().id()
    }

    #[getter]
    fn is_thrown(&self) -> bool {
        self.0.mover().is_thrown()
    }

    #[pyo3(signature = (after = None))]
    fn position<'py>(
        &self,
        py: Python<'py>,
        after: Option<&Bound<PyAny>>,
    ) -> PyResult<Bound<'py, PyAny>> {
        Ok(times(after)?.map(|&after| self.0.mover().position(after)).into_points(py))
    }

    #[pyo3(signature = (after = None))]
    fn velocity<'py>(
        &self,
        py: Python<'py>,
        after: Option<&Bound<PyAny>>,
    ) -> PyResult<Bound<'py, PyAny>> {
        Ok(times(after)?.map(|&after| self.0.mover().velocity(after)).into_points(py))
    }

    #[pyo3(signature = (after = None))]
    fn safety_radius<'py>(
        &self,
        py: Python<'py>,
        after: Option<&Bound<PyAny>>,
    ) -> PyResult<Bound<'py, PyAny>> {
        Ok(times(after)?.map(|&after| self.0.mover().safety_radius(after)).into_number_or_array(py))
    }

    fn gap<'py>(
        &self,
        after: &Bound<'py, PyAny>,
        points: &Bound<PyAny>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let (times, places) =
            (Shaped::<f64>::extract(after)?, Shaped::extract_points(points, "points")?);
        // One shape must end with the other, and then cycling both is NumPy's broadcasting.
        let (shape, count) = if places.shape.ends_with(&times.shape) {
            (places.shape, places.items.len())
        } else if times.shape.ends_with(&places.shape) {
            (times.shape, times.items.len())
        } else {
            return Err(PyValueError::new_err(format!(
                "there must be a time for each point, and there are {:?} times for {:?} points",
                times.shape, places.shape
            )));
        };
        let pairs = times.items.iter().cycle().zip(places.items.iter().cycle()).take(count);
        let items = pairs.map(|(&after, &place)| self.0.mover().gap(after, place)).collect();
        Ok(Shaped { items, shape }.into_number_or_array(after.py()))
    }

    fn __repr__(&self) -> String {
        let kind = if self.is_thrown() { "thrown" } else { "walking" };
        format!(
            "<jink.Mover {}, {kind}, at {:.2?}>",
            self.id(),
            self.0.mover().position(0.0).as_slice()
        )
    }
}
