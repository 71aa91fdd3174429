//! Turns a ROS bag into a flight record of what the default pilot would have seen and planned, as `jink track --record` does.

mod file;

use file::BagFile;
use jink_core::PilotConfig;
use jink_playback::bag::{Ambiguity, BagReader, Options};
use jink_playback::{Level, Playback, Recorder, Recording};
use jink_wasm_imports::{DetectorNetwork, performance_now};
use std::io::{self, Write};
use std::rc::Rc;
use wasm_bindgen::prelude::*;

#[wasm_bindgen]
extern "C" {
    /// Takes the record's bytes as they are written. It must copy them.
    #[wasm_bindgen(typescript_type = "{ write(bytes: Uint8Array): void }")]
    pub type Sink;

    #[wasm_bindgen(method, js_name = write)]
    fn take(this: &Sink, bytes: &[u8]);
}

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.take(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn with_causes(error: anyhow::Error) -> JsError {
    JsError::new(&format!("{error:#}"))
}

/// A bag's files, and the topics that have been chosen so far.
#[wasm_bindgen]
#[derive(Default)]
pub struct Bag {
    reader: BagReader,
    options: Options,
}

/// Something that the user must choose.
#[wasm_bindgen(getter_with_clone)]
pub struct Question {
    /// `depth`, `colour` or `pose`.
    pub purpose: String,
    /// Topics.
    pub choices: Vec<String>,
}

#[wasm_bindgen]
impl Bag {
    /// With no files.
    #[wasm_bindgen(constructor)]
    pub fn new() -> Self {
        Self::default()
    }

    /// Goes through one file, and gives what had to be skipped.
    pub fn add(&mut self, file: BagFile) -> Result<Vec<String>, JsError> {
        self.reader.add(file::open(file)?).map_err(with_causes)
    }

    /// The next choice that is open, if any.
    pub fn question(&self) -> Option<Question> {
        let Ambiguity { purpose, choices } =
            self.reader.select(&self.options).err()?.downcast().ok()?;
        Some(Question { purpose: purpose.into(), choices })
    }

    /// Answers a question.
    pub fn choose(&mut self, purpose: &str, topic: String) {
        match purpose {
            "depth" => self.options.depth = Some(topic),
            "colour" => self.options.colour = Some(topic),
            _ => self.options.pose = Some(topic),
        }
    }

    /// The score below which the pilot wants no box from its network.
    #[wasm_bindgen(js_name = minScore)]
    pub fn min_score() -> f64 {
        PilotConfig::default().balls.min_score
    }

    /// Gets ready to play, once no question is left.
    pub fn open(self, name: &str, network: DetectorNetwork, sink: Sink) -> Result<Player, JsError> {
        let open = || {
            let selection = self.reader.select(&self.options)?;
            let mut recording = self.reader.open(name, selection);
            let level = Level::of(&mut recording);
            let (config, _) = jink_playback::prepare(PilotConfig::default(), None, &level)?;
            let load_detector = Rc::new(move || Ok(Box::new(network.clone()) as _));
            let playback =
                Playback::new(config, load_detector, performance_now, recording.odometry(&level))?;
            let recorder =
                Recorder::new(io::BufWriter::new(sink), name, recording.origin, &playback)?;
            Ok(Player {
                recording,
                playback,
                recorder,
                next: 0,
                skipped: 0,
                last_fault: String::new(),
            })
        };
        open().map_err(with_causes)
    }
}

/// Plays a bag frame by frame.
#[wasm_bindgen]
pub struct Player {
    recording: Recording,
    playback: Playback<'static>,
    recorder: Recorder<io::BufWriter<Sink>>,
    next: usize,
    /// How many frames could not be used, and why the last of them could not.
    skipped: usize,
    last_fault: String,
}

#[wasm_bindgen]
impl Player {
    /// Plays a frame, and gives the share of them that have been played. Call it until that is 1.
    pub fn advance(&mut self) -> Result<f64, JsError> {
        let (frame, before) = (self.next, self.playback.pilot.sight().frames);
        let Some(&time) = self.recording.times.get(frame) else { return Ok(1.0) };
        let fault = match self.recording.frames.read(frame) {
            Err(error) => Some(format!("{error:#}")),
            Ok(capture) => match self.playback.play(time, &capture).map_err(with_causes)? {
                Err(warning) if self.playback.pilot.sight().frames == before => {
                    Some(warning.to_string())
                }
                _ => self.recorder.add(time, &capture, &self.playback).map(|()| None)?,
            },
        };
        if let Some(fault) = fault {
            (self.skipped, self.last_fault) = (self.skipped + 1, fault);
        }
        self.next += 1;
        Ok(self.next as f64 / self.recording.times.len() as f64)
    }

    /// Ends the record, and gives what was skipped or assumed, in sentences.
    pub fn finish(self) -> Result<Vec<String>, JsError> {
        let Self { mut recording, recorder, next, skipped, last_fault, .. } = self;
        if skipped == next {
            return Err(JsError::new(&format!(
                "none of its {next} frames could be used: {last_fault}"
            )));
        }
        recorder.finish()?.flush()?;
        let note =
            format!("{skipped} of its {next} frames could not be used; the last: {last_fault}");
        recording.warnings.extend((skipped > 0).then_some(note));
        Ok(recording.warnings)
    }
}
