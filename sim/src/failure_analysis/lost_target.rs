//! Why the person who was followed got away.

use super::history::History;
use super::{Cause, Finding};
use crate::body::BodyId;
use crate::score::MAX_FOLLOW_DISTANCE;
use crate::simulation::Simulation;

pub(super) fn analyse_lost_target(history: &History, simulation: &Simulation) -> Option<Finding> {
    let (scenario, time, them) =
        (&simulation.episode.scenario, simulation.time(), BodyId::Walker(0));
    let (walker, limit) = (scenario.walkers.first()?, scenario.pilot.flight.cruise_speed);
    let speed = walker.motion(time)?.velocity.norm();
    let last_tracked =
        history.of(them, time).rfind(|entry| entry.2.is_tracked).map(|entry| entry.1.time);
    let unseen_for = time
        - last_tracked
            .unwrap_or(walker.at.max(history.samples.front().map_or(0.0, |first| first.time)));
    let is_walled_off = !simulation
        .scenery()
        .has_line_of_sight(simulation.state().position, walker.motion(time)?.position);
    Some(if time < walker.at + 0.1 {
        Cause::impossible(format!("{them} starts over {MAX_FOLLOW_DISTANCE} m away"))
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
            "the pilot knew where {them} was, and fell {MAX_FOLLOW_DISTANCE} m behind at {speed:.1} m/s though it may fly at {limit} m/s"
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
