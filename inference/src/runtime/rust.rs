//! The pure-Rust runtime: rten.

use super::{Network, Runtime, Tensor, widen};
use crate::Error;
use rten::{Dimension, Model, ModelOptions, RunOptions, ThreadPool, ValueView};
use std::sync::Arc;

struct Rten {
    model: Model,
    threads: Arc<ThreadPool>,
}

pub(super) fn load(onnx: &[u8], threads: usize) -> Result<Box<dyn Network>, Error> {
    let model =
        operators().load(widen::integer_convolutions(onnx).unwrap_or_else(|| onnx.to_vec()));
    let model = model
        .map_err(|error| Error::Refused { runtime: Runtime::Rust, cause: error.to_string() })?;
    Ok(Box::new(Rten { model, threads: Arc::new(ThreadPool::with_num_threads(threads.max(1))) }))
}

#[cfg(not(target_family = "wasm"))]
fn operators() -> ModelOptions {
    ModelOptions::with_all_ops()
}

/// Only those that detectors and `yopo` use, which keeps megabytes out of the page.
#[cfg(target_family = "wasm")]
fn operators() -> ModelOptions {
    ModelOptions::with_ops(rten::op_registry!(
        Add,
        AveragePool,
        BatchNormalization,
        Cast,
        Clip,
        Concat,
        ConstantOfShape,
        Conv,
        CumSum,
        Div,
        DynamicQuantizeLinear,
        Exp,
        Gather,
        Greater,
        HardSigmoid,
        HardSwish,
        Identity,
        LeakyRelu,
        MatMul,
        MaxPool,
        Mul,
        Pad,
        Relu,
        Reshape,
        Resize,
        Shape,
        Sigmoid,
        Slice,
        Softmax,
        Split,
        Sub,
        Transpose,
        Unsqueeze
    ))
}

impl Network for Rten {
    fn inputs(&self) -> Vec<Vec<Option<usize>>> {
        let size =
            |dimension| if let Dimension::Fixed(size) = dimension { Some(size) } else { None };
        let shape = |index| self.model.input_shape(index).into_iter().flatten().map(size).collect();
        (0..self.model.input_ids().len()).map(shape).collect()
    }

    fn metadata(&self, key: &str) -> Option<String> {
        self.model.metadata().get(key).map(String::from)
    }

    fn run(&mut self, inputs: &[Tensor]) -> Result<Vec<Tensor>, String> {
        let views = self.model.input_ids().iter().zip(inputs).map(|(&id, input)| {
            let view = ValueView::from_shape(&input.shape, &input.values);
            Ok((id, view.map_err(|error| error.to_string())?.into()))
        });
        let inputs = views.collect::<Result<_, String>>()?;
        let options = RunOptions::default().with_thread_pool(Some(self.threads.clone()));
        let outputs = self
            .model
            .run(inputs, self.model.output_ids(), Some(options))
            .map_err(|error| error.to_string())?;
        let convert = |output: rten::Value| {
            let tensor = output.into_tensor::<f32>().ok_or("an output is not float32")?;
            Ok(Tensor {
                shape: rten_tensor::Layout::shape(&tensor).to_vec(),
                values: tensor.into_data(),
            })
        };
        outputs.into_iter().map(convert).collect()
    }
}
