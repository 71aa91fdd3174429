//! Why the vehicle flew into something that stands still.

use super::history::History;
use super::{Cause, Finding};
use crate::score::Contact;
use crate::simulation::Simulation;
use jink_core::Vec3;

/// About the least in which a vehicle sees a trunk and gets round it, s.
const MIN_AVOIDANCE_TIME: f64 = 0.4;

pub(super) fn analyse_static_collision(
    history: &History,
    simulation: &Simulation,
    contact: Contact,
) -> Finding {
    let (state, pilot) = (simulation.state(), &simulation.episode.scenario.pilot);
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
        Some(sample) if pilot.policy().is_some() && state.time - sample.time > MIN_AVOIDANCE_TIME => Cause::Planner.because(format!(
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
            history.samples.back().map_or(0.0, |sample| sample.viewpoint.off_axis(point, &simulation.episode.scenario).map_or(0.0, |(off, _)| off))
        )),
    }
}
