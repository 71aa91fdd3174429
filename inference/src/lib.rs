//! Runs YOLO models in ONNX as Jink's [`Detector`](jink_core::Detector), and the networks of the method
//! `yopo` as its [`Policy`](jink_core::Policy).
//!
//! There are two runtimes. ONNX Runtime is used if its library is found, and can use a GPU. Otherwise
//! a pure-Rust one is, which needs no install and also runs in a browser.
//!
//! ```
//! use jink_core::{Detector, Image};
//! use jink_inference::{Options, Yolo};
//!
//! let pixel = |at: i32| match (at % 96 - 40, at / 96 - 50) {
//!     (x, y) if x * x + y * y < 64 => [(190 - 4 * y) as u8, (215 - 4 * y) as u8, 50],
//!     _ => [70, 80, 110],
//! };
//! let rgb: Vec<u8> = (0..96 * 96).flat_map(pixel).collect();
//! let mut balls = Vec::new();
//! Yolo::tennis(&Options::default())?.detect(Image::new(96, 96, &rgb).unwrap(), &mut balls)?;
//! assert!(balls.len() == 1 && (balls[0].width - 16.0).abs() < 2.0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod classes;
mod family;
mod input;
mod runtime;
mod suppression;
mod yolo;
mod yopo;

pub use runtime::{Options, Runtime};
pub use yolo::Yolo;
pub use yopo::Yopo;

/// Why a model cannot be used. The caller knows its file's name, and adds it.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The chosen runtime, or its GPU provider, is not on this machine.
    #[error("{0}")]
    Unavailable(String),
    /// The runtime refused the model.
    #[error("this is not an ONNX model that {runtime} can run: {cause}")]
    #[non_exhaustive]
    Refused {
        /// Which one did.
        runtime: Runtime,
        /// What it said.
        cause: String,
    },
    /// The model's input, output or classes are not those of a known detector, or of the policy that was wanted.
    #[error("{0}")]
    UnknownShape(String),
    /// The model was loaded, and then failed on an input.
    #[error("{0}")]
    Failed(String),
}
