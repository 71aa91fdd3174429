//! Microsoft's ONNX Runtime, through `ort`. Its library is loaded when first wanted.

use super::{Network, Runtime, Tensor};
use crate::Error;
use ort::environment::Environment;
use ort::ep::{CUDA, TensorRT};
use ort::logging::LogLevel;
use ort::session::{Session, SessionInputValue};
use ort::value::TensorRef;
use std::path::PathBuf;
use std::sync::LazyLock;

const VARIABLE: &str = "ORT_DYLIB_PATH";

static ENVIRONMENT: LazyLock<Result<Environment, String>> = LazyLock::new(|| {
    use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
    let path =
        named_library().unwrap_or_else(|| format!("{DLL_PREFIX}onnxruntime{DLL_SUFFIX}").into());
    let builder = ort::init_from(path).map_err(|error| error.to_string())?;
    builder.with_telemetry(false).build().map_err(|error| error.to_string())
});

fn named_library() -> Option<PathBuf> {
    std::env::var_os(VARIABLE).filter(|path| !path.is_empty()).map(PathBuf::from)
}

/// Someone who has named a library wants to hear if it cannot be loaded.
pub(super) fn if_wanted() -> Option<Runtime> {
    (named_library().is_some() || ENVIRONMENT.is_ok()).then_some(Runtime::Onnx)
}

pub(super) fn load(
    onnx: &[u8],
    runtime: Runtime,
    threads: usize,
) -> Result<Box<dyn Network>, Error> {
    let environment = ENVIRONMENT.as_ref().map_err(|cause| {
        Error::Unavailable(format!(
            "ONNX Runtime was not found ({cause}); set {VARIABLE} to its library, version 1.22 or later"
        ))
    })?;
    let providers = match runtime {
        Runtime::TensorRt => vec![TensorRT::default().build(), CUDA::default().build()],
        Runtime::Cuda => vec![CUDA::default().build()],
        _ => Vec::new(),
    };
    // Falling back on the CPU in silence would cost a vehicle its frame rate.
    let providers: Vec<_> =
        providers.into_iter().map(|provider| provider.error_on_failure()).collect();
    let configure = || -> ort::Result<_> {
        let builder = Session::builder(environment)?.with_log_level(LogLevel::Fatal)?;
        Ok(builder.with_intra_threads(threads.max(1))?.with_execution_providers(providers)?)
    };
    let mut builder = configure()
        .map_err(|error| Error::Unavailable(format!("{runtime} is not available: {error}")))?;
    let session = builder.commit_from_memory(onnx);
    Ok(Box::new(session.map_err(|error| Error::Refused { runtime, cause: error.to_string() })?))
}

impl Network for Session {
    fn inputs(&self) -> Vec<Vec<Option<usize>>> {
        let sizes =
            |shape: &ort::value::Shape| shape.iter().map(|&size| size.try_into().ok()).collect();
        Session::inputs(self)
            .iter()
            .map(|input| input.dtype().tensor_shape().map(sizes).unwrap_or_default())
            .collect()
    }

    fn metadata(&self, key: &str) -> Option<String> {
        Session::metadata(self).ok()?.custom(key)
    }

    fn run(&mut self, inputs: &[Tensor]) -> Result<Vec<Tensor>, String> {
        let mut run = || -> ort::Result<_> {
            let mut views = Vec::<SessionInputValue>::new();
            for Tensor { shape, values } in inputs {
                views.push(TensorRef::from_array_view((&shape[..], &values[..]))?.into());
            }
            let outputs = Session::run(self, &views[..])?;
            let convert = |output: ort::value::ValueRef| {
                let (shape, values) = output.try_extract_tensor::<f32>()?;
                Ok(Tensor {
                    shape: shape.iter().map(|&size| size as usize).collect(),
                    values: values.to_vec(),
                })
            };
            outputs.values().map(convert).collect()
        };
        run().map_err(|error| error.to_string())
    }
}
