//! Writes a simulated flight as the onboard program would write a real one.

use crate::files::{NewFile, refuse_to_overwrite};
use anyhow::{Context, Result};
use jink_core::{Detector, Image, ImageBox, Observation, Vec3};
use jink_formats::config::Mission;
use jink_link::{CrashSafeFile, Thumbnails, lock};
use jink_sim::{PilotEvent, Scenario, Simulation};
use jink_telemetry::{
    Capture, Entry, Input, Message, Pipeline, RecordWriter, Sweep, TelemetryPublisher,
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

    fn takes_crops(&self) -> bool {
        self.0.takes_crops()
    }
}

pub struct Recorder {
    writer: RecordWriter<CrashSafeFile>,
    file: NewFile,
    publisher: TelemetryPublisher,
    thumbnails: Thumbnails,
    found: Found,
    /// Until the start has been written.
    mission: Option<Mission>,
    entries: Vec<Entry>,
    inputs: u32,
    goal: Option<Vec3>,
    chunk_end: f64,
}

impl Recorder {
    /// Refuses to write over one of the command's own `inputs`. `planner` names one that flies in place of the method.
    pub fn create(
        path: &Path,
        scenario: &Scenario,
        inputs: &[PathBuf],
        planner: Option<&str>,
    ) -> Result<Self> {
        refuse_to_overwrite(path, inputs, "record")?;
        let name = planner
            .map_or(scenario.name.clone(), |own| format!("{}, flown by {own}", scenario.name));
        let mut about = vec![("name", &name[..]), ("recorder", "simulator")];
        about.extend(planner.map(|own| ("planner", own)));
        let note = planner.map(|own| {
            let method = &scenario.pilot.method;
            Entry::log(
                0.0,
                format!("The planner `{own}` flies, with the perception of `{method}`."),
                false,
            )
        });
        let ((out, file), mission) = (NewFile::create(path, "record")?, scenario.mission());
        let writer = RecordWriter::new(CrashSafeFile::new(out), 0, scenario.has_camera(), &about)?;
        Ok(Self {
            file,
            writer,
            publisher: TelemetryPublisher::new(&mission),
            thumbnails: Thumbnails::default(),
            found: Found::default(),
            mission: Some(mission),
            entries: note.into_iter().collect(),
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
        let pipeline = Pipeline::deferring(simulation.pilot().hands_out_crops());
        self.entries.extend(
            self.mission.take().map(|own| Entry::Input(1, Input::Start(Arc::new(own), pipeline))),
        );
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
                let detections = lock(&self.found).take().unwrap_or(Ok(Vec::new()));
                self.note(Capture { detections, ..Capture::of_frame(&frame) })
            }
            PilotEvent::Observation(Observation::Colour(frame)) => {
                self.note(Capture::of_colour(&frame))
            }
            PilotEvent::Observation(Observation::Scan(scan)) => {
                Input::Scan(Arc::new(Sweep::of(&scan)))
            }
            PilotEvent::Observation(Observation::Boxes { crops, found }) => {
                *lock(&self.found) = None;
                Input::Boxes { crops, found: found.map(Into::into).map_err(Into::into) }
            }
            _ => return None,
        })
    }

    fn note(&mut self, capture: Capture) -> Input {
        self.publisher.note_camera(&capture);
        let thumbnail =
            (capture.camera == 0).then(|| self.thumbnails.of(&capture.frame())).flatten();
        self.entries
            .extend(thumbnail.map(|image| Entry::Message(Arc::new(Message::Thumbnail(image)))));
        Input::Frame(Arc::new(capture))
    }
}
