//! The two ways to run an ONNX model, behind one trait.

#[cfg(not(target_family = "wasm"))]
mod onnx_runtime;
mod rust;
mod widen;

use crate::Error;
use std::fmt;

/// What runs a model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Runtime {
    /// rten, which is built in.
    Rust,
    /// ONNX Runtime on the CPU. Its library is `ORT_DYLIB_PATH`, or else is looked for by its name.
    Onnx,
    /// ONNX Runtime with its CUDA provider.
    Cuda,
    /// ONNX Runtime with its TensorRT provider, and CUDA for what that cannot run.
    TensorRt,
}

impl Runtime {
    /// Each with its name on the command line.
    pub const NAMED: &'static [(&'static str, Self)] = &[
        ("rust", Self::Rust),
        ("ort", Self::Onnx),
        ("cuda", Self::Cuda),
        ("tensorrt", Self::TensorRt),
    ];
}

impl fmt::Display for Runtime {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Rust => "the pure-Rust runtime",
            Self::Onnx => "ONNX Runtime",
            Self::Cuda => "ONNX Runtime with CUDA",
            Self::TensorRt => "ONNX Runtime with TensorRT",
        })
    }
}

/// How to run a model.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// `None` takes ONNX Runtime if its library is found, and otherwise the pure-Rust one.
    pub runtime: Option<Runtime>,
    /// How many threads one run may use.
    pub threads: usize,
    /// Boxes that score less are dropped. `None` takes the model's own threshold, or else 0.25.
    pub min_score: Option<f32>,
}

impl Default for Options {
    fn default() -> Self {
        Self { runtime: None, threads: 1, min_score: None }
    }
}

/// Numbers in row-major order.
#[derive(Default)]
pub(crate) struct Tensor {
    pub shape: Vec<usize>,
    pub values: Vec<f32>,
}

/// A loaded model.
pub(crate) trait Network: Send {
    /// The shape of each input, with `None` for a size that is left open.
    fn inputs(&self) -> Vec<Vec<Option<usize>>>;

    fn metadata(&self, key: &str) -> Option<String>;

    /// Takes the inputs in the model's order. Gives all its outputs, or what the runtime said.
    fn run(&mut self, inputs: &[Tensor]) -> Result<Vec<Tensor>, String>;
}

pub(crate) fn load(onnx: &[u8], options: &Options) -> Result<(Box<dyn Network>, Runtime), Error> {
    #[cfg(not(target_family = "wasm"))]
    if let Some(runtime) =
        options.runtime.or_else(onnx_runtime::if_wanted).filter(|&runtime| runtime != Runtime::Rust)
    {
        return Ok((onnx_runtime::load(onnx, runtime, options.threads)?, runtime));
    }
    match options.runtime {
        None | Some(Runtime::Rust) => Ok((rust::load(onnx, options.threads)?, Runtime::Rust)),
        Some(other) => Err(Error::Unavailable(format!("{other} does not run in a browser"))),
    }
}

/// Shapes as `1 x 3 x ? x ? and 1 x 2`.
pub(crate) fn listed(shapes: impl Iterator<Item = impl Iterator<Item = Option<usize>>>) -> String {
    let word = |size: Option<usize>| size.map_or("?".into(), |size| size.to_string());
    let text = shapes
        .map(|shape| shape.map(word).collect::<Vec<_>>().join(" x "))
        .collect::<Vec<_>>()
        .join(" and ");
    if text.is_empty() { "empty".into() } else { text }
}
