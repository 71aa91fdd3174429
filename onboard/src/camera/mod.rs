//! The camera's threads. One reads and reopens it, and another runs the network, so that a slow network
//! drops frames and does not delay them.

mod mask;
#[cfg(feature = "realsense")]
mod realsense;
mod source;
mod stamps;
#[cfg(test)]
mod tests;

pub use source::connect_to_simulator;

use crate::clock;
use crate::config::Config;
use crate::messages::{DetectedFrame, PilotMessage};
use crate::output::Outputs;
use anyhow::Result;
use jink_core::{Detector, Pose};
use jink_inference::Yolo;
use jink_link::Backoff;
use jink_link::feed::Exposure;
use jink_telemetry::Capture;
use mask::Mask;
use stamps::TimestampFilter;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc::{SyncSender, sync_channel};
use std::thread::Builder;

/// The least time between two warnings of dropped frames, s.
const WARNING_PERIOD: f64 = 10.0;

/// The head's angle, for the mask.
#[derive(Clone, Default)]
pub struct HeadAngle(Arc<AtomicU64>);

impl HeadAngle {
    pub fn set(&self, angle: f64) {
        self.0.store(angle.to_bits(), Ordering::Relaxed);
    }

    fn get(&self) -> f64 {
        f64::from_bits(self.0.load(Ordering::Relaxed))
    }
}

/// Stamps and masks the frames of one stream.
pub struct FramePreprocessor {
    stamps: TimestampFilter,
    time_offset: f64,
    mask: Mask,
    body_from_camera: Pose,
    warned_at: f64,
}

impl FramePreprocessor {
    pub fn new(config: &Config) -> Self {
        Self {
            stamps: TimestampFilter::new(&config.camera),
            time_offset: config.camera.time_offset,
            mask: Mask::new(config),
            body_from_camera: config.camera.body_from_camera(),
            warned_at: f64::NEG_INFINITY,
        }
    }

    /// `None` if the frame is of no use. The camera's head is at the angle `head`.
    pub fn admit(
        &mut self,
        exposure: Exposure,
        arrived: f64,
        head: f64,
        outputs: &Outputs,
    ) -> Option<Capture> {
        let time = self.stamps.exposure_time(exposure.stamp, exposure.age, arrived);
        if time.is_none() && self.stamps.has_settled() && arrived > self.warned_at + WARNING_PERIOD
        {
            self.warned_at = arrived;
            outputs.log(
                "a frame was dropped: it came late, or its stamp cannot be right".into(),
                true,
            );
        }
        let Exposure { intrinsics, depth_scale, depth_noise, depth, colour, .. } = exposure;
        let (body_from_camera, detections) = (self.body_from_camera, Ok(Vec::new()));
        let mut capture = Capture {
            time: time? + self.time_offset,
            intrinsics,
            body_from_camera,
            depth,
            depth_scale,
            depth_noise,
            colour,
            detections,
        };
        self.mask.apply(&mut capture, head);
        Some(capture)
    }
}

/// A frame for the pilot, with what the network finds in it if there is one.
pub fn detected(network: Option<&mut Yolo>, mut capture: Capture, arrived: f64) -> PilotMessage {
    let detect_ms = network.map_or(0.0, |network| {
        let began = clock::real();
        detect(network, &mut capture);
        (clock::real() - began) * 1e3
    });
    PilotMessage::Frame(DetectedFrame { capture: Arc::new(capture), arrived, detect_ms })
}

pub fn start(
    config: &Config,
    network: Option<Yolo>,
    head: HeadAngle,
    pilot: SyncSender<PilotMessage>,
    outputs: Outputs,
) -> Result<()> {
    let deliver: Box<dyn Fn(Capture, f64) + Send> = match network {
        None => {
            Box::new(move |capture, arrived| _ = pilot.try_send(detected(None, capture, arrived)))
        }
        Some(mut network) => {
            let (sender, queue) = sync_channel(4);
            Builder::new().name("network".into()).spawn(move || {
                while let Ok(first) = queue.recv() {
                    let (capture, arrived) = queue.try_iter().last().unwrap_or(first);
                    _ = pilot.try_send(detected(Some(&mut network), capture, arrived));
                }
            })?;
            Box::new(move |capture, arrived| _ = sender.try_send((capture, arrived)))
        }
    };
    let config = config.clone();
    Builder::new().name("camera".into()).spawn(move || read(&config, &head, &outputs, deliver))?;
    Ok(())
}

fn detect(network: &mut Yolo, capture: &mut Capture) {
    let mut boxes = Vec::new();
    let result = capture.frame().image().map_or(Ok(()), |image| network.detect(image, &mut boxes));
    boxes.retain(|found| (found.score + found.x + found.y + found.area()).is_finite());
    capture.detections = result.map(|()| boxes);
}

/// Never ends.
fn read(config: &Config, head: &HeadAngle, outputs: &Outputs, deliver: impl Fn(Capture, f64)) {
    let (mut backoff, mut complaint, mut failures) = (Backoff::default(), String::new(), 0);
    loop {
        let mut stream = || -> Result<std::convert::Infallible> {
            let (mut camera, mut intake) =
                (config.source.open(&config.camera, true)?, FramePreprocessor::new(config));
            loop {
                let (exposure, arrived) = camera.wait()?;
                if !std::mem::take(&mut complaint).is_empty() {
                    outputs.log(format!("{}: frames are coming", config.source), false);
                }
                (backoff, failures) = (Backoff::default(), 0);
                if let Some(capture) = intake.admit(exposure, arrived, head.get(), outputs) {
                    deliver(capture, arrived);
                }
            }
        };
        let Err(error) = stream();
        let text = format!("{}: {error:#}; trying again", config.source);
        if text != complaint {
            outputs.log(text.clone(), true);
            complaint = text;
        }
        failures += 1;
        if failures % 8 == 3 {
            config.source.reset();
        }
        backoff.wait();
    }
}
