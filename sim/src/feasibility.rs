//! Could any command have cleared a ball, from the moment at which it could first be sensed?
//!
//! The true vehicle is flown among the true balls, with no time spent on estimating and no limit but
//! its own. A way out that is found is a proof. Finding none is strong evidence: the search covers held
//! commands and those that change once, and climbs from the best of them.

use crate::body::BodyId;
use crate::episode::TICKS_PER_STEP;
use crate::random::{Random, Stream};
use crate::report::{Outcome, Report};
use crate::score::NEAR_MISS;
use crate::simulation::Simulation;
use crate::vehicle::{TICK, Vehicle};
use crate::world::Ball;
use jink_core::{Airframe, Setpoint, Task, Vec3};
use std::collections::BTreeMap;
use std::convert::Infallible;
use std::f64::consts::TAU;
use std::rc::Rc;

/// A way out must stay clear of the balls for this long after the failure, s.
const CLEAR_TIME: f64 = 0.3;
/// A ball that was sensed longer before is judged from only this long before, which is ample, s.
const MAX_LEAD: f64 = 1.5;
/// How many constant commands are used as starts for hill climbing, and how many tries each one gets.
const STARTS: usize = 4;
const TRIES: u32 = 120;

/// The state of the flight just before the first measurement of a ball could reach the pilot.
struct Checkpoint {
    vehicle: Vehicle,
    balls: Rc<[(usize, Ball)]>,
    /// From then until it does, which is less than a step, s.
    wait: f64,
}

#[derive(Default)]
struct FeasibilitySearch {
    /// For each ball that has been in view: when word of it arrives, and the flight then.
    balls: BTreeMap<usize, (f64, Option<Checkpoint>)>,
}

impl Simulation {
    /// Flies to the end, and also works out [`Report::avoidable`].
    pub fn run_with_feasibility(self) -> Report {
        let Ok(report) = self.try_run_with_feasibility(|| Ok::<(), Infallible>(()));
        report
    }

    /// The same, but `check` is called after each step, and its error ends the flight.
    pub fn try_run_with_feasibility<E>(
        self,
        mut check: impl FnMut() -> Result<(), E>,
    ) -> Result<Report, E> {
        let (mut simulation, mut feasibility) = (self, FeasibilitySearch::default());
        while !simulation.is_over() {
            feasibility.watch(&simulation);
            simulation.step();
            check()?;
        }
        let mut report = simulation.report();
        let scenario = &simulation.episode.scenario;
        if !scenario.throws.is_empty() && scenario.pilot.task != Task::Catch {
            let is_cleared = report.outcome == Outcome::Success;
            report.avoidable = Some(is_cleared || feasibility.was_avoidable(&simulation));
        }
        Ok(report)
    }
}

impl FeasibilitySearch {
    fn watch(&mut self, simulation: &Simulation) {
        let (episode, time) = (&simulation.episode, simulation.time());
        let ((looked_at, due), step) =
            (simulation.sensor.last_look(), f64::from(TICKS_PER_STEP) * TICK);
        let mut shared = None;
        for (number, ball) in &episode.balls {
            let was_there = episode.scenario.throws[*number].at < looked_at + TICK / 2.0;
            let is_in_view = || simulation.viewpoint().shows(ball.motion.position, episode);
            if !self.balls.contains_key(number)
                && was_there
                && time - looked_at < step
                && is_in_view()
            {
                self.balls.insert(*number, (due, None));
            }
            if let Some((due, chance @ None)) =
                self.balls.get_mut(number).filter(|(due, _)| *due < time + step - TICK / 2.0)
            {
                let balls = Rc::clone(shared.get_or_insert_with(|| episode.balls[..].into()));
                let vehicle = simulation.vehicle.clone();
                *chance = Some(Checkpoint { vehicle, balls, wait: (*due - time).max(0.0) });
            }
        }
    }

    /// A failure that no ball caused counts as avoidable.
    fn was_avoidable(&self, simulation: &Simulation) -> bool {
        let score = &simulation.episode.score;
        let reach = reach_of(&simulation.episode.scenario.pilot.airframe);
        let Some((BodyId::Ball(number), failed_at)) = score
            .nearest_ball
            .filter(|ball| ball.distance < reach)
            .map(|ball| (ball.body, ball.time))
        else {
            return true;
        };
        match self.balls.get(&number) {
            Some((_, Some(chance))) if failed_at - chance.vehicle.state.time > MAX_LEAD => true,
            Some((_, Some(chance))) => Search::new(chance, simulation, failed_at).finds_a_way(),
            _ => false,
        }
    }
}

/// Two thrusts, each as its bearing and its shares of the tilt and of the thrust; and the share of the
/// time after which the second takes over. All from 0 to 1.
type Command = [f64; 7];

struct Search<'a> {
    chance: &'a Checkpoint,
    simulation: &'a Simulation,
    failed_at: f64,
    /// Where the balls are after each tick.
    balls: Vec<Vec<Vec3>>,
}

impl<'a> Search<'a> {
    fn new(chance: &'a Checkpoint, simulation: &'a Simulation, failed_at: f64) -> Self {
        let (episode, start, mut balls) =
            (&simulation.episode, chance.vehicle.state.time, chance.balls.to_vec());
        let places = (1..=((failed_at + CLEAR_TIME - start) / TICK) as u32).map(|tick| {
            let time = start + f64::from(tick) * TICK;
            balls.retain_mut(|(_, ball)| ball.tick(time, episode.scenario.wind, &episode.scenery));
            balls.iter().map(|(_, ball)| ball.motion.position).collect()
        });
        Self { chance, simulation, failed_at, balls: places.collect() }
    }

    fn finds_a_way(&self) -> bool {
        let held = held_commands().flat_map(|(bearing, tilt)| {
            [1.0, 0.5, 0.0].map(|thrust| [bearing, tilt, thrust, bearing, tilt, thrust, 0.5])
        });
        let mut tried = Vec::new();
        for command in held {
            match self.margin(&command, f64::NEG_INFINITY) {
                0.0.. => return true,
                margin => tried.push((margin, command)),
            }
        }
        tried.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut random = Random::new(0, Stream::Attack);
        tried.into_iter().take(STARTS).any(|(mut best, mut command)| {
            (0..TRIES).any(|done| {
                let reach = 0.3 * f64::from(TRIES - done) / f64::from(TRIES);
                let other =
                    std::array::from_fn(|at| match command[at] + random.between(-reach, reach) {
                        bearing if at == 0 || at == 3 => {
                            command[at] + 0.4 * (bearing - command[at])
                        }
                        share => share.clamp(0.0, 1.0),
                    });
                let margin = self.margin(&other, best);
                if margin > best {
                    (best, command) = (margin, other);
                }
                best >= 0.0
            })
        })
    }

    /// The least room that `command` leaves to spare, m. It stops once that is under `to_beat`.
    fn margin(&self, command: &Command, to_beat: f64) -> f64 {
        let (episode, mut vehicle) = (&self.simulation.episode, self.chance.vehicle.clone());
        let (pilot, start) = (&episode.scenario.pilot, vehicle.state);
        let (radius, ceiling) = (pilot.airframe.radius, pilot.flight.ceiling);
        let switch = command[6] * (self.failed_at - start.time).max(0.0);
        for (part, delay) in [(&command[..3], 0.0), (&command[3..6], switch)] {
            let setpoint = Setpoint::from_thrust(thrust(part, &pilot.airframe), start.heading());
            vehicle.send(setpoint, self.chance.wait + pilot.flight.compute_time + delay);
        }
        let (mut least, mut free_run) = (f64::INFINITY, 0.0);
        for (tick, balls) in (1..).zip(&self.balls) {
            vehicle.tick(start.time + f64::from(tick) * TICK);
            let position = vehicle.state.position;
            let gaps =
                balls.iter().map(|ball| (ball - position).norm() - reach_of(&pilot.airframe));
            least = gaps.fold(least, f64::min);
            // Once the ball has passed a pilot would be levelling out, so only the balls still count.
            if vehicle.state.time <= self.failed_at {
                free_run -= vehicle.state.velocity.norm() * TICK;
                if free_run <= 0.0 {
                    free_run = episode.scenery.distance(position) - radius;
                    least = least.min(free_run);
                }
                let above = if ceiling > 0.0 { ceiling - position.z } else { f64::INFINITY };
                least = least.min(position.z.min(above) - radius);
            }
            if least <= to_beat {
                break;
            }
        }
        least
    }
}

/// The ways to lean that a search for an escape starts with, as the arguments of [`lean`].
pub(crate) fn held_commands() -> impl Iterator<Item = (f64, f64)> {
    let leans =
        (0..16).flat_map(|bearing| [0.35, 0.7, 1.0].map(|tilt| (f64::from(bearing) / 16.0, tilt)));
    leans.chain([(0.0, 0.0)])
}

/// The thrust's axis at a `bearing`, in turns, and at this share of the greatest `tilt`.
pub(crate) fn lean(bearing: f64, tilt: f64, airframe: &Airframe) -> Vec3 {
    let (north, east) = libm::sincos(TAU * bearing);
    let (sine, cosine) = libm::sincos((tilt * airframe.max_tilt).to_radians());
    Vec3::new(east * sine, north * sine, cosine)
}

fn thrust(shares: &[f64], airframe: &Airframe) -> Vec3 {
    let size = airframe.min_thrust + shares[2] * (airframe.max_thrust - airframe.min_thrust);
    lean(shares[0], shares[1], airframe) * size.max(0.1)
}

/// A ball's centre that comes this near a vehicle's has not been cleared, m.
fn reach_of(airframe: &Airframe) -> f64 {
    NEAR_MISS.max(airframe.radius + 0.05)
}
