//! One flight, step by step or to its end.

use crate::arrays::{self, array, table};
use crate::error::Result;
use crate::interrupt::Signals;
use crate::options::{NetworkOptions, json};
use crate::planner::{NamedPlanner, PendingException};
use crate::scenario::{Scenario, for_planner};
use crate::{lock, observations};
use jink_headless::Flight;
use jink_sim::{BodyId, Camera};
use jink_telemetry::Capture;
use pyo3::prelude::*;
use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Mutex;

/// The length of one of the simulator's steps, s.
const STEP: f64 = 0.005;

/// Each body's name, with an array.
type ByBody<'py> = Vec<(String, Bound<'py, PyAny>)>;

#[pyclass(module = "jink._native")]
pub struct Simulation {
    /// A class must be `Sync`, hence the locks. They are never waited for, since PyO3 refuses a second user.
    flight: Mutex<Flight>,
    /// It is made when a frame is first asked for.
    camera: Mutex<Option<Camera>>,
    scenario: jink_sim::Scenario,
    exception: PendingException,
}

impl Simulation {
    /// Takes up to `steps` without the GIL, and shows `watch` the simulation after each.
    fn advance(
        &mut self,
        py: Python,
        steps: u64,
        mut watch: impl FnMut(&jink_sim::Simulation) + Send,
    ) -> Result<()> {
        py.detach(|| {
            let (flight, mut signals) = (&mut *lock(&self.flight), Signals::new());
            for _ in 0..steps {
                if flight.simulation().is_over() {
                    break;
                }
                flight.step()?;
                self.exception.raise()?;
                signals.check()?;
                watch(flight.simulation());
            }
            if flight.simulation().is_over() {
                flight.finish_record()?;
            }
            Ok(())
        })
    }
}

#[pymethods]
impl Simulation {
    #[new]
    fn new(
        py: Python,
        scenario: &Scenario,
        planner: Option<NamedPlanner>,
        record: Option<PathBuf>,
        networks: NetworkOptions,
    ) -> Result<Self> {
        let (inputs, exception) = (&scenario.inputs[..], PendingException::default());
        let scenario =
            if planner.is_some() { for_planner(&scenario.inner) } else { scenario.inner.clone() };
        let networks = networks.for_scenario(py, &scenario)?;
        let (name, planner) =
            planner.map(|(name, function)| (name, exception.planner(function))).unzip();
        let record = record.as_deref().map(|path| (path, inputs));
        let flight =
            py.detach(|| Flight::new(&scenario, &networks, record, name.as_deref().zip(planner)))?;
        Ok(Self { flight: flight.into(), camera: None.into(), scenario, exception })
    }

    fn step(&mut self, py: Python, seconds: f64) -> Result<()> {
        if seconds.is_nan() || seconds <= 0.0 {
            return Err(anyhow::anyhow!("a step must be longer than 0 s, not {seconds}").into());
        }
        self.advance(py, ((seconds / STEP).round() as u64).max(1), |_| {})
    }

    fn finish_record(&mut self) -> Result<()> {
        Ok(lock(&self.flight).finish_record()?)
    }

    fn time(&self) -> f64 {
        lock(&self.flight).simulation().time()
    }

    fn is_over(&self) -> bool {
        lock(&self.flight).simulation().is_over()
    }

    fn clearance(&self) -> f64 {
        lock(&self.flight).simulation().clearance()
    }

    fn state<'py>(&mut self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        let state = lock(&self.flight).simulation().state();
        observations::odometry_to_python(py, &state)
    }

    fn bodies<'py>(&mut self, py: Python<'py>) -> ByBody<'py> {
        let flight = lock(&self.flight);
        flight
            .simulation()
            .bodies()
            .map(|body| (body.id.to_string(), array::<3>(py, body.position)))
            .collect()
    }

    fn points<'py>(&mut self, py: Python<'py>) -> Bound<'py, PyAny> {
        arrays::points(py, lock(&self.flight).simulation().known_points())
    }

    fn frame<'py>(&mut self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyAny>>> {
        let capture = py.detach(|| {
            let (flight, mut camera) = (lock(&self.flight), lock(&self.camera));
            let shot = flight.simulation().shot()?;
            Some(Capture::of_frame(
                &camera.get_or_insert_with(|| Camera::new(&self.scenario)).render(shot),
            ))
        });
        capture.map(|capture| observations::capture_to_python(py, &capture)).transpose()
    }

    fn snapshot(&self) -> String {
        json(&lock(&self.flight).simulation().snapshot())
    }

    fn report(&self) -> String {
        json(&lock(&self.flight).simulation().report())
    }
}

/// Gives what `jink run --json` prints, and each body's rows of time, x, y and z.
#[pyfunction]
pub fn run<'py>(
    py: Python<'py>,
    scenario: &Scenario,
    planner: Option<NamedPlanner>,
    record: Option<PathBuf>,
    networks: NetworkOptions,
) -> Result<(String, ByBody<'py>)> {
    let mut simulation = Simulation::new(py, scenario, planner, record, networks)?;
    let mut paths = BTreeMap::<BodyId, Vec<[f64; 4]>>::new();
    let mut note = |now: &jink_sim::Simulation| {
        for body in now.bodies() {
            let place = body.position;
            paths.entry(body.id).or_default().push([now.time(), place.x, place.y, place.z]);
        }
    };
    note(lock(&simulation.flight).simulation());
    simulation.advance(py, u64::MAX, note)?;
    let result = py.detach(|| json(&lock(&simulation.flight).result()));
    Ok((result, paths.into_iter().map(|(id, rows)| (id.to_string(), table(py, rows))).collect()))
}
