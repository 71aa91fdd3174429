//! Reads a bag's frames from its chosen topics.

use super::clouds::{Cloud, Sensor};
use super::poses::Trajectory;
use super::survey::Stream;
use crate::recording::{Capture, Frames, Reading, Rgbd, SeparateColour, check_size, nearest_frame};
use anyhow::{Context, Result};
use jink_core::{Intrinsics, Pose};
use jink_ros::bag::{Bag, Location};
use jink_ros::{
    ColourImage, CompressedImage, Decode, DepthImage, Error, Image, PointCloud, interpolate,
};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// Decodes messages, for any number of threads.
#[derive(Default)]
pub struct Messages(Mutex<Bag>);

impl Messages {
    pub fn bag(&self) -> MutexGuard<'_, Bag> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn decode<T>(
        &self,
        location: &Location,
        decode: impl FnOnce(&[u8]) -> Result<T, Error>,
    ) -> Result<T> {
        Ok(decode(&self.bag().read(location)?)?)
    }

    pub fn depth(&self, stream: &Stream, location: &Location) -> Result<DepthImage> {
        self.decode(location, |bytes| match stream.is_compressed {
            true => CompressedImage::decode(bytes, stream.encoding)?.depth(),
            false => Image::decode(bytes, stream.encoding)?.depth(),
        })
    }

    pub fn colour(&self, stream: &Stream, location: &Location) -> Result<ColourImage> {
        self.decode(location, |bytes| match stream.is_compressed {
            true => CompressedImage::decode(bytes, stream.encoding)?.colour(),
            false => Image::decode(bytes, stream.encoding)?.colour(),
        })
    }

    /// In the sensor's frame.
    pub fn cloud(
        &self,
        stream: &Stream,
        (stamp, location): &(f64, Location),
        trajectory: &Trajectory,
    ) -> Result<Cloud> {
        let mut cloud = self.decode(location, |bytes| {
            let cloud = PointCloud::decode(bytes, stream.encoding)?;
            Ok(Cloud { size: cloud.size, points: cloud.points()? })
        })?;
        if trajectory.is_registered {
            let world_from_sensor = trajectory.at(*stamp)?;
            for point in &mut cloud.points {
                let position = world_from_sensor
                    .inverse_transform_point(&point.position.map(f64::from).into());
                (point.position, point.delay) = (position.coords.cast().into(), 0.0);
            }
        }
        Ok(cloud)
    }
}

impl Trajectory {
    fn at(&self, stamp: f64) -> Result<Pose> {
        interpolate(&self.poses, stamp).context("there is no pose near its stamp")
    }
}

/// How the chosen topic's messages become depth.
pub enum Depth {
    /// `scale` is the metres in one unit, where that is not ROS's millimetre.
    Images {
        intrinsics: Intrinsics,
        scale: Option<f64>,
    },
    Clouds(Sensor),
}

impl Depth {
    pub fn sensor_from_camera(&self) -> Pose {
        if let Self::Clouds(sensor) = self { sensor.sensor_from_camera() } else { Pose::identity() }
    }
}

pub struct Colour {
    pub stream: Stream,
    pub intrinsics: Intrinsics,
    /// `None` if the images are aligned to the depth.
    pub depth_from_colour: Option<Pose>,
}

pub struct BagFrames {
    pub name: String,
    pub messages: Messages,
    pub stream: Stream,
    pub depth: Depth,
    pub depth_noise: f64,
    pub colour: Option<Colour>,
    pub trajectory: Trajectory,
}

impl BagFrames {
    fn reading(&self, message: &(f64, Location)) -> Result<Reading> {
        match self.depth {
            Depth::Clouds(ref sensor) => Ok(sensor.read(
                &self.messages.cloud(&self.stream, message, &self.trajectory)?,
                self.depth_noise,
            )),
            Depth::Images { intrinsics, scale } => {
                let image = self.messages.depth(&self.stream, &message.1)?;
                check_size(image.size, &intrinsics)?;
                Ok(Reading::Rgbd(Rgbd {
                    intrinsics,
                    depth_scale: scale.filter(|_| image.was_integral).unwrap_or(image.scale),
                    depth: image.values,
                    depth_noise: self.depth_noise,
                    colour: Vec::new(),
                    separate_colour: None,
                }))
            }
        }
    }

    fn add_colour(&self, frame: usize, images: &mut Rgbd) -> Result<()> {
        let Some(Colour { stream, intrinsics, depth_from_colour }) = &self.colour else {
            return Ok(());
        };
        let nearest = |frame: usize| nearest_frame(&stream.messages, self.stream.messages[frame].0);
        // The pilot keeps a separate image until the next, so it is given only once.
        let given = frame.checked_sub(1).and_then(nearest).filter(|_| depth_from_colour.is_some());
        let Some((stamp, location)) = nearest(frame).filter(|&own| Some(own) != given) else {
            return Ok(());
        };
        let ColourImage { size, rgb } =
            self.messages.colour(stream, location).context(stream.name.clone())?;
        check_size(size, intrinsics).context(stream.name.clone())?;
        let (delay, intrinsics) = (stamp - self.stream.messages[frame].0, *intrinsics);
        (images.colour, images.separate_colour) = match *depth_from_colour {
            None => (rgb, None),
            Some(depth_from_colour) => {
                (Vec::new(), Some(SeparateColour { delay, intrinsics, depth_from_colour, rgb }))
            }
        };
        Ok(())
    }
}

impl Frames for BagFrames {
    fn name(&self, frame: usize) -> String {
        format!("{}: {}, message {frame}", self.name, self.stream.name)
    }

    fn read(&self, frame: usize) -> Result<Capture> {
        let message = &self.stream.messages[frame];
        let world_from_sensor = self.trajectory.at(message.0).with_context(|| self.name(frame))?;
        let mut reading = self.reading(message).with_context(|| self.name(frame))?;
        let coloured = if let Reading::Rgbd(images) = &mut reading {
            self.add_colour(frame, images)
        } else {
            Ok(())
        };
        Ok(Capture {
            world_from_camera: world_from_sensor * self.depth.sensor_from_camera(),
            reading,
            trouble: coloured
                .err()
                .map(|error| format!("{}: {error:#}; only the depth was used", self.name)),
        })
    }
}
