//! Writes a simulated flight as the onboard program would write a real one.

use crate::files::{NewFile, refuse_to_overwrite};
use anyhow::{Context, Result};
use jink_core::{Detector, Frame, Image, ImageBox, Observation, Vec3};
use jink_link::{CrashSafeFile, Thumbnails, lock};
use jink_sim::{PilotEvent, Scenario, Simulation};
use jink_telemetry::{
    CameraModel, Capture, Entry, Input, Message, RecordWriter, TelemetryPublisher,
};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

/// Between two chunks, s.
const CHUNK: f64 = 0.5;

type Found = Arc<Mutex<Option<Result<Vec<ImageBox>, String>>>>;

/// Passes on what a network finds, and keeps a copy.
struct RecordingDetector(Box<dyn Detector>, Found);

impl Detector for RecordingDetector {
    fn detect(&mut self, image: Image<'_>, boxes: &mut Vec<ImageBox>) -> Result<(), String> {
        let result = self.0.detect(image, boxes);
        *lock(&self.1) = Some(result.clone().map(|()| boxes.clone()));
        result
    }
}

pub struct Recorder {
    writer: RecordWriter<CrashSafeFile>,
    file: NewFile,
    publisher: TelemetryPublisher,
    thumbnails: Thumbnails,
    found: Found,
    entries: Vec<Entry>,
    inputs: u32,
    goal: Option<Vec3>,
    chunk_end: f64,
}

impl Recorder {
    /// Refuses to write over one of the command's own `inputs`.
    pub fn create(path: &Path, scenario: &Scenario, inputs: &[PathBuf]) -> Result<Self> {
        refuse_to_overwrite(path, inputs, "record")?;
        let about = [("name", &scenario.name[..]), ("recorder", "simulator")];
        let ((out, file), mission) = (NewFile::create(path, "record")?, scenario.mission());
        let writer = RecordWriter::new(CrashSafeFile::new(out), 0, scenario.has_camera(), &about)?;
        Ok(Self {
            file,
            writer,
            publisher: TelemetryPublisher::new(&mission),
            thumbnails: Thumbnails::default(),
            found: Found::default(),
            entries: vec![Entry::Input(1, Input::Start(Arc::new(mission)))],
            inputs: 1,
            goal: None,
            chunk_end: CHUNK,
        })
    }

    /// The network that the pilot must be given in place of `network`.
    pub fn recording_detector(&self, network: Box<dyn Detector>) -> Box<dyn Detector> {
        Box::new(RecordingDetector(network, self.found.clone()))
    }

    /// Advances `simulation` by a step.
    pub fn step(&mut self, simulation: &mut Simulation) -> Result<()> {
        let (time, mut has_cycled) = (simulation.time(), false);
        simulation.step_observed(&mut |event| {
            has_cycled = true;
            if let Some(input) = self.input_of(event) {
                self.inputs += 1;
                self.entries.push(Entry::Input(self.inputs, input));
            }
        });
        if let Some(snapshot) = has_cycled
            .then(|| simulation.snapshot())
            .filter(|snapshot| self.publisher.is_due(time, snapshot.decision.action))
        {
            self.entries.extend(
                self.publisher
                    .publish(snapshot, simulation.known_points())
                    .into_iter()
                    .map(Arc::new)
                    .map(Entry::Message),
            );
        }
        let mut result =
            self.entries.drain(..).try_for_each(|entry| self.writer.write(time, &entry));
        if time >= self.chunk_end {
            (self.chunk_end, result) = (time + CHUNK, result.and_then(|()| self.writer.flush()));
        }
        result.with_context(|| self.file.failure())
    }

    pub fn finish(self, summary: &str, time: f64) -> Result<()> {
        let Self { mut writer, file, .. } = self;
        writer
            .write(time, &Entry::log(time, summary.into(), false))
            .and_then(|()| writer.finish()?.flush())
            .with_context(|| file.failure())?;
        file.keep()
    }

    fn input_of(&mut self, event: PilotEvent) -> Option<Input> {
        Some(match event {
            PilotEvent::Goal(goal) => {
                (self.goal.replace(goal) != Some(goal)).then_some(Input::Goal(goal))?
            }
            PilotEvent::Step(time, setpoint, answer) => Input::Step { time, setpoint, answer },
            PilotEvent::Observation(Observation::Odometry(state)) => Input::Odometry(state),
            PilotEvent::Observation(Observation::HeadAngle { time, angle }) => {
                Input::HeadAngle { time, angle }
            }
            PilotEvent::Observation(Observation::Objects { time, detections }) => {
                Input::Objects { time, detections: detections.into() }
            }
            PilotEvent::Observation(Observation::Obstacles { time, points }) => {
                Input::Obstacles { time, points: points.into() }
            }
            PilotEvent::Observation(Observation::Frame(frame)) => {
                let Frame { time, intrinsics, body_from_camera, depth_scale, depth_noise, .. } =
                    frame;
                self.publisher.camera = Some(CameraModel::new(intrinsics, body_from_camera));
                self.entries.extend(
                    self.thumbnails
                        .of(&frame)
                        .map(|image| Entry::Message(Arc::new(Message::Thumbnail(image)))),
                );
                let detections = lock(&self.found).take().unwrap_or(Ok(Vec::new()));
                Input::Frame(Arc::new(Capture {
                    time,
                    intrinsics,
                    body_from_camera,
                    depth: frame.depth.into(),
                    depth_scale,
                    depth_noise,
                    colour: frame.colour.into(),
                    detections,
                }))
            }
            _ => return None,
        })
    }
}
