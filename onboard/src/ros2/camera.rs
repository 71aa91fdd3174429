//! From a camera's topics of depth, colour and calibration to the pilot's frames.

use super::{Context, frames};
use crate::camera::Mask;
use crate::config::{CameraSettings, Config};
use anyhow::{Context as _, Result, ensure};
use jink_core::{Frame, Pose, Vec3};
use jink_ros::{CameraInfo, CompressedImage, Decode, Encoding, Header, Image, TransformTree};
use jink_telemetry::Capture;
use std::collections::VecDeque;

/// So many images of one kind wait for their partners.
const WAITING: usize = 4;
/// Two lenses are the same if they are within this distance (m) and this angle (rad).
const SAME_LENS: (f64, f64) = (0.005, 0.005);

/// A camera's two kinds of image.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Depth,
    Colour,
}

/// The name of the raw images, if `topic` is one of `image_transport`'s compressed ones.
fn uncompressed(topic: &str) -> Option<&str> {
    topic.strip_suffix("/compressed").or(topic.strip_suffix("/compressedDepth"))
}

pub(super) fn image_type(topic: &str) -> &'static str {
    uncompressed(topic).map_or("sensor_msgs/msg/Image", |_| "sensor_msgs/msg/CompressedImage")
}

/// By `image_transport`'s rule, the calibration is beside the raw images.
pub(super) fn info_topic(topic: &str) -> String {
    let raw = uncompressed(topic).unwrap_or(topic);
    format!("{}/camera_info", raw.rsplit_once('/').map_or("", |(folder, _)| folder))
}

/// One topic of images.
struct Stream {
    topic: String,
    info: Option<CameraInfo>,
    mask: Mask,
    waiting: VecDeque<Capture>,
}

pub(super) struct Camera {
    number: usize,
    settings: CameraSettings,
    /// The depth, and perhaps the colour.
    streams: Vec<Stream>,
    /// Whether each depth image is joined to the colour image with its stamp.
    is_paired: bool,
    /// The size and the mounting of the last depth image.
    depth_lens: Option<([usize; 2], Pose)>,
}

impl Camera {
    pub fn new(
        number: usize,
        topics: &[&String],
        settings: CameraSettings,
        config: &Config,
    ) -> Self {
        let stream = |&topic: &&String| Stream {
            topic: topic.clone(),
            info: None,
            mask: Mask::new(config),
            waiting: VecDeque::new(),
        };
        let is_apart = settings.aligned == 0 && config.mission.pilot.is_depth_first();
        let (streams, is_paired) =
            (topics.iter().map(stream).collect(), topics.len() > 1 && !is_apart);
        Self { number, settings, streams, is_paired, depth_lens: None }
    }

    pub fn calibrate(&mut self, kind: Kind, info: CameraInfo) {
        self.streams[kind as usize].info = Some(info);
    }

    /// Takes in an image, and gives the frame that it completes. The head's servo is at the angle `head`.
    pub fn take(
        &mut self,
        (kind, bytes): (Kind, &[u8]),
        head: f64,
        context: &Context,
        tree: &TransformTree,
    ) -> Result<Option<Capture>> {
        let mut capture = self.decode(kind, bytes, context, tree)?;
        self.streams[kind as usize]
            .mask
            .apply(&mut capture, if self.number == 0 { head } else { 0.0 });
        if self.is_paired { self.pair(kind, capture) } else { Ok(Some(capture)) }
    }

    fn decode(
        &self,
        kind: Kind,
        bytes: &[u8],
        context: &Context,
        tree: &TransformTree,
    ) -> Result<Capture> {
        let Stream { topic, info, .. } = &self.streams[kind as usize];
        let header = Header::decode(bytes, Encoding::Cdr)?;
        let time = context.clock.to_time(header.stamp)? + self.settings.time_offset;
        let body_from_camera = frames::place(tree, &context.ros2.body_frame, &header)?;
        // A camera that truly looks up says so with the usual name for its frame.
        ensure!(
            (body_from_camera * Vec3::z()).z < 0.7 || header.frame.contains("optical"),
            "it is in the frame `{}`, whose z is up; an image needs an optical frame, with z forward and y down",
            header.frame
        );
        let info = info
            .as_ref()
            .with_context(|| format!("it has no calibration from {}", info_topic(topic)))?;
        let blank = |size| -> Result<Capture> {
            let mut frame = Frame::new(time, info.intrinsics(topic, size)?, &[], &[]);
            (frame.camera, frame.body_from_camera) = (self.number, body_from_camera);
            frame.depth_noise = context.ros2.settings.depth_noise;
            Ok(Capture::of_frame(&frame))
        };
        let (raw, compressed) = (
            || Image::decode(bytes, Encoding::Cdr),
            || CompressedImage::decode(bytes, Encoding::Cdr),
        );
        let is_raw = uncompressed(topic).is_none();
        Ok(match kind {
            Kind::Depth => {
                let image = if is_raw { raw()?.depth() } else { compressed()?.depth() }?;
                Capture { depth: image.values, depth_scale: image.scale, ..blank(image.size)? }
            }
            Kind::Colour => {
                let image = if is_raw { raw()?.colour() } else { compressed()?.colour() }?;
                Capture { colour: image.rgb, is_colour_only: true, ..blank(image.size)? }
            }
        })
    }

    fn pair(&mut self, kind: Kind, capture: Capture) -> Result<Option<Capture>> {
        let (size, mounting) =
            ([capture.intrinsics.width, capture.intrinsics.height], capture.body_from_camera);
        let is_aligned = |(depth_size, depth_mounting): ([usize; 2], Pose)| {
            let between = depth_mounting.inverse() * mounting;
            depth_size == size
                && between.translation.vector.norm() < SAME_LENS.0
                && between.rotation.angle() < SAME_LENS.1
        };
        match kind {
            Kind::Depth => self.depth_lens = Some((size, mounting)),
            Kind::Colour => ensure!(
                self.depth_lens.is_none_or(is_aligned),
                "its frame or its size is not that of {}; name depth that is aligned to it, or with the method `jink` set `aligned = 0` in [camera]",
                self.streams[0].topic
            ),
        }
        let (own, other, tolerance) = (kind as usize, 1 - kind as usize, 0.5 / self.settings.rate);
        let is_partner = |waiting: &Capture| {
            (waiting.time - capture.time).abs() <= tolerance
                && [waiting.intrinsics.width, waiting.intrinsics.height] == size
        };
        let place = self.streams[other].waiting.iter().rposition(is_partner);
        let Some(partner) =
            place.and_then(|at| self.streams[other].waiting.drain(..=at).next_back())
        else {
            let waiting = &mut self.streams[own].waiting;
            waiting.push_back(capture);
            let is_given_up = waiting.len() > WAITING && waiting.pop_front().is_some();
            ensure!(
                !is_given_up,
                "no usable image from {} has a stamp within {:.0} ms of its own",
                self.streams[other].topic,
                tolerance * 1e3
            );
            return Ok(None);
        };
        self.streams[own].waiting.clear();
        let (depth, colour) =
            if kind == Kind::Depth { (capture, partner) } else { (partner, capture) };
        Ok(Some(Capture { colour: colour.colour, ..depth }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_calibration_is_looked_for_beside_the_raw_images() {
        for (topic, info) in [
            ("/camera/depth/image_rect_raw", "/camera/depth/camera_info"),
            ("/camera/depth/image_raw/compressedDepth", "/camera/depth/camera_info"),
            ("/rgb/image/compressed", "/rgb/camera_info"),
            ("/depth_camera", "/camera_info"),
        ] {
            assert_eq!(info_topic(topic), info);
        }
    }
}
