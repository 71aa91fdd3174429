//! Between NumPy's arrays and Rust's vectors. `what` names a value in errors.

use jink_core::nalgebra::Quaternion;
use jink_core::{Quat, Vec3};
use numpy::ndarray::ArrayD;
use numpy::{AllowTypeChange, Element, IntoPyArray, PyArray1, PyArrayLikeDyn};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

/// Any number of items in row-major order, and the shape that they came in.
pub struct Shaped<T> {
    pub items: Vec<T>,
    pub shape: Vec<usize>,
}

impl<T> Shaped<T> {
    pub fn map<U>(&self, each: impl FnMut(&T) -> U) -> Shaped<U> {
        Shaped { items: self.items.iter().map(each).collect(), shape: self.shape.clone() }
    }
}

impl<T: Element + Copy> Shaped<T> {
    /// From anything that NumPy can make an array of.
    pub fn extract(value: &Bound<PyAny>) -> PyResult<Self>
    where
        Vec<T>: for<'a, 'py> FromPyObject<'a, 'py>,
    {
        let array: PyArrayLikeDyn<T, AllowTypeChange> = value.extract()?;
        let view = array.as_array();
        let items = view.as_slice().map_or_else(|| view.iter().copied().collect(), Vec::from);
        Ok(Self { items, shape: view.shape().into() })
    }

    pub fn into_array(self, py: Python<'_>) -> Bound<'_, PyAny> {
        let array = ArrayD::from_shape_vec(self.shape, self.items);
        array.expect("the shape counts the items").into_pyarray(py).into_any()
    }
}

impl Shaped<f64> {
    /// A float if it has no axes, and otherwise an array.
    pub fn into_number_or_array(self, py: Python<'_>) -> Bound<'_, PyAny> {
        match self.shape[..] {
            [] => pyo3::types::PyFloat::new(py, self.items[0]).into_any(),
            _ => self.into_array(py),
        }
    }
}

impl Shaped<Vec3> {
    /// From an array whose last axis is x, y and z. An empty list is no points.
    pub fn extract_points(value: &Bound<PyAny>, what: &str) -> PyResult<Self> {
        let Shaped { items, mut shape } = Shaped::<f64>::extract(value)?;
        match shape[..] {
            [0] => {}
            [.., 3] => _ = shape.pop(),
            _ => return Err(wrong_shape(what, "(n, 3)", &shape)),
        }
        Ok(Self { items: items.as_chunks::<3>().0.iter().map(|&own| own.into()).collect(), shape })
    }

    /// With one more axis, for x, y and z.
    pub fn into_points(mut self, py: Python<'_>) -> Bound<'_, PyAny> {
        self.shape.push(3);
        let items = self.items.into_iter().flat_map(<[f64; 3]>::from).collect();
        Shaped { items, shape: self.shape }.into_array(py)
    }
}

pub fn wrong_shape(what: &str, wanted: &str, found: &[usize]) -> PyErr {
    let sizes: Vec<_> = found.iter().map(usize::to_string).collect();
    let (sizes, comma) = (sizes.join(", "), if found.len() == 1 { "," } else { "" });
    PyValueError::new_err(format!("{what} must have the shape {wanted}, not ({sizes}{comma})"))
}

fn numbers<const N: usize>(value: &Bound<PyAny>, what: &str) -> PyResult<[f64; N]> {
    let Shaped { items, shape } = Shaped::<f64>::extract(value)?;
    let numbers = items.try_into().ok().filter(|_| shape.len() == 1);
    numbers.ok_or_else(|| wrong_shape(what, &format!("({N},)"), &shape))
}

pub fn vector(value: &Bound<PyAny>, what: &str) -> PyResult<Vec3> {
    numbers::<3>(value, what).map(Vec3::from)
}

/// The attribute `name` of one of the package's dataclasses.
pub fn vector_field(owner: &Bound<PyAny>, name: &str) -> PyResult<Vec3> {
    vector(&owner.getattr(name)?, name)
}

/// Its attribute `attitude`. A quaternion that is already of unit length keeps its bits.
pub fn attitude_field(owner: &Bound<PyAny>) -> PyResult<Quat> {
    let quaternion = Quaternion::from(numbers::<4>(&owner.getattr("attitude")?, "attitude")?);
    match (quaternion.norm() - 1.0).abs() {
        ..1e-9 => Ok(Quat::new_unchecked(quaternion)),
        ..0.1 => Ok(Quat::new_normalize(quaternion)),
        _ => Err(PyValueError::new_err(format!(
            "attitude must be a unit quaternion x, y, z, w, and this one has the length {}",
            quaternion.norm()
        ))),
    }
}

pub fn array<const N: usize>(py: Python<'_>, numbers: impl Into<[f64; N]>) -> Bound<'_, PyAny> {
    PyArray1::from_slice(py, &numbers.into()).into_any()
}

/// With the shape (n, N).
pub fn table<T: Element + Copy, const N: usize>(
    py: Python<'_>,
    rows: Vec<[T; N]>,
) -> Bound<'_, PyAny> {
    Shaped { shape: vec![rows.len(), N], items: rows.into_flattened() }.into_array(py)
}

pub fn points<'py>(py: Python<'py>, points: &[Vec3]) -> Bound<'py, PyAny> {
    table(py, points.iter().map(|&point| <[f64; 3]>::from(point)).collect())
}
