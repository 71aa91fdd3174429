//! Writes what a pilot saw and planned along a recording as a flight record, which the dashboard opens.

use crate::playback::Playback;
use crate::recording::{Capture, Reading};
use jink_core::{Frame, Task, Vec3};
use jink_formats::config::Mission;
use jink_telemetry::{Entry, Message, RecordWriter, TelemetryPublisher, Thumbnails};
use std::io::{self, Write};
use std::sync::Arc;

/// Between two chunks, s.
const CHUNK: f64 = 2.0;

pub struct Recorder<W: Write> {
    writer: RecordWriter<W>,
    publisher: TelemetryPublisher,
    thumbnails: Thumbnails,
    chunk_end: f64,
}

impl<W: Write> Recorder<W> {
    /// `origin` is the [recording's](crate::Recording::origin).
    pub fn new(out: W, name: &str, origin: f64, playback: &Playback) -> io::Result<Self> {
        let about = [("name", name), ("recorder", "playback")];
        let start = playback.states.first().map_or(Vec3::zeros(), |state| state.position);
        let mut config = playback.config.clone();
        if config.task == Task::Hover {
            config.task = Task::Goto { goal: start };
        }
        Ok(Self {
            writer: RecordWriter::new(
                out,
                (origin as u64).saturating_mul(1_000_000_000),
                false,
                &about,
            )?,
            publisher: TelemetryPublisher::new(&Mission::new(config, start)),
            thumbnails: Thumbnails::default(),
            chunk_end: CHUNK,
        })
    }

    /// Call it after `playback` has been shown the `capture` of this `time`.
    pub fn add(&mut self, time: f64, capture: &Capture, playback: &Playback) -> io::Result<()> {
        let mut messages = Vec::new();
        if let Reading::Rgbd(images) = &capture.reading {
            let frame = images.frame(time);
            let blank = Frame::new(time, frame.intrinsics, &[], &[]);
            self.publisher.note_camera(&jink_telemetry::Capture::of_frame(&blank));
            let separate = images.separate_colour.as_ref();
            let shown =
                separate.map_or(frame, |own| Frame::new(time, own.intrinsics, &[], &own.rgb));
            messages.extend(self.thumbnails.of(&shown).map(Message::Thumbnail));
        }
        let snapshot = playback.pilot.snapshot();
        let now = snapshot.time;
        if self.publisher.is_due(now, snapshot.decision.action) {
            messages.extend(self.publisher.publish(snapshot, playback.pilot.map().points()));
        }
        for message in messages {
            self.writer.write(now, &Entry::Message(Arc::new(message)))?;
        }
        if now >= self.chunk_end {
            self.chunk_end = now + CHUNK;
            self.writer.flush()?;
        }
        Ok(())
    }

    pub fn finish(self) -> io::Result<W> {
        self.writer.finish()
    }
}
