//! A ROS bag or a RealSense recording, as a [`Recording`].

mod clouds;
mod frames;
mod poses;
mod realsense;
mod survey;
mod topics;

pub use topics::Ambiguity;

use crate::recording::{DEPTH_NOISE, Recording, SAME_FRAME, commonest, nearest_frame};
use anyhow::{Context, Result, bail};
use clouds::Sensor;
use frames::{BagFrames, Colour, Depth, Messages};
use jink_core::Intrinsics;
use jink_formats::read_intrinsics;
use jink_ros::bag::{Location, Storage};
use poses::Trajectory;
use survey::{Role, Stream, Survey};

/// A stream's camera is worked out from so many of its messages, spread through it.
const SAMPLES: usize = 5;

/// What the user has said of a bag.
#[derive(Clone, Debug)]
pub struct Options {
    /// Topics.
    pub depth: Option<String>,
    pub colour: Option<String>,
    pub pose: Option<String>,
    /// What the poses are of: `camera`, `body` or a frame of tf.
    pub pose_of: Option<String>,
    /// `fx,fy,cx,cy`, in place of the depth's CameraInfo.
    pub intrinsics: Option<String>,
    /// In each metre, for depth in whole numbers.
    pub depth_units: Option<f64>,
    pub depth_noise: f64,
    /// Added to a frame's stamp to find its pose, s.
    pub time_offset: f64,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            depth: None,
            colour: None,
            pose: None,
            pose_of: None,
            intrinsics: None,
            depth_units: None,
            depth_noise: DEPTH_NOISE,
            time_offset: 0.0,
        }
    }
}

/// Takes a bag's files one by one, and then opens it.
#[derive(Default)]
pub struct BagReader {
    messages: Messages,
    survey: Survey,
}

/// What was made of the user's [`Options`], ready to be [opened](BagReader::open).
pub struct Selection {
    topic: String,
    depth: Depth,
    depth_noise: f64,
    colour: Option<Colour>,
    trajectory: Trajectory,
    warnings: Vec<String>,
}

impl BagReader {
    /// Goes through the whole of one file. Gives what had to be skipped, in sentences.
    pub fn add(&mut self, file: Box<dyn Storage>) -> Result<Vec<String>> {
        let losses = self.messages.bag().scan(file, &mut |message| self.survey.take(message))?;
        self.survey.finish();
        Ok(losses)
    }

    /// If it fails with an [`Ambiguity`], it can be asked again.
    pub fn select(&self, options: &Options) -> Result<Selection> {
        let (survey, mut warnings) = (&self.survey, Vec::new());
        let stream = &survey.streams[survey.choose_depth(options.depth.as_deref())?];
        let trajectory = survey.trajectory(stream, options, &mut warnings)?;
        let depth = self.depth(stream, options, &trajectory).context(stream.name.clone())?;
        let mut colour = None;
        if let Depth::Images { intrinsics, .. } | Depth::Clouds(Sensor::Camera { intrinsics, .. }) =
            &depth
            && let Some(name) = survey.choose_colour(options.colour.as_deref(), stream)?
        {
            match self.colour(&survey.streams[name], stream, (&depth, intrinsics), &mut warnings) {
                Ok(found) => colour = Some(found),
                Err(error) => warnings.push(format!("{name}: {error:#}; only the depth is used")),
            }
        }
        Ok(Selection {
            topic: stream.name.clone(),
            depth,
            depth_noise: options.depth_noise,
            colour,
            trajectory,
            warnings,
        })
    }

    /// `name` is the bag's, for messages.
    pub fn open(mut self, name: &str, selection: Selection) -> Recording {
        let Selection { topic, depth, depth_noise, colour, trajectory, warnings } = selection;
        let stream = self.survey.streams.remove(&topic).expect("it was chosen among these");
        let stamps = stream.messages.iter().map(|message| message.0).collect();
        let frames = BagFrames {
            name: name.into(),
            messages: self.messages,
            stream,
            depth,
            depth_noise,
            colour,
            trajectory,
        };
        let sensor_from_camera = frames.depth.sensor_from_camera();
        let poses = frames
            .trajectory
            .poses
            .iter()
            .map(|&(time, pose)| (time, pose * sensor_from_camera))
            .collect();
        let mut recording = Recording::new(Box::new(frames), stamps, poses);
        let faults = self.survey.faults.iter().map(|(topic, (count, cause))| {
            format!("{topic}: {count} of its messages could not be read: {cause}")
        });
        recording.warnings = faults.chain(warnings).collect();
        recording
    }

    fn depth(&self, stream: &Stream, options: &Options, trajectory: &Trajectory) -> Result<Depth> {
        let calibration = self.survey.calibration_of(stream);
        if stream.role == Role::Cloud {
            if options.intrinsics.is_some() || options.depth_units.is_some() {
                bail!(
                    "a cloud is in metres and has its own camera, so it takes neither --intrinsics nor --depth-units"
                );
            }
            let clouds =
                samples(stream, |message| self.messages.cloud(stream, message, trajectory))?;
            let fullest =
                clouds.iter().max_by_key(|cloud| cloud.count()).expect("there is a sample");
            let is_bounded = |size: [usize; 2]| {
                (1..=jink_ros::limits::PIXELS).contains(&size[0].saturating_mul(size[1]))
            };
            let known = calibration
                .filter(|own| is_bounded(own.size))
                .and_then(|own| own.intrinsics("rect", own.size).ok());
            return Ok(Depth::Clouds(Sensor::of(fullest, known)));
        }
        let size = commonest(samples(stream, |message| {
            Ok(self.messages.depth(stream, &message.1)?.size)
        })?);
        let intrinsics = match (&options.intrinsics, calibration) {
            (Some(text), _) => read_intrinsics(text.as_bytes(), size).context("--intrinsics")?,
            (None, Some(calibration)) => calibration.intrinsics(&stream.name, size)?,
            (None, None) => {
                bail!("no CameraInfo goes with these images; give --intrinsics FX,FY,CX,CY")
            }
        };
        Ok(Depth::Images {
            intrinsics,
            scale: options.depth_units.map(f64::recip).or(self.survey.depth_scale),
        })
    }

    fn colour(
        &self,
        stream: &Stream,
        beside: &Stream,
        (depth, camera): (&Depth, &Intrinsics),
        warnings: &mut Vec<String>,
    ) -> Result<Colour> {
        let size = commonest(samples(stream, |message| {
            Ok(self.messages.colour(stream, &message.1)?.size)
        })?);
        let intrinsics = match self.survey.calibration_of(stream) {
            _ if size == [camera.width, camera.height] && stream.frame == beside.frame => *camera,
            Some(calibration) => calibration.intrinsics(&stream.name, size)?,
            None if size == [camera.width, camera.height] => *camera,
            None => bail!("no CameraInfo goes with these images"),
        };
        let sensor_from_colour =
            self.survey.tf.lookup(&beside.frame, &stream.frame, stream.messages[0].0);
        let depth_from_colour = sensor_from_colour
            .filter(|_| stream.frame != beside.frame)
            .map(|pose| depth.sensor_from_camera().inverse() * pose);
        let is_same_place = depth_from_colour
            .is_none_or(|pose| pose.translation.vector.norm() + pose.rotation.angle() < 1e-4);
        let is_aligned = is_same_place && intrinsics == *camera;
        if !is_aligned && sensor_from_colour.is_none() {
            warnings.push(format!(
                "tf does not connect `{}` to `{}`, so both lenses are taken to be in one place",
                stream.frame, beside.frame
            ));
        }
        if beside
            .messages
            .iter()
            .all(|message| nearest_frame(&stream.messages, message.0).is_none())
        {
            bail!("none of its stamps is within {SAME_FRAME} s of a depth image's");
        }
        let depth_from_colour = (!is_aligned).then(|| depth_from_colour.unwrap_or_default());
        Ok(Colour { stream: stream.clone(), intrinsics, depth_from_colour })
    }
}

/// What `read` makes of a few messages. It fails only if none of them can be read.
fn samples<T>(stream: &Stream, read: impl Fn(&(f64, Location)) -> Result<T>) -> Result<Vec<T>> {
    let spread = stream.messages.iter().step_by(stream.messages.len().div_ceil(SAMPLES));
    let samples: Vec<_> = spread.filter_map(|message| read(message).ok()).collect();
    if samples.is_empty() { Ok(vec![read(&stream.messages[0])?]) } else { Ok(samples) }
}
