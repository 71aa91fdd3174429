//! The networks that the method `yopo` flies by.

use crate::Error;
use crate::runtime::{self, Network, Options, Runtime, Tensor, listed};
use jink_core::{Panorama, Policy, PolicyKind};

static NAVIGATION: &[u8] = include_bytes!("../models/navigation.onnx");
static TRACKING: &[u8] = include_bytes!("../models/tracking.onnx");

/// Of what the inputs and the outputs mean. Training writes it into the model.
const VERSION: &str = "1";
const CELLS: usize = PolicyKind::STATES[0];

/// A network from `cargo xtask train navigation` or `tracking`, checked and ready to fly.
pub struct Yopo {
    network: Box<dyn Network>,
    runtime: Runtime,
    inputs: [Tensor; 2],
}

impl Yopo {
    /// Jink's own network of this kind, which is built in.
    pub fn shipped(kind: PolicyKind, options: &Options) -> Result<Self, Error> {
        Self::load(if kind == PolicyKind::Tracking { TRACKING } else { NAVIGATION }, kind, options)
    }

    /// Loads the bytes of an ONNX file, and runs it once to check that it is of this kind.
    pub fn load(onnx: &[u8], kind: PolicyKind, options: &Options) -> Result<Self, Error> {
        let (mut network, runtime) = runtime::load(onnx, options)?;
        let unfit = |cause: String| {
            let name = kind.name();
            Error::UnknownShape(format!(
                "{cause}; this task needs a model from `cargo xtask train {name}`"
            ))
        };
        match network.metadata("jink_policy") {
            Some(version) if version == VERSION => {}
            Some(version) => {
                return Err(unfit(format!("it is of version {version}, and this runs {VERSION}")));
            }
            None => return Err(unfit("it is not a network for the method `yopo`".into())),
        }
        let inputs = [&Panorama::SHAPE[..], &PolicyKind::STATES]
            .map(|shape| [&[1], shape].concat())
            .map(|shape| Tensor { values: vec![0.0; shape.iter().product()], shape });
        let outputs = network.run(&inputs).map_err(|cause| Error::Refused { runtime, cause })?;
        if !matches!(&outputs[..], [only] if only.shape == [1, CELLS, kind.outputs()]) {
            let shapes =
                listed(outputs.iter().map(|output| output.shape.iter().copied().map(Some)));
            let wanted = kind.outputs();
            return Err(unfit(format!("its output is {shapes}, and not 1 x {CELLS} x {wanted}")));
        }
        Ok(Self { network, runtime, inputs })
    }

    /// What runs it.
    pub fn runtime(&self) -> Runtime {
        self.runtime
    }
}

impl Policy for Yopo {
    fn propose(&mut self, panorama: &[u8], states: &[f32]) -> Result<Vec<f32>, String> {
        self.try_propose(panorama, states).map_err(|error| error.to_string())
    }
}

impl Yopo {
    /// [`Policy::propose`], with a typed error.
    pub fn try_propose(&mut self, panorama: &[u8], states: &[f32]) -> Result<Vec<f32>, Error> {
        let [image, own] = &mut self.inputs;
        image.values.clear();
        image.values.extend(panorama.iter().map(|&byte| f32::from(byte)));
        states.clone_into(&mut own.values);
        Ok(self.network.run(&self.inputs).map_err(Error::Failed)?.pop().unwrap_or_default().values)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_input_of_the_wrong_size_is_a_typed_error() {
        let options = Options { runtime: Some(Runtime::Rust), ..Options::default() };
        let mut network = Yopo::shipped(PolicyKind::Navigation, &options).unwrap();
        assert!(matches!(network.try_propose(&[0; 7], &[0.0; 3]), Err(Error::Failed(_))));
    }

    /// `train/tests/test_yopo.py` has PyTorch write the outputs.
    #[test]
    fn the_pure_rust_runtime_agrees_with_pytorch() {
        let options = Options { runtime: Some(Runtime::Rust), ..Options::default() };
        let states: Vec<f32> = (0..180).map(|at| (at % 7) as f32 / 10.0 - 0.2).collect();
        for (kind, wanted) in [
            (PolicyKind::Navigation, include_str!("../tests/navigation.txt")),
            (PolicyKind::Tracking, include_str!("../tests/tracking.txt")),
        ] {
            let mut policy = Yopo::shipped(kind, &options).unwrap();
            let found = policy.propose(include_bytes!("../tests/panorama.bin"), &states).unwrap();
            assert_eq!(found.len(), wanted.split_whitespace().count());
            for (found, wanted) in found.iter().zip(wanted.split_whitespace()) {
                assert!((found - wanted.parse::<f32>().unwrap()).abs() < 1e-3, "{found} {wanted}");
            }
            assert!(policy.propose(&[0; 9], &states).is_err());
        }
    }
}
