//! Plays a recording to a pilot, as though the camera were on the nose of a vehicle that flies the recorded path.
//!
//! The pilot plans in open loop: nothing follows its setpoints. Its goal is where the camera will be a little later.

use super::Recording;
use super::floor::Level;
use crate::network::NetworkArgs;
use crate::output::milliseconds;
use anyhow::Result;
use jink_core::{
    Action, Decision, DetectorKind, Frame, Observation, Odometry, Pilot, Pose, Quat, Task, Trigger,
    Vec3, Warning, camera_mounting,
};
use jink_sim::Scenario;

/// A frame reaches the pilot this long after its stamp, s.
const LATENCY: f64 = 0.05;
/// Velocities are differences between poses that are at least this long before and after, s.
const HALF_SPAN: f64 = 0.015;
/// The goal is where the camera is this much later, and is moved this often, s.
const GOAL_LEAD: f64 = 2.0;
const GOAL_INTERVAL: f64 = 0.5;
/// After this many frames in a row that are too old for the odometry, the clock is taken to have been set back.
const FRAMES_TO_RESTART: u32 = 4;

pub struct Playback<'a> {
    pub pilot: Pilot,
    scenario: &'a Scenario,
    network: &'a NetworkArgs,
    /// In the level frame and in order of time, and how many of them the pilot has had.
    states: Vec<Odometry>,
    given: usize,
    goal_set_at: f64,
    too_old: u32,
}

/// Where the camera is on the imagined vehicle. It is a [`Frame`]'s default.
pub fn mounting() -> Pose {
    camera_mounting(Vec3::zeros(), 0.0, 0.0)
}

/// `scenario`, with its pilot set up for a recording, and flying `method` if one is named.
pub fn prepare(mut scenario: Scenario, method: Option<&str>, level: &Level) -> Result<Scenario> {
    let usual = Scenario::default().pilot;
    let pilot = &mut scenario.pilot;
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
    if pilot.policy().is_some() {
        anyhow::ensure!(
            method.is_none(),
            "the method `{}` flies by a network, and has no tracks to show",
            pilot.method
        );
        eprintln!(
            "warning: the method `{}` has no tracks to show, so `{}` is used",
            pilot.method, usual.method
        );
        pilot.method = usual.method;
    }
    Ok(scenario)
}

/// The vehicle's odometry along a recording, in the level frame.
pub fn odometry(recording: &Recording, level: &Level) -> Vec<Odometry> {
    let poses = &recording.poses;
    let body = |at: usize| level.level_from_world * poses[at].1 * mounting().inverse();
    let state = |at: usize| {
        let (time, pose) = (poses[at].0, body(at));
        let before = poses.partition_point(|pose| pose.0 <= time - HALF_SPAN).saturating_sub(1);
        let after = poses.partition_point(|pose| pose.0 < time + HALF_SPAN).min(poses.len() - 1);
        let span = (poses[after].0 - poses[before].0).max(HALF_SPAN);
        let (before, after) = (body(before), body(after));
        let mut state = Odometry::at_rest(time, pose.translation.vector);
        state.world_from_body = pose.rotation;
        state.velocity = (after.translation.vector - before.translation.vector) / span;
        state.body_rates = (before.rotation.inverse() * after.rotation).scaled_axis() / span;
        state
    };
    (0..poses.len()).map(state).collect()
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
    /// `scenario` must have been [prepared](prepare).
    pub fn new(
        scenario: &'a Scenario,
        network: &'a NetworkArgs,
        states: Vec<Odometry>,
    ) -> Result<Self> {
        let mut pilot = Pilot::new(scenario.pilot.clone())?.with_clock(milliseconds);
        if scenario.pilot.detector == DetectorKind::Yolo {
            pilot = pilot.with_detector(network.for_pilot_of(scenario)?);
        }
        Ok(Self {
            pilot,
            scenario,
            network,
            states,
            given: 0,
            goal_set_at: f64::NEG_INFINITY,
            too_old: 0,
        })
    }

    /// Gives the pilot the odometry up to the arrival of `frame` and then the frame, and runs a cycle. The inner
    /// error is what was wrong with the frame.
    pub fn show(&mut self, frame: &Frame) -> Result<Result<(), Warning>> {
        if self.too_old >= FRAMES_TO_RESTART {
            *self = Self::new(self.scenario, self.network, std::mem::take(&mut self.states))?;
        }
        let now = frame.time + LATENCY;
        // The pose after the frame is given even if it comes late, as in a sparse list.
        let until = |time: f64| self.states.partition_point(|state| state.time <= time);
        let due = until(now).max(until(frame.time) + 1).min(self.states.len());
        let later = self.states.get(until(now + GOAL_LEAD)).or(self.states.last());
        for &state in self.states.get(self.given..due).unwrap_or_default() {
            self.pilot.observe(Observation::Odometry(state));
        }
        self.given = self.given.max(due);
        let has_goal = matches!(self.scenario.pilot.task, Task::Hover | Task::Goto { .. });
        if let Some(later) = later.filter(|_| has_goal && now - self.goal_set_at >= GOAL_INTERVAL) {
            self.pilot.set_goal(later.position)?;
            self.goal_set_at = now;
        }
        let seen = self.pilot.try_observe(Observation::Frame(*frame));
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
