//! Runs the detector's network on a thread of its own: on the pilot's crops, or on whole frames before the pilot has them.

use crate::clock;
use crate::messages::{DetectedFrame, PilotMessage};
use anyhow::Result;
use jink_core::{Crops, Detector, Image, MAX_CAMERAS};
use jink_inference::Yolo;
use jink_telemetry::{Capture, Detections};
use std::sync::Arc;
use std::sync::mpsc::{SyncSender, sync_channel};
use std::thread::Builder;

/// Takes a frame, and the time at which it arrived.
pub type Deliver = Arc<dyn Fn(Capture, f64) + Send + Sync>;

fn detect(network: &mut Yolo, image: Option<Image>) -> Detections {
    let mut boxes = Vec::new();
    image.map_or(Ok(()), |image| network.detect(image, &mut boxes))?;
    boxes.retain(|found| (found.score + found.x + found.y + found.area()).is_finite());
    Ok(boxes)
}

/// A frame for the pilot, with what the network finds in it if there is one.
pub fn detected(network: Option<&mut Yolo>, mut capture: Capture, arrived: f64) -> PilotMessage {
    let detect_ms = network.map_or(0.0, |network| {
        let began = clock::real();
        capture.detections = detect(network, capture.frame().image());
        (clock::real() - began) * 1e3
    });
    PilotMessage::Frame(DetectedFrame { capture: Arc::new(capture), arrived, detect_ms })
}

/// The pilot's answer to its `crops`.
pub fn boxes_in(crops: &Crops, network: &mut Yolo) -> PilotMessage {
    PilotMessage::Boxes { crops: crops.number(), found: detect(network, crops.image()) }
}

/// Gives where to send the crops.
pub fn start_on_crops(
    mut network: Yolo,
    pilot: SyncSender<PilotMessage>,
) -> Result<SyncSender<Crops>> {
    let (sender, queue) = sync_channel(MAX_CAMERAS);
    Builder::new().name("network".into()).spawn(move || {
        queue.iter().for_each(|crops| _ = pilot.try_send(boxes_in(&crops, &mut network)));
    })?;
    Ok(sender)
}

/// Without a `network`, frames go straight to the `pilot`.
pub(super) fn start_on_frames(
    network: Option<Yolo>,
    pilot: SyncSender<PilotMessage>,
) -> Result<Deliver> {
    let Some(mut network) = network else {
        return Ok(Arc::new(move |capture, arrived| {
            _ = pilot.try_send(detected(None, capture, arrived))
        }));
    };
    let (sender, queue) = sync_channel::<(Capture, f64)>(4 * MAX_CAMERAS);
    Builder::new().name("network".into()).spawn(move || {
        while let Ok(first) = queue.recv() {
            let mut newest = [const { None }; MAX_CAMERAS];
            for frame in [first].into_iter().chain(queue.try_iter()) {
                let camera = frame.0.camera;
                newest[camera] = Some(frame);
            }
            for (capture, arrived) in newest.into_iter().flatten() {
                _ = pilot.try_send(detected(Some(&mut network), capture, arrived));
            }
        }
    })?;
    Ok(Arc::new(move |capture, arrived| _ = sender.try_send((capture, arrived))))
}
