//! Writes a record.

use super::events::{Event, EventList};
use super::foxglove::{self, FoxgloveTopics};
use super::topic::{CHANNELS, Topic};
use super::{image, point_cloud};
use crate::input::Input;
use crate::message::Message;
use crate::{Entry, FORMAT, json};
use jink_core::Command;
use mcap::records::{MessageHeader, Metadata};
use mcap::write::NoSeek;
use serde_json::{Value, json};
use std::io::{self, Write};

/// After any whole chunk, these bytes make a complete MCAP file that has no index: a Data End record,
/// an empty Footer, and the magic.
pub const UNINDEXED_END: [u8; 50] = {
    let mut bytes = [0; 50];
    (bytes[0], bytes[1], bytes[13], bytes[14]) = (0x0F, 4, 0x02, 20);
    bytes.split_at_mut(42).1.copy_from_slice(b"\x89MCAP0\r\n");
    bytes
};

pub struct RecordWriter<W: Write> {
    mcap: mcap::Writer<NoSeek<W>>,
    /// Whether each topic's channel has been written.
    channels: [bool; CHANNELS.len()],
    has_images: bool,
    foxglove: Option<FoxgloveTopics>,
    events: EventList,
    /// Time zero, and the present message's time, in nanoseconds since 1970.
    epoch: u64,
    log_time: u64,
    sequence: u32,
}

fn cause(error: mcap::McapError) -> io::Error {
    match error {
        mcap::McapError::Io(error) => error,
        other => io::Error::other(other),
    }
}

fn nanoseconds(epoch: u64, time: f64) -> u64 {
    epoch.saturating_add_signed((time * 1e9) as i64)
}

impl<W: Write> RecordWriter<W> {
    /// `epoch` is time zero, in nanoseconds since 1970. `about` goes into the file's metadata.
    pub fn new(out: W, epoch: u64, has_images: bool, about: &[(&str, &str)]) -> io::Result<Self> {
        let plain = Self::plain(out, epoch, has_images, about)?;
        Ok(Self { foxglove: Some(FoxgloveTopics::default()), ..plain })
    }

    /// For a record that only Jink will read, which needs no topics for Foxglove's 3D view.
    pub(crate) fn plain(
        out: W,
        epoch: u64,
        has_images: bool,
        about: &[(&str, &str)],
    ) -> io::Result<Self> {
        let options =
            mcap::WriteOptions::new().library(concat!("jink ", env!("CARGO_PKG_VERSION")));
        let options = options.compression(None).disable_seeking(true).chunk_size(Some(4 << 20));
        let mut mcap = options.create(NoSeek::new(out)).map_err(cause)?;
        let own = [
            ("format", FORMAT.to_string()),
            ("epoch", epoch.to_string()),
            ("images", has_images.to_string()),
        ];
        let all = own.into_iter().chain(about.iter().map(|&(key, value)| (key, value.into())));
        let metadata = all.map(|(key, value)| (key.into(), value)).collect();
        mcap.write_metadata(&Metadata { name: "jink".into(), metadata }).map_err(cause)?;
        Ok(Self {
            mcap,
            channels: [false; CHANNELS.len()],
            has_images,
            foxglove: None,
            events: EventList::default(),
            epoch,
            log_time: epoch,
            sequence: 0,
        })
    }

    /// Adds what happened at `time`. Log times always rise, so that a reader that sorts keeps the order.
    pub fn write(&mut self, time: f64, entry: &Entry) -> io::Result<()> {
        (self.log_time, self.sequence) = (self.log_time.max(self.nanoseconds(time)), 0);
        let epoch = self.epoch;
        let topics = self.foxglove.as_mut();
        let shown = topics.map(|topics| topics.show(entry, |time| nanoseconds(epoch, time)));
        for (topic, value) in shown.unwrap_or_default() {
            self.json(topic, json::rounded(&value))?;
        }
        match entry {
            Entry::Input(number, input) => {
                self.sequence = *number;
                self.write_input(input)
            }
            Entry::Command(command) => {
                self.json(Topic::Command, json::rounded(&json::Demand::from(*command)))
            }
            Entry::Status(status) => self.write_message(&Message::Status(status.clone())),
            Entry::Message(message) => self.write_message(message),
        }
    }

    /// Ends the chunk, and flushes the writer.
    pub fn flush(&mut self) -> io::Result<()> {
        self.mcap.flush().map_err(cause)
    }

    /// Adds the list of events and the index, and gives back the writer.
    pub fn finish(mut self) -> io::Result<W> {
        if let Some(events) = self.events.attachment(self.log_time) {
            self.mcap.attach(&events).map_err(cause)?;
        }
        self.mcap.finish().map_err(cause)?;
        Ok(self.mcap.into_inner().into_inner())
    }

    fn write_input(&mut self, input: &Input) -> io::Result<()> {
        let (topic, value) = match *input {
            Input::Start(ref mission, pipeline) => (
                Topic::Start,
                json::exact(&json::Start {
                    mission: mission.to_string(),
                    fence: mission.pilot.fence,
                    pipeline,
                }),
            ),
            Input::Goal(goal) => (Topic::Goal, json::exact(&json::Goal { position: goal.into() })),
            Input::Odometry(ref state) => (Topic::Odometry, json::exact(&json::State::from(state))),
            Input::HeadAngle { time, angle } => {
                (Topic::Head, json::exact(&json::Head { time, angle }))
            }
            Input::Objects { time, ref detections } => (
                Topic::Objects,
                json::exact(&json::Objects {
                    time,
                    detections: detections.iter().map(Into::into).collect(),
                }),
            ),
            Input::Obstacles { time, ref points } => (
                Topic::Obstacles,
                json::exact(&json::Obstacles {
                    time,
                    points: points.iter().map(|&point| point.into()).collect(),
                }),
            ),
            Input::Step { time, setpoint, ref answer } => {
                let (network, network_error) = match answer.clone() {
                    Some(Ok(outputs)) => (Some(outputs), None),
                    failed => (None, failed.and_then(Result::err)),
                };
                let setpoint = setpoint.map(|setpoint| Command::Follow(setpoint).into());
                (Topic::Step, json::exact(&json::Step { time, setpoint, network, network_error }))
            }
            Input::Boxes { crops, ref found } => {
                let (boxes, detector_error) =
                    (found.clone().unwrap_or_default(), found.clone().err());
                (Topic::Boxes, json::exact(&json::Boxes { crops, boxes, detector_error }))
            }
            Input::Scan(ref sweep) => {
                self.message(
                    Topic::Points,
                    &point_cloud::encode(&sweep.points, self.nanoseconds(sweep.time)),
                )?;
                (Topic::Scan, json::exact(&json::ScanInfo::from(&**sweep)))
            }
            Input::Frame(ref capture) => {
                let (stamp, camera) =
                    (self.nanoseconds(capture.time), capture.camera % Topic::DEPTHS.len());
                if self.has_images && !capture.depth.is_empty() {
                    self.message(Topic::DEPTHS[camera], &image::depth(capture, stamp))?;
                }
                if self.has_images && !capture.colour.is_empty() {
                    self.message(Topic::COLOURS[camera], &image::colour(capture, stamp))?;
                }
                (Topic::Frame, json::exact(&json::FrameInfo::from(&**capture)))
            }
        };
        self.json(topic, value)
    }

    fn write_message(&mut self, message: &Message) -> io::Result<()> {
        if let Some(event) = Event::of(message) {
            self.events.add(&event);
        }
        let (timestamp, body) =
            (foxglove::stamp(self.nanoseconds(message.time())), || json::parts(message).1);
        match message {
            Message::Setup(_) => self.json(Topic::Setup, body()),
            Message::Status(_) => self.json(Topic::Status, body()),
            Message::Workings(_) => self.json(Topic::Workings, body()),
            Message::Map(_) => self.json(Topic::Map, body()),
            Message::Log(line) => {
                let level = if line.is_warning { 3 } else { 2 };
                self.json(Topic::Log, json!({ "timestamp": timestamp, "level": level, "message": line.message, "name": "jink", "file": "", "line": 0 }))
            }
            Message::Thumbnail(image) => self.json(Topic::Thumbnail, json!({ "timestamp": timestamp, "frame_id": "camera", "data": image.jpeg, "format": "jpeg" })),
            Message::Snapshot(snapshot) => {
                self.json(Topic::Snapshot, body())?;
                let pose = foxglove::pose(snapshot.position, snapshot.world_from_body);
                self.json(Topic::Pose, json!({ "timestamp": timestamp, "frame_id": "world", "pose": json::rounded(&pose) }))
            }
        }
    }

    fn nanoseconds(&self, time: f64) -> u64 {
        nanoseconds(self.epoch, time)
    }

    fn json(&mut self, topic: Topic, value: Value) -> io::Result<()> {
        self.message(topic, &serde_json::to_vec(&value)?)
    }

    fn message(&mut self, topic: Topic, bytes: &[u8]) -> io::Result<()> {
        let (channel, channel_id) = (&CHANNELS[topic as usize], topic as u16 + 1);
        if !std::mem::replace(&mut self.channels[topic as usize], true) {
            let (encoding, schema_encoding, schema) = channel.schema();
            let schema = self
                .mcap
                .add_schema_with_id(
                    channel_id,
                    channel.schema_name,
                    schema_encoding,
                    schema.as_bytes(),
                )
                .map_err(cause)?;
            self.mcap
                .add_channel_with_id(
                    channel_id,
                    schema,
                    channel.name,
                    encoding,
                    &Default::default(),
                )
                .map_err(cause)?;
        }
        self.log_time = self.log_time.saturating_add(1);
        let header = MessageHeader {
            channel_id,
            sequence: self.sequence,
            log_time: self.log_time,
            publish_time: self.log_time,
        };
        self.mcap.write_to_known_channel(&header, bytes).map_err(cause)
    }
}
