//! The pilot on its own, with no simulator.

use crate::error::Result;
use crate::lock;
use crate::options::{NetworkOptions, json, warn};
use crate::scenario::Scenario;
use crate::{arrays, observations, setpoints};
use jink_core::{ColourFrame, LidarScan, Observation, Warning};
use jink_headless::milliseconds;
use jink_telemetry::Input;
use pyo3::prelude::*;
use std::sync::Mutex;

/// A class must be `Sync`, hence the lock. It is never waited for, since PyO3 refuses a second user.
#[pyclass(module = "jink._native")]
pub struct Pilot(Mutex<jink_core::Pilot>);

/// Unlike `Input::apply`, this tells what was wrong with the observation.
fn observe(pilot: &mut jink_core::Pilot, input: &Input) -> std::result::Result<(), Warning> {
    pilot.try_observe(match input {
        Input::Odometry(state) => Observation::Odometry(*state),
        &Input::HeadAngle { time, angle } => Observation::HeadAngle { time, angle },
        Input::Objects { time, detections } => Observation::Objects { time: *time, detections },
        Input::Obstacles { time, points } => Observation::Obstacles { time: *time, points },
        Input::Frame(own) if own.is_colour_only => {
            let mut frame =
                ColourFrame::new(own.time, own.intrinsics, own.body_from_camera, &own.colour);
            frame.camera = own.camera;
            Observation::Colour(frame)
        }
        Input::Frame(capture) => Observation::Frame(capture.frame()),
        Input::Scan(sweep) => {
            let mut scan = LidarScan::new(sweep.time, &sweep.points);
            (scan.body_from_lidar, scan.rays) = (sweep.body_from_lidar, sweep.rays);
            (scan.elevations, scan.range) = (sweep.elevations, sweep.range);
            Observation::Scan(scan)
        }
        _ => return Ok(()),
    })
}

#[pymethods]
impl Pilot {
    #[new]
    fn new(py: Python, scenario: &Scenario, networks: NetworkOptions) -> Result<Self> {
        let scenario = &scenario.inner;
        let networks = networks.for_scenario(py, scenario)?;
        let pilot = jink_core::Pilot::new(scenario.pilot.clone())?.with_clock(milliseconds);
        py.detach(|| {
            Ok(Self(Mutex::new(match scenario.pilot.policy() {
                Some(kind) => pilot.with_policy(networks.policy_for(scenario, kind)?),
                None if scenario.needs_network() => {
                    pilot.with_detector(networks.detector_for(scenario)?)
                }
                None => pilot,
            })))
        })
    }

    fn observe(&mut self, observation: &Bound<PyAny>) -> PyResult<()> {
        let (py, input) = (observation.py(), observations::from_python(observation)?);
        let taken = py.detach(|| observe(&mut lock(&self.0), &input));
        taken.or_else(|warning| warn(py, &warning.to_string()))
    }

    fn step<'py>(&mut self, py: Python<'py>, time: f64) -> PyResult<Option<Bound<'py, PyAny>>> {
        let setpoint = py.detach(|| lock(&self.0).step(time));
        setpoint.map(|setpoint| setpoints::to_python(py, setpoint)).transpose()
    }

    fn position_setpoint<'py>(&mut self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyAny>>> {
        let setpoint = lock(&self.0).position_setpoint();
        setpoint.map(|setpoint| setpoints::to_python(py, setpoint)).transpose()
    }

    fn set_goal(&mut self, goal: &Bound<PyAny>) -> Result<()> {
        let goal = arrays::vector(goal, "goal")?;
        Ok(lock(&self.0).set_goal(goal)?)
    }

    fn head(&self) -> f64 {
        lock(&self.0).head()
    }

    fn points<'py>(&mut self, py: Python<'py>) -> Bound<'py, PyAny> {
        arrays::points(py, lock(&self.0).map().points())
    }

    fn snapshot(&self) -> String {
        json(&lock(&self.0).snapshot())
    }
}
