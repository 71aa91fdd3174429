//! Failures with nothing thrown: a crash into what stands still, a goal not reached, a person lost.

use super::history::History;
use super::{Cause, Finding};
use crate::Simulation;
use crate::score::{Contact, LEASH};
use crate::stage::BodyId;
use jink_core::Vec3;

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
    if simulation.scenery().distance(goal).min(goal.z) <= scenario.pilot.airframe.radius {
        Cause::impossible(format!(
            "the goal is inside an obstacle or the ground, {left:.1} m from where the vehicle stopped"
        ))
    } else if needed > had {
        Cause::impossible(format!(
            "{way:.1} m at the cruise speed of {speed} m/s takes {needed:.1} s, and there were {had:.1} s"
        ))
    } else {
        Cause::Planner.because(format!(
            "a straight flight takes {needed:.1} s of the {had:.1} s that there were, and it found no way over the last {left:.1} m in time"
        ))
    }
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
    Some(if time < walker.at + 0.1 {
        Cause::impossible(format!("{them} starts over {LEASH} m away"))
    } else if speed >= limit {
        Cause::impossible(format!(
            "{them} goes at {speed:.1} m/s, and the vehicle's cruise speed is {limit} m/s"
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
