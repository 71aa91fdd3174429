//! From Rust's errors to Python's exceptions.

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use std::io::{self, ErrorKind};

pub type Result<T> = std::result::Result<T, Error>;

/// An exception from Python is raised again as it was. A failure of the file system becomes an `OSError` of its
/// kind, and everything else a `ValueError`.
pub struct Error(pub anyhow::Error);

impl<E: Into<anyhow::Error>> From<E> for Error {
    fn from(error: E) -> Self {
        Self(error.into())
    }
}

impl From<Error> for PyErr {
    fn from(Error(error): Error) -> Self {
        error.downcast().unwrap_or_else(|error| {
            let (message, cause) = (format!("{error:#}"), error.downcast_ref::<io::Error>());
            match cause.map(io::Error::kind) {
                None | Some(ErrorKind::Other | ErrorKind::FileTooLarge) => {
                    PyValueError::new_err(message)
                }
                Some(kind) => io::Error::new(kind, message).into(),
            }
        })
    }
}
