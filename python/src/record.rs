//! Reads a flight record: what happened in it, and the pilot's inputs one by one.

use crate::arrays::{self, array, table};
use crate::error::Result;
use crate::interrupt::{Signals, receive};
use crate::lock;
use crate::options::{exported, json, warn};
use crate::scenario::Scenario;
use crate::{observations, setpoints};
use anyhow::{Context, ensure};
use jink_core::Vec3;
use jink_headless::files;
use jink_telemetry::{Input, InputDecoder, Message, Stored};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Mutex;
use std::sync::mpsc::{self, Receiver};

/// So many inputs are read ahead of the one that Python has.
const READ_AHEAD: usize = 64;

/// Time, position, velocity and attitude.
type StateRow = [f64; 11];

fn state_row(time: f64, position: [f64; 3], velocity: [f64; 3], attitude: [f64; 4]) -> StateRow {
    let mut parts = [time].into_iter().chain(position).chain(velocity).chain(attitude);
    std::array::from_fn(|_| parts.next().unwrap_or_default())
}

#[derive(Default)]
struct Contents {
    odometry: Vec<StateRow>,
    /// The snapshots' states, for a record that holds no odometry.
    coarse_states: Vec<StateRow>,
    /// Whether the last status says that the vehicle has no position yet.
    is_unplaced: bool,
    snapshots: Vec<String>,
    log: Vec<(f64, String, bool)>,
    settings: String,
    map_parts: BTreeMap<u8, Vec<Vec3>>,
}

impl Contents {
    fn take(&mut self, stored: &Stored) {
        self.odometry.extend(stored.odometry().map(|own| {
            state_row(
                own.time,
                own.position.into(),
                own.velocity.into(),
                own.world_from_body.coords.into(),
            )
        }));
        match stored.message() {
            Some(Message::Snapshot(own)) => {
                let [position, velocity] = if self.is_unplaced {
                    [[f64::NAN; 3]; 2]
                } else {
                    [own.position, own.velocity]
                };
                self.coarse_states.push(state_row(
                    own.time,
                    position,
                    velocity,
                    own.world_from_body,
                ));
                self.snapshots.push(json(&own));
            }
            Some(Message::Status(status)) => {
                self.is_unplaced = status.phase.is_none() && status.odometry.age.is_none()
            }
            Some(Message::Log(line)) => self.log.push((line.time, line.message, line.is_warning)),
            Some(Message::Setup(setup)) => self.settings = setup.mission,
            Some(Message::Map(part)) => {
                _ = self.map_parts.insert(part.part, part.points().collect())
            }
            _ => {}
        }
    }
}

#[pyfunction]
pub fn read_record(py: Python<'_>, path: PathBuf) -> Result<Bound<'_, PyDict>> {
    let (mut contents, mut signals) = (Contents::default(), Signals::new());
    let (metadata, losses) = py.detach(|| {
        files::read_record_and_metadata(&path, |stored| {
            contents.take(&stored);
            Ok(signals.check()?)
        })
    })?;
    losses.iter().try_for_each(|loss| warn(py, &format!("{}: {loss}", path.display())))?;
    let states =
        if contents.odometry.is_empty() { contents.coarse_states } else { contents.odometry };
    let points: Vec<_> = contents.map_parts.into_values().flatten().collect();
    let all = PyDict::new(py);
    all.set_item("name", metadata.name)?;
    all.set_item("epoch", metadata.epoch)?;
    all.set_item("settings", contents.settings)?;
    all.set_item("states", table(py, states))?;
    all.set_item("snapshots", contents.snapshots)?;
    all.set_item("log", contents.log)?;
    all.set_item("points", arrays::points(py, &points))?;
    Ok(all)
}

/// An iterator. A thread reads the file for it, and ends when it is dropped.
#[pyclass(module = "jink._native")]
pub struct RecordInputs(Mutex<Receiver<anyhow::Result<Input>>>);

#[pymethods]
impl RecordInputs {
    #[new]
    fn new(path: PathBuf) -> Self {
        let (sender, receiver) = mpsc::sync_channel(READ_AHEAD);
        std::thread::spawn(move || {
            let mut decoder = InputDecoder::default();
            let read = files::read_record(&path, |stored| {
                let input = decoder.decode(&stored).with_context(|| path.display().to_string())?;
                let is_taken = input.is_none_or(|input| sender.send(Ok(input)).is_ok());
                ensure!(is_taken, "nobody is reading");
                Ok(())
            });
            if let Err(error) = read {
                _ = sender.send(Err(error));
            }
        });
        Self(receiver.into())
    }

    fn __iter__(own: PyRef<Self>) -> PyRef<Self> {
        own
    }

    fn __next__<'py>(&mut self, py: Python<'py>) -> Result<Option<Bound<'py, PyAny>>> {
        while let Some(input) = py.detach(|| receive(&lock(&self.0)))? {
            if let Some(object) = input_to_python(py, &input?)? {
                return Ok(Some(object));
            }
        }
        Ok(None)
    }
}

fn input_to_python<'py>(py: Python<'py>, input: &Input) -> PyResult<Option<Bound<'py, PyAny>>> {
    match input {
        Input::Start(mission, _) => {
            let mut scenario = jink_sim::Scenario::default();
            if mission.pilot.has_camera {
                scenario.use_camera();
            }
            scenario.pilot = mission.pilot.clone();
            let scenario = exported(py, "Scenario")?.call1((Scenario::new(scenario),))?;
            exported(py, "Start")?.call1((scenario,)).map(Some)
        }
        Input::Goal(goal) => exported(py, "Goal")?.call1((array::<3>(py, *goal),)).map(Some),
        Input::Step { time, setpoint, .. } => {
            let setpoint = setpoint.map(|own| setpoints::to_python(py, own)).transpose()?;
            exported(py, "Step")?.call1((time, setpoint)).map(Some)
        }
        observation => observations::to_python(py, observation),
    }
}
