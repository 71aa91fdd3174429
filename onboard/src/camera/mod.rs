//! The cameras' threads. One reads and reopens each stream of images. The network has a thread of its own, so that a slow
//! one drops frames or crops and does not delay them.

mod mask;
mod network;
#[cfg(feature = "realsense")]
mod realsense;
mod source;
mod stamps;
#[cfg(test)]
mod tests;

pub use mask::Mask;
pub use network::{Deliver, boxes_in, detected, start_on_crops};
pub use source::{Streams, connect_to_simulator};

use crate::config::{CameraSettings, Config, Source};
use crate::messages::PilotMessage;
use crate::output::Outputs;
use anyhow::Result;
use jink_core::{Detector, Pose};
use jink_inference::Yolo;
use jink_link::Backoff;
use jink_link::feed::Exposure;
use jink_telemetry::Capture;
use stamps::TimestampFilter;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc::SyncSender;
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

    pub fn get(&self) -> f64 {
        f64::from_bits(self.0.load(Ordering::Relaxed))
    }
}

/// Stamps and masks the frames of one stream.
pub struct FramePreprocessor {
    camera: usize,
    stamps: TimestampFilter,
    time_offset: f64,
    mask: Mask,
    body_from_camera: Pose,
    warned_at: f64,
}

impl FramePreprocessor {
    /// For the camera with this number, whose `settings` have the rate of the stream.
    pub fn new(config: &Config, camera: usize, settings: &CameraSettings) -> Self {
        Self {
            camera,
            stamps: TimestampFilter::new(settings),
            time_offset: settings.time_offset,
            mask: Mask::new(config),
            body_from_camera: settings.body_from_camera(),
            warned_at: f64::NEG_INFINITY,
        }
    }

    /// `None` if the frame is of no use. The head, which carries camera 0, is at the angle `head`.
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
        let Exposure {
            intrinsics, depth_scale, depth_noise, depth, colour, colour_from_lens, ..
        } = exposure;
        let (body_from_camera, detections) =
            (self.body_from_camera * colour_from_lens, Ok(Vec::new()));
        let mut capture = Capture {
            time: time? + self.time_offset,
            camera: self.camera,
            is_colour_only: depth.is_empty(),
            intrinsics,
            body_from_camera,
            depth,
            depth_scale,
            depth_noise,
            colour,
            detections,
        };
        self.mask.apply(&mut capture, if self.camera == 0 { head } else { 0.0 });
        Some(capture)
    }
}

/// One stream of one camera.
#[derive(Clone)]
struct Stream {
    camera: usize,
    source: Source,
    /// With the rate of this stream.
    settings: CameraSettings,
    images: Streams,
}

/// The simulator never gives its depth and its colour apart, and only a pilot that works from depth first can use them so.
fn streams(config: &Config) -> impl Iterator<Item = Stream> {
    config.cameras().enumerate().flat_map(|(camera, (source, &settings))| {
        let stream = |images, rate| Stream {
            camera,
            source: source.clone(),
            settings: CameraSettings { rate, ..settings },
            images,
        };
        let slower = settings.rate.min(settings.colour_rate);
        match settings.aligned == 1 || matches!(source, Source::Simulator(_)) {
            true => vec![stream(Streams::Aligned, settings.rate)],
            false if config.mission.pilot.is_depth_first() => {
                vec![stream(Streams::Depth, settings.rate), stream(Streams::Colour, slower)]
            }
            false => vec![stream(Streams::Aligned, slower)],
        }
    })
}

/// Whether `network` is to run on the pilot's crops, after the pilot has acted, and not on whole frames before it.
pub fn runs_on_crops(network: &Yolo, config: &Config) -> bool {
    config.mission.pilot.is_depth_first()
        && (network.takes_crops() || streams(config).any(|stream| stream.images == Streams::Colour))
}

/// Starts every camera. Each frame goes through the `network` first, if there is one. It gives the way in for
/// the frames of the cameras that it does not read itself.
pub fn start(
    config: &Config,
    network: Option<Yolo>,
    head: &HeadAngle,
    pilot: SyncSender<PilotMessage>,
    outputs: &Outputs,
) -> Result<Deliver> {
    let deliver = network::start_on_frames(network, pilot)?;
    for stream in streams(config).filter(|stream| stream.source.is_opened_here()) {
        let (config, head, outputs, deliver) =
            (config.clone(), head.clone(), outputs.clone(), deliver.clone());
        Builder::new()
            .name("camera".into())
            .spawn(move || read(&stream, &config, &head, &outputs, &*deliver))?;
    }
    Ok(deliver)
}

/// Never ends.
fn read(
    own: &Stream,
    config: &Config,
    head: &HeadAngle,
    outputs: &Outputs,
    deliver: &dyn Fn(Capture, f64),
) {
    let (mut backoff, mut complaint, mut failures) = (Backoff::default(), String::new(), 0);
    loop {
        let mut stream = || -> Result<std::convert::Infallible> {
            let (mut camera, mut intake) = (
                own.source.open(&own.settings, own.images)?,
                FramePreprocessor::new(config, own.camera, &own.settings),
            );
            loop {
                let (exposure, arrived) = camera.wait()?;
                if !std::mem::take(&mut complaint).is_empty() {
                    outputs.log(format!("{}: frames are coming", own.source), false);
                }
                (backoff, failures) = (Backoff::default(), 0);
                if let Some(capture) = intake.admit(exposure, arrived, head.get(), outputs) {
                    deliver(capture, arrived);
                }
            }
        };
        let Err(error) = stream();
        let text = format!("{}: {error:#}; trying again", own.source);
        if text != complaint {
            outputs.log(text.clone(), true);
            complaint = text;
        }
        failures += 1;
        // A restart would stop the depth too, which matters more than the colour.
        if failures % 8 == 3 && own.images != Streams::Colour {
            own.source.reset();
        }
        backoff.wait();
    }
}
