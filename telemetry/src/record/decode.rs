//! From a record's bytes to its messages and its inputs.

use super::topic::{CHANNELS, Topic};
use super::{image, point_cloud};
use crate::error::Error;
use crate::input::Input;
use crate::json;
use crate::message::{LogLine, Message, SnapshotSummary, Thumbnail};
use jink_core::{Odometry, Setpoint};
use jink_formats::config::Mission;
use serde::Deserialize;
use serde_json::from_slice;
use std::mem::take;
use std::sync::Arc;

/// One message of a record, not yet decoded.
pub struct Stored<'a> {
    /// When it was written, s.
    pub time: f64,
    /// Where in the file its chunk starts.
    pub offset: u64,
    pub sequence: u32,
    pub(super) topic: Topic,
    pub(super) epoch: u64,
    pub(super) data: &'a [u8],
}

/// The parts of Foxglove's log and image that are used.
#[derive(Default, Deserialize)]
#[serde(default)]
struct Stamped {
    timestamp: Stamp,
    level: u8,
    message: String,
    data: String,
}

#[derive(Default, Deserialize)]
struct Stamp {
    sec: u64,
    nsec: u64,
}

impl Stored<'_> {
    /// `None` for any other topic, and for one that cannot be understood.
    pub fn message(&self) -> Option<Message> {
        let stamped = || {
            let Stamped { timestamp: Stamp { sec, nsec }, level, message, data } =
                from_slice(self.data).ok()?;
            Some((
                (i128::from(sec) * 1_000_000_000 + i128::from(nsec) - i128::from(self.epoch))
                    as f64
                    / 1e9,
                level,
                message,
                data,
            ))
        };
        let message = match self.topic {
            Topic::Setup => Message::Setup(from_slice(self.data).ok()?),
            Topic::Status => Message::Status(from_slice(self.data).ok()?),
            Topic::Snapshot => Message::Snapshot(from_slice(self.data).ok()?),
            Topic::Workings => Message::Workings(from_slice(self.data).ok()?),
            Topic::Map => Message::Map(from_slice(self.data).ok()?),
            Topic::Log => stamped().map(|(time, level, message, _)| {
                Message::Log(LogLine { time, message, is_warning: level >= 3 })
            })?,
            Topic::Thumbnail => {
                stamped().map(|(time, _, _, jpeg)| Message::Thumbnail(Thumbnail { time, jpeg }))?
            }
            _ => return None,
        };
        Some(message).filter(Message::is_plausible)
    }

    /// The same, if it is one of the small kinds that tell how the flight went: set-up, status and log.
    pub fn status_message(&self) -> Option<Message> {
        matches!(self.topic, Topic::Setup | Topic::Status | Topic::Log).then(|| self.message())?
    }

    /// The same, if it is a snapshot.
    pub fn snapshot(&self) -> Option<Message> {
        (self.topic == Topic::Snapshot).then(|| self.message())?
    }

    pub fn snapshot_summary(&self) -> Option<SnapshotSummary> {
        // Text that is known to be UTF-8 is parsed faster.
        (self.topic == Topic::Snapshot)
            .then(|| serde_json::from_str(str::from_utf8(self.data).ok()?).ok())?
    }

    /// What was streamed to the autopilot, unless that was to brake.
    pub fn command(&self) -> Option<Setpoint> {
        (self.topic == Topic::Command)
            .then(|| from_slice::<json::Demand>(self.data).ok()?.setpoint())?
    }

    /// The time of one of the pilot's cycles, and what it asked for.
    pub fn step(&self) -> Option<(f64, Setpoint)> {
        let step: json::Step =
            (self.topic == Topic::Step).then(|| from_slice(self.data).ok())??;
        Some((step.time, step.setpoint?.setpoint()?))
    }

    /// What a new pilot was told.
    pub fn mission(&self) -> Option<Mission> {
        let start: json::Start =
            (self.topic == Topic::Start).then(|| from_slice(self.data).ok())??;
        Mission::parse(&start.mission).ok()
    }

    pub fn odometry(&self) -> Option<Odometry> {
        (self.topic == Topic::Odometry)
            .then(|| from_slice::<json::State>(self.data).ok().map(Odometry::from))?
    }
}

/// Holds a frame's images or a scan's points, which come just before it.
#[derive(Default)]
pub struct InputDecoder {
    pub has_met_images: bool,
    depth: Vec<u16>,
    colour: Vec<u8>,
    points: Vec<[f32; 4]>,
}

impl InputDecoder {
    /// `None` for a message that is no input, or only a part of one.
    pub fn decode(&mut self, stored: &Stored) -> Result<Option<Input>, Error> {
        self.try_decode(stored.topic, stored.data).map_err(|cause| {
            Error::new(format!(
                "input {}, on {}: {cause}",
                stored.sequence, CHANNELS[stored.topic as usize].name
            ))
        })
    }

    fn try_decode(
        &mut self,
        topic: Topic,
        bytes: &[u8],
    ) -> Result<Option<Input>, Box<dyn std::error::Error>> {
        Ok(Some(match topic {
            Topic::Start => {
                let start: json::Start = from_slice(bytes)?;
                let mut mission = Mission::parse(&start.mission)?;
                mission.pilot.fence = start.fence;
                Input::Start(Arc::new(mission), start.pipeline)
            }
            Topic::Goal => Input::Goal(from_slice::<json::Goal>(bytes)?.position.into()),
            Topic::Odometry => Input::Odometry(from_slice::<json::State>(bytes)?.into()),
            Topic::Head => from_slice(bytes)
                .map(|json::Head { time, angle }| Input::HeadAngle { time, angle })?,
            Topic::Objects => {
                from_slice(bytes).map(|json::Objects { time, detections }| Input::Objects {
                    time,
                    detections: detections.into_iter().map(Into::into).collect(),
                })?
            }
            Topic::Obstacles => from_slice(bytes).map(|json::Obstacles { time, points }| {
                Input::Obstacles { time, points: points.into_iter().map(Into::into).collect() }
            })?,
            Topic::Step => {
                from_slice(bytes).map(|json::Step { time, setpoint, network, network_error }| {
                    Input::Step {
                        time,
                        setpoint: setpoint.and_then(json::Demand::setpoint),
                        answer: network.map(Ok).or(network_error.map(Err)),
                    }
                })?
            }
            Topic::Frame => Input::Frame(Arc::new(
                from_slice::<json::FrameInfo>(bytes)?
                    .with_images(take(&mut self.depth), take(&mut self.colour)),
            )),
            Topic::Boxes => {
                from_slice(bytes).map(|json::Boxes { crops, boxes, detector_error }| {
                    Input::Boxes { crops, found: detector_error.map_or(Ok(boxes), Err) }
                })?
            }
            Topic::Scan => Input::Scan(Arc::new(
                from_slice::<json::ScanInfo>(bytes)?.with_points(take(&mut self.points)),
            )),
            Topic::Points => {
                self.points = point_cloud::decode(bytes);
                return Ok(None);
            }
            _ if Topic::DEPTHS.contains(&topic) => {
                self.has_met_images = true;
                self.depth = image::pixels(bytes)
                    .as_chunks()
                    .0
                    .iter()
                    .copied()
                    .map(u16::from_le_bytes)
                    .collect();
                return Ok(None);
            }
            _ if Topic::COLOURS.contains(&topic) => {
                self.colour = image::pixels(bytes).into();
                return Ok(None);
            }
            _ => return Ok(None),
        }))
    }
}
