//! Between a setpoint and its class in `jink.setpoints`.

use crate::arrays::{array, attitude_field, vector_field};
use crate::options::exported;
use jink_core::Setpoint;
use pyo3::exceptions::PyNotImplementedError;
use pyo3::prelude::*;

pub fn to_python(py: Python<'_>, setpoint: Setpoint) -> PyResult<Bound<'_, PyAny>> {
    match setpoint {
        Setpoint::Position { position, velocity, acceleration, yaw } => {
            let [position, velocity, acceleration] =
                [position, velocity, acceleration].map(|vector| array::<3>(py, vector));
            exported(py, "PositionSetpoint")?.call1((position, velocity, acceleration, yaw))
        }
        Setpoint::Attitude { world_from_body, thrust } => exported(py, "AttitudeSetpoint")?
            .call1((array::<4>(py, world_from_body.coords), thrust)),
        other => Err(PyNotImplementedError::new_err(format!("{other:?} has no class"))),
    }
}

/// `None` if `value` is of neither class. A position with no yaw of its own takes `usual_yaw`.
pub fn from_python(value: &Bound<PyAny>, usual_yaw: f64) -> PyResult<Option<Setpoint>> {
    Ok(if value.is_instance(&exported(value.py(), "PositionSetpoint")?)? {
        Some(Setpoint::Position {
            position: vector_field(value, "position")?,
            velocity: vector_field(value, "velocity")?,
            acceleration: vector_field(value, "acceleration")?,
            yaw: value.getattr("yaw")?.extract::<Option<f64>>()?.unwrap_or(usual_yaw),
        })
    } else if value.is_instance(&exported(value.py(), "AttitudeSetpoint")?)? {
        let thrust = value.getattr("thrust")?.extract()?;
        Some(Setpoint::Attitude { world_from_body: attitude_field(value)?, thrust })
    } else {
        None
    })
}
