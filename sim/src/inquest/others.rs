//! Failures with nothing thrown: a crash into what stands still, a goal not reached, a person lost.

use super::history::History;
use super::{Cause, Finding};
use crate::Simulation;
use crate::score::{Contact, LEASH};
use crate::stage::BodyId;
use jink_core::Vec3;
use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashSet};

/// No smooth flight starts and stops in less than this beyond its time at the cruise speed, s.
const STARTING: f64 = 0.5;
/// About the least in which a vehicle sees a trunk and gets round it, s.
const SWERVING: f64 = 0.4;

pub(super) fn crashed(history: &History, simulation: &Simulation, contact: Contact) -> Finding {
    let (state, pilot) = (simulation.state(), &simulation.stage.scenario.pilot);
    let (speed, radius) = (state.velocity.norm(), pilot.airframe.radius);
    let is_mapped = simulation.pilot().map().distance(state.position, 10.0) < radius + 0.25;
    if !matches!(contact, Contact::Obstacle) || is_mapped {
        let what = if matches!(contact, Contact::Obstacle) {
            "the obstacle".into()
        } else {
            contact.to_string()
        };
        return Cause::Planner.because(format!(
            "the pilot knew where {what} was, and flew into it at {speed:.1} m/s"
        ));
    }

    let slope = |axis, _| {
        let at = |step| simulation.scenery().distance(state.position + Vec3::ith(axis, step));
        at(0.01) - at(-0.01)
    };
    let point =
        state.position - Vec3::from_fn(slope).try_normalize(1e-9).unwrap_or_default() * radius;
    let mut recent = history.samples.iter().filter(|sample| sample.time > state.time - 3.0);
    match recent.find(|sample| sample.shows(point, simulation)) {
        Some(sample) if pilot.policy().is_some() && state.time - sample.time > SWERVING => Cause::Planner.because(format!(
            "the obstacle was first in view {:.2} s before the vehicle hit it at {speed:.1} m/s, and the network found no way past",
            state.time - sample.time
        )),
        Some(sample) if pilot.policy().is_some() => Cause::SeenTooLate.because(format!(
            "the obstacle came into view only {:.2} s before the vehicle hit it at {speed:.1} m/s",
            state.time - sample.time
        )),
        Some(sample) => Cause::SeenTooLate.because(format!(
            "the obstacle was in view {:.2} s before the vehicle hit it at {speed:.1} m/s, but it was not on the pilot's map",
            state.time - sample.time
        )),
        None => Cause::NeverInView.because(format!(
            "the vehicle flew at {speed:.1} m/s into an obstacle {:.0}° off the camera's axis",
            history.samples.back().map_or(0.0, |sample| sample.off_axis(point))
        )),
    }
}

pub(super) fn late(simulation: &Simulation) -> Finding {
    let (scenario, position) = (&simulation.stage.scenario, simulation.state().position);
    let (goal, speed) =
        (simulation.stage.score.goal().unwrap_or(position), scenario.pilot.flight.cruise_speed);
    let (left, time) = ((goal - position).norm(), simulation.time());
    let (had, way) = match simulation.stage.redirected {
        Some((at, from)) => (time - at, (goal - from).norm()),
        None => {
            let legs = [scenario.start].into_iter().chain(scenario.goals()).zip(scenario.goals());
            (time, legs.map(|(from, to)| (to - from).norm()).sum())
        }
    };
    let needed = way / speed;
    let (radius, ceiling) = (scenario.pilot.airframe.radius, scenario.pilot.flight.ceiling);
    let straight = format!("{way:.1} m at the cruise speed of {speed} m/s takes {needed:.1} s");
    if simulation.scenery().distance(goal).min(goal.z) <= radius {
        Cause::impossible(format!("the goal is inside an obstacle or the ground, {left:.1} m away"))
    } else if ceiling > 0.0 && goal.z > ceiling {
        Cause::impossible(format!(
            "the goal is {:.1} m up, over the ceiling at {ceiling} m",
            goal.z
        ))
    } else if needed + STARTING > had {
        Cause::impossible(format!(
            "{straight} without speeding up or stopping, and there were {had:.1} s"
        ))
    } else if is_sealed(simulation, goal, position) || is_sealed(simulation, position, goal) {
        Cause::impossible(format!(
            "obstacles leave no gap between the vehicle and the goal, {left:.1} m away"
        ))
    } else {
        Cause::Planner.because(format!("{straight} of the {had:.1} s that there were, and it found no way over the last {left:.1} m in time"))
    }
}

/// Whether the free space round `from` is closed, and does not hold `to`. A very large one counts as open.
fn is_sealed(simulation: &Simulation, from: Vec3, to: Vec3) -> bool {
    const MOST_CELLS: usize = 20_000;
    let pilot = &simulation.stage.scenario.pilot;
    let (side, ceiling) = (pilot.airframe.radius, pilot.flight.ceiling);
    let centre = |cell: [i32; 3]| from + Vec3::from(cell.map(f64::from)) * side;
    let (mut tried, mut open) = (HashSet::from([[0; 3]]), BinaryHeap::from([(Reverse(0), [0; 3])]));
    while let Some((_, cell)) = open.pop() {
        if (centre(cell) - to).norm() < 1.5 * side || tried.len() > MOST_CELLS {
            return false;
        }
        for (axis, step) in (0..3).flat_map(|axis| [(axis, 1), (axis, -1)]) {
            let mut next = cell;
            next[axis] += step;
            let point = centre(next);
            // Over half a cell, so that no wall is stepped through; under a radius, so that no gap is missed.
            let is_free = || {
                point.z > 0.0
                    && (ceiling == 0.0 || point.z < ceiling)
                    && simulation.scenery().distance(point) > 0.55 * side
            };
            if tried.insert(next) && is_free() {
                open.push((Reverse((point - to).norm().to_bits()), next));
            }
        }
    }
    true
}

pub(super) fn lost(history: &History, simulation: &Simulation) -> Option<Finding> {
    let (scenario, time, them) = (&simulation.stage.scenario, simulation.time(), BodyId::Walker(0));
    let (walker, limit) = (scenario.walkers.first()?, scenario.pilot.flight.cruise_speed);
    let speed = walker.motion(time)?.velocity.norm();
    let last_tracked =
        history.of(them, time).rfind(|entry| entry.2.is_tracked).map(|entry| entry.1.time);
    let unseen_for = time
        - last_tracked
            .unwrap_or(walker.at.max(history.samples.front().map_or(0.0, |first| first.time)));
    let is_walled_off = !simulation
        .scenery()
        .is_open_between(simulation.state().position, walker.motion(time)?.position);
    Some(if time < walker.at + 0.1 {
        Cause::impossible(format!("{them} starts over {LEASH} m away"))
    } else if speed >= limit {
        Cause::impossible(format!(
            "{them} goes at {speed:.1} m/s, and the vehicle's cruise speed is {limit} m/s"
        ))
    } else if unseen_for < 0.5 && is_walled_off {
        Cause::Planner.because(format!(
            "the pilot knew where {them} was, but found no way past what stood between them in time"
        ))
    } else if unseen_for < 0.5 {
        Cause::Planner.because(format!(
            "the pilot knew where {them} was, and fell {LEASH} m behind at {speed:.1} m/s though it may fly at {limit} m/s"
        ))
    } else if history.of(them, time).any(|(_, sample, noted)| {
        sample.time > time - unseen_for && sample.shows(noted.body.position, simulation)
    }) {
        Cause::SeenTooLate.because(format!("{them} came into view, but the pilot had no track of them for the last {unseen_for:.1} s"))
    } else {
        Cause::NeverInView
            .because(format!("the camera did not see {them} in the last {unseen_for:.1} s"))
    })
}
