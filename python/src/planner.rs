//! A Python function as the core's [`Planner`].

use crate::planner_input::{PlannerInput, Shared};
use crate::{arrays, lock, setpoints};
use jink_core::{Planner, Setpoint, Vec3};
use numpy::PyUntypedArray;
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyList, PyTuple};
use std::sync::{Arc, Mutex};

/// A planner's name and its function.
pub type NamedPlanner = (String, Py<PyAny>);

/// Where a planner's exception waits until the step is over, since the core's planners cannot fail.
#[derive(Clone, Default)]
pub struct PendingException(Arc<Mutex<Option<PyErr>>>);

impl PendingException {
    /// A planner that calls `function`, and leaves what that raises here.
    pub fn planner(&self, function: Py<PyAny>) -> Box<dyn Planner> {
        Box::new(PythonPlanner { function, exception: self.clone(), shared: None })
    }

    /// Fails with the exception, if there is one.
    pub fn raise(&self) -> PyResult<()> {
        lock(&self.0).take().map_or(Ok(()), Err)
    }
}

struct PythonPlanner {
    function: Py<PyAny>,
    exception: PendingException,
    shared: Option<Arc<Shared>>,
}

impl Planner for PythonPlanner {
    fn steer(&mut self, input: &jink_core::PlannerInput) -> Setpoint {
        let kept = self.shared.take().filter(|_| !input.is_map_new());
        let shared = self.shared.insert(kept.unwrap_or_else(|| Arc::new(Shared::of(input))));
        let stop = Setpoint::hold(input.state().position, input.yaw());
        if lock(&self.exception.0).is_some() {
            return stop;
        }
        let copy = PlannerInput::of(input, Arc::clone(shared));
        let answer =
            Python::attach(|py| setpoint_of(&self.function.bind(py).call1((copy,))?, input));
        answer.unwrap_or_else(|exception| {
            *lock(&self.exception.0) = Some(exception);
            stop
        })
    }
}

/// The core would stop the vehicle for an answer that is not finite. Here that is a mistake to be told of.
fn setpoint_of(answer: &Bound<PyAny>, input: &jink_core::PlannerInput) -> PyResult<Setpoint> {
    let is_finite = |vector: Vec3| vector.iter().all(|part| part.is_finite());
    let is_sequence = answer.is_instance_of::<PyUntypedArray>()
        || answer.is_instance_of::<PyList>()
        || answer.is_instance_of::<PyTuple>();
    let setpoint = if is_sequence {
        let acceleration = arrays::vector(answer, "the planner's acceleration")?;
        is_finite(acceleration).then(|| input.accelerate(acceleration))
    } else {
        let Some(setpoint) = setpoints::from_python(answer, input.yaw())? else {
            return Err(PyTypeError::new_err(format!(
                "a planner must return an acceleration (x, y, z), a PositionSetpoint or an AttitudeSetpoint, not {}",
                answer.get_type().name()?
            )));
        };
        Some(setpoint).filter(|setpoint| match *setpoint {
            Setpoint::Position { position, velocity, acceleration, yaw } => {
                [position, velocity, acceleration].into_iter().all(is_finite) && yaw.is_finite()
            }
            Setpoint::Attitude { thrust, .. } => thrust.is_finite(),
            _ => true,
        })
    };
    setpoint.ok_or_else(|| {
        let time = input.time();
        PyValueError::new_err(format!(
            "at {time:.3} s the planner returned {answer}, which is not finite"
        ))
    })
}
