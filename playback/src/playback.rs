//! Plays a recording to a pilot, as though the camera were on the nose of a vehicle that flies the recorded path.
//!
//! The pilot plans in open loop: nothing follows its setpoints. Its goal is where the camera will be a little later.

use crate::floor::Level;
use crate::recording::{Capture, Reading};
use anyhow::Result;
use jink_core::{
    Action, Clock, Decision, Detector, DetectorKind, Observation, Odometry, Pilot, PilotConfig,
    Quat, Task, Trigger, Warning,
};
use std::rc::Rc;

/// A frame reaches the pilot this long after its stamp, s.
const LATENCY: f64 = 0.05;
/// The goal is where the camera is this much later, and is moved this often, s.
const GOAL_LEAD: f64 = 2.0;
const GOAL_INTERVAL: f64 = 0.5;
/// After this many frames in a row that are too old for the odometry, the clock is taken to have been set back.
const FRAMES_TO_RESTART: u32 = 4;

/// Makes the network for a pilot whose detector is `yolo`.
pub type LoadDetector<'a> = Rc<dyn Fn() -> Result<Box<dyn Detector>> + 'a>;

pub struct Playback<'a> {
    pub pilot: Pilot,
    pub(crate) config: PilotConfig,
    load_detector: LoadDetector<'a>,
    clock: Clock,
    /// In the level frame and in order of time, and how many of them the pilot has had.
    pub(crate) states: Vec<Odometry>,
    given: usize,
    goal_set_at: f64,
    too_old: u32,
}

/// `pilot`, set up for a recording, and flying `method` if one is named. Also gives a warning, if it had to take another.
pub fn prepare(
    mut pilot: PilotConfig,
    method: Option<&str>,
    level: &Level,
) -> Result<(PilotConfig, Option<String>)> {
    let usual = PilotConfig::default();
    (pilot.has_camera, pilot.fence) = (true, None);
    if !level.has_floor {
        pilot.cloud.ground = 0.0;
    }
    if let Some(method) = method {
        pilot.method = method.into();
        let fits = |task: &Task| task.methods().any(|other| other.name == method);
        pilot.task =
            [pilot.task, usual.task, Task::Catch].into_iter().find(fits).unwrap_or(pilot.task);
    }
    if pilot.policy().is_none() {
        return Ok((pilot, None));
    }
    let own = std::mem::replace(&mut pilot.method, usual.method);
    anyhow::ensure!(
        method.is_none(),
        "the method `{own}` flies by a network, and has no tracks to show"
    );
    let warning =
        format!("the method `{own}` has no tracks to show, so `{}` is used", pilot.method);
    Ok((pilot, Some(warning)))
}

/// The state at `time`, carried on from the nearest before it.
pub fn state_at(states: &[Odometry], time: f64) -> Option<Odometry> {
    let mut state =
        *states.get(states.partition_point(|state| state.time <= time).saturating_sub(1))?;
    let gap = time - std::mem::replace(&mut state.time, time);
    state.position += state.velocity * gap;
    state.world_from_body *= Quat::from_scaled_axis(state.body_rates * gap);
    Some(state)
}

impl<'a> Playback<'a> {
    /// `config` must have been [prepared](prepare). `states` is the [recording's odometry](crate::Recording::odometry).
    pub fn new(
        config: PilotConfig,
        load_detector: LoadDetector<'a>,
        clock: Clock,
        states: Vec<Odometry>,
    ) -> Result<Self> {
        let mut pilot = Pilot::new(config.clone())?.with_clock(clock);
        if config.detector == DetectorKind::Yolo {
            pilot = pilot.with_detector(load_detector()?);
        }
        Ok(Self {
            pilot,
            config,
            load_detector,
            clock,
            states,
            given: 0,
            goal_set_at: f64::NEG_INFINITY,
            too_old: 0,
        })
    }

    /// [Shows](Self::show) the pilot all of a frame that was taken at `time`.
    pub fn play(&mut self, time: f64, capture: &Capture) -> Result<Result<(), Warning>> {
        match &capture.reading {
            Reading::Rgbd(images) => {
                let colour = images
                    .separate_colour
                    .as_ref()
                    .map(|colour| Observation::Colour(colour.frame(time)));
                self.show(time, colour.into_iter().chain([Observation::Frame(images.frame(time))]))
            }
            Reading::Scan(sweep) => {
                let mut scan = sweep.scan();
                scan.time += time;
                self.show(scan.time, [Observation::Scan(scan)])
            }
        }
    }

    /// Gives the pilot the odometry up to the arrival of what was sensed at `time`, then that, and runs a cycle. The inner
    /// error is what was wrong with the observations.
    pub fn show<'b>(
        &mut self,
        time: f64,
        observations: impl IntoIterator<Item = Observation<'b>>,
    ) -> Result<Result<(), Warning>> {
        if self.too_old >= FRAMES_TO_RESTART {
            let states = std::mem::take(&mut self.states);
            *self = Self::new(self.config.clone(), self.load_detector.clone(), self.clock, states)?;
        }
        let now = time + LATENCY;
        // The pose after the frame is given even if it comes late, as in a sparse list.
        let until = |time: f64| self.states.partition_point(|state| state.time <= time);
        let due = until(now).max(until(time) + 1).min(self.states.len());
        let later = self.states.get(until(now + GOAL_LEAD)).or(self.states.last());
        for &state in self.states.get(self.given..due).unwrap_or_default() {
            self.pilot.observe(Observation::Odometry(state));
        }
        self.given = self.given.max(due);
        let has_goal = matches!(self.config.task, Task::Hover | Task::Goto { .. });
        if let Some(later) = later.filter(|_| has_goal && now - self.goal_set_at >= GOAL_INTERVAL) {
            self.pilot.set_goal(later.position)?;
            self.goal_set_at = now;
        }
        let mut seen = Ok(());
        for observation in observations {
            seen = self.pilot.try_observe(observation).and(seen);
        }
        let is_too_old = matches!(seen, Err(Warning::NoPose | Warning::OutOfOrder));
        self.too_old = if is_too_old { self.too_old + 1 } else { 0 };
        if !is_too_old {
            self.pilot.step(now);
        }
        Ok(seen)
    }

    /// What the pilot decided in its last cycle, if that was to get out of the way of something that moves.
    pub fn swerve(&self) -> Option<Decision> {
        let decision = self.pilot.decision();
        let is_threatened = matches!(decision.trigger, Some(Trigger::Threat { .. }));
        (is_threatened && decision.action != Action::Cruising).then_some(decision)
    }
}
