//! A RealSense, or a recording of one, through librealsense.

use super::source::{Camera, FRAME_TIMEOUT, Streams};
use super::stamps::exposure_lead;
use crate::clock;
use crate::config::{CameraSettings, Source};
use anyhow::{Context as _, Result, ensure};
use jink_core::nalgebra::{Matrix3, Rotation3};
use jink_core::{Intrinsics, Pose, Quat, Vec3};
use jink_link::feed::Exposure;
use realsense_rust::config::Config;
use realsense_rust::context::Context;
use realsense_rust::frame::{ColorFrame, DepthFrame, FrameEx, PixelKind};
use realsense_rust::kind::{
    Rs2CameraInfo, Rs2Extension, Rs2Format, Rs2FrameMetadata, Rs2Option, Rs2StreamKind,
    Rs2TimestampDomain,
};
use realsense_rust::pipeline::{ActivePipeline, InactivePipeline};
use realsense_rust::processing_blocks::align::Align;
use realsense_rust::sensor::Sensor;
use realsense_rust::stream_profile::StreamProfile;
use std::ffi::CString;
use std::time::Duration;

/// The error of the stereo match that Intel gives for a good calibration (1 σ), px.
const DISPARITY_NOISE: f64 = 0.08;
/// A D435's, for a device that does not say, m.
const DEFAULT_BASELINE: f64 = 0.05;
/// A device takes a while over its first frame.
const START_UP: Duration = Duration::from_secs(5);

pub(super) struct RealSense {
    pipeline: ActivePipeline,
    /// If there is colour to align the depth to.
    align: Option<Align>,
    colour_from_lens: Pose,
    depth_scale: f64,
    depth_noise: f64,
    is_live: bool,
    patience: Duration,
}

impl RealSense {
    /// The two sensors of one device can each have a pipeline of their own, and neither then waits for the other.
    pub fn open(source: &Source, settings: &CameraSettings, streams: Streams) -> Result<Self> {
        let (context, mut config) = (Context::new()?, Config::new());
        // Zeros take whatever a recording has.
        let (mut size, mut colour_format) = ([0; 3], Rs2Format::Any);
        if let Source::Bag(path) = source {
            config.enable_device_from_file(path, false)?;
        } else {
            ensure!(!context.query_devices(Default::default()).is_empty(), "none is plugged in");
            (size, colour_format) = (
                [settings.width as usize, settings.height as usize, settings.rate.round() as usize],
                Rs2Format::Rgb8,
            );
        }
        if let Source::RealSense(Some(serial)) = source {
            config.enable_device_from_serial(&CString::new(&**serial)?)?;
        }
        let ([width, height, rate], is_live) = (size, matches!(source, Source::RealSense(_)));
        if streams != Streams::Colour {
            config.enable_stream(
                Rs2StreamKind::Depth,
                None,
                width,
                height,
                Rs2Format::Z16,
                rate,
            )?;
        }
        if streams != Streams::Depth {
            config.enable_stream(Rs2StreamKind::Color, None, width, height, colour_format, rate)?;
        }
        let wanted = match streams {
            Streams::Aligned => "depth and colour",
            Streams::Depth => "depth",
            Streams::Colour => "colour",
        };
        let pipeline = InactivePipeline::try_from(&context)?.start(Some(config)).with_context(|| match is_live {
            true => format!("it cannot give {wanted} at {width}x{height} and {rate} Hz; is it on USB 3, and not in use?"),
            false => format!("this is not a RealSense recording with {wanted}"),
        })?;

        let mut sensors = pipeline.profile().device().sensors();
        let option =
            |option| sensors.iter().find_map(|sensor| sensor.get_option(option)).map(f64::from);
        let depth_scale =
            option(Rs2Option::DepthUnits).context("it does not give its depth scale")?;
        let baseline = option(Rs2Option::StereoBaseline)
            .map(|mm| mm.abs() / 1e3)
            .filter(|&baseline| baseline > 0.01);
        let depth = pipeline
            .profile()
            .streams()
            .iter()
            .find(|stream| stream.kind() == Rs2StreamKind::Depth);
        let focal = depth
            .map(StreamProfile::intrinsics)
            .transpose()?
            .map_or(1.0, |lens| f64::from(lens.fx()));
        let extrinsics = depth
            .filter(|_| streams == Streams::Depth)
            .and_then(|depth| colour_from(depth, &sensors));

        for sensor in sensors.iter_mut().filter(|_| is_live) {
            // Not every model has these. The second keeps the frame rate up in dim light.
            _ = sensor.set_option(Rs2Option::GlobalTimeEnabled, 1.0);
            _ = sensor.set_option(Rs2Option::AutoExposurePriority, 0.0);
            if sensor.extension() == Rs2Extension::ColorSensor && streams != Streams::Depth {
                sensor.set_option(
                    Rs2Option::EnableAutoExposure,
                    f32::from(settings.exposure == 0.0),
                )?;
                if settings.exposure > 0.0 {
                    // The colour sensor counts in tenths of a millisecond.
                    sensor.set_option(
                        Rs2Option::Exposure,
                        (settings.exposure * 1e4).max(1.0).round() as f32,
                    )?;
                }
            }
        }
        Ok(Self {
            pipeline,
            align: (streams == Streams::Aligned)
                .then(|| Align::new(Rs2StreamKind::Color, 1))
                .transpose()?,
            colour_from_lens: extrinsics.unwrap_or_default(),
            depth_scale,
            depth_noise: DISPARITY_NOISE / (focal * baseline.unwrap_or(DEFAULT_BASELINE)),
            is_live,
            patience: if is_live { START_UP } else { FRAME_TIMEOUT },
        })
    }
}

impl Camera for RealSense {
    fn wait(&mut self) -> Result<(Exposure, f64)> {
        let mut frames = self
            .pipeline
            .wait(Some(std::mem::replace(&mut self.patience, FRAME_TIMEOUT)))
            .context(if self.is_live {
                "its frames have stopped"
            } else {
                "the recording has ended"
            })?;
        let (arrived, system_time) = (clock::now(), clock::since_1970().as_secs_f64());
        if let Some(align) = &mut self.align {
            align.queue(frames)?;
            frames = align.wait(FRAME_TIMEOUT)?;
        }
        let (depth, colour) = (
            frames.frames_of_type::<DepthFrame>().pop(),
            frames.frames_of_type::<ColorFrame>().pop(),
        );
        let profile = depth
            .as_ref()
            .map(FrameEx::stream_profile)
            .or(colour.as_ref().map(FrameEx::stream_profile));
        let lens = profile.context("a frame had no image")?.intrinsics()?;
        let intrinsics = Intrinsics::new(
            [lens.width(), lens.height()],
            [lens.fx(), lens.fy()].map(f64::from),
            [lens.ppx(), lens.ppy()].map(f64::from),
        );

        // Aligned depth is seen from the colour lens, and goes by its time.
        let exposed = colour.as_ref().map(mid_exposure).or(depth.as_ref().map(mid_exposure));
        let (stamp, domain) = exposed.context("a frame had no image")?;
        let is_global = self.is_live && domain == Rs2TimestampDomain::GlobalTime;
        let exposure = Exposure {
            stamp,
            age: is_global.then_some(system_time - stamp),
            intrinsics,
            depth_scale: self.depth_scale,
            depth_noise: self.depth_noise,
            colour_from_lens: self.colour_from_lens,
            depth: depth.as_ref().map(depths).unwrap_or_default(),
            colour: colour.as_ref().map(rgb).transpose()?.unwrap_or_default(),
        };
        Ok((exposure, arrived))
    }
}

/// Where the lens of `stream` is against the colour lens, if one of `sensors` has colour.
fn colour_from(stream: &StreamProfile, sensors: &[Sensor]) -> Option<Pose> {
    let mut profiles = sensors.iter().flat_map(Sensor::stream_profiles);
    let extrinsics = stream
        .extrinsics(&profiles.find(|profile| profile.kind() == Rs2StreamKind::Color)?)
        .ok()?;
    let turn = Matrix3::from_column_slice(&extrinsics.rotation().map(f64::from));
    let rotation =
        Quat::new_normalize(*Quat::from_rotation_matrix(&Rotation3::from_matrix_unchecked(turn)));
    Some(Pose::from_parts(Vec3::from(extrinsics.translation().map(f64::from)).into(), rotation))
}

/// When the middle of a frame's exposure was, s, and on which clock.
fn mid_exposure(frame: &impl FrameEx) -> (f64, Rs2TimestampDomain) {
    let lead = exposure_lead(
        frame.metadata(Rs2FrameMetadata::FrameTimestamp),
        frame.metadata(Rs2FrameMetadata::SensorTimestamp),
    );
    (frame.timestamp() / 1e3 - lead, frame.timestamp_domain())
}

fn depths(frame: &DepthFrame) -> Vec<u16> {
    let mut depths = Vec::with_capacity(frame.width() * frame.height());
    depths.extend(
        frame.iter().map(|pixel| if let PixelKind::Z16 { depth } = pixel { *depth } else { 0 }),
    );
    depths
}

fn rgb(frame: &ColorFrame) -> Result<Vec<u8>> {
    let format = frame.stream_profile().format();
    let is_known =
        matches!(format, Rs2Format::Rgb8 | Rs2Format::Bgr8 | Rs2Format::Rgba8 | Rs2Format::Bgra8);
    ensure!(is_known, "its colour is in {format:?}; record it in RGB8");
    let mut pixels = Vec::with_capacity(frame.width() * frame.height());
    pixels.extend(frame.iter().map(|pixel| match pixel {
        PixelKind::Bgr8 { r, g, b } | PixelKind::Bgra8 { r, g, b, .. } => [*r, *g, *b],
        _ => [0; 3],
    }));
    Ok(pixels.into_flattened())
}

/// Power-cycles the device with this serial number, or the only one.
pub(super) fn reset(serial: Option<&str>) {
    let mut devices =
        Context::new().map(|context| context.query_devices(Default::default())).unwrap_or_default();
    devices.retain(|device| {
        serial.is_none()
            || device.info(Rs2CameraInfo::SerialNumber).and_then(|own| own.to_str().ok()) == serial
    });
    if let Some(device) = devices.pop().filter(|_| devices.is_empty()) {
        device.hardware_reset();
    }
}
