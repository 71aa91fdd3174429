//! Loads the network that the mission needs, if any.

use crate::config::Config;
use anyhow::{Context, Result};
use jink_core::DetectorKind;
use jink_inference::{Options, Yolo, Yopo};

#[derive(Default)]
pub struct Models {
    pub detector: Option<Yolo>,
    pub policy: Option<Yopo>,
}

impl Models {
    pub fn load(config: &Config) -> Result<Self> {
        let (pilot, mut options) = (&config.mission.pilot, Options::default());
        (options.runtime, options.min_score, options.threads) =
            (config.runtime, Some(pilot.balls.min_score as f32), 1);
        if pilot.policy().is_none() && pilot.detector != DetectorKind::Yolo {
            return Ok(Self::default());
        }
        let from = |onnx: Option<&[u8]>| {
            let mut models = Self::default();
            match (pilot.policy(), onnx) {
                (Some(kind), Some(onnx)) => models.policy = Some(Yopo::load(onnx, kind, &options)?),
                (Some(kind), None) => models.policy = Some(Yopo::shipped(kind, &options)?),
                (None, Some(onnx)) => models.detector = Some(Yolo::load(onnx, &options)?),
                (None, None) => models.detector = Some(Yolo::tennis(&options)?),
            }
            anyhow::Ok(models)
        };
        let Some(path) = config.mission.model.as_ref().map(|name| config.folder.join(name)) else {
            return from(None);
        };
        let loaded = jink_link::read_at_most(&path, jink_formats::limits::BULK)
            .map_err(Into::into)
            .and_then(|onnx| from(Some(&onnx)));
        loaded.with_context(|| path.display().to_string())
    }

    /// What looks at the colour images, in words.
    pub fn describe(&self, config: &Config) -> String {
        let pilot = &config.mission.pilot;
        if let Some((policy, kind)) = self.policy.as_ref().zip(pilot.policy()) {
            return format!("yopo's {} network on {}", kind.name(), policy.runtime());
        }
        let kinds = DetectorKind::NAMED.iter().filter(|kind| kind.1 == pilot.detector);
        let name: String = kinds.map(|kind| kind.0).collect();
        self.detector.as_ref().map_or(name.clone(), |yolo| format!("{name} on {}", yolo.runtime()))
    }
}
