//! Whether the vehicle could have got away, by flying the true vehicle among the true bodies.
//!
//! It tries a set of held commands. Finding one proves that there was a way out. Finding none is strong
//! evidence but no proof, since a command that changes on the way might do a little better.

use super::history::{History, INTERVAL, TICKS};
use crate::body::{Body, BodyId};
use crate::feasibility::{held_commands, lean};
use crate::score::{NEAR_MISS, least_offset};
use crate::simulation::Simulation;
use crate::vehicle::TICK;
use jink_core::{GRAVITY, Setpoint, Vec3};

/// A way out must stay clear for this long after the time of the failure, s. A ball is soon gone, and a walker keeps coming.
const AFTER_BALL: f64 = 0.3;
const AFTER_WALKER: f64 = 2.0;
/// So a dash from a walker is held for this long, and then the vehicle stops, s.
const DASH: f64 = 0.3;
/// Times before the failure at which a way out is first looked for, s.
const STRIDES: [f64; 6] = [0.3, 0.45, 0.7, 1.0, 1.5, 2.5];

pub(super) struct EscapeSearch<'a> {
    history: &'a History,
    simulation: &'a Simulation,
    /// The bodies at the time of each sample, and on at the same interval to the end of the trial.
    bodies: Vec<Vec<Body>>,
    failed_at: f64,
    is_from_ball: bool,
}

impl<'a> EscapeSearch<'a> {
    pub fn new(
        history: &'a History,
        simulation: &'a Simulation,
        body: BodyId,
        failed_at: f64,
    ) -> Self {
        let is_from_ball = matches!(body, BodyId::Ball(_));
        let afterwards = if is_from_ball { AFTER_BALL } else { AFTER_WALKER };
        let past = history.samples.iter().filter(|sample| sample.time <= failed_at + afterwards);
        let mut bodies: Vec<Vec<Body>> =
            past.map(|sample| sample.bodies.iter().map(|noted| noted.body).collect()).collect();
        let last = history.samples.back().map_or(0.0, |sample| sample.time);
        let to_come = simulation.episode.future_bodies((afterwards / TICK) as u32);
        let is_wanted = |time: f64| {
            time <= failed_at + afterwards
                && (((time - last) / TICK).round() as u32).is_multiple_of(TICKS)
        };
        // A sample is taken before each step, so the flight's last instant has none.
        if simulation.time() > last && is_wanted(simulation.time()) {
            bodies.push(simulation.episode.bodies().collect());
        }
        bodies.extend(to_come.filter(|(time, _)| is_wanted(*time)).map(|(_, bodies)| bodies));
        Self { history, simulation, bodies, failed_at, is_from_ball }
    }

    /// How long before the failure the last way out closed, if there was one from the sample at `first` on, s.
    pub fn last_chance(&self, first: usize) -> Option<f64> {
        let samples = &self.history.samples;
        let place_at = |lead: f64| {
            samples.partition_point(|sample| sample.time < self.failed_at - lead).max(first)
        };
        // Step back to a time at which an escape exists. Then bisect to find the latest such time.
        let mut closed = place_at(0.0).min(samples.len() - 1) + 1;
        let mut open = STRIDES.into_iter().map(place_at).find(|&place| {
            let is_open = place < closed && self.exists_from(place);
            closed = if is_open { closed } else { closed.min(place) };
            is_open
        })?;
        while closed - open > 1 {
            let middle = open.midpoint(closed);
            *if self.exists_from(middle) { &mut open } else { &mut closed } = middle;
        }
        Some(self.failed_at - samples[open].time)
    }

    fn exists_from(&self, place: usize) -> bool {
        let airframe = &self.simulation.episode.scenario.pilot.airframe;
        let strengths = [airframe.max_thrust, 1.4 * GRAVITY.norm(), airframe.min_thrust.max(0.1)];
        let leans = held_commands().map(|(bearing, tilt)| lean(bearing, tilt, airframe));
        let mut thrusts = leans.flat_map(|axis| strengths.map(|strength| axis * strength));
        thrusts.any(|thrust| self.is_clear(place, thrust))
    }

    fn is_clear(&self, place: usize, thrust: Vec3) -> bool {
        let (episode, sample) = (&self.simulation.episode, &self.history.samples[place]);
        let (pilot, mut vehicle) = (&episode.scenario.pilot, sample.vehicle.clone());
        let (radius, ceiling) = (pilot.airframe.radius, pilot.flight.ceiling);
        let yaw = vehicle.state.heading();
        vehicle.send(Setpoint::from_thrust(thrust, yaw), pilot.flight.compute_time);
        let mut free_run = 0.0;
        self.bodies[place..].windows(2).zip(0_u32..).all(|(pair, step)| {
            let from = vehicle.state.position;
            if !self.is_from_ball && step == (DASH / INTERVAL).round() as u32 {
                vehicle.send(Setpoint::hold(from + vehicle.state.velocity * DASH, yaw), 0.0);
            }
            (1..=TICKS).for_each(|tick| {
                vehicle.tick(sample.time + f64::from(step) * INTERVAL + f64::from(tick) * TICK)
            });
            let to = vehicle.state.position;
            free_run -= (to - from).norm();
            if free_run <= 0.0 {
                free_run = episode.scenery.distance(to) - radius;
            }
            let is_inside =
                free_run > 0.0 && to.z > radius && (ceiling == 0.0 || to.z + radius < ceiling);
            // Once a ball has passed a pilot would be levelling out, so only the bodies still count.
            (is_inside || (self.is_from_ball && vehicle.state.time > self.failed_at))
                && pair[1].iter().all(|body| {
                    let after = to - body.position;
                    if after.norm() > 2.0 + radius {
                        return true;
                    }
                    let before = from
                        - pair[0].iter().find(|other| other.id == body.id).unwrap_or(body).position;
                    let offset = least_offset(before, after);
                    body.gap(offset) > radius
                        && (offset.norm() >= NEAR_MISS || !matches!(body.id, BodyId::Ball(_)))
                })
        })
    }
}
