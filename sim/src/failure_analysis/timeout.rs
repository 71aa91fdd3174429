//! Why a goal was not reached in time.

use super::{Cause, Finding};
use crate::simulation::Simulation;
use jink_core::{Action, Occupancy, Vec3, Warning};
use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashSet};

/// No smooth flight starts and stops in less than this beyond its time at the cruise speed, s.
const STARTING: f64 = 0.5;

pub(super) fn analyse_timeout(simulation: &Simulation) -> Finding {
    let (scenario, position) = (&simulation.episode.scenario, simulation.state().position);
    let (goal, speed) =
        (simulation.episode.score.goal().unwrap_or(position), scenario.pilot.flight.cruise_speed);
    let (left, time) = ((goal - position).norm(), simulation.time());
    let (had, way) = match simulation.episode.redirected {
        Some((at, from)) => (time - at, (goal - from).norm()),
        None => (time, scenario.way()),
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
    } else if is_enclosed(simulation, goal, position) || is_enclosed(simulation, position, goal) {
        Cause::impossible(format!(
            "obstacles leave no gap between the vehicle and the goal, {left:.1} m away"
        ))
    } else if is_way_unseen(simulation, goal) {
        Cause::NeverInView.because(format!("the camera had not shown the way over the last {left:.1} m, and the pilot does not fly into unseen space"))
    } else {
        Cause::Planner.because(format!("{straight} of the {had:.1} s that there were, and it found no way over the last {left:.1} m in time"))
    }
}

/// Whether the pilot is looking for a sight of the way, or has been and still has none of the next 2 m towards `goal`.
fn is_way_unseen(simulation: &Simulation, goal: Vec3) -> bool {
    let (pilot, position) = (simulation.pilot(), simulation.state().position);
    let is_unknown = |step: i32| {
        pilot.occupancy(position + (goal - position).cap_magnitude(0.2 * f64::from(step)))
            == Occupancy::Unknown
    };
    pilot.warnings().any(|warning| warning == Warning::WayUnseen)
        || pilot.decision().action == Action::Looking
        || (simulation.episode.score.has_warned(Warning::WayUnseen) && (1..=10).any(is_unknown))
}

/// Whether the free space round `from` is closed, and does not hold `to`. A very large one counts as open.
fn is_enclosed(simulation: &Simulation, from: Vec3, to: Vec3) -> bool {
    // Each cell is measured against every solid.
    let most_cells = (50_000_000 / simulation.scenery().solids().len().max(1)).min(20_000);
    let pilot = &simulation.episode.scenario.pilot;
    let (side, ceiling) = (pilot.airframe.radius, pilot.flight.ceiling);
    let centre = |cell: [i32; 3]| from + Vec3::from(cell.map(f64::from)) * side;
    let (mut tried, mut open) = (HashSet::from([[0; 3]]), BinaryHeap::from([(Reverse(0), [0; 3])]));
    while let Some((_, cell)) = open.pop() {
        if (centre(cell) - to).norm() < 1.5 * side || tried.len() > most_cells {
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
